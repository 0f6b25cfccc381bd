"""Where moves look first: each order's nearest orders, and its machines from the quickest on."""

from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices, Orders
from scheddeliv_deap.search.compiling import hot_kernel
from scheddeliv_deap.search.data import NEVER, ProblemData, Rules
from scheddeliv_deap.search.params import SearchParams

# Columns read side by side, so that comparing a matrix with its transpose stays in the cache.
TILE = 32


class Neighbourhood(NamedTuple):
    neighbours: Orders
    quickest: Indices
    # By order and machine: where that machine stands in `quickest`.
    rank: Indices
    # The travel matrix, transposed.
    inbound: Floats
    orders_removed: float
    longest_string: int
    orders_compared: int
    has_setups: bool
    has_mixed_fleet: bool


def neighbourhood_of(data: ProblemData, rules: Rules | None, params: SearchParams) -> Neighbourhood:
    orders, machines = data.processing.shape
    # Each order breaks ties its own way, or all would crowd onto the first of some identical machines.
    quickest = np.lexsort((np.random.RandomState(0).rand(orders, machines), data.processing)).astype(np.int64)
    # Where only some machines can make an order, they fill its row by turns.
    able = np.maximum(1, (data.processing < NEVER).sum(axis=1, keepdims=True))
    neighbours = np.zeros((orders, max(1, min(params.neighbours, orders - 1))), np.uint16)
    find_neighbours(data, float(params.waiting_in_nearness), neighbours, np.empty(neighbours.shape[1]))
    return Neighbourhood(
        neighbours=neighbours,
        quickest=np.take_along_axis(quickest, np.arange(machines) % able, axis=1),
        rank=np.argsort(quickest, axis=1).astype(np.int64),
        inbound=_transposed(data.travel),
        orders_removed=float(params.orders_removed),
        longest_string=params.longest_string,
        orders_compared=params.orders_compared,
        has_setups=rules is not None and bool(rules.setups.any()),
        has_mixed_fleet=rules is not None and bool((rules.vehicles != rules.vehicles[0]).any()),
    )


def _transposed(travel: Floats) -> Floats:
    """A symmetric matrix is shared, not copied."""
    if is_symmetric(travel):
        return travel
    inbound = np.ascontiguousarray(travel.T)
    inbound.flags.writeable = False
    return inbound


@hot_kernel
def is_symmetric(travel: Floats) -> bool:
    for first in range(0, len(travel), TILE):
        for b in range(first, len(travel)):
            for a in range(first, min(first + TILE, b)):
                if travel[a, b] != travel[b, a]:
                    return False
    return True


@hot_kernel
def find_neighbours(data: ProblemData, waiting_share: float, neighbours: Orders, distances: Floats) -> None:
    """Fill each order's row, nearest first. `distances` is room for one row.

    The distance is the drive to the other order, plus the least warp and waiting between their windows.
    """
    orders, count = neighbours.shape
    for order in range(orders):
        own, row, found = data.orders[order], neighbours[order], 0
        for offset in range(1, orders):
            other = order + offset if order + offset < orders else order + offset - orders
            distance = leg = data.travel[order + 1, other + 1]
            if found == count and distance >= distances[count - 1]:
                continue
            mismatch = np.inf
            for a, b in ((own, data.orders[other]), (data.orders[other], own)):
                wait, warp = b.earliest - a.latest - a.unload - leg, a.earliest + a.unload + leg - b.latest
                mismatch = min(mismatch, waiting_share * max(0.0, wait) + max(0.0, warp))
            distance += mismatch
            if found < count or distance < distances[count - 1]:
                rank = min(found, count - 1)
                while rank and distances[rank - 1] > distance:
                    row[rank], distances[rank] = row[rank - 1], distances[rank - 1]
                    rank -= 1
                row[rank], distances[rank], found = other, distance, min(found + 1, count)
