"""Production as a table of load by trip and machine: the fast path for trips of several orders.

In the base model, some optimal plan has every machine make its orders trip by trip, in order of departure.
So with the trips in that order, a trip leaves when the busiest machine is done with it and all before it.

That maximum is hard to search on, since nearly every move upsets a balance that only several moves restore.
With `softness` τ > 0, a departure is priced as level + Σ (load − level)₊² / 2τ instead, where the level is
the one that makes this least. That follows the mean load for a large τ, and becomes the maximum as τ falls.
"""

from typing import NamedTuple

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.search.compiling import helper, step
from scheddeliv_deap.search.state import Records, State


class Rows(NamedTuple):
    """The two trips of a move, and the row at which its effect ends."""

    early: int
    late: int
    end: int


@step
def shift(state: State, marks: int, machine: int, side: int, work: float) -> int:
    """Note that a move adds `work` to `machine` for the earlier (0) or later (1) of its two trips.

    `marks` counts the machines noted so far, and the new count is returned.
    """
    record = state.machines[machine]
    record.shift[0] += work * (1 - side)
    record.shift[1] += work
    if not record.marked:
        record.marked, state.marked[marks] = 1, machine
        marks += 1
    return marks


@step
def estimate(state: State, rows: Rows, advanced: float, work: float) -> float:
    """`departure_change`, if the `work` that goes to the earlier trip could be spread over all machines."""
    between = advanced
    for row in range(rows.early, rows.late):
        between += state.trips[row].weight
    head_start = state.trips[rows.late].departure - state.trips[rows.early].departure
    return between * work / len(state.machines) - advanced * head_start


@step
def departure_change(state: State, marks: int, rows: Rows, advanced: float, softness: float) -> float:
    """What the noted shifts add to Σ weight × departure, if `advanced` weight goes to the earlier trip."""
    early, late, end = rows
    change = 0.0
    for row in range(early, end):
        trip, side = state.trips[row], 1 if row >= late else 0
        if softness > 0:
            overflow = 0.0
            for mark in range(marks):
                machine = state.marked[mark]
                excess = state.load[row, machine] - trip.level
                overflow += (
                    max(excess + state.machines[machine].shift[side], 0.0) ** 2 - max(excess, 0.0) ** 2
                )
            departure = trip.departure + overflow * (0.5 / softness)
        else:
            departure = busiest(state, marks, row, side)
        trip.trial_departure = departure
        change += trip.weight * (departure - trip.departure)
    return change + advanced * (state.trips[early].trial_departure - state.trips[late].trial_departure)


@step
def busiest(state: State, marks: int, row: int, side: int) -> float:
    """The largest load in a row after the shifts. All machines are read only if the busiest is relieved."""
    current = state.trips[row].departure
    before = after = 0.0
    for mark in range(marks):
        machine = state.marked[mark]
        before = max(before, state.load[row, machine])
        after = max(after, state.load[row, machine] + state.machines[machine].shift[side])
    if before < current or after >= current:
        return max(after, current)
    for machine in range(len(state.machines)):
        after = max(after, state.load[row, machine] + state.machines[machine].shift[side])
    return after


@step
def close_shifts(state: State, marks: int, rows: Rows, keep: bool) -> None:
    """Make the shifts that were just priced, if `keep`, and forget them."""
    if keep:
        for row in range(rows.early, rows.end):
            state.trips[row].departure = state.trips[row].trial_departure
            for mark in range(marks):
                machine = state.marked[mark]
                state.load[row, machine] += state.machines[machine].shift[1 if row >= rows.late else 0]
    for mark in range(marks):
        record = state.machines[state.marked[mark]]
        record.marked, record.shift[0], record.shift[1] = 0, 0.0, 0.0


@helper
def settle(trips: Records, load: Floats, softness: float) -> None:
    """Set each trip's level and departure afresh. The best level has loads above it by τ in all."""
    for row in range(len(trips)):
        level = 0.0
        for work in load[row]:
            level = max(level, work)
        level -= softness
        overflow, previous = 0.0, load.shape[1] + 1
        while softness > 0:
            excess, overflow, above = 0.0, 0.0, 0
            for work in load[row]:
                over = max(work - level, 0.0)
                excess, overflow, above = excess + over, overflow + over * over, above + (over > 0)
            if above == 0 or above >= previous:
                break
            level, previous = level + (excess - softness) / above, above
        trips[row].level = level
        trips[row].departure = level + overflow * (0.5 / softness) if softness > 0 else level
