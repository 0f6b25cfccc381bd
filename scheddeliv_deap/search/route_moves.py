"""Moves within a route and between two routes. Each proposes splices, and `try_…` prices and makes them."""

from typing import NamedTuple

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.search import load_table, queues
from scheddeliv_deap.search.climate import Climate, accepts, hopeless
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.load_table import Rows
from scheddeliv_deap.search.picking import early_index, near_order, near_trip, order_on, quick_machine
from scheddeliv_deap.search.problem import Problem
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.routes import (
    Splice,
    Stretch,
    apply_splices,
    cheapest_place,
    cut_out,
    latency_change,
    start_of,
)
from scheddeliv_deap.search.state import NONE, Guide, State

LONGEST_SEGMENT = 8
# An exchange of more orders, plus trips between its two, is estimated before the load table prices it.
WORTH_AN_ESTIMATE = 4


class Exchange(NamedTuple):
    """Two routes swap what their splices cut out.

    A single order may change its machine on the way, and with `place_well` goes to its cheapest place.
    """

    a: Splice
    b: Splice
    machine_for_a: int
    machine_for_b: int
    place_well: bool


@step
def resequence(guide: Guide, state: State, dice: int) -> tuple[Splice, bool]:
    """Reverse a part of a route (2-opt), or move a segment along it (or-opt). False if nothing changes."""
    order = below(dice, 0, len(state.stops))
    trip, place = state.stops[order].trip, state.stops[order].place
    length = state.trips[trip].length
    near = state.stops[near_order(guide, order, bits(dice, 1))]
    other = near.place if near.trip == trip else below(dice, 2, length)
    after = below(dice, 3, 2)
    if below(dice, 4, 3) == 0:
        first, end = min(place, other) + after, max(place, other) + after
        splice = Splice(trip, first, length if below(dice, 5, 16) == 0 else end, first, True)
        return splice, splice.end - first >= 2
    splice = segment(state, order, length, after, other + after, bits(dice, 5))
    return splice, not splice.first <= splice.at <= splice.end


@step
def try_resequence(problem: Problem, guide: Guide, state: State, climate: Climate, dice: int) -> float:
    splice, changes = resequence(guide, state, dice)
    if not changes:
        return 0.0
    change = latency_change(problem.travel, state, splice, cut_out(state, splice))
    if not accepts(climate, change, dice):
        return 0.0
    apply_splices(problem.travel, state, splice, splice)
    return change


@step
def segment(state: State, order: int, longest: int, leading: int, at: int, dice: int) -> Splice:
    """A short segment that ends in `order`, turned so that `order` comes first if `leading`, else last."""
    stop = state.stops[order]
    trip, place, extra = stop.trip, stop.place, early_index(dice, longest)
    if below(dice, 1, 2):
        return Splice(trip, place, min(place + 1 + extra, state.trips[trip].length), at, leading == 0)
    return Splice(trip, max(0, place - extra), place + 1, at, leading == 1)


@step
def meeting_point(guide: Guide, state: State, order: int, after: int, dice: int) -> tuple[int, int]:
    """A trip other than the order's, and a place in it: beside a near order if possible."""
    near, own = state.stops[near_order(guide, order, dice)], state.stops[order].trip
    if near.trip != own and below(dice, 1, 16):
        return near.trip, near.place + after
    trip = near_trip(state, own, bits(dice, 2))
    return trip, below(dice, 3, state.trips[trip].length + 1)


@step
def cross(guide: Guide, state: State, dice: int) -> Exchange:
    """Move a segment beside a near order in another route, alone or in exchange for a segment there."""
    order, after = below(dice, 0, len(state.stops)), below(dice, 1, 2)
    trip, at = meeting_point(guide, state, order, after, bits(dice, 2))
    a = segment(state, order, LONGEST_SEGMENT, after, state.stops[order].place, bits(dice, 3))
    count = below(dice, 4, 2) * max(1, a.end - a.first + below(dice, 5, 3) - 1)
    first, end = (at, min(at + count, state.trips[trip].length)) if after else (max(0, at - count), at)
    b = Splice(trip, first, end, first, below(dice, 6, 2) == 0)
    return Exchange(Splice(a.trip, a.first, a.end, a.first, a.flip), b, NONE, NONE, False)


@step
def swap_ends(guide: Guide, state: State, dice: int) -> Exchange:
    """Join an order to a near one in another route, by swapping the routes' tails or their heads."""
    order = below(dice, 0, len(state.stops))
    trip, at = meeting_point(guide, state, order, 0, bits(dice, 1))
    own, cut = state.stops[order].trip, state.stops[order].place + 1
    if below(dice, 2, 2):
        return Exchange(Splice(own, 0, cut, 0, False), Splice(trip, 0, at, 0, False), NONE, NONE, False)
    a = Splice(own, cut, state.trips[own].length, cut, False)
    return Exchange(a, Splice(trip, at, state.trips[trip].length, at, False), NONE, NONE, False)


@step
def swap_departures(state: State, dice: int) -> Exchange:
    """Let two whole trips change places in the order of departure."""
    one = below(dice, 0, len(state.trips))
    other = near_trip(state, one, bits(dice, 1))
    a = Splice(one, 0, state.trips[one].length, 0, False)
    return Exchange(a, Splice(other, 0, state.trips[other].length, 0, False), NONE, NONE, False)


