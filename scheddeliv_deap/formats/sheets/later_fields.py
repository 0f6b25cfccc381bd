"""Titles that became fields after format 1. An older table with free text under them must still open."""

from collections.abc import Callable
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import Findings, collecting
from scheddeliv_deap.formats.sheets import moments, numbers, titles, units
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.durations import minutes_in, minutes_with_colon, time_unit_in
from scheddeliv_deap.formats.sheets.header import Column
from scheddeliv_deap.formats.sheets.table import Unreadable, keyword
from scheddeliv_deap.formats.sheets.times import moment_in
from scheddeliv_deap.model.day_options import trips_in

Reader = Callable[[Any], object]
# These are read together.
BREAK_FIELDS = ("break", "break_start")


def free_text_as_notes(columns: Columns, has_start: bool = True) -> None:
    """Where format 2 is stated, only a column without any value becomes a note."""

    def moment(cell: Any) -> object:
        if (time := moment_in(cell, day_first=True)) and not has_start and columns.table.format is None:
            raise InputError(f"a clock time needs the start of the plan ({moments.STATE_THE_START})")
        return time or _duration(cell)

    def shift(cell: Any) -> None:
        start, end = moments.ends_in(cell, "shift")
        if _is_number(start) and _is_number(end) and _number(end) < _number(start):
            raise InputError(f"{cell!r} is not a shift, like 09:00-17:00")
        for time in filter(None, (start, end)):
            moment(time)

    readers: dict[str, Reader] = {
        "max_trips": lambda cell: _is_number(cell) or trips_in(cell),
        "loading": _duration,
        "shelf_life": _duration,
        "skip_cost": _money,
        "shift_start": moment,
        "shift_end": moment,
        "shift": shift,
    }
    for field, column in list(columns.fields.items()):
        if (
            field in readers
            and not column.is_confirmed
            and (fault := _fault(columns, column, readers[field]))
        ):
            make_note(columns, field, ": ".join(fault))


def faulty_as_notes(columns: Columns, read: Callable[[Columns], object]) -> bool:
    """For the fields of format 3. `read` is tried on each of them alone. True if any is faulty."""
    count = len(columns.fields)
    for field in titles.FORMAT_3_FIELDS:
        if field in columns.fields and not columns.fields[field].is_confirmed:
            try:
                with collecting(Findings(columns.table.source)):
                    read(columns.alone(field, *BREAK_FIELDS if field in BREAK_FIELDS else ()))
            except InputError as error:
                make_note(columns, field, str(error).splitlines()[:2][-1].strip())
                for partner in columns.fields.keys() & BREAK_FIELDS if field in BREAK_FIELDS else ():
                    _move_to_notes(columns, partner)
    return len(columns.fields) < count


def make_note(columns: Columns, field: str, fault: str) -> None:
    place, _, cause = fault.partition(": ")
    warn(place, f"{cause}. So the whole column is only a note; correct it if the plan must keep to it")
    _move_to_notes(columns, field)


def _move_to_notes(columns: Columns, field: str) -> None:
    for column in (
        columns.fields.pop(field),
        *(each for each in columns.further_units if each.field == field),
    ):
        columns.others.append(column._replace(field="", is_confirmed=True))
    columns.further_units = [each for each in columns.further_units if each.field != field]


def _fault(columns: Columns, column: Column, read: Reader) -> tuple[str, str] | None:
    """The place and the cause of the first. A number that is only out of range is refused later."""
    cells = [
        (row, cell)
        for row in columns.rows
        if (cell := row.at(column.position)) != ""
        and keyword(row.at(columns.fields["id"].position)) != "depot"
    ]
    faults = []
    for row, cell in (pair for pair in cells if not isinstance(pair[1], Unreadable)):
        try:
            if column.field not in ("max_trips", "skip_cost"):
                time_unit_in(column.unit)
            read(cell)
        except InputError as error:
            faults.append((columns.place(row, column), str(error)))
    is_note = faults and (columns.table.format is None or len(faults) == len(cells))
    return faults[0] if is_note else None


def _is_number(cell: Any) -> bool:
    return bool(numbers.readings(str(cell)))


def _number(cell: Any) -> float:
    """With either decimal mark."""
    return numbers.number_in(cell, next(iter(numbers.readings(str(cell))), None))


def _duration(cell: Any) -> object:
    if isinstance(cell, float) or minutes_with_colon(cell) is not None:
        return cell
    return minutes_in(cell, _number, None, "")


def _money(cell: Any) -> object:
    amount, unit = units.split_unit(cell)
    return _number(amount if units.unit_in(unit).kind == units.MONEY else cell)
