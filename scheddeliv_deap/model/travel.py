"""Travel times between places. The plants come first, counted from 0, and then the orders."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.model.records import Order, Plant, Vehicle

EARTH_RADIUS_KM = 6371.0088
# Each rule, with the coordinates that it reads.
RULES = {
    **dict.fromkeys(("euclidean", "euclidean-rounded", "euclidean-truncated"), ("x", "y")),
    "great-circle": ("lat", "lon"),
}
METRIC_RULES = ("euclidean", "great-circle")
STOPS_AT_ONCE = 200
# A matrix of more squares to a side is filled by threads.
SIDES_FOR_THREADS, THREADS = 10, 2
ANY_VEHICLE = Vehicle(id="")


class Network(Protocol):
    """The stops and the way between them. An `Instance` is one."""

    @property
    def _plants(self) -> tuple[Plant, ...]: ...
    @property
    def _coordinates(self) -> Floats: ...
    @property
    def profiles(self) -> Mapping[str, Floats]: ...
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
    return _by_rule(network, a, b)


def legs_of(network: Network, vehicle: Vehicle, origins: ArrayLike, destinations: ArrayLike) -> Floats:
    """The same for a vehicle, on its own roads and at its own speed."""
    if vehicle.profile in network.profiles:
        return times_of(network, vehicle)[origins, destinations] * vehicle.travel_factor  # type: ignore[index]
    return between(network, origins, destinations) * vehicle.travel_factor


def times_of(network: Network, vehicle: Vehicle) -> Floats:
    """The matrix of its profile, or else the instance's. Its `travel_factor` is not in it."""
    own = network.profiles.get(vehicle.profile)  # type: ignore[arg-type]
    return network.travel_times if own is None else own


def _by_rule(network: Network, a: Indices, b: Indices) -> Floats:
    u, v = network._coordinates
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
    stops = np.arange(len(network._plants) + len(network.orders))
    times = np.empty((len(stops), len(stops)))
    sides = [slice(first, first + STOPS_AT_ONCE) for first in range(0, len(stops), STOPS_AT_ONCE)]

    def fill(first: int) -> None:
        # Every rule is symmetric.
        for columns in sides[first:]:
            square = _by_rule(network, stops[sides[first], None], stops[columns])
            times[sides[first], columns], times[columns, sides[first]] = square, square.T

    with ThreadPoolExecutor(THREADS) as pool:
        list((pool.map if len(sides) > SIDES_FOR_THREADS else map)(fill, range(len(sides))))
    times.flags.writeable = False
    return times


def has_same_times(one: Network, other: Network) -> bool:
    """Whether they state the same rule or matrix, and the same profiles."""
    mine, theirs = ({None: each.travel, **each.profiles} for each in (one, other))
    return mine.keys() == theirs.keys() and all(np.array_equal(mine[name], theirs[name]) for name in mine)


def is_metric(network: Network) -> bool:
    """Whether no detour is a short cut."""
    return not network.profiles and isinstance(network.travel, str) and network.travel in METRIC_RULES


def quickest_drives(network: Network, vehicle: Vehicle = ANY_VEHICLE, plant: int = 0) -> Floats:
    """The least time from a plant to each place, by way of any others and with the unloading there."""
    unload = [0.0] * len(network._plants) + [order.unload for order in network.orders]
    if is_metric(network):
        return legs_of(network, vehicle, plant, np.arange(len(unload)))
    factor = vehicle.travel_factor
    return _shortest_paths(times_of(network, vehicle), plant, np.divide(unload, factor)) * factor


def least_driving(network: Network, and_back: bool) -> Floats:
    """The least driving time from the first plant to each place, by way of any others."""
    places = np.arange(len(network._plants) + len(network.orders))
    if is_metric(network):
        return between(network, 0, places) * (1 + and_back)
    outward = _shortest_paths(network.travel_times, 0, np.zeros(len(places)))
    if not and_back or isinstance(network.travel, str):
        return outward * (1 + and_back)
    return outward + _shortest_paths(network.travel_times.T, 0, np.zeros(len(places)))


def _shortest_paths(legs: Floats, origin: int, unload: Floats) -> Floats:
    """Dijkstra's."""
    times, is_open = legs[origin].copy(), np.arange(len(unload)) != origin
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
    return nearest[len(network._plants) :]
