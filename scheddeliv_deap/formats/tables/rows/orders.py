"""The table of orders."""

from dataclasses import replace

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, address_of
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.clock_columns import dated_start, depot_start
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.place_columns import read_places
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.rows.order_fields import order_columns, read_rows
from scheddeliv_deap.formats.tables.rows.timetable import is_timetable
from scheddeliv_deap.formats.tables.table import Row, Table
from scheddeliv_deap.limits import MAX_ORDERS
from scheddeliv_deap.wording import counted


def read_orders(
    table: Table,
    conventions: Conventions,
    start_time: str | None,
    usual_start: str | None,
    has_products: bool,
) -> Draft:
    """`start_time` is used in place of the depot's own, and the plant's `usual_start` if there is neither.

    The draft has an order for each row, until the lines of one order are joined.
    """
    if is_timetable(table):
        raise InputError(
            f"{table.source}: this is a timetable, where an instance is needed. As a plan, it comes after the"
            " run's folder in `check` and `report`, and after --plan or --start elsewhere"
        )
    columns = order_columns(table, conventions, "orders")
    if (count := len(columns.rows)) > MAX_ORDERS + 1:
        raise InputError(f"{table.source}: there are {count} rows, and the limit is {MAX_ORDERS} orders")
    depot = take_depot(columns)
    if not columns.rows:
        raise InputError(f"{table.source}: {columns.lack_of('order')}")
    if depot and not start_time:
        start_time, zone = depot_start(columns, depot)
        columns.conventions = replace(conventions, time_zone=zone)
    if start_time is None and usual_start is not None:
        start_time = dated_start(columns, usual_start)
    draft = Draft(source=table.source, start_time=start_time, time_zone=columns.conventions.time_zone)
    draft.places = [columns.place(depot) if depot else "", *(columns.place(row) for row in columns.rows)]
    names = columns.names("id", unique=True)
    for name, stated in zip(names, read_rows(draft, columns, has_products), strict=True):
        draft.orders.append({"id": name} | stated.fields)
        draft.extras.append(stated.extras)
        notes = stated.fields.get("notes", {})
        stated.extras.customer = next(
            (notes[title] for title in notes if draft.roles[title] == CUSTOMER), None
        )
    if depot:
        read_depot(draft, columns, depot)
    lines = f" in {len(names)} lines" if columns.lines else ""
    explain_table(columns, counted(len(set(names)), "order") + lines)
    return draft


def take_depot(columns: Columns, other_name: str = "depot") -> Row | None:
    """Its row, which is taken out of the others."""
    key = columns.fields["id"]
    depots = [row for row in columns.rows if str(row.at(key.position)).casefold() in ("depot", other_name)]
    for row in depots[1:]:
        refuse(columns.place(row, key), f"there is one depot, and row {depots[0].number} has it")
    taken = set(map(id, depots))
    columns.rows = [row for row in columns.rows if id(row) not in taken]
    return depots[0] if depots else None


def read_depot(draft: Draft, columns: Columns, row: Row) -> None:
    others, columns.rows = columns.rows, [row]
    draft.places[0] = columns.place(row)
    draft.depot_address = address_of(note_text(row.at(each.position)) for each in columns.notes_of(ADDRESS))
    for axis, (value,) in read_places(columns, draft.length_unit).items():
        if value is not None:
            draft.depot[axis] = value
        elif columns.is_faulty(row, columns.fields.get(axis) or columns.fields["coordinates"]):
            draft.refused_of_depot.add(axis)
    columns.rows = others
    for column in columns.of_fields("latest", "due", "used_at", "unload"):
        if row.at(column.position) not in ("", 0, "0"):
            warn(columns.place(row, column), "ignored, since the depot has only a place and a start")
