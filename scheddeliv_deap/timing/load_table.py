"""Production as a table of load by trip and machine: the fast path for trips of several orders.

Where the order of making matters only between trips, some optimal plan has every machine work trip by trip.
So with the trips in that order, one is ready when the busiest machine is done with it and all before it.
Each order must be one step, which then has the order's index.

Nearly every move upsets a balance between the machines that only several moves restore. So with `softness`
τ > 0, a ready time is a soft maximum, plus τ / 2m for m machines; see `maxima`.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import machine_cost
from scheddeliv_deap.timing.graph import Graph, push
from scheddeliv_deap.timing.maxima import best_level
from scheddeliv_deap.timing.problem import NONE


@routine
def trial_change(graph: Graph) -> float:
    """Give the rows that the transfers change a `trial_ready`. Returns about what that costs."""
    first, end, machines = len(graph.trips), 0, graph.loaded_machines
    for index in range(graph.transferred):
        transfer = graph.transfers[index]
        if transfer.trip == transfer.from_trip and transfer.machine == transfer.from_machine:
            continue
        times = graph.processing[transfer.order]
        if transfer.from_trip != NONE:
            note_work(graph, transfer.from_trip, transfer.from_machine, -times[transfer.from_machine])
            first = min(first, transfer.from_trip)
        if transfer.trip != NONE:
            note_work(graph, transfer.trip, transfer.machine, times[transfer.machine])
            first = min(first, transfer.trip)
        stays = transfer.machine == transfer.from_machine and min(transfer.trip, transfer.from_trip) != NONE
        end = max(end, max(transfer.trip, transfer.from_trip) + 1 if stays else len(graph.trips))
    change, curvature = 0.0, 0.5 / graph.softness if graph.softness > 0 else 0.0
    for row in range(first, end):
        trip, overflow, load, steps = graph.trips[row], 0.0, graph.load[row], graph.load_steps[row]
        for index in range(machines.count):
            machine = machines.items[index]
            shift = graph.load_shifts[machine] = graph.load_shifts[machine] + steps[machine]
            steps[machine], excess = 0.0, load[machine] - trip.level
            overflow += max(excess + shift, 0.0) ** 2 - max(excess, 0.0) ** 2
        ready = trip.ready + overflow * curvature if graph.softness > 0 else busiest(graph, row)
        graph.trial_ready[row] = ready
        change += trip.ready_slope * (ready - trip.ready)
    for index in range(machines.count):
        graph.load_shifts[machines.items[index]], graph.is_loaded[machines.items[index]] = 0.0, False
    graph.first_row, graph.end_row, machines.count = first, end, 0
    return change + machine_costs_change(graph)


@inline
def machine_costs_change(graph: Graph) -> float:
    change = 0.0
    if len(graph.machine_costs):
        for index in range(graph.transferred):
            transfer = graph.transfers[index]
            change += machine_cost(graph, transfer.order, NONE if transfer.trip == NONE else transfer.machine)
            change -= machine_cost(graph, transfer.order, transfer.from_machine)
    return change


@inline
def note_work(graph: Graph, row: int, machine: int, work: float) -> None:
    graph.load_steps[row][machine] += work
    if not graph.is_loaded[machine]:
        graph.is_loaded[machine] = True
        push(graph.loaded_machines, machine)


@inline
def busiest(graph: Graph, row: int) -> float:
    """The largest load in a row after the shifts. All machines are read only if the busiest is relieved."""
    current, load, before, after = graph.trips[row].ready, graph.load[row], 0.0, 0.0
    for index in range(graph.loaded_machines.count):
        machine = graph.loaded_machines.items[index]
        before, after = max(before, load[machine]), max(after, load[machine] + graph.load_shifts[machine])
    if before < current * (1 - 1e-12) or after >= current:
        return max(after, current)
    for machine in range(len(load)):
        after = max(after, load[machine] + graph.load_shifts[machine])
    return after


@inline
def transfer_work(graph: Graph) -> None:
    """Enter the transfers into the table."""
    for index in range(graph.transferred):
        transfer = graph.transfers[index]
        step = transfer.order
        machine = NONE if transfer.trip == NONE else transfer.machine
        if transfer.trip != transfer.from_trip or machine != transfer.from_machine:
            add_work(graph, transfer.from_trip, step, -1)
            graph.operations[step].machine = machine
            add_work(graph, transfer.trip, step, 1)


@routine
def add_work(graph: Graph, trip: int, step: int, sign: int) -> None:
    machine = graph.operations[step].machine
    if trip != NONE:
        for row in range(trip, len(graph.trips)):
            graph.load[row][machine] += sign * graph.processing[step][machine]


@routine
def set_ready_time(graph: Graph, row: int) -> None:
    """Set a trip's level and ready time afresh."""
    load, softness = graph.load[row], graph.softness
    level, overflow = best_level(load, len(load), softness)
    graph.trips[row].level = graph.trips[row].ready = level
    if softness > 0:
        graph.trips[row].ready += overflow * (0.5 / softness) + softness / (2 * len(load))
