"""Lengths of time, as minutes: from a number in its title's or its cell's unit, or from 1:30."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.sheets import numbers, units
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.header import Column
from scheddeliv_deap.formats.sheets.table import Row, Shown, ShownWhole
from scheddeliv_deap.formats.sheets.times import moment_in
from scheddeliv_deap.formats.sheets.units import DAYS, HOURS, MINUTES, Unit
from scheddeliv_deap.model.clock import DAY

Number = Callable[[Any], float]
TERM = re.compile(r"([0-9](?:[0-9.,]*[0-9])?) ?([^\W\d_]+)\.?,? ?")
WITH_COLON = "hours:minutes"
SAVED_AS_DAYS = "the numbers are fractions of a day, as pandas saves lengths of time, and are read so"
LIKE_DAYS = "the numbers look like fractions of a day, but are read as minutes; if they are days, say (days)"


def durations(columns: Columns, column: Column) -> list[float | None]:
    plain, is_in_seconds = minutes_reader(columns, column), (units.unit_in(column.unit).factor or 1) < 1

    def duration(cell: Any) -> float:
        if (minutes := minutes_with_colon(cell)) is None:
            return plain(cell)
        if is_in_seconds and units.unit_in(column.unit).kind == units.TIME:
            raise InputError(f"{cell} may be minutes and seconds, or hours and minutes; write a number")
        if isinstance(cell, str) and cell.count(":") == 1 and units.unit_in(column.unit) == MINUTES:
            cause = "the title says minutes, but a time like 5:30 is read as hours and minutes"
            warn(columns.place(columns.header, column), cause)
        columns.units[column.position] = WITH_COLON
        return minutes

    return columns.read(column, duration)


def minutes_with_colon(cell: Any) -> float | None:
    """Those of a cell like 1:30, or of a spreadsheet's own time. None for any other cell."""
    if isinstance(cell, int | float) or (isinstance(cell, str) and ":" not in cell):
        return None
    if (moment := moment_in(cell)) is None:
        return None
    if moment.day is not None or moment.minutes is None or moment.minutes < 0:
        raise InputError(f"holds {cell}, where a length of time is needed; check the cell's format")
    return moment.minutes


def minutes_reader(columns: Columns, column: Column) -> Number:
    """For the cells that are no clock times."""
    stated, number = _title_unit(columns, column), columns.number_reader(column)
    place, cells = columns.place(columns.header, column), list(columns.filled(column))
    if stated is None and are_saved_as_days(cells):
        warn(place, SAVED_AS_DAYS)
        stated = DAYS
    elif stated is None and look_like_days(cells):
        warn(place, LIKE_DAYS)
    elif stated is None and (above := unit_above(columns.above)) not in (None, MINUTES) and cells:
        warn(
            columns.table.source,
            f"a title speaks of {above and above.name}, but a time without a unit is minutes",
        )
    shown = {units.split_unit(cell)[1] for cell in cells if not isinstance(cell, int)} - {""}
    bare = (cell for cell in cells if not isinstance(cell, Shown) and str(cell) != "0")
    has_other_unit = any(_time_unit(text) not in (None, MINUTES) for text in shown)
    if stated is None and has_other_unit and any(numbers.readings(str(cell)) for cell in bare):
        warn(place, "some cells have a unit, and those without one are read as minutes")
    names = {unit.name for unit in map(_time_unit, shown) if unit} | ({stated.name} if stated else set())
    columns.units[column.position] = " or ".join(sorted(names)) or MINUTES.name
    return lambda cell: minutes_in(cell, number, stated, place)


