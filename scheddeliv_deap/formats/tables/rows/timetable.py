"""A timetable, perhaps edited, as a plan. Only its sequences are read: its times follow from those."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats import pins
from scheddeliv_deap.formats.findings import stop_at_faults
from scheddeliv_deap.formats.tables.cells.clock_times import day_comes_first, moment_in
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.fields import ORDERS, TIMETABLE
from scheddeliv_deap.formats.tables.table import Names, Table, name_in
from scheddeliv_deap.model.clock import DAY
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Job, Plan, Route
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.timetable import PLACE, STEP_TITLES, TimetableEntry
from scheddeliv_deap.wording import listed


class _Line(NamedTuple):
    """A row. Blank places and stops are infinite, and so come last."""

    number: Any
    order: str
    step: int
    machine: str | None
    place: tuple[float, ...]
    vehicle: str | None
    trip: float
    stop: float


def is_timetable(table: Table) -> bool:
    """Whether it begins with the header that a run writes."""
    return any(set(TimetableEntry._fields) - {"trip"} <= set(map(str, row.cells)) for row in table.rows[:1])


def read_timetable(table: Table, instance: Instance | None) -> Plan:
    """With the `instance`, names match in any letter case, and optional orders without a row are left out."""
    columns = Columns(table, TIMETABLE, "order", Conventions())
    titled = f"order, machine, {PLACE}, vehicle, trip and stop"
    advice = f". A plan is a JSON file, or a timetable with the columns {titled}"
    columns.require("machine", "vehicle", "stop", advice=advice)
    for column in columns.others:
        if standard_titles.meaning(column.title, ORDERS).field in pins.FIELDS:
            warn(columns.title_place(column), "ignored; pins belong in the table of orders")
    orders = Names(order.id for order in instance.orders) if instance else Names(())
    has_steps = (
        len(instance._steps) > len(instance.orders) if instance else STEP_TITLES[1] in columns.header.cells
    )
    lines = [
        _Line(*cells)
        for cells in zip(
            [row.number for row in columns.rows],
            [orders.find(name) or name for name in columns.names("order", unique=not has_steps)],
            _steps(columns) if has_steps else [1] * len(columns.rows),
            _names(columns, "machine", instance.machines if instance else ()),
            _places(columns),
            _names(columns, "vehicle", [vehicle.id for vehicle in instance.vehicles] if instance else ()),
            _numbers(columns, "trip", 1),
            _numbers(columns, "stop", math.inf),
            strict=True,
        )
    ]
    _question_deliveries(columns, lines)
    stop_at_faults()
    queues: dict[str, list[_Line]] = {machine: [] for machine in (instance.machines if instance else ())}
    days: dict[str, dict[float, list[_Line]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        if line.machine is not None:
            queues.setdefault(line.machine, []).append(line)
    for line in {line.order: line for line in lines if line.vehicle is not None}.values():
        days[line.vehicle or ""][line.trip].append(line)
    ties: list[str] = []
    has_places = "place_in_line" in columns.fields
    several = {line.order for line in lines if line.step > 1}
    machines = {}
    for name, queue in queues.items():
        if has_places and _makes_batches(columns, name, queue, instance):
            batches = [list(group) for _, group in groupby(_in_order(queue, "place", []), _batch_number)]
        else:
            batches = [[line] for line in _in_order(queue, "place", ties if has_places else [])]
        machines[name] = tuple(_job(batch, several) for batch in batches)
    routes = [
        Route(name, tuple(line.order for line in _in_order(day[n], "stop", ties)))
        for name, day in days.items()
        for n in sorted(day)
    ]
    if ties:
        warn(
            table.source,
            f"the upper row comes first where two have one number: {'; '.join(ties[:10])}."
            " A number like 1.5 fits between two",
        )
    placed = {line.order for line in lines if line.machine or line.vehicle}
    optional = (
        [o.id for o in instance.orders if o.skip_cost is not None] if instance else [n.order for n in lines]
    )
    return Plan(machines, tuple(routes), unserved=tuple(name for name in optional if name not in placed))


def _steps(columns: Columns) -> list[int]:
    columns.require("step")
    column = columns.fields["step"]
    numbers = columns.read(column, columns.number_reader(column))
    for row, number in zip(columns.rows, numbers, strict=True):
        if not number or number % 1:
            columns.refuse(row, column, "needs the number of the order's step, from 1")
    return [int(number or 1) for number in numbers]


def _question_deliveries(columns: Columns, lines: list[_Line]) -> None:
    """Any row of an order may give its vehicle, trip and stop."""
    first: dict[str, _Line] = {}
    for row, line in zip(columns.rows, lines, strict=True):
        other = first.setdefault(line.order, line) if line.vehicle is not None else line
        if (other.vehicle, other.trip, other.stop) != (line.vehicle, line.trip, line.stop):
            cause = f"row {other.number} delivers {line.order!r} otherwise; fill in one of an order's rows"
            columns.refuse(row, columns.fields["vehicle"], cause)


def _makes_batches(columns: Columns, machine: str, queue: list[_Line], instance: Instance | None) -> bool:
    """Without the instance, that shows in rows with the same place and the same start."""
    if instance or "start" not in columns.fields:
        return instance is not None and machine in instance.batch_capacity
    starts = {row.number: row.at(columns.fields["start"].position) for row in columns.rows}
    return len({(line.place, starts[line.number]) for line in queue}) < len(queue)


def _batch_number(line: _Line) -> Any:
    return ("blank", line.number) if math.inf in line.place else line.place


def _job(batch: list[_Line], several: set[str]) -> Job:
    """The orders in `several` have more than one step."""
    members = tuple(
        OrderStep(line.order, line.step) if line.order in several else line.order for line in batch
    )
    return members if len(members) > 1 else members[0]


def _names(columns: Columns, field: str, known: Sequence[str]) -> list[str | None]:
    column, names = columns.fields[field], Names(known)
    return columns.read(
        column, lambda cell: names.require(name_in(cell), f"a {field}") if known else name_in(cell)
    )


def _numbers(columns: Columns, field: str, blank: float) -> list[float]:
    if field not in columns.fields:
        return [blank] * len(columns.rows)
    column = columns.fields[field]
    numbers = columns.read(column, columns.number_reader(column))
    owner = columns.fields["machine" if field == "place_in_line" else "vehicle"]
    placed = (row for row in columns.rows if row.at(owner.position) != "")
    if rows := [str(row.number) for row in placed if row.at(column.position) == ""]:
        meaning = "comes last" if blank == math.inf else f"is {blank}"
        warn(columns.title_place(column), f"a blank {meaning}: {listed('row', rows)}")
    return [blank if number is None else number for number in numbers]


def _places(columns: Columns) -> list[tuple[float, ...]]:
    """A timetable of format 1 has no place in line, so its starts and finishes give the order."""
    if "place_in_line" in columns.fields:
        return [(place,) for place in _numbers(columns, "place_in_line", math.inf)]
    if "start" not in columns.fields:
        raise InputError(f"{columns.place(columns.header)}: there is no column {PLACE!r}")
    return list(zip(*(_times(columns, f) for f in ("start", "finish") if f in columns.fields), strict=True))


def _times(columns: Columns, field: str) -> list[float]:
    column = columns.fields[field]
    number = columns.number_reader(column)
    day_first = day_comes_first(row.at(column.position) for row in columns.rows)

    def time(cell: Any) -> float:
        if (moment := moment_in(cell, day_first)) is None:
            return number(cell)
        return DAY * (moment.day.toordinal() if moment.day else 0) + (moment.minutes or 0)

    return [math.inf if value is None else value for value in columns.read(column, time)]


def _in_order(lines: list[_Line], field: str, ties: list[str]) -> list[_Line]:
    """Rows that share a number are added to `ties`."""
    lines = sorted(lines, key=lambda line: getattr(line, field))
    for one, other in pairwise(lines):
        if getattr(one, field) == getattr(other, field):
            ties.append(f"rows {one.number} and {other.number}")
    return lines
