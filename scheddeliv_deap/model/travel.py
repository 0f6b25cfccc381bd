"""Travel times between stops. Stop 0 is the depot, and orders count from 1."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from scheddeliv_deap.array_types import Floats, Indices

if TYPE_CHECKING:
    from scheddeliv_deap.model.instance import Instance

EARTH_RADIUS_KM = 6371.0088
# Each rule, with the coordinates that it reads.
RULES = {
    **dict.fromkeys(("euclidean", "euclidean-rounded", "euclidean-truncated"), ("x", "y")),
    "great-circle": ("lat", "lon"),
}
LEGS_AT_ONCE = 16_000


def between(instance: Instance, origins: ArrayLike, destinations: ArrayLike) -> Floats:
    """The time of each leg. The two arrays of stops are broadcast against each other."""
    a, b = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
    if not isinstance(instance.travel, str):
        return instance.travel[a, b]
    return _by_rule(instance, _coordinates(instance, instance.travel), a, b)


def _coordinates(instance: Instance, rule: str) -> Floats:
    stops = (instance.depot, *instance.orders)
    return np.array([[getattr(stop, axis) for stop in stops] for axis in RULES[rule]], float)


def _by_rule(instance: Instance, coordinates: Floats, a: Indices, b: Indices) -> Floats:
    u, v = coordinates
    if instance.travel == "great-circle":
        lat, lon = np.radians(u), np.radians(v)
        north, east = np.sin((lat[b] - lat[a]) / 2), np.sin((lon[b] - lon[a]) / 2)
        haversine = north**2 + np.cos(lat[a]) * np.cos(lat[b]) * east**2
        distance = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    else:
        distance = np.sqrt((u[a] - u[b]) ** 2 + (v[a] - v[b]) ** 2)
    if instance.travel == "euclidean-rounded":
        distance = np.floor(distance + 0.5)
    elif instance.travel == "euclidean-truncated":
        distance = np.floor(10 * distance) / 10
    return distance / instance.speed


def matrix(instance: Instance) -> Floats:
    """All legs, read-only. It is filled in blocks, whose temporaries stay in the cache."""
    if not isinstance(instance.travel, str):
        return instance.travel
    stops = np.arange(len(instance.orders) + 1)
    times = np.empty((len(stops), len(stops)))
    coordinates, count = _coordinates(instance, instance.travel), max(1, LEGS_AT_ONCE // len(stops))
    for first in range(0, len(stops), count):
        rows = slice(first, first + count)
        times[rows] = _by_rule(instance, coordinates, stops[rows, None], stops)
    times.flags.writeable = False
    return times


def quickest_drives(instance: Instance) -> Floats:
    """The least time from the depot to each stop, by way of any others (Dijkstra)."""
    if isinstance(instance.travel, str) and instance.travel == "euclidean":
        return between(instance, 0, np.arange(len(instance.orders) + 1))
    unload = [0, *(order.unload for order in instance.orders)]
    times, is_open = instance.travel_times[0].copy(), np.arange(len(unload)) > 0
    while is_open.any():
        stop = int(np.flatnonzero(is_open)[times[is_open].argmin()])
        is_open[stop] = False
        np.minimum(times, times[stop] + unload[stop] + instance.travel_times[stop], out=times)
    return times


def shortest_legs(instance: Instance) -> Floats:
    """The time to each order from its nearest other stop."""
    nearest = np.full(len(instance.travel_times), np.inf)
    for stop, row in enumerate(instance.travel_times):
        np.minimum(nearest[:stop], row[:stop], out=nearest[:stop])
        np.minimum(nearest[stop + 1 :], row[stop + 1 :], out=nearest[stop + 1 :])
    return nearest[1:]