def minutes_in(cell: Any, number: Number, stated: Unit | None, place: str) -> float:
    """From a number in the `stated` unit, or one with units of its own, like 1 h 30 min."""
    unit = stated or MINUTES
    if isinstance(cell, Shown) and cell.unit:
        if (own := _time_unit(cell.unit)) is None:
            warn(
                place,
                f"the cells show the unit {cell.unit!r}, which is not understood; read as {unit.name}",
            )
        elif stated not in (None, own):
            raise InputError(f"the cell shows {own.name}, and the title says {unit.name}; make them agree")
        unit = own or unit
    elif isinstance(cell, str) and not cell.isdigit() and (total := _terms(cell, number)) is not None:
        return total
    value = number(cell)
    if unit.factor is None and value:
        raise InputError(f"the title says hours and minutes, so write {cell} with a colon, like 9:30")
    if unit is DAYS and value < math.inf:
        return round(value * DAY * 60) / 60
    return value if unit.factor in (1, None) else round(value * (unit.factor or 1), 9)


def _terms(text: str, number: Number) -> float | None:
    """None if no unit stands in `text`."""
    text = re.sub("^PT?|(?<=D)T", "", unicodedata.normalize("NFKC", text[:100]))
    total, end, unit = 0.0, 0, None
    while not numbers.readings(text) and (term := TERM.match(text, end)):
        if (unit := _time_unit(term[2])) is None:
            raise InputError(f"{term[2]!r} in {text[:40]!r} is no unit of time; write min, h or s")
        total, end = total + number(term[1]) * (unit.factor or 1), term.end()
    if unit == HOURS and re.fullmatch("[0-5][0-9]", text[end:]):
        return total + int(text[end:])
    return round(total, 9) if unit and end == len(text) else None


def _time_unit(text: str) -> Unit | None:
    unit = MINUTES if text.lower() == "m" else units.unit_in(text)
    return unit if unit.kind == units.TIME else None


def _title_unit(columns: Columns, column: Column) -> Unit | None:
    with recovering(columns.place(columns.header, column)):
        return time_unit_in(column.unit)
    return None


def time_unit_in(text: str) -> Unit | None:
    """From the unit in a title, which may be blank."""
    top, bottom = units.rate_in(text)
    is_rate = bottom is not None and bottom.name not in ("order", "stop", "trip", "auftrag")
    if is_rate or (top is not None and top.kind not in (units.TIME, units.CLOCK)):
        raise InputError(f"the unit must be min, h, s, days or hh:mm, not {text!r}")
    return top


def unit_above(rows: Iterable[Row]) -> Unit | None:
    """The one unit of time that titles above a table name, as in "Times in hours" or "Travel (s)"."""
    text = " ; ".join(cell[:200] for row in rows for cell in row.cells[:50] if isinstance(cell, str))
    words = re.finditer(r"(?i)(?:(?:\bin|units?:|單位:) ?|[(\[]|^|; )([^\W\d_]+)\.?(?= ?[)\];,]|$)", text)
    found = {units.unit_in(word[1]) for word in words if units.kind_in_title(word[1]) == units.TIME}
    if re.search(r"(?i)\bmin(s|utes|uten)?\b", text):
        found.add(MINUTES)
    return found.pop() if len(found) == 1 else None


def are_saved_as_days(cells: list[Any]) -> bool:
    """pandas saves a length of time as days, in a format that shows half an hour as 0."""
    values = [cell for cell in cells if isinstance(cell, int | float) and cell]
    if not any(isinstance(value, ShownWhole) and value < 0.5 for value in values):
        return False
    return look_like_days(values) or all(
        isinstance(v, ShownWhole) and _is_whole(v * 60 * DAY) for v in values
    )


def look_like_days(cells: list[Any]) -> bool:
    """Whether they are whole seconds as days, and odd fractions as minutes."""
    values = []
    for cell in cells:
        value = min(numbers.readings(cell).values(), default=0) if isinstance(cell, str) else cell
        if isinstance(value, timedelta | Shown) or not isinstance(value, int | float) or not value < 30:
            return False
        values.append(value)
    is_odd = any(value < 1 and round(value, 3) != value and not _is_whole(value * 60) for value in values)
    return is_odd and all(_is_whole(value * 60 * DAY) for value in values)


def _is_whole(value: float) -> bool:
    """As far as a number that was saved with six decimals shows."""
    return math.isfinite(value) and abs(value - round(value)) < 0.05
