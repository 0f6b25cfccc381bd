"""From an `Assignment` to a `Solution`, and back."""

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search.compiling import helper, hot_kernel
from scheddeliv_deap.search.data import NEVER, NONE, ProblemData, Rules
from scheddeliv_deap.search.day.data import Day
from scheddeliv_deap.search.production import sequences
from scheddeliv_deap.search.solution import Assignment, Solution, pool_of
from scheddeliv_deap.search.updating import update_route, update_timing


def load(
    data: ProblemData,
    rules: Rules | None,
    day: Day | None,
    solution: Solution,
    plan: Assignment,
    is_summed: bool,
) -> None:
    """Fill an empty `solution`, with its trips in order of departure. It needs a row for each vehicle in use.

    With `is_summed`, the load table holds sums of processing times, and not the sequences' finishes.
    A working day's solution has its `fleet` in that order already.
    """
    departures = np.full(len(solution.fleet), np.inf)
    solution.visits["machine"] = plan.machine
    load_sequences(data, rules, day, solution, plan, departures)
    by_departure = departures.argsort(kind="stable").astype(np.int64) if day is None else solution.fleet
    if rules is not None:
        # In the base model the vehicles are alike, and are handed out in the order of the rows.
        solution.fleet[:] = by_departure
    pool = NONE if day is None else len(solution.trips) - 1
    load_routes(data, rules, solution, plan, by_departure.argsort().astype(np.int64), pool, is_summed)


@hot_kernel
def load_sequences(
    data: ProblemData,
    rules: Rules | None,
    day: Day | None,
    solution: Solution,
    plan: Assignment,
    departures: Floats,
) -> None:
    """Also set when each vehicle in use is ready. `plan.made` may lack the unserved orders."""
    for order in plan.made:
        record = solution.machines[plan.machine[order]]
        solution.sequences[plan.machine[order], record.length] = order
        record.length += 1
    for machine in range(len(solution.machines)):
        sequences.update_sequence(data, rules, day, solution, machine, 0)
    for order, vehicle in enumerate(plan.vehicle):
        before = departures[vehicle] if departures[vehicle] < np.inf else 0.0
        departures[vehicle] = max(before, solution.visits[order].finish)


@hot_kernel
def load_routes(
    data: ProblemData,
    rules: Rules | None,
    solution: Solution,
    plan: Assignment,
    rows: Indices,
    pool: int,
    is_summed: bool,
) -> None:
    """`rows` gives each vehicle's."""
    for order in plan.delivered:
        row, machine = rows[plan.vehicle[order]], plan.machine[order]
        solution.visits[order].trip = solution.visits[order].trial_trip = row
        if row != pool:
            solution.routes[row, solution.trips[row].length] = order
            solution.trips[row].length += 1
        if data.processing[order, machine] < NEVER:
            solution.load[row, machine] += data.processing[order, machine]
    for row in range(len(solution.trips)):
        trip = solution.trips[row]
        update_route(data, rules, solution, row)
        trip.ready = sequences.ready_time(solution.visits, solution.routes[row, : trip.length])
        update_timing(data, rules, solution, row)
    for machine in range(len(solution.machines)):
        if is_summed:
            for row in range(1, len(solution.trips)):
                solution.load[row, machine] += solution.load[row - 1, machine]
        else:
            sequences.update_column(solution, machine)


@helper
def save(solution: Solution, has_sequences: bool, plan: Assignment) -> None:
    """Without sequences, each machine makes its orders trip by trip."""
    count = 0
    for row in range(len(solution.trips)):
        for order in solution.routes[row, : solution.trips[row].length]:
            plan.made[count] = plan.delivered[count] = order
            plan.machine[order], plan.vehicle[order] = solution.visits[order].machine, solution.fleet[row]
            count += 1
    served = count
    for order in range(len(solution.visits) if served < len(solution.visits) else 0):
        visit = solution.visits[order]
        if visit.trip == pool_of(solution):
            plan.made[count] = plan.delivered[count] = order
            plan.machine[order], plan.vehicle[order] = visit.machine, solution.fleet[visit.trip]
            count += 1
    count = 0
    for machine in range(len(solution.machines) if has_sequences else 0):
        for order in solution.sequences[machine, : solution.machines[machine].length]:
            plan.made[count] = order
            count += 1


@hot_kernel
def update_timings(data: ProblemData, rules: Rules | None, solution: Solution) -> None:
    """After the late costs in `data` have changed."""
    for row in range(len(solution.trips)):
        update_timing(data, rules, solution, row)
