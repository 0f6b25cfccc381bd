"""The houses, streets and towns of a map. They are read once, and kept in the user's cache."""

import json
import os
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import osmium
from osmium.filter import KeyFilter, TagFilter

from scheddeliv_deap.errors import LOG, InputError
from scheddeliv_deap.roads.cache import cache_folder, map_digest
from scheddeliv_deap.roads.geocoder import in_space

FORMAT = 1
SETTLEMENTS = ("city", "town", "village", "suburb", "hamlet")
# Boundaries from this level on are of towns, and those before it of countries, states and districts.
TOWN_LEVEL = 7
# In metres: how far a house takes its postcode from a neighbour, and a settlement's name from its centre.
NEIGHBOUR, SETTLEMENT = 300, 3000


class House(NamedTuple):
    """A point on a street has no `number`. The first of the `towns` is shown."""

    street: str
    number: str
    postcode: str
    towns: list[str]
    lat: float
    lon: float


class Gazetteer(NamedTuple):
    """`regions` are the names of countries, states and districts."""

    houses: list[House]
    regions: list[str]


def gazetteer(path: str) -> Gazetteer:
    kept = cache_folder() / f"{map_digest(path)[:32]}-addresses-{FORMAT}.json"
    with suppress(OSError, ValueError, TypeError, LookupError):
        stored = json.loads(kept.read_bytes())
        return Gazetteer([House(*house) for house in stored["houses"]], stored["regions"])
    LOG.warning("Reading the addresses of %s. This is done once, and later runs need not.", path)
    try:
        found = _read_any(path)
    except RuntimeError as error:
        raise InputError(f"{path}: the map is damaged; download it again. Osmium says: {error}") from None
    # Without a cache, it is only slower.
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        draft = kept.with_suffix(f".draft{os.getpid()}")
        draft.write_text(json.dumps({"format": FORMAT, **found._asdict()}))
        draft.replace(kept)
    return found


def _read_any(path: str) -> Gazetteer:
    """Areas need a map that is sorted by id, which one from an editor is not."""
    areas = TagFilter(("boundary", "administrative"), ("type", "multipolygon"))
    with suppress(RuntimeError):
        return _read(osmium.FileProcessor(path).with_areas(areas))
    return _read(osmium.FileProcessor(path).with_locations())


def _read(parts: osmium.FileProcessor) -> Gazetteer:
    houses, regions, settlements = list[House](), set[str](), list[tuple[str, float, float]]()
    boundaries: list[tuple[str, list[Any]]] = []
    wanted = KeyFilter("addr:housenumber", "place", "highway", "boundary")
    for part in parts.with_filter(wanted):
        tags: Any = part.tags
        name, level = tags.get("name", ""), tags.get("admin_level", "")
        is_boundary = tags.get("boundary") == "administrative" and level.isdecimal()
        if tags.get("place") in ("country", "state") or (is_boundary and int(level) < TOWN_LEVEL):
            regions.update(filter(None, (*name.split("/"), tags.get("name:en"), tags.get("ref"))))
        elif is_boundary and name and isinstance(part, osmium.osm.Area):
            boundaries.append((name, [[(n.lat, n.lon) for n in ring] for ring in _rings(part)]))
        elif name and tags.get("place") in SETTLEMENTS and isinstance(part, osmium.osm.Node):
            settlements += ((name, *point) for point in _points(part))
        street = tags.get("addr:street") or tags.get("addr:place")
        if street and "addr:housenumber" in tags and (points := _points(part)):
            towns = list(filter(None, map(tags.get, ("addr:city", "addr:suburb", "addr:place"))))
            centre = ((np.min(points, axis=0) + np.max(points, axis=0)) / 2).round(6).tolist()
            houses.append(
                House(street, tags["addr:housenumber"], tags.get("addr:postcode", ""), towns, *centre)
            )
        elif name and "highway" in tags and isinstance(part, osmium.osm.Way) and (points := _points(part)):
            houses.append(House(name, "", "", [], *points[len(points) // 2]))
    return Gazetteer(_with_towns(houses, boundaries, settlements) if houses else [], sorted(regions))


def _rings(area: Any) -> list[Any]:
    return [ring for outer in area.outer_rings() for ring in (outer, *area.inner_rings(outer))]


def _points(part: Any) -> list[tuple[float, float]]:
    """A closed way comes as an area too, and counts once."""
    if isinstance(part, osmium.osm.Area):
        nodes = [] if part.from_way() else [node for ring in part.outer_rings() for node in ring]
    else:
        nodes = [part] if part.is_node() else part.nodes if part.is_way() else []
    return [(place.lat, place.lon) for node in nodes if (place := node.location).valid()]


def _with_towns(
    houses: list[House], boundaries: list[tuple[str, list[Any]]], settlements: list[tuple[str, float, float]]
) -> list[House]:
    """Many houses state neither town nor postcode. Neither is taken from across a boundary."""
    from scipy.spatial import KDTree

    points = np.array([each[-2:] for each in (*houses, *settlements)])
    within, space = _boundaries_around(points, boundaries), in_space(points.tolist())

    def nearest(among: list[int], limit: float) -> list[int | None]:
        if not among:
            return [None] * len(houses)
        metres, found = KDTree(space[among]).query(space[: len(houses)])
        return [
            among[other] if metres[own] < limit and within[own] == within[among[other]] else None
            for own, other in enumerate(found)
        ]

    coded = nearest([n for n, house in enumerate(houses) if house.postcode], NEIGHBOUR)
    named = nearest([n for n, house in enumerate(houses) if house.towns], NEIGHBOUR)
    settled = nearest(list(range(len(houses), len(points))), SETTLEMENT)
    complete = []
    for house, around, postal, neighbour, centre in zip(houses, within, coded, named, settled, strict=False):
        towns = [*(house.towns or ([] if neighbour is None else houses[neighbour].towns)), *around]
        if centre is not None and (around or not towns):
            towns.append(settlements[centre - len(houses)][0])
        postcode = house.postcode or ("" if postal is None else houses[postal].postcode)
        complete.append(house._replace(postcode=postcode, towns=list(dict.fromkeys(towns))))
    return complete


def _boundaries_around(points: np.ndarray, boundaries: list[tuple[str, list[Any]]]) -> list[list[str]]:
    from matplotlib.path import Path

    names: list[list[str]] = [[] for _ in points]
    for name, rings in (boundary for boundary in boundaries if boundary[1]):
        corners = np.concatenate(rings)
        boxed = np.flatnonzero(
            ((points >= corners.min(axis=0)) & (points <= corners.max(axis=0))).all(axis=1)
        )
        # A point in a hole is in two rings.
        is_inside = sum(Path(ring).contains_points(points[boxed]).astype(int) for ring in rings) % 2
        for index in boxed[np.flatnonzero(is_inside)]:
            names[index].append(name)
    return names
