"""The table of orders, and the table that gives them processing times and weights."""

from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats import pins
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.sheets import moments, titles, words
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.table import Names, Row, Table, name_in
from scheddeliv_deap.formats.sheets.timetable import is_timetable
from scheddeliv_deap.limits import MAX_MACHINES, MAX_ORDERS
from scheddeliv_deap.model.clock import clock_from
from scheddeliv_deap.model.validation import COORDINATE_LIMITS
from scheddeliv_deap.wording import listed

NAME_A_MACHINE = "no column is a machine's; title each one M1, M2… or `time NAME`, such as `time Oven`"


def read_orders(table: Table, start_time: str | None, decimal: str | None, allows_unserved: bool) -> Draft:
    """`start_time` is used in place of the depot's own."""
    if is_timetable(table):
        raise InputError(
            f"{table.source}: this is a timetable, where an instance is needed. As a plan, it comes after the"
            " run's folder in `check` and `report`, and after --plan or --start elsewhere"
        )
    columns = _columns(table, decimal)
    moments.split_windows(columns)
    day_first = moments.date_order(columns)
    depot = _take_depot(columns)
    if depot is None:
        raise InputError(f"{table.source}: no row has the id 'depot'; add one, for the plant")
    if not columns.rows:
        raise InputError(f"{table.source}: there is no order under the header")
    start_time = start_time or moments.depot_start(columns, depot, day_first)
    draft = Draft(source=table.source, start_time=start_time, depot=_depot(columns, depot))
    draft.allows_unserved = allows_unserved
    draft.units = {field: column.unit for field, column in columns.fields.items() if column.unit}
    if len({draft.units.get(axis) for axis in "xy"} - {None}) > 1:
        raise InputError(f"{columns.place(columns.header, columns.fields['y'])}: x and y need the same unit")
    draft.places = [columns.place(row) for row in (depot, *columns.rows)]
    draft.orders = [{"id": name} for name in columns.names("id", unique=True)]
    _fill(draft, columns, draft.orders, day_first)
    return draft


def add_processing(draft: Draft, table: Table, decimal: str | None) -> None:
    """Give the orders what a second table says of them."""
    columns = _columns(table, decimal)
    moments.split_windows(columns)
    _take_depot(columns, draft.depot_name)
    if not columns.machines:
        raise InputError(f"{columns.place(columns.header)}: {NAME_A_MACHINE}")
    orders = {order["id"]: order for order in draft.orders}
    known = Names(orders)
    named = zip(columns.rows, columns.names("id", unique=True), strict=True)
    found = {match: row for row, name in named if (match := known.find(name))}
    if missing := [repr(name) for name in orders if name not in found]:
        raise InputError(f"{table.source}: there is no row for {listed('order', missing)} of {draft.source}")
    used = {id(row) for row in found.values()}
    if spare := [str(row.number) for row in columns.rows if id(row) not in used]:
        warn(table.source, f"ignored {listed('row', spare)}, for which {draft.source} has no order")
    for field, column in columns.fields.items():
        if field != "id" and any(field in order for order in draft.orders):
            raise InputError(f"{columns.place(columns.header, column)}: {draft.source} gives {field} too")
    columns.rows = list(found.values())
    _fill(draft, columns, [orders[name] for name in found], moments.date_order(columns))


def _columns(table: Table, decimal: str | None) -> Columns:
    columns = Columns(table, titles.ORDERS, "id", decimal)
    if single := columns.fields.pop("processing", None):
        if columns.machines:
            raise InputError(
                f"{columns.place(columns.header, single)}: is for one machine, and there are others"
            )
        columns.machines = {"M1": single}
    if len(columns.rows) > MAX_ORDERS + 1:
        raise InputError(
            f"{table.source}: there are {len(columns.rows)} rows, and the limit is {MAX_ORDERS} orders"
        )
    if len(columns.machines) > MAX_MACHINES:
        raise InputError(
            f"{table.source}: there are {len(columns.machines)} machines, and the limit is {MAX_MACHINES}"
        )
    words.take_note_columns(columns)
    columns.name_ignored()
    return columns


def _take_depot(columns: Columns, other_name: str = "depot") -> Row | None:
    names = columns.names("id")
    is_depot = [name.casefold() in ("depot", other_name) for name in names]
    depots = [row for row, chosen in zip(columns.rows, is_depot, strict=True) if chosen]
    if len(depots) > 1:
        with columns.at(depots[1], "id"):
            raise InputError(f"there is one depot, and row {depots[0].number} has it")
    columns.rows = [row for row, chosen in zip(columns.rows, is_depot, strict=True) if not chosen]
    return depots[0] if depots else None


def _depot(columns: Columns, row: Row) -> dict[str, float]:
    depot = {}
    for field, column in columns.fields.items():
        if field in COORDINATE_LIMITS and row.at(column.position) != "":
            with columns.at(row, field):
                depot[field] = columns.number_reader(column)(row.at(column.position))
    for field in (*moments.CLOSINGS, "unload"):
        if field in columns.fields and row.at(columns.fields[field].position) not in ("", 0, "0"):
            warn(
                columns.place(row, columns.fields[field]),
                "ignored, since the depot has only a place and a start",
            )
    return depot


def _fill(draft: Draft, columns: Columns, orders: list[dict[str, Any]], day_first: bool | None) -> None:
    clock = clock_from(draft.start_time)
    values: dict[str, list[Any]] = {**moments.read_moments(columns, clock, day_first)}
    for order, notes in zip(orders, words.read_notes(columns), strict=True):
        if notes:
            order["notes"] = order.get("notes", {}) | notes
    for field, column in columns.fields.items():
        if field == "family":
            spellings: dict[str, str] = {}
            names = columns.read(column, name_in)
            values[field] = [name and spellings.setdefault(name.casefold(), name) for name in names]
        elif field in pins.FIELDS:
            cells = zip(orders, columns.read(column, name_in), columns.rows, strict=True)
            draft.pins += (
                pins.Pin(o["id"], field, name, columns.place(row, column)) for o, name, row in cells if name
            )
        elif field == "skills":
            values[field] = columns.read(column, words.skills_in)
        elif field in ("unload", "shelf_life"):
            values[field] = columns.durations(column)
        elif field != "id" and field not in values:
            values[field] = columns.numbers(column)
    if columns.machines:
        if draft.machines:
            raise InputError(f"{columns.table.source}: {draft.source} has processing times already")
        draft.machines = list(columns.machines)
        values["processing"] = list(zip(*map(columns.durations, columns.machines.values()), strict=True))
        rows = zip(columns.rows, values["processing"], strict=True)
        if instant := [str(row.number) for row, times in rows if 0 in times and any(times)]:
            warn(
                columns.table.source,
                f"a time of 0 means made at once, and a blank means cannot be made: {listed('row', instant)}",
            )
    for position, (row, order) in enumerate(zip(columns.rows, orders, strict=True)):
        order |= {field: each[position] for field, each in values.items() if each[position] is not None}
        if (
            set(order.get("processing", ())) == {None}
            and not draft.allows_unserved
            and "skip_cost" not in order
        ):
            raise InputError(
                f"{columns.place(row)}: no machine can make {order['id']!r}: each one's cell is blank"
            )
        if order.get("latest", float("inf")) < order.get("earliest", 0):
            with columns.at(row, "latest"):
                opens, closes = clock.texts(order["earliest"], order["latest"])
                raise InputError(f"the window closes at {closes}, before it opens at {opens}")
