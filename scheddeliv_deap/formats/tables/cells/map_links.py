"""The place that a link to a map stands for: its destination, or its pin, or else the centre of its view."""

import re
from urllib.parse import unquote_plus

from scheddeliv_deap.errors import InputError

LONGEST_LINK = 8000
LAT, LON = r"(?P<lat>-?[0-9]{1,3}\.[0-9]+)", r"(?P<lon>-?[0-9]{1,3}\.[0-9]+)"
POINT = rf"{LAT}, *{LON}"
DIRECTIONS = re.compile(r"/dir/|/directions\b|[?&](destination|daddr|saddr|rtp)=")
# Each is tried in turn, and its last match counts.
DESTINATIONS = (
    rf"[?&](?:destination|to|latlng)=(?:ll\.)?{POINT}",
    rf"[?&]daddr=(?:[^&]*to:)?{POINT}(?![^&]*to:)",
    rf"[?&]route=[^&]*;{POINT}(?=[&#]|$)",  # OpenStreetMap
    rf"[?&]rtp=[^&]*~pos\.{LAT}_{LON}(?![^&]*~)",  # Bing
)
PINS = (
    rf"!3d{LAT}!4d{LON}",  # Google
    rf"[?&]m?lat={LAT}&(?:[^#]*?&)?m?lon={LON}",  # OpenStreetMap
    rf"[?&]m?lon={LON}&(?:[^#]*?&)?m?lat={LAT}",
    rf"[?&]sp=point\.{LAT}_{LON}",  # Bing
    rf"[?&]ppois={LAT}_{LON}",
    rf"(?:[?&](?:q|query|coordinate|address|where1|marker)=(?:loc:|[^&]*@)?|/(?:place|search)/){POINT}",
)
CENTRES = (
    rf"[#&]map=[0-9.]+/{LAT}/{LON}",  # OpenStreetMap
    rf"[?&]cp={LAT}~{LON}",  # Bing
    rf"[?&]ll={POINT}",
    rf"/@{POINT}",  # Google
)


def is_link(text: str) -> bool:
    return text.startswith(("http://", "https://", "geo:"))


def point_in(link: str) -> tuple[float, float]:
    """Its latitude and longitude."""
    # A slash in a name must not be taken for one of the path.
    link = unquote_plus(re.sub("(?i)%2F", " ", link[:LONGEST_LINK]))
    if DIRECTIONS.search(link):
        match = _last_match(DESTINATIONS, link) or _google_destination(link)
        lack = "is a link to directions without the coordinates of their destination"
    else:
        match = _last_match((*PINS, *CENTRES), link) or _only_point(link)
        lack = "is a link that does not show the coordinates of one place"
    if match is None:
        raise InputError(f"{link[:40]!r} {lack}; paste the place's own, like 52.09, 5.12")
    return float(match["lat"]), float(match["lon"])


def _last_match(patterns: tuple[str, ...], link: str) -> re.Match[str] | None:
    return next((found[-1] for pattern in patterns if (found := list(re.finditer(pattern, link)))), None)


def _only_point(link: str) -> re.Match[str] | None:
    """In a link of another kind. Of several points, any might be the place."""
    found = list(re.finditer(rf"(?<![0-9.-]){POINT}", link))
    return found[0] if len({point[0] for point in found}) == 1 else None


def _google_destination(link: str) -> re.Match[str] | None:
    """The path lists the stops. Those with a name have their coordinates in the data that follows."""
    path = re.split(r"(?<=/)(?:@|data=|am=)|\?", link.partition("/dir/")[2])[0]
    stops = path.removesuffix("/").split("/")
    if not stops[-1]:
        return None
    named = [stop for stop in stops if stop and not re.fullmatch(f"'?{POINT}'?", stop)]
    if stops[-1] not in named:
        return re.search(POINT, stops[-1])
    pins = list(re.finditer(rf"!2m2!1d{LON}!2d{LAT}", link))
    return pins[-1] if len(pins) >= len(named) else None
