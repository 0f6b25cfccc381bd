"""Production as explicit machine queues: for trips of an order or two, whose table would be mostly empty."""

from typing import NamedTuple

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search.compiling import helper, step
from scheddeliv_deap.search.routes import Splice
from scheddeliv_deap.search.state import NONE, Records, State


class Requeue(NamedTuple):
    """On `machine`, take out the order whose turn is `out`, and put `order` in before the turn `at`.

    `out` or `order` may be NONE. `at` counts turns as they are before the change.
    """

    machine: int
    out: int
    order: int
    at: int


@step
def try_out(processing: Floats, state: State, marks: int, change: Requeue) -> int:
    """Set the trial finish of the orders that `change` delays or advances, and mark their trips."""
    machine, length = change.machine, state.machines[change.machine].length
    first = min(length if change.out == NONE else change.out, length if change.order == NONE else change.at)
    # Within one queue, the orders after both places finish as before.
    within = change.out != NONE and change.order == state.queues[machine, change.out]
    end = max(change.out + 1, change.at) if within else length
    clock = state.stops[state.queues[machine, first - 1]].finish if first else 0.0
    for turn in range(first, end + 1):
        if turn == change.at and change.order != NONE:
            clock += processing[change.order, machine]
            marks = finish_at(state, marks, change.order, clock)
        if turn < end and turn != change.out:
            clock += processing[state.queues[machine, turn], machine]
            marks = finish_at(state, marks, state.queues[machine, turn], clock)
    return marks


@step
def finish_at(state: State, marks: int, order: int, clock: float) -> int:
    stop = state.stops[order]
    stop.trial_finish = clock
    if not state.trips[stop.trip].marked:
        state.trips[stop.trip].marked, state.marked[marks] = 1, stop.trip
        marks += 1
    return marks


@step
def ready_time(state: State, trip: int, first: int, end: int) -> float:
    """When the orders at these places of a route are all finished."""
    ready = 0.0
    for place in range(first, end):
        ready = max(ready, state.stops[state.routes[trip, place]].trial_finish)
    return ready


@step
def trial_change(state: State, marks: int) -> float:
    """What the trial finishes add to Σ weight × departure."""
    change = 0.0
    for mark in range(marks):
        trip = state.trips[state.marked[mark]]
        trip.trial_departure = ready_time(state, state.marked[mark], 0, trip.length)
        change += trip.weight * (trip.trial_departure - trip.departure)
    return change


@step
def close_trial(state: State, marks: int, keep: bool) -> None:
    """Make the trial finishes the real ones if `keep`, or else forget them."""
    for mark in range(marks):
        trip = state.trips[state.marked[mark]]
        trip.marked = 0
        if keep:
            trip.departure = trip.trial_departure
        for place in range(trip.length):
            stop = state.stops[state.routes[state.marked[mark], place]]
            stop.finish = stop.trial_finish = stop.trial_finish if keep else stop.finish


@step
def departure_after(state: State, own: Splice, other: Splice) -> float:
    """When a trip can leave once it has swapped what `own` cuts out for what `other` does."""
    before = ready_time(state, own.trip, 0, own.first)
    after = ready_time(state, own.trip, own.end, state.trips[own.trip].length)
    return max(before, after, ready_time(state, other.trip, other.first, other.end))


@helper
def requeue(stops: Records, machines: Records, queues: Indices, change: Requeue) -> None:
    queue, length, at = queues[change.machine], machines[change.machine].length, change.at
    if change.out != NONE:
        length, at = length - 1, at - (change.out < at)
        for turn in range(change.out, length):
            queue[turn] = queue[turn + 1]
    if change.order != NONE:
        for turn in range(length, at, -1):
            queue[turn] = queue[turn - 1]
        queue[at], length = change.order, length + 1
    machines[change.machine].length = length
    for turn in range(length):
        stops[queue[turn]].machine, stops[queue[turn]].turn = change.machine, turn
