"""A place in one cell, as people paste it from a map."""

import re
import unicodedata
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.table import keyword
from scheddeliv_deap.model.validation import COORDINATE_LIMITS

_POINT, _COMMA = r"([-+]?[0-9]+(?:\.[0-9]+)?)°?", r"([-+]?[0-9]+,[0-9]+)°?"
PAIRS = [
    re.compile(pattern)
    for pattern in (
        rf"{_POINT}(?: ?[;/] ?|, | ){_POINT}",
        rf"(?=.*\.){_POINT} ?,{_POINT}",
        rf"{_COMMA}(?: ?[;/,] ?| ){_COMMA}",
        # A link to a place has its pin, after the centre of the view.
        r"https?://.*!3d(-?[0-9]+\.[0-9]+)!4d(-?[0-9]+\.[0-9]+).*",
        r"(?:https?://|geo:).*?(?:[@=:/]|(?<=:))(-?[0-9]+\.[0-9]+)(?:,\+?|%2C)(-?[0-9]+\.[0-9]+).*",
    )
]
_PART = r"[0-9]+(?:[.,][0-9]+)?"
ANGLE = re.compile(
    rf"({_PART}) ?°? ?(?:({_PART}) ?['\u2032] ?)?(?:({_PART}) ?(?:\"|''|\u2032\u2032) ?)?([NSEWO])"
)
ADVICE = "is no pair of coordinates, like 52.09, 5.12"


def pair_in(cell: Any) -> tuple[float, float]:
    """The two numbers, the latitude first wherever the text shows which that is."""
    text = unicodedata.normalize("NFKC", str(cell)[:500]).replace("−", "-").strip()
    if point := re.fullmatch(rf"(?i)point ?\({_POINT} {_POINT}\)", text):
        return float(point[2]), float(point[1])
    text = text.strip("()[] ")
    for pattern in PAIRS:
        if match := pattern.fullmatch(text):
            return float(match[1].replace(",", ".")), float(match[2].replace(",", "."))
    angles = list(ANGLE.finditer(text[:100]))
    if (
        len(angles) == 2
        and (angles[0][4] in "NS") != (angles[1][4] in "NS")
        and not ANGLE.sub("", text).strip(" ,;")
    ):
        north, east = sorted(angles, key=lambda angle: angle[4] not in "NS")
        return _degrees(north), _degrees(east)
    raise InputError(f"{text[:40]!r} {ADVICE}")


def _degrees(angle: re.Match[str]) -> float:
    parts = (float((part or "0").replace(",", ".")) for part in angle.groups()[:3])
    value = sum(part / 60**power for power, part in enumerate(parts))
    return round(-value if angle[4] in "SW" else value, 8)


def is_pair(cell: Any) -> bool:
    try:
        pair_in(cell)
    except InputError:
        return False
    return True


def split_coordinates(columns: Columns) -> None:
    """Turn a column of places into one for each axis. If the axes have their own, it is a note."""
    for axis in columns.fields.keys() & {"lat", "lon"}:
        position = columns.fields[axis].position
        for row in (row for row in columns.rows if isinstance(row.at(position), str)):
            if (angle := ANGLE.fullmatch(row.at(position)[:100])) and (angle[4] in "NS") == (axis == "lat"):
                row.cells[position] = _degrees(angle)
    if (column := columns.fields.get("coordinates")) is None:
        return
    pairs = [pair_in(cell) for cell in columns.filled(column) if is_pair(cell)]
    are_pairs = 2 * len(pairs) > sum(1 for _ in columns.filled(column))
    if columns.fields.keys() & COORDINATE_LIMITS or not (
        are_pairs or column.is_confirmed or keyword(column.title) == "coordinates"
    ):
        columns.others.append(columns.fields.pop("coordinates")._replace(field=""))
        return
    columns.fields["coordinates"] = column._replace(unit="")
    axes = axes_of(pairs, keyword(column.title) + keyword(column.unit))
    columns.split("coordinates", axes, _halves)


def _halves(cell: Any) -> tuple[str, str]:
    first, second = pair_in(cell)
    return repr(first), repr(second)


def axes_of(pairs: list[tuple[float, float]], title: str = "") -> tuple[str, str]:
    """What the first and the second numbers are. Those too large for degrees are x and y."""
    firsts, seconds = ([abs(pair[part]) for pair in pairs] for part in (0, 1))
    if re.search("lo?ng?(itude)?lat", title):
        return "lon", "lat"
    if "lat" in title or "gps" in title or not pairs:
        return "lat", "lon"
    if "xy" in title or min(firsts + seconds) > 180:
        return "x", "y"
    return ("lon", "lat") if min(firsts) > 90 else ("lat", "lon")
