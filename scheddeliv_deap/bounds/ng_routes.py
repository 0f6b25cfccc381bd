"""The cheapest ng-route for each load, when each visit earns its order's prize.

An ng-route may visit an order twice, but not while it remembers that order, and at each stop it remembers
only that stop's few nearest. Routes are built from their ends, since a leg's cost may depend on the load that
is still aboard.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.compiled.decorators import helper, hot_kernel

REMEMBERED = 4


class Network(NamedTuple):
    """Pairs are indexed [later stop, earlier stop]. A memory has a bit for each near order of a stop."""

    units: Indices
    # Whether a leg's cost is multiplied by the load aboard.
    by_load: bool
    from_depot: Floats
    to_depot: Floats
    legs: Floats
    # The memory at the earlier stop, for each at the later one; or -1 if the earlier stop is remembered.
    recall: NDArray[np.int8]
    # The legs after which every memory is empty. The others are infinite here, and listed in `near`.
    far_legs: Floats
    near: Indices
    near_count: Indices


class Tables(NamedTuple):
    """The least cost of a `tail` by load, first stop and memory; and of a whole `route` by load."""

    tail: Floats
    route: Floats
    by_stop: Floats
    by_memory: Floats


def network(units: Indices, costs: Floats, by_load: bool) -> Network:
    """`costs` are those of the legs between stops, depot first. Each order has at least one unit of load."""
    count, legs = len(units), np.ascontiguousarray(costs[1:, 1:].T)
    size, stops = min(REMEMBERED, count - 1), np.arange(count)
    # NaN sorts last, even after a missing road.
    nearest = np.argsort(legs + legs.T + np.diag(np.full(count, np.nan)), axis=1, kind="stable")[:, :size]
    # bit[a, b] is b's bit in a's memory.
    bit = np.zeros((count, count), np.int8)
    bit[stops[:, None], nearest] = 1 << np.arange(size)
    recall = np.empty((count, count, 1 << size), np.int8)
    recall[:, :, 0] = bit.T
    recall[stops, stops, 0] = -1
    for place in range(size):
        kept = bit.T[nearest[:, place]]
        kept[stops, nearest[:, place]] = -1
        recall[:, :, 1 << place : 2 << place] = recall[:, :, : 1 << place] | kept[:, :, None]
    is_near = recall[:, :, -1] != 0
    near = np.argsort(~is_near, axis=1, kind="stable").astype(np.int64)
    far_legs = np.where(is_near, np.inf, legs)
    ends, near_count = (costs[0, 1:].copy(), costs[1:, 0].copy()), is_near.sum(axis=1, dtype=np.int64)
    return Network(units, by_load, *ends, legs, recall, far_legs, near, near_count)


def tables(net: Network, capacity: int) -> Tables:
    loads, (count, _, memories) = capacity + 1, net.recall.shape
    return Tables(np.empty((loads, count, memories)), np.empty(loads), np.empty(count), np.empty(memories))


@hot_kernel
def price_routes(net: Network, work: Tables, prizes: Floats) -> None:
    """Fill `work` with costs less prizes."""
    tail, reached, lowest = work.tail, work.by_stop, work.by_memory
    count, total = len(prizes), len(tail) - 1
    tail[:] = np.inf
    work.route[:] = np.inf
    work.route[0] = 0
    for stop in range(count):
        if net.units[stop] <= total:
            tail[net.units[stop], stop, 0] = net.to_depot[stop] - prizes[stop]
    for load in range(1, total + 1):
        reached[:] = np.inf
        factor = _factor(net, load)
        for stop in range(count):
            for memory in range(len(lowest)):
                # A tail is of no use beside one that costs no more and remembers less.
                cost, rival, bits = tail[load, stop, memory], np.inf, memory
                while bits:
                    rival = min(rival, lowest[memory ^ (bits & -bits)])
                    bits &= bits - 1
                lowest[memory] = min(cost, rival)
                if cost < rival:
                    _extend_nearby(net, tail, prizes, load, stop, memory)
            least, legs = lowest[-1], net.far_legs[stop]
            work.route[load] = min(work.route[load], least + factor * net.from_depot[stop])
            for earlier in range(count):
                reached[earlier] = min(reached[earlier], least + factor * legs[earlier])
        for earlier in range(count):
            more = load + net.units[earlier]
            if more <= total:
                tail[more, earlier, 0] = min(tail[more, earlier, 0], reached[earlier] - prizes[earlier])


@helper
def _factor(net: Network, load: int) -> float:
    return float(load) if net.by_load else 1.0


@helper
def _extend_nearby(net: Network, tail: Floats, prizes: Floats, load: int, stop: int, memory: int) -> None:
    for place in range(net.near_count[stop]):
        earlier = net.near[stop, place]
        kept, more = net.recall[stop, earlier, memory], load + net.units[earlier]
        if kept >= 0 and more < len(tail):
            cost = tail[load, stop, memory] + _factor(net, load) * net.legs[stop, earlier] - prizes[earlier]
            tail[more, earlier, kept] = min(tail[more, earlier, kept], cost)


@hot_kernel
def count_visits(net: Network, tail: Floats, load: int, copies: float, visits: Floats) -> None:
    """Follow the cheapest route of that load, and add so many `copies` to `visits` at each stop."""
    here, remembered = -1, 0
    while load > 0:
        least, following, kept = np.inf, 0, 0
        for stop in range(len(visits)):
            leg = _factor(net, load) * (net.from_depot[stop] if here < 0 else net.legs[stop, here])
            for memory in range(tail.shape[2]):
                cost = tail[load, stop, memory] + leg
                if cost < least and (here < 0 or net.recall[stop, here, memory] == remembered):
                    least, following, kept = cost, stop, memory
        here, remembered = following, kept
        visits[here] += copies
        load -= net.units[here]
