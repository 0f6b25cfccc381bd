"""The streets that a map of the routes is drawn over. They are kept with the prepared map."""

from array import array
from pathlib import Path

import numpy as np
import osmium

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.roads import STREET_KINDS, Line, Point

COAST, MAIN, THROUGH, LOCAL, SERVICE = range(len(STREET_KINDS))
HIGHWAYS = {
    **dict.fromkeys(("motorway", "trunk", "primary"), MAIN),
    **dict.fromkeys(("secondary", "tertiary"), THROUGH),
    **dict.fromkeys(("unclassified", "residential", "living_street", "road"), LOCAL),
    "service": SERVICE,
}
PATHS = dict.fromkeys(("cycleway", "footway", "path", "pedestrian", "steps", "track"), SERVICE)
POINTS, WAYS = "streets.points.npy", "streets.ways.npy"
# OpenStreetMap counts in these parts of a degree.
UNIT = 1e-7
# A drawing keeps one point in each cell of a grid this wide. Minor kinds are left out to stay in the limit.
GRID, MOST_POINTS = 1500, 50_000


def extract(path: Path, profile: str, folder: Path) -> None:
    """Keep the points of all streets, and for each street its kind, its first point, its end and its box."""
    kinds = HIGHWAYS if profile == "car" else HIGHWAYS | PATHS
    tags = [("highway", name + link) for name in kinds for link in ("", "_link")]
    points, ways = array("i"), array("q")
    reader = osmium.FileProcessor(path, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    reader.with_filter(osmium.filter.TagFilter(*tags, ("natural", "coastline")))
    try:
        for way in reader:
            assert isinstance(way, osmium.osm.Way)
            places = [(place.x, place.y) for node in way.nodes if (place := node.location).valid()]
            if len(places) > 1:
                kind = kinds.get((way.tags.get("highway") or "").removesuffix("_link"), COAST)
                first = len(points) // 2
                east, north = zip(*places, strict=True)
                ways.extend((kind, first, first + len(places), min(east), min(north), max(east), max(north)))
                points.extend(part for place in places for part in place)
    except RuntimeError as error:
        raise InputError(f"the map is damaged; download it again. Osmium says: {error}") from None
    np.save(folder / POINTS, np.asarray(points).reshape(-1, 2))
    np.save(folder / WAYS, np.asarray(ways).reshape(-1, 7))


def between(folder: Path, low: Point, high: Point) -> dict[str, list[Line]]:
    """By their kind, the streets that may cross the box between two corners."""
    points, ways = (np.load(folder / name, mmap_mode="r") for name in (POINTS, WAYS))
    least, most = np.array([low, high]) / UNIT
    ways = ways[(ways[:, 5:] >= least).all(axis=1) & (ways[:, 3:5] <= most).all(axis=1)]
    found: dict[str, list[Line]] = {}
    room, cell = MOST_POINTS, np.maximum((most - least) / GRID, 1)
    for kind, name in enumerate(STREET_KINDS):
        lines = []
        for first, end in ways[ways[:, 0] == kind, 1:3].tolist():
            line = _thinned(np.asarray(points[first:end]), cell)
            room -= len(line) // 2
            if room < 0:
                return found
            if line:
                lines.append(line)
        if lines:
            found[name] = lines
    return found


def _thinned(points: np.ndarray, cell: np.ndarray) -> Line:
    """It is empty for a street that lies in one cell."""
    is_new = np.diff(points // cell, axis=0).any(axis=1)
    if not is_new.any():
        return []
    is_new[-1] = True
    return (points[np.r_[True, is_new]] * UNIT).round(5).ravel().tolist()
