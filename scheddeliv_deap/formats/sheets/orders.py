"""The table of orders."""

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import CUSTOMER
from scheddeliv_deap.formats.sheets import moments
from scheddeliv_deap.formats.sheets.amounts import amounts
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.explanation import explain_table
from scheddeliv_deap.formats.sheets.order_fields import order_columns, read_rows
from scheddeliv_deap.formats.sheets.table import Row, Table
from scheddeliv_deap.formats.sheets.timetable import is_timetable
from scheddeliv_deap.limits import MAX_ORDERS
from scheddeliv_deap.model.validation import COORDINATE_LIMITS
from scheddeliv_deap.wording import counted


def read_orders(
    table: Table,
    conventions: Conventions,
    start_time: str | None,
    usual_start: str | None,
    has_products: bool,
) -> Draft:
    """`start_time` is used in place of the depot's own, and the plant's `usual_start` if there is neither."""
    if is_timetable(table):
        raise InputError(
            f"{table.source}: this is a timetable, where an instance is needed. As a plan, it comes after the"
            " run's folder in `check` and `report`, and after --plan or --start elsewhere"
        )
    columns = order_columns(table, conventions)
    if len(columns.rows) > MAX_ORDERS + 1:
        raise InputError(
            f"{table.source}: there are {len(columns.rows)} rows, and the limit is {MAX_ORDERS} orders"
        )
    day_first, depot = moments.date_order(columns), take_depot(columns)
    if not columns.rows:
        raise InputError(f"{table.source}: there is no order under the header")
    start_time = start_time or (depot and moments.depot_start(columns, depot, day_first))
    if start_time is None and usual_start is not None:
        start_time = moments.dated_start(columns, usual_start, day_first)
    draft = Draft(source=table.source, start_time=start_time)
    draft.places = [columns.place(depot) if depot else "", *(columns.place(row) for row in columns.rows)]
    names = columns.names("id", unique=True)
    for name, stated in zip(names, read_rows(draft, columns, day_first, has_products), strict=True):
        draft.orders.append({"id": name} | stated.fields)
        draft.extras.append(stated.extras)
        draft.pins += (pin._replace(order=name) for pin in stated.pins)
        customers = (
            text for title, text in stated.fields.get("notes", {}).items() if draft.roles[title] == CUSTOMER
        )
        stated.extras.customer = next(customers, None)
    if depot:
        read_depot(draft, columns, depot)
    explain_table(columns, counted(len(names), "order"))
    return draft


def take_depot(columns: Columns, other_name: str = "depot") -> Row | None:
    """Its row, which is taken out of the others."""
    position = columns.fields["id"].position
    depots = [row for row in columns.rows if str(row.at(position)).casefold() in ("depot", other_name)]
    for row in depots[1:]:
        refuse(
            columns.place(row, columns.fields["id"]), f"there is one depot, and row {depots[0].number} has it"
        )
    taken = set(map(id, depots))
    columns.rows = [row for row in columns.rows if id(row) not in taken]
    return depots[0] if depots else None


def read_depot(draft: Draft, columns: Columns, row: Row) -> None:
    others, columns.rows = columns.rows, [row]
    draft.places[0] = columns.place(row)
    for field in (field for field in COORDINATE_LIMITS if field in columns.fields):
        column = columns.fields[field]
        (value,) = amounts(columns, column, draft.length_unit if field in "xy" else None)
        if value is not None:
            draft.depot[field] = value
        elif columns.is_faulty(row, column):
            draft.refused_of_depot.add(field)
    columns.rows = others
    for field in (*moments.CLOSINGS, "unload"):
        if field in columns.fields and row.at(columns.fields[field].position) not in ("", 0, "0"):
            warn(
                columns.place(row, columns.fields[field]),
                "ignored, since the depot has only a place and a start",
            )