@step
def trade(guide: Guide, state: State, climate: Climate, dice: int) -> Exchange:
    """Send an order to another trip, mostly for one that its machine makes there, so the loads stay even."""
    order = below(dice, 0, len(state.stops))
    stop = state.stops[order]
    trip, at = meeting_point(guide, state, order, 0, bits(dice, 1))
    if below(dice, 2, 2):
        trip = near_trip(state, stop.trip, bits(dice, 3))
        at = min(at, state.trips[trip].length)
    machine = stop.machine
    if climate.tabled and below(dice, 4, 2):
        machine = quick_machine(guide, state, order, bits(dice, 5))
    a = Splice(stop.trip, stop.place, stop.place + 1, stop.place, False)
    partner = order_on(state, trip, machine, bits(dice, 6)) if below(dice, 7, 4) else NONE
    if partner == NONE:
        return Exchange(a, Splice(trip, at, at, at, False), machine, NONE, True)
    at = state.stops[partner].place
    return Exchange(a, Splice(trip, at, at + 1, at, False), machine, stop.machine, True)


@step
def try_exchange(
    problem: Problem, guide: Guide, state: State, climate: Climate, move: Exchange, dice: int
) -> float:
    """Price an exchange from its cheapest part to its dearest, and stop as soon as it cannot pay."""
    a, b, travel = move.a, move.b, problem.travel
    from_a, from_b = cut_out(state, a), cut_out(state, b)
    to_b = from_a.weight - from_b.weight
    trip_a, trip_b = state.trips[a.trip], state.trips[b.trip]
    if move.place_well:
        # Until the orders have their places, count on a direct drive to each.
        road = direct_drive(travel, from_a) + direct_drive(travel, from_b)
        road -= saving(travel, state, a) + saving(travel, state, b)
    else:
        road = latency_change(travel, state, a, from_b) + latency_change(travel, state, b, from_a)

    early, late = min(a.trip, b.trip), max(a.trip, b.trip)
    rows = Rows(early, late, len(state.trips) if changes_machine(state, move) else late + 1)
    waiting, marks = 0.0, 0
    if climate.tabled:
        advanced = to_b if b.trip == early else -to_b
        if late - early + a.end - a.first + b.end - b.first > WORTH_AN_ESTIMATE:
            work = (work_of(problem, state, a) - work_of(problem, state, b)) * (1 if b.trip == early else -1)
            if hopeless(climate, road + load_table.estimate(state, rows, advanced, work), dice):
                return 0.0
        marks = shift_loads(problem, state, marks, a, move.machine_for_a, a.trip == late)
        marks = shift_loads(problem, state, marks, b, move.machine_for_b, b.trip == late)
        waiting = load_table.departure_change(state, marks, rows, advanced, climate.softness)
    elif climate.queued:
        trip_a.trial_departure = queues.departure_after(state, a, b)
        trip_b.trial_departure = queues.departure_after(state, b, a)
        waiting = (trip_a.weight - to_b) * trip_a.trial_departure - trip_a.weight * trip_a.departure
        waiting += (trip_b.weight + to_b) * trip_b.trial_departure - trip_b.weight * trip_b.departure

    keep = accepts(climate, waiting + road, dice)
    if keep and move.place_well:
        at, added = cheapest_place(guide, travel, state, b, from_a.first - 1, 0.0)
        b = Splice(b.trip, b.first, b.end, at, False)
        keep = accepts(climate, waiting + road + added - direct_drive(travel, from_a), dice)
        if keep:
            if from_b.first != NONE:
                at, _ = cheapest_place(guide, travel, state, a, from_b.first - 1, 0.0)
                a = Splice(a.trip, a.first, a.end, at, False)
            road = latency_change(travel, state, a, from_b) + latency_change(travel, state, b, from_a)
            keep = accepts(climate, waiting + road, dice)
    if climate.tabled:
        load_table.close_shifts(state, marks, rows, keep)
    if not keep:
        return 0.0
    if climate.queued:
        trip_a.departure, trip_b.departure = trip_a.trial_departure, trip_b.trial_departure
    if climate.tabled and move.machine_for_a != NONE:
        state.stops[from_a.first - 1].machine = move.machine_for_a
    if climate.tabled and move.machine_for_b != NONE:
        state.stops[from_b.first - 1].machine = move.machine_for_b
    apply_splices(travel, state, a, b)
    return waiting + road


@step
def shift_loads(problem: Problem, state: State, marks: int, splice: Splice, machine: int, late: bool) -> int:
    """Note the work that leaves with a splice's orders, from the later of the two trips if `late`."""
    for place in range(splice.first, splice.end):
        order = state.routes[splice.trip, place]
        old = state.stops[order].machine
        new = old if machine == NONE else machine
        marks = load_table.shift(state, marks, old, 1 if late else 0, -problem.processing[order, old])
        marks = load_table.shift(state, marks, new, 0 if late else 1, problem.processing[order, new])
    return marks


@step
def changes_machine(state: State, move: Exchange) -> bool:
    if move.machine_for_a == NONE:
        return False
    return move.machine_for_a != state.stops[state.routes[move.a.trip, move.a.first]].machine


@step
def work_of(problem: Problem, state: State, splice: Splice) -> float:
    work = 0.0
    for place in range(splice.first, splice.end):
        order = state.routes[splice.trip, place]
        work += problem.processing[order, state.stops[order].machine]
    return work


@step
def direct_drive(travel: Floats, orders: Stretch) -> float:
    return 0.0 if orders.first == NONE else orders.weight * travel[0, orders.first]


@step
def saving(travel: Floats, state: State, splice: Splice) -> float:
    """What a route saves on the road without the one order that a splice cuts out, if it cuts one."""
    if splice.first == splice.end:
        return 0.0
    trip, stop = state.trips[splice.trip], state.stops[state.routes[splice.trip, splice.first]]
    saved = stop.weight * stop.time
    if splice.end < trip.length:
        before, after = start_of(state, splice.trip, splice.first), state.routes[splice.trip, splice.end]
        detour = state.stops[after].time - before.duration - travel[before.last, after + 1]
        saved += detour * (trip.weight - stop.weight_sum)
    return saved
