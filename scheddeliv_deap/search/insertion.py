"""About what it costs to put an order into a route. This only chooses positions."""

import numpy as np

from scheddeliv_deap.array_types import Floats, Records
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import NONE, ProblemData, Rules, vehicle_of
from scheddeliv_deap.search.penalties import TIME_WARP
from scheddeliv_deap.search.proposal import Splice
from scheddeliv_deap.search.segments import head
from scheddeliv_deap.search.solution import Solution
from scheddeliv_deap.search.timing import end_of, stored

# `cheapest_position` looks this far to each side.
REACH = 32


@step
def window_cost(
    order: Records, clock: float, there: float, onward: float, direct: float, latest: float, penalty: float
) -> float:
    """The order's own waiting and lateness, and the time warp that it adds.

    The vehicle sets off at `clock` and drives `there` and `onward` in place of `direct`, to be at the next
    stop by `latest`.
    """
    delivery = max(clock + there, order.earliest)
    warp = max(0.0, delivery - order.latest)
    warp += max(0.0, delivery - warp + order.unload + onward - latest) - max(0.0, clock + direct - latest)
    waiting = order.weight * (delivery - clock - there)
    return waiting + order.late_cost * max(0.0, delivery - order.due) + penalty * warp


@step
def cheapest_position(
    data: ProblemData, rules: Rules | None, inbound: Floats, solution: Solution, splice: Splice, order: int
) -> tuple[int, float]:
    """The best `at` for `order` near the splice's own, and what it adds there to latency and driving.

    The route is timed as it is before the cut. Only the order's own rows of the matrices are read, which
    matters once those outgrow the processor's cache.
    """
    visits, trip, record = solution.visits, solution.trips[splice.row], data.orders[order]
    rate = vehicle_of(rules, solution.fleet[splice.row]).travel_cost
    best, least, added = splice.at, np.inf, np.inf
    first, last = max(0, splice.at - REACH), min(trip.length, splice.at + REACH)
    before = head(visits, solution.routes, splice.row, first)
    here, time, behind = before.last, before.duration, trip.weight - before.weight
    for at in range(first, last + 1):
        if splice.first <= at < splice.end:
            continue
        following = solution.routes[splice.row, at] if at < trip.length else NONE
        there = inbound[order + 1, here]
        if following == NONE:
            onward, direct = record.back, data.orders[here - 1].back if here else 0.0
        else:
            onward = data.travel[order + 1, following + 1]
            direct = data.travel[here, following + 1] if at == splice.end else visits[following].time - time
        detour = there + onward - direct
        cost = linear = record.weight * (time + there) + behind * (detour + record.unload) + rate * detour
        if rules is not None and cost < least and (rules.has_windows or rules.has_delay_costs):
            clock, latest = trip.departure + time, np.inf
            if rules.has_windows and here:
                clock = end_of(stored(visits[here - 1].head), trip.departure)
            if rules.has_windows and following != NONE:
                latest = stored(visits[following].tail).latest
            cost += window_cost(record, clock, there, onward, direct, latest, solution.penalties[TIME_WARP])
        is_best = cost < least
        best, added, least = at if is_best else best, linear if is_best else added, min(cost, least)
        if following != NONE:
            visit = visits[following]
            here, time, behind = following + 1, visit.time + visit.unload, trip.weight - visit.weight_sum
    return best, added
