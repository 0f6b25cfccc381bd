"""Random choices that lean towards the moves that tend to pay. Each takes a seed of its own."""

from scheddeliv_deap.array_types import Orders, Records
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import NONE
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import Splice
from scheddeliv_deap.search.randomness import below, bits, fraction


@step
def early_index(seed: int, count: int) -> int:
    """An index below `count`. The first eighth come up half of the time."""
    return int(fraction(seed, 0) ** 3 * count)


@step
def near_order(neighbours: Orders, order: int, seed: int) -> int:
    return neighbours[order, int(fraction(seed, 0) ** 2 * neighbours.shape[1])]


@step
def quick_machine(near: Neighbourhood, order: int, own: int, seed: int) -> int:
    """A machine that can make the order, and other than its `own` if there is one."""
    count = near.quickest.shape[1]
    rank = early_index(seed, count - 1)
    rank += rank >= near.rank[order, own]
    return near.quickest[order, min(rank, count - 1)]


@step
def near_trip(count: int, trip: int, seed: int) -> int:
    """Another of `count` trips, most often one that leaves just before or after. There must be two."""
    distance = 1 + early_index(seed, 1 + early_index(seed + 1, count - 1))
    other = trip + distance if below(seed, 1, 2) else trip - distance
    if not 0 <= other < count:
        other = 2 * trip - other
    return other if 0 <= other < count else (trip + 1 + below(seed, 2, count - 1)) % count


@step
def order_on(visits: Records, route: Orders, length: int, machine: int, seed: int) -> int:
    """One of a route's orders that `machine` makes, or NONE."""
    position = below(seed, 0, length)
    for _ in range(length):
        if visits[route[position]].machine == machine:
            return route[position]
        position = position + 1 if position + 1 < length else 0
    return NONE


@step
def meeting_point(
    neighbours: Orders, visits: Records, trips: Records, order: int, after: int, seed: int
) -> tuple[int, int]:
    """A trip other than the order's, and a position in it: before or `after` a near order if possible."""
    other, own = visits[near_order(neighbours, order, seed)], visits[order].trip
    if other.trip != own and below(seed, 1, 16):
        return other.trip, other.position + after
    trip = near_trip(len(trips), own, bits(seed, 2))
    return trip, below(seed, 3, trips[trip].length + 1)


@step
def string_at(visit: Records, length: int, longest: int, leading: int, at: int, seed: int) -> Splice:
    """A few stops in a row that end in this visit, turned so that it comes first if `leading`, else last."""
    trip, position, extra = visit.trip, visit.position, early_index(seed, longest)
    if below(seed, 1, 2):
        return Splice(trip, position, min(position + 1 + extra, length), at, leading == 0)
    return Splice(trip, max(0, position - extra), position + 1, at, leading == 1)
