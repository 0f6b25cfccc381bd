"""A length of time, as minutes: from a number and its unit, or from 1:30."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.clock_times import moment_in
from scheddeliv_deap.formats.tables.cells.units import DAYS, HOURS, MINUTES, Unit
from scheddeliv_deap.formats.tables.table import Shown
from scheddeliv_deap.model.clock import DAY

Number = Callable[[Any], float]
TERM = re.compile(r"([0-9](?:[0-9.,]*[0-9])?) ?([^\W\d_]+)\.?,? ?")


def minutes_with_colon(cell: Any) -> float | None:
    """Those of a cell like 1:30, or of a spreadsheet's own time. None for any other cell."""
    if isinstance(cell, int | float) or (isinstance(cell, str) and ":" not in cell):
        return None
    if (moment := moment_in(cell)) is None:
        return None
    if moment.day is not None or moment.minutes is None or moment.minutes < 0:
        raise InputError(f"holds {cell}, where a length of time is needed; check the cell's format")
    return moment.minutes


def minutes_in(cell: Any, number: Number, stated: Unit | None, place: str) -> float:
    """From a number in the `stated` unit, or one with units of its own, like 1 h 30 min."""
    unit = stated or MINUTES
    if isinstance(cell, Shown) and cell.unit:
        if (own := time_unit(cell.unit)) is None:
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
        parts = "minutes and seconds" if unit == units.MINUTES_SECONDS else "hours and minutes"
        raise InputError(f"the title says {parts}, so write {cell} with a colon, like 9:30")
    if unit is DAYS and value < math.inf:
        return round(value * DAY * 60) / 60
    return value if unit.factor in (1, None) else round(value * (unit.factor or 1), 9)


def _terms(text: str, number: Number) -> float | None:
    """None if no unit stands in `text`."""
    text = re.sub("^PT?|(?<=D)T", "", unicodedata.normalize("NFKC", text[:100]))
    total, end, unit = 0.0, 0, None
    while not numbers.readings(text) and (term := TERM.match(text, end)):
        if (unit := time_unit(term[2])) is None:
            raise InputError(f"{term[2]!r} in {text[:40]!r} is no unit of time; write min, h or s")
        total, end = total + number(term[1]) * (unit.factor or 1), term.end()
    if unit == HOURS and re.fullmatch("[0-5][0-9]", text[end:]):
        return total + int(text[end:])
    return round(total, 9) if unit and end == len(text) else None


def time_unit(text: str) -> Unit | None:
    unit = MINUTES if text.lower() == "m" else units.unit_in(text)
    return unit if unit.kind == units.TIME else None
