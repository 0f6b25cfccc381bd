"""What looking an address up gives, whether in a map or from a server."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from scheddeliv_deap.model.travel import EARTH_RADIUS_KM

# In metres. A house and its entrance, or two doors of one building, are one place.
SAME_PLACE = 60
CANDIDATES_SHOWN = 5


class Candidate(NamedTuple):
    name: str
    lat: float
    lon: float

    @property
    def coordinates(self) -> str:
        return f"{self.lat:.6f}, {self.lon:.6f}"

    def __str__(self) -> str:
        return f"{self.name} ({self.coordinates})"


class Found:
    """The `match`, if there is just one. `remark` continues the sentence "The address…"."""

    DOUBT: ClassVar[str] = "was taken, though it may not be the one, as"

    def __init__(
        self, matches: Sequence[Candidate], near: Sequence[Candidate] = (), fits: bool = True
    ) -> None:
        """`near` are those that a planner may have meant. Unless it `fits`, part of the address does not."""
        apart = _apart(matches)
        self.match = apart[0] if len(apart) == 1 else None
        if self.match:
            self.remark = f"{'was found as' if fits else self.DOUBT} {self.match.name}"
        elif apart:
            self.remark = f"is ambiguous: {_listing(apart)}"
        else:
            self.remark = "was not found" + (f". Candidates: {_listing(near)}" if near else "")


class Geocoder(Protocol):
    def find(self, address: str) -> Found: ...

    def close(self) -> None: ...


def in_space(points: Sequence[tuple[float, float]]) -> np.ndarray:
    """From latitudes and longitudes, points whose distances are metres."""
    lat, lon = np.radians(np.reshape(points, (-1, 2))).T
    return 1000 * EARTH_RADIUS_KM * np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def _apart(matches: Sequence[Candidate]) -> list[Candidate]:
    if len(matches) < 2:
        return list(matches)
    points, kept = in_space([(each.lat, each.lon) for each in matches]), [0]
    for index, point in enumerate(points):
        if np.linalg.norm(points[kept] - point, axis=1).min() > SAME_PLACE:
            kept.append(index)
    return [matches[index] for index in kept]


def _listing(candidates: Sequence[Candidate]) -> str:
    more = len(candidates) - CANDIDATES_SHOWN
    return "; ".join(map(str, candidates[:CANDIDATES_SHOWN])) + (f"; and {more} more" if more > 0 else "")
