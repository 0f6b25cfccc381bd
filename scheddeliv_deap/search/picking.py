"""Random choices that lean towards the moves that tend to pay. Each takes a seed of its own, `dice`."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.randomness import below, fraction
from scheddeliv_deap.search.state import NONE, Guide, State


@step
def early_index(dice: int, count: int) -> int:
    """An index below `count`. The first eighth come up half of the time."""
    return int(fraction(dice, 0) ** 3 * count)


@step
def near_order(guide: Guide, order: int, dice: int) -> int:
    return guide.neighbours[order, int(fraction(dice, 0) ** 2 * guide.neighbours.shape[1])]


@step
def quick_machine(guide: Guide, state: State, order: int, dice: int) -> int:
    """A machine other than the order's own, if there is one."""
    count = len(state.machines)
    rank = early_index(dice, count - 1)
    rank += rank >= guide.rank[order, state.stops[order].machine]
    return guide.quickest[order, min(rank, count - 1)]


@step
def near_trip(state: State, trip: int, dice: int) -> int:
    """Another trip, most often one that leaves just before or after. There must be two."""
    count = len(state.trips)
    distance = 1 + early_index(dice, 1 + early_index(dice + 1, count - 1))
    other = trip + distance if below(dice, 1, 2) else trip - distance
    if not 0 <= other < count:
        other = 2 * trip - other
    return other if 0 <= other < count else (trip + 1 + below(dice, 2, count - 1)) % count


@step
def order_on(state: State, trip: int, machine: int, dice: int) -> int:
    """One of a trip's orders that `machine` makes, or NONE."""
    length = state.trips[trip].length
    place = below(dice, 0, length)
    for _ in range(length):
        order = state.routes[trip, place]
        if state.stops[order].machine == machine:
            return order
        place = place + 1 if place + 1 < length else 0
    return NONE
