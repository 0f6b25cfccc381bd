"""What the search needs to know about an instance: where to look, which moves apply, and how hot to be."""

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search import annealing
from scheddeliv_deap.search.compiling import kernel
from scheddeliv_deap.search.problem import NEVER, Problem
from scheddeliv_deap.search.state import Guide

NEIGHBOURS = 32
# Columns read side by side, so that comparing a matrix with its transpose stays in the cache.
TILE = 32
# Orders per trip. Below the first, production is searched as queues; above the second, as a load table.
SMALL_TRIP, LARGE_TRIP = 1.5, 2.5
SHARES = {
    annealing.RESEQUENCE: 20,
    annealing.CROSS: 18,
    annealing.SWAP_ENDS: 4,
    annealing.SWAP_DEPARTURES: 1,
    annealing.TRADE: 20,
    annealing.CHAIN: 36,
    annealing.REQUEUE: 60,
}
SMALL_TRIP_SHARES = {annealing.RESEQUENCE: 2, annealing.CROSS: 6, annealing.SWAP_ENDS: 1, annealing.TRADE: 6}


class Landscape:
    """Every scale here is in the instance's own units, so the search is the same in seconds as in days."""

    def __init__(self, problem: Problem, vehicles: int) -> None:
        orders, machines = problem.processing.shape
        self.trips = min(vehicles, orders)
        self.trip_size = orders / self.trips
        # Each order breaks ties its own way, or all would crowd onto the first of some identical machines.
        quickest = np.lexsort((np.random.RandomState(0).rand(orders, machines), problem.processing))
        # Where only some machines can make an order, they fill its row by turns.
        able = np.maximum(1, (problem.processing < NEVER).sum(axis=1, keepdims=True))
        self.guide = Guide(
            nearest_orders(problem.travel, max(1, min(NEIGHBOURS, orders - 1))),
            np.take_along_axis(quickest, np.arange(machines) % able, axis=1),
            np.argsort(quickest, axis=1),
            _transposed(problem.travel),
        )
        self.work = typical(problem.processing.min(axis=1)) or typical(problem.processing)
        self.produces = self.work > 0
        self.drives = bool(problem.travel.any())
        self.machines = machines

        # Trips overlap on the map, so the next stop is seldom the very nearest order.
        rank = min(self.guide.neighbours.shape[1] - 1, 3)
        legs = problem.travel[np.arange(orders) + 1, self.guide.neighbours[:, rank] + 1]
        self.leg = typical(legs) or typical(problem.travel[0])
        trip_weight = float(problem.weight.sum()) / self.trips
        # What one order's place is worth: half a trip delayed by a leg, and a departure by its share of work.
        self.heat = trip_weight * (self.leg / 2 + self.work / min(machines, self.trip_size))
        # With this softness, an uneven count of orders per machine costs about what it truly does.
        self.softness = self.work * machines / 4 if machines > 1 else 0.0

    def menu(self, queued: bool) -> Indices:
        return as_menu(self.shares(queued, self.produces, self.trip_size, self.drives))

    def shares(self, queued: bool, produces: bool, trip_size: float, drives: bool) -> dict[int, int]:
        """The kinds of move that can help, and how often each should be drawn."""
        shares = dict(SHARES)
        shares[annealing.CHAIN] *= produces and not queued and self.machines > 1
        shares[annealing.REQUEUE] *= queued
        shares[annealing.SWAP_DEPARTURES] *= produces and not queued
        if trip_size < SMALL_TRIP and queued:
            shares |= SMALL_TRIP_SHARES
        if self.trips == 1:
            for kind in (annealing.CROSS, annealing.SWAP_ENDS, annealing.SWAP_DEPARTURES, annealing.TRADE):
                shares[kind] = 0
        elif queued and self.trip_size == 1 and not drives:
            # With no driving and a vehicle for each order, sharing a trip can only delay.
            shares = {annealing.REQUEUE: 60, annealing.TRADE: 1}
        return shares


def share_of_queues(trip_size: float) -> float:
    """How often to search production as queues, and not as a load table."""
    return 1 if trip_size < SMALL_TRIP else 0.5 if trip_size <= LARGE_TRIP else 0


def as_menu(shares: dict[int, int]) -> Indices:
    return np.repeat(np.array(list(shares), np.int64), list(shares.values()))


def _transposed(travel: Floats) -> Floats:
    """A symmetric matrix is shared, not copied."""
    if is_symmetric(travel):
        return travel
    inbound = np.ascontiguousarray(travel.T)
    inbound.flags.writeable = False
    return inbound


@kernel
def is_symmetric(travel: Floats) -> bool:
    for first in range(0, len(travel), TILE):
        for b in range(first, len(travel)):
            for a in range(first, min(first + TILE, b)):
                if travel[a, b] != travel[b, a]:
                    return False
    return True


def typical(values: Floats) -> float:
    """A mean that ignores outliers, such as the huge times that stand for "never"."""
    positive = values[(values > 0) & (values < NEVER)]
    return float(np.minimum(values, 10 * np.median(positive)).mean()) if len(positive) else 0.0


@kernel
def nearest_orders(travel: Floats, count: int) -> Indices:
    """For each order, the `count` others that are quickest to drive on to, nearest first."""
    orders = len(travel) - 1
    nearest = np.zeros((orders, count), np.int64)
    for order in range(orders):
        times, row, found = travel[order + 1, 1:], nearest[order], 0
        for offset in range(1, orders):
            other = order + offset if order + offset < orders else order + offset - orders
            if found < count or times[other] < times[row[count - 1]]:
                rank = min(found, count - 1)
                while rank and times[row[rank - 1]] > times[other]:
                    row[rank] = row[rank - 1]
                    rank -= 1
                row[rank], found = other, found + 1
    return nearest
