"""Production as a table of load by trip and machine: the fast path for trips of several orders.

In the base model, some optimal plan has every machine make its orders trip by trip, in order of departure.
So with the trips in that order, a trip leaves when the busiest machine is done with it and all before it.
With set-ups or releases, a load is no sum of processing times, and is read from the machine's sequence.

That maximum is hard to search on, since nearly every move upsets a balance that only several moves restore.
With `softness` τ > 0, a departure is priced as level + Σ (load − level)₊² / 2τ instead, where the level is
the one that makes this least, plus τ / 2m for m machines. That follows the mean load for a large τ, and
becomes the maximum as τ falls.
"""

from scheddeliv_deap.array_types import Floats, Records
from scheddeliv_deap.search.compiling import helper, step
from scheddeliv_deap.search.data import ProblemData
from scheddeliv_deap.search.proposal import Workspace, mark
from scheddeliv_deap.search.solution import Solution


@step
def estimate(data: ProblemData, solution: Solution, work: Workspace, allowance: float) -> float:
    """What the transfers add to the cost of departures, if their work could be spread over all machines.

    Where an order changes its machine, `allowance` of that work is taken to fill a gap, and to cost nothing.
    """
    change = weight_advanced = work_advanced = free = 0.0
    for index in range(work.counts[0].transfers):
        transfer = work.transfers[index]
        visit = solution.visits[transfer.order]
        old, new = solution.trips[visit.trip], solution.trips[transfer.trip]
        needed = data.processing[transfer.order, transfer.machine]
        change += visit.weight * (new.ready - old.ready)
        change += needed * new.work_price - data.processing[transfer.order, visit.machine] * old.work_price
        direction = (transfer.trip < visit.trip) - (transfer.trip > visit.trip)
        weight_advanced, work_advanced = (
            weight_advanced + direction * visit.weight,
            work_advanced + direction * needed,
        )
        if transfer.machine != visit.machine:
            free = allowance * new.work_price
    return change + weight_advanced * work_advanced / len(solution.machines) - free


@step
def note_transfers(data: ProblemData, solution: Solution, work: Workspace) -> tuple[int, int]:
    """Put the transfers' work into `work.steps`. Returns the first row that changes, and the end."""
    first, end = len(solution.trips), 0
    for index in range(work.counts[0].transfers):
        transfer = work.transfers[index]
        order, visit = transfer.order, solution.visits[transfer.order]
        work.steps[visit.trip, visit.machine] -= data.processing[order, visit.machine]
        work.steps[transfer.trip, transfer.machine] += data.processing[order, transfer.machine]
        mark(solution.machines, work, visit.machine)
        mark(solution.machines, work, transfer.machine)
        first, end = min(first, visit.trip, transfer.trip), max(end, visit.trip + 1, transfer.trip + 1)
        if transfer.machine != visit.machine:
            end = len(solution.trips)
    return first, end


@step
def ready_change(solution: Solution, work: Workspace, first: int, end: int, softness: float) -> float:
    """Use up `work.steps` to give these rows trial ready times. Returns Σ present weight × their change."""
    change, marked = 0.0, work.counts[0].marked
    curvature = 0.5 / softness if softness > 0 else 0.0
    for row in range(first, end):
        trip, overflow = solution.trips[row], 0.0
        for index in range(marked):
            machine = work.marked[index]
            record = solution.machines[machine]
            record.shift += work.steps[row, machine]
            work.steps[row, machine] = 0.0
            excess = solution.load[row, machine] - trip.level
            overflow += max(excess + record.shift, 0.0) ** 2 - max(excess, 0.0) ** 2
        ready = trip.ready + overflow * curvature if softness > 0 else busiest(solution, work, row)
        trip.trial_ready, work.touched[row - first] = ready, row
        change += trip.weight * (ready - trip.ready)
    work.counts[0].touched = max(0, end - first)
    return change


@step
def busiest(solution: Solution, work: Workspace, row: int) -> float:
    """The largest load in a row after the shifts. All machines are read only if the busiest is relieved."""
    current = solution.trips[row].ready
    before = after = 0.0
    for index in range(work.counts[0].marked):
        machine = work.marked[index]
        before = max(before, solution.load[row, machine])
        after = max(after, solution.load[row, machine] + solution.machines[machine].shift)
    if before < current or after >= current:
        return max(after, current)
    for machine in range(len(solution.machines)):
        after = max(after, solution.load[row, machine] + solution.machines[machine].shift)
    return after


@step
def add_work(load: Floats, first: int, end: int, machine: int, work: float) -> None:
    for row in range(first, end):
        load[row, machine] += work


@step
def largest(load: Floats, row: int) -> float:
    most = 0.0
    for machine in range(load.shape[1]):
        most = max(most, load[row, machine])
    return most


@helper
def set_ready_times(trips: Records, load: Floats, softness: float) -> None:
    """Set each trip's level and ready time afresh. The best level has loads above it by τ in all."""
    machines = load.shape[1]
    for row in range(len(trips)):
        level = largest(load, row) - softness
        overflow, previous = 0.0, machines + 1
        while softness > 0:
            excess, overflow, above = 0.0, 0.0, 0
            for machine in range(machines):
                over = max(load[row, machine] - level, 0.0)
                excess, overflow, above = excess + over, overflow + over * over, above + (over > 0)
            if above == 0 or above >= previous:
                break
            level, previous = level + (excess - softness) / above, above
        trips[row].level = trips[row].ready = level
        if softness > 0:
            trips[row].ready += overflow * (0.5 / softness) + softness / (2 * machines)


@step
def set_work_prices(trips: Records, machines: int) -> None:
    price = 0.0
    for row in range(len(trips) - 1, -1, -1):
        price += trips[row].ready_slope / machines
        trips[row].work_price = price
