"""A column of lengths of time, and the unit that its title or its cells show."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.durations import Number, minutes_in, minutes_with_colon, time_unit
from scheddeliv_deap.formats.tables.cells.units import DAYS, MINUTES, Unit
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import Row, Shown, ShownWhole
from scheddeliv_deap.model.clock import DAY

# In minutes from midnight. Times from here on may be times of day.
EARLY_MORNING = 300
WITH_COLON = "hours:minutes"
SAVED_AS_DAYS = "the numbers are fractions of a day, as pandas saves lengths of time, and are read so"
LIKE_DAYS = "the numbers look like fractions of a day, but are read as minutes; if they are days, say (days)"


def durations(columns: Columns, column: Column, cells: Sequence[Any] | None = None) -> list[float | None]:
    plain, unit = minutes_reader(columns, column), units.unit_in(column.unit)
    place = columns.title_place(column)

    def duration(cell: Any) -> float:
        if (minutes := minutes_with_colon(cell)) is None:
            return plain(cell)
        has_two_parts = isinstance(cell, str) and cell.count(":") == 1
        if unit == units.MINUTES_SECONDS:
            if not isinstance(cell, str) and minutes >= 60:
                warn(place, "the spreadsheet has taken some times for hours; type 30 minutes as 0:30:00")
            return minutes / 60 if has_two_parts else minutes
        if unit.kind == units.TIME and (unit.factor or 1) < 1:
            raise InputError(f"{cell} may be minutes and seconds, or hours and minutes; write a number")
        if has_two_parts and unit == MINUTES:
            warn(place, "the title says minutes, but a time like 5:30 is read as hours and minutes")
        columns.units[column.position] = WITH_COLON
        return minutes

    return columns.read(column, duration, cells)


def are_clock_times(columns: Columns, column: Column, times: Sequence[float | None]) -> bool:
    """Whether the `times` that were read from a column look more like times of day."""
    has_colons = columns.units.get(column.position) == WITH_COLON and not column.unit
    return has_colons and all(EARLY_MORNING <= time <= DAY for time in times if time is not None)


def minutes_reader(columns: Columns, column: Column) -> Number:
    """For the cells that are no clock times."""
    stated, number = _title_unit(columns, column), columns.number_reader(column)
    place, cells = columns.title_place(column), columns.filled(column)
    if stated is None and are_saved_as_days(cells):
        warn(place, SAVED_AS_DAYS)
        stated = DAYS
    elif stated is None and look_like_days(cells):
        warn(place, LIKE_DAYS)
    elif stated is None and cells and (above := unit_above(columns.above)) and above != MINUTES:
        warn(columns.table.source, f"a title speaks of {above.name}, but a time without a unit is minutes")
    shown = {units.split_unit(cell)[1] for cell in _with_text(cells)} - {""}
    bare = (cell for cell in cells if not isinstance(cell, Shown) and str(cell) != "0")
    has_other_unit = any(time_unit(text) not in (None, MINUTES) for text in shown)
    if stated is None and has_other_unit and any(numbers.readings(str(cell)) for cell in bare):
        warn(place, "some cells have a unit, and those without one are read as minutes")
    names = {unit.name for unit in map(time_unit, shown) if unit} | ({stated.name} if stated else set())
    columns.units[column.position] = " or ".join(sorted(names)) or MINUTES.name
    return lambda cell: minutes_in(cell, number, stated, place)


def _with_text(cells: list[Any]) -> list[Any]:
    """Those that may show a unit."""
    return [*{cell for cell in cells if type(cell) is str}, *(cell for cell in cells if type(cell) is Shown)]


def _title_unit(columns: Columns, column: Column) -> Unit | None:
    with recovering(columns.title_place(column)):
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
