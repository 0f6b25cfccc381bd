"""From the machines that a move marks to the trial departures of the trips that it touches.

With set-ups or releases, the load table is no sum of processing times. Its entry is then the moment when a
machine has finished all its orders for a trip and those before it, and each column comes from a queue.
"""

from scheddeliv_deap.search import load_table, queues
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.extended.costs import made_by
from scheddeliv_deap.search.extended.drafting import trip_of
from scheddeliv_deap.search.extended.ledger import Drafts
from scheddeliv_deap.search.extended.rules import START, Rules
from scheddeliv_deap.search.load_table import Rows
from scheddeliv_deap.search.problem import Problem
from scheddeliv_deap.search.state import State


@step
def touch(state: State, drafts: Drafts, touched: int, trip: int) -> int:
    """Put `trip` among the `touched` ones, and return their new count."""
    if state.trips[trip].marked:
        return touched
    state.trips[trip].marked, drafts.touched[touched] = 1, trip
    return touched + 1


@step
def time_drafts(problem: Problem, rules: Rules, state: State, drafts: Drafts, marks: int) -> None:
    """Set the trial finish of every order on the marked machines."""
    for machine in state.marked[:marks]:
        family, clock = START, 0.0
        for order in drafts.queues[machine, : drafts.lengths[machine]]:
            clock = state.stops[order].trial_finish = made_by(problem, rules, machine, family, clock, order)
            family = rules.orders[order].family


@step
def depart_by_queues(state: State, drafts: Drafts, marks: int, touched: int) -> int:
    """Each trip leaves when its own orders are finished."""
    for machine in state.marked[:marks]:
        for order in drafts.queues[machine, : drafts.lengths[machine]]:
            if state.stops[order].trial_finish != state.stops[order].finish:
                touched = touch(state, drafts, touched, state.stops[order].trip)
    for trip in drafts.touched[:touched]:
        state.trips[trip].trial_departure = queues.ready_time(state, trip, 0, state.trips[trip].length)
    return touched


@step
def depart_by_columns(state: State, drafts: Drafts, marks: int, softness: float, touched: int) -> int:
    """The trips leave in the order of the table's rows, whose marked columns come from the drafts."""
    for machine in state.marked[:marks]:
        column = drafts.columns[machine]
        for row in range(len(column)):
            column[row] = 0.0
        for order in drafts.queues[machine, : drafts.lengths[machine]]:
            column[trip_of(state, drafts, order)] = state.stops[order].trial_finish
        for row in range(1, len(column)):
            column[row] = max(column[row], column[row - 1])
    for row in range(len(state.trips)):
        differs = False
        for machine in state.marked[:marks]:
            shift = drafts.columns[machine, row] - state.load[row, machine]
            state.machines[machine].shift[1], differs = shift, differs or shift != 0
        if differs:
            load_table.departure_change(state, marks, Rows(row, row, row + 1), 0.0, softness)
            touched = touch(state, drafts, touched, row)
    return touched


@step
def depart_by_shifts(
    state: State, drafts: Drafts, marks: int, rows: Rows, softness: float, touched: int
) -> int:
    """The same, where the table is a sum of processing times."""
    load_table.departure_change(state, marks, rows, 0.0, softness)
    for row in range(rows.early, rows.end):
        if state.trips[row].trial_departure != state.trips[row].departure:
            touched = touch(state, drafts, touched, row)
    return touched


@step
def close_drafts(state: State, drafts: Drafts, marks: int, tabled: bool, keep: bool) -> None:
    """Make the drafts of the marked machines their queues if `keep`, or else forget them."""
    for machine in state.marked[:marks]:
        for turn, order in enumerate(drafts.queues[machine, : drafts.lengths[machine]]):
            stop = state.stops[order]
            if keep:
                state.queues[machine, turn], stop.machine, stop.turn = order, machine, turn
                stop.finish = stop.trial_finish
            stop.trial_finish = stop.finish
        if keep:
            state.machines[machine].length = drafts.lengths[machine]
            for row in range(len(state.trips) * tabled):
                # The very sum that the departure was worked out from, so the busiest load equals it.
                state.load[row, machine] += drafts.columns[machine, row] - state.load[row, machine]
