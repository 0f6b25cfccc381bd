"""A place in one cell, as people paste it from a map."""

import re
import unicodedata
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.cells import map_links, numbers

_POINT, _COMMA = r"([-+]?[0-9]+(?:\.[0-9]+)?)°?", r"([-+]?[0-9]+,[0-9]+)°?"
PAIRS = [
    re.compile(pattern)
    for pattern in (
        rf"{_POINT}(?: ?[;/] ?|, | ){_POINT}",
        rf"(?=.*\.){_POINT} ?,{_POINT}",
        rf"{_COMMA}(?: ?[;/,] ?| ){_COMMA}",
    )
]
_PART = r"[0-9]+(?:[.,][0-9]+)?"
ANGLE = re.compile(
    rf"({_PART}) ?°? ?(?:({_PART}) ?['\u2032] ?)?(?:({_PART}) ?(?:\"|''|\u2032\u2032) ?)?([NSEWOL])"
)
ADVICE = "is no pair of coordinates, like 52.09, 5.12"
UNCLEAR_O = (
    "O is west in Spanish, French, Italian and Portuguese, and east in German; write W or E for each O"
)
# In degrees of longitude. France and Spain lie on both sides of Greenwich.
NEARBY, BOTH_SIDES = 2, 10
# The least and most latitude and longitude where German or Dutch is spoken. Mirrored to the west, these boxes
# hold only the sea and the British Isles.
GERMANIC = ((45.5, 56, 5.5, 17.5), (50, 56, 2.5, 17.5))


class Place(NamedTuple):
    """`letter` is the longitude's, if it has one. O is counted as east here."""

    first: float
    second: float
    letter: str = ""


def pair_in(cell: Any) -> tuple[float, float]:
    """The two numbers, the latitude first wherever the text shows which that is."""
    place = place_in(cell)
    if place.letter == "O" and meaning_of_o([place]) is None:
        raise InputError(UNCLEAR_O)
    return place.first, place.second


def is_pair(cell: Any) -> bool:
    try:
        place_in(cell)
    except InputError:
        return False
    return True


def place_in(cell: Any) -> Place:
    if map_links.is_link(link := str(cell).strip("()[] ")):
        return Place(*map_links.point_in(link))
    text = unicodedata.normalize("NFKC", str(cell)[:500]).replace("−", "-").strip()
    if point := re.fullmatch(rf"(?i)point ?\({_POINT} {_POINT}\)", text):
        return Place(float(point[2]), float(point[1]))
    text = text.strip("()[] ")
    for pattern in PAIRS:
        if match := pattern.fullmatch(text):
            return Place(float(match[1].replace(",", ".")), float(match[2].replace(",", ".")))
    angles = list(ANGLE.finditer(text[:100]))
    if (
        len(angles) == 2
        and (angles[0][4] in "NS") != (angles[1][4] in "NS")
        and not ANGLE.sub("", text).strip(" ,;")
    ):
        north, east = sorted(angles, key=lambda angle: angle[4] not in "NS")
        return Place(_degrees(north), _degrees(east), east[4])
    raise InputError(f"{text[:40]!r} {ADVICE}")


def _degrees(angle: re.Match[str]) -> float:
    parts = (float((part or "0").replace(",", ".")) for part in angle.groups()[:3])
    value = sum(part / 60**power for power, part in enumerate(parts))
    return round(-value if angle[4] in "SW" else value, 8)


def angle_in(cell: Any) -> tuple[float, str] | None:
    """Its degrees, and its letter if it has one."""
    if angle := ANGLE.fullmatch(str(cell)[:100]):
        return _degrees(angle), angle[4]
    readings = numbers.readings(str(cell)).values()
    return (min(readings, key=abs), "") if readings else None


def meaning_of_o(places: list[Place]) -> str | None:
    """O is west in the Romance languages, and east in German and Dutch. None if nothing settles it."""
    lat, lon, _ = next(place for place in places if place.letter == "O")
    known = [place.second for place in places if place.letter != "O"]
    near_east, near_west = (any(abs(other - sign * lon) < NEARBY for other in known) for sign in (1, -1))
    if near_west:
        return None if near_east else "west"
    is_germanic = any(south < lat < north and least < lon < most for south, north, least, most in GERMANIC)
    return "east" if is_germanic or (near_east and lon > BOTH_SIDES) else None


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
