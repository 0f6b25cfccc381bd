"""Numbers as people write them. 1.234 and 1,234 are read only where something shows which mark is which."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta
from itertools import islice
from numbers import Number
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.cells.units import split_unit
from scheddeliv_deap.formats.tables.table import Shown, Unreadable, keyword
from scheddeliv_deap.model.validation import LARGEST

# Enough cells with a mark in them to show what it means.
CELLS_SAMPLED = 20_000
UNLIMITED = {"inf", "infinity", "∞", "unlimited"}
TOO_LARGE = "holds a number that is too large"
# Kilometres per minute.
SPEED_UNITS = {"kmh": 1 / 60, "kph": 1 / 60, "mph": 1.609344 / 60}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:{other}[0-9]{{2}})+{other}[0-9]{{3}}"
    whole = f"[0-9]+|{thousands}|{lakhs}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")


PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}


def readings(text: str) -> dict[str, float]:
    """The number that `text` is, for each decimal mark that fits it."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u2019", "'")
    return {
        mark: float(re.sub(f"[^0-9eE+{mark}-]", "", text).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if len(text) < 100 and pattern.fullmatch(text)
    }


def is_zero(cell: Any) -> bool:
    """Whatever its unit."""
    return bool(re.fullmatch("0+([.,]0*)?( .*)?", str(cell)))


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell can only be read with, whatever its unit."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    fits = (readings(split_unit(cell)[0]) for cell in set(islice(marked, CELLS_SAMPLED)))
    return {mark for fit in fits if len(fit) == 1 for mark in fit}


def choose_mark(own: set[str], others: set[str], delimiter: str | None) -> str | None:
    """A column's decimal mark, from those shown in it and in the rest of its table. None if unknown."""
    shown = own or others
    if len(shown) == 1:
        return next(iter(shown))
    # Who separates cells by commas writes decimal points, but 1,234 in quotes could still be either.
    return "point only" if not shown and delimiter == "," else None


def number_in(cell: Any, mark: str | None, stated: bool = False) -> float:
    """A cell's number, which may be infinite. A `stated` mark is the only one allowed."""
    if isinstance(cell, str):
        return float(cell) if cell.isascii() and cell.isdigit() else _from_text(cell, mark, stated)
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if isinstance(cell, date | time | timedelta):
        raise InputError(f"holds the date or time {cell}, where a number is needed; check the cell's format")
    if isinstance(cell, bool | complex) or not isinstance(cell, Number):
        raise InputError(f"{cell!r:.40} is not a number")
    try:
        return float(cell)  # type: ignore[arg-type]
    except (OverflowError, ValueError):
        raise InputError(TOO_LARGE) from None


def _from_text(text: str, mark: str | None, stated: bool) -> float:
    if text.casefold() in UNLIMITED:
        return math.inf
    fits = readings(text)
    if mark in fits:
        return fits[mark]
    if not fits:
        raise InputError(f"{text[:40]!r} is not a number")
    if stated:
        raise InputError(f"{text!r} does not fit --decimal {mark!r}")
    if len(set(fits.values())) == 1 or (mark == "point only" and "," not in text):
        return next(iter(fits.values()))
    small, large = sorted(fits.values(), key=abs)
    raise InputError(
        f"{text!r} may be {large:.0f}, or about {small:.1f}, and the other numbers do not settle which;"
        " say --decimal . or --decimal ,"
    )


class Speed(NamedTuple):
    """Distance per unit of time. If `in_km`, it was stated with a unit, and is in km per minute."""

    value: float
    in_km: bool


def speed_in(cell: Any, decimal: str | None = None) -> Speed:
    """From a number, or from text like "30 km/h"."""
    unit = None
    cell = f"{float(cell)} {cell.unit}".strip() if isinstance(cell, Shown) else cell
    if match := isinstance(cell, str) and re.fullmatch(r"(.*[0-9]) ?([^\W\d]\D*)", cell.strip()):
        cell, unit = match[1], keyword(match[2])
        if unit not in SPEED_UNITS:
            raise InputError("a speed's unit must be km/h or mph, or none for distance per unit of time")
    speed = SPEED_UNITS.get(unit or "", 1) * number_in(cell, decimal or "point only")
    if not 1 / LARGEST <= speed <= LARGEST:
        raise InputError(f"a speed must be above 0, like 0.5 or '30 km/h', and is {cell}")
    return Speed(speed, unit is not None)
