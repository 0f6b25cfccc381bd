"""From edits to the earliest times that keep every rule, which are also the cheapest.

Machines are timed, then vehicles, and then each step that would spoil is made later. That repeats until no
time changes, and touches only what an edit reaches. Since such a delay can come to hold itself up, every time
that an edit may have caused is reset first.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import fresh_finish
from scheddeliv_deap.timing.changes import queue_change_cost
from scheddeliv_deap.timing.delays import keep_fresh
from scheddeliv_deap.timing.edits import position_in_duty
from scheddeliv_deap.timing.graph import LOAD_TABLE, SEQUENCES, Graph, is_abandoned, penalised, pop, push
from scheddeliv_deap.timing.journal import keep, mark_duty, mark_trip, skipping_change
from scheddeliv_deap.timing.load_table import machine_costs_change, trial_change
from scheddeliv_deap.timing.machines import ROUNDING, reset_batch, reset_operation, time_queue
from scheddeliv_deap.timing.problem import LEEWAY, NEVER, NONE
from scheddeliv_deap.timing.steps import time_steps
from scheddeliv_deap.timing.vehicles import relax_duty, time_duty


@routine
def relax(graph: Graph) -> float:
    """Update the relaxed times. Returns a lower bound on what the edits add to the penalised cost."""
    while graph.edited_vehicles.count:
        vehicle = pop(graph.edited_vehicles)
        relax_duty(graph, vehicle)
        if not graph.duties[vehicle].is_relaxed:
            graph.duties[vehicle].is_relaxed = True
            push(graph.relaxed_vehicles, vehicle)
    production_cost = penalised(graph, graph.actual) - penalised(graph, graph.relaxed)
    return penalised(graph, graph.relaxed_change) + skipping_change(graph) - production_cost


@routine
def propagate(graph: Graph, limit: float) -> float:
    """After `relax`: what the edits add to the penalised cost. It may stop once that has passed `limit`."""
    mark_relaxed(graph)
    if graph.production == LOAD_TABLE:
        take_table(graph)
    if graph.change_cost > 0:
        for index in range(graph.edited_machines.count):
            machine = graph.edited_machines.items[index]
            queue, change_cost = graph.queues[machine], queue_change_cost(graph, machine)
            graph.actual_change.cost += change_cost - queue.change_cost
            queue.change_cost = change_cost
    skipping, rounds = skipping_change(graph), graph.most_rounds + len(graph.trips)
    time_machines(graph)
    while True:
        while graph.dirty_vehicles.count:
            time_duty(graph, pop(graph.dirty_vehicles))
        rounds -= 1
        while graph.unchecked_trips.count:
            keep_fresh(graph, pop(graph.unchecked_trips), rounds > 0)
        change = penalised(graph, graph.actual_change) + skipping
        if graph.dirty_machines.count + graph.dirty_steps == 0 or change > limit or is_abandoned(graph):
            return change
        time_machines(graph)


@routine
def time_machines(graph: Graph) -> None:
    while graph.reset_steps.count:
        reset_dependants(graph, pop(graph.reset_steps))
    while graph.dirty_machines.count:
        time_queue(graph, pop(graph.dirty_machines))
    if graph.dirty_steps:
        time_steps(graph)


@routine
def mark_relaxed(graph: Graph) -> None:
    """The trips of an edited duty may have other routes, predecessors, deadlines and relaxed deliveries."""
    while graph.relaxed_vehicles.count:
        vehicle = pop(graph.relaxed_vehicles)
        graph.duties[vehicle].is_relaxed = False
        mark_duty(graph, vehicle)
        for position in range(graph.duties[vehicle].length):
            index = graph.duty_trips[vehicle][position]
            mark_trip(graph, graph.trips[index])
            if graph.production == SEQUENCES and graph.is_timed:
                reset_trip(graph, index)


@routine
def reset_trip(graph: Graph, index: int) -> None:
    """Reset the operations whose times the trip may have set."""
    trip = graph.trips[index]
    mark_trip(graph, trip)
    if trip.length:
        trip.is_reset, trip.was_held = True, False
    for position in range(trip.length):
        order, stop = graph.orders[graph.routes[index][position]], graph.stops[graph.routes[index][position]]
        for step in range(order.first_step, order.end_step):
            operation = graph.operations[step]
            is_pushed = graph.has_delays and (
                operation.is_delayed
                or operation.staleness > 0
                or operation.least_finish
                > max(0.0, fresh_finish(graph, step, stop.soonest) + LEEWAY + ROUNDING)
            )
            if operation.machine != NONE and (
                is_pushed or operation.overdue > 0 or operation.finish > trip.deadline
            ):
                reset_operation(graph, step)


@inline
def reset_dependants(graph: Graph, step: int) -> None:
    """Reset what a reset operation has held up: the next on its machine, other steps, and trips."""
    operation, index = graph.operations[step], graph.stops[graph.steps[step].order].trip
    if operation.machine != NONE and graph.positions[step] + 1 < graph.queues[operation.machine].length:
        following = graph.sequences[operation.machine][graph.positions[step] + 1]
        if graph.operations[following].was_held:
            reset_operation(graph, following)
    if graph.has_steps:
        reset_related(graph, step)
    if operation.has_held_trip and index != NONE and not graph.trips[index].is_reset:
        vehicle = graph.trips[index].vehicle
        is_whole = graph.vehicles[vehicle].is_timed_whole
        first = 0 if is_whole else position_in_duty(graph, index)
        for position in range(first, graph.duties[vehicle].length):
            later = graph.duty_trips[vehicle][position]
            if later != index and graph.trips[later].length and not (graph.trips[later].was_held or is_whole):
                break
            reset_trip(graph, later)
    operation.has_held_trip = False


@inline
def reset_related(graph: Graph, step: int) -> None:
    links = graph.links[step]
    if graph.has_batches and graph.operations[step].machine != NONE:
        reset_batch(graph, step)
    if links.max_wait < NEVER:
        for index in range(links.first_predecessor, links.first_successor):
            before = graph.operations[graph.related[index]]
            if before.is_delayed or before.staleness > 0:
                reset_operation(graph, graph.related[index])
    for index in range(links.first_successor, links.end_successor):
        if graph.operations[graph.related[index]].has_awaited_step:
            reset_operation(graph, graph.related[index])


@inline
def take_table(graph: Graph) -> None:
    trial_change(graph)
    graph.actual_change.cost += machine_costs_change(graph)
    for row in range(graph.first_row, graph.end_row):
        trip = graph.trips[row]
        if trip.ready != graph.trial_ready[row]:
            keep(graph, trip)
            trip.ready = graph.trial_ready[row]
            mark_trip(graph, trip)
