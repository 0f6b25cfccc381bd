"""Travel times between stops. Stop 0 is the depot, and orders count from 1."""

from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.model.records import Location, Order

EARTH_RADIUS_KM = 6371.0088
# Each rule, with the coordinates that it reads.
RULES = {
    **dict.fromkeys(("euclidean", "euclidean-rounded", "euclidean-truncated"), ("x", "y")),
    "great-circle": ("lat", "lon"),
}
STOPS_AT_ONCE = 200
# A matrix of more squares to a side is filled by threads.
SIDES_FOR_THREADS, THREADS = 10, 2


class Network(Protocol):
    """The stops and the way between them. An `Instance` is one."""

    @property
    def depot(self) -> Location: ...
    @property
    def orders(self) -> tuple[Order, ...]: ...
    @property
    def travel(self) -> str | Floats: ...
    @property
    def speed(self) -> float: ...
    @property
    def travel_times(self) -> Floats: ...


def between(network: Network, origins: ArrayLike, destinations: ArrayLike) -> Floats:
    """The time of each leg. The two arrays of stops are broadcast against each other."""
    a, b = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
    if not isinstance(network.travel, str):
        return network.travel[a, b]
    return _by_rule(network, _coordinates(network, network.travel), a, b)


def _coordinates(network: Network, rule: str) -> Floats:
    stops = (network.depot, *network.orders)
    return np.array([[getattr(stop, axis) for stop in stops] for axis in RULES[rule]], float)


def _by_rule(network: Network, coordinates: Floats, a: Indices, b: Indices) -> Floats:
    u, v = coordinates
    if network.travel == "great-circle":
        lat, lon = np.radians(u), np.radians(v)
        north, east = np.sin((lat[b] - lat[a]) / 2), np.sin((lon[b] - lon[a]) / 2)
        haversine = north**2 + np.cos(lat[a]) * np.cos(lat[b]) * east**2
        distance = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    else:
        distance = np.sqrt((u[a] - u[b]) ** 2 + (v[a] - v[b]) ** 2)
    if network.travel == "euclidean-rounded":
        distance = np.floor(distance + 0.5)
    elif network.travel == "euclidean-truncated":
        distance = np.floor(10 * distance) / 10
    return distance / network.speed


def matrix(network: Network) -> Floats:
    """All legs, read-only. It is filled in squares, whose temporaries stay in the cache."""
    if not isinstance(network.travel, str):
        return network.travel
    stops = np.arange(len(network.orders) + 1)
    times = np.empty((len(stops), len(stops)))
    coordinates = _coordinates(network, network.travel)
    sides = [slice(first, first + STOPS_AT_ONCE) for first in range(0, len(stops), STOPS_AT_ONCE)]

    def fill(first: int) -> None:
        # Every rule is symmetric.
        for columns in sides[first:]:
            square = _by_rule(network, coordinates, stops[sides[first], None], stops[columns])
            times[sides[first], columns], times[columns, sides[first]] = square, square.T

    with ThreadPoolExecutor(THREADS) as pool:
        list((pool.map if len(sides) > SIDES_FOR_THREADS else map)(fill, range(len(sides))))
    times.flags.writeable = False
    return times


def is_metric(network: Network) -> bool:
    """Whether no detour is a short cut."""
    return isinstance(network.travel, str) and network.travel in ("euclidean", "great-circle")


def quickest_drives(network: Network) -> Floats:
    """The least time from the depot to each stop, by way of any others and with the unloading there."""
    return _shortest_paths(network, [0, *(order.unload for order in network.orders)])


def least_driving(network: Network, and_back: bool) -> Floats:
    """The least driving time from the depot to each stop, by way of any others."""
    no_unloading = [0.0] * (len(network.orders) + 1)
    outward = _shortest_paths(network, no_unloading)
    if not and_back:
        return outward
    is_symmetric = isinstance(network.travel, str)
    return outward + (outward if is_symmetric else _shortest_paths(network, no_unloading, backwards=True))


def _shortest_paths(network: Network, unload: list[float], backwards: bool = False) -> Floats:
    """Dijkstra's, from the depot or back to it."""
    if is_metric(network):
        return between(network, 0, np.arange(len(unload)))
    legs = network.travel_times.T if backwards else network.travel_times
    times, is_open = legs[0].copy(), np.arange(len(unload)) > 0
    while is_open.any():
        stop = int(np.flatnonzero(is_open)[times[is_open].argmin()])
        is_open[stop] = False
        np.minimum(times, times[stop] + unload[stop] + legs[stop], out=times)
    return times


def shortest_legs(network: Network) -> Floats:
    """The time to each order from its nearest other stop."""
    nearest = np.full(len(network.travel_times), np.inf)
    for stop, row in enumerate(network.travel_times):
        np.minimum(nearest[:stop], row[:stop], out=nearest[:stop])
        np.minimum(nearest[stop + 1 :], row[stop + 1 :], out=nearest[stop + 1 :])
    return nearest[1:]
