"""The undo journal. Code keeps a record here before it changes it, and flags what must be timed again."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.lowering import address_of, copy_bytes, size_of
from scheddeliv_deap.compiled.structs import Short, Vector
from scheddeliv_deap.timing.graph import (
    LOAD_TABLE,
    Duty,
    Graph,
    Operation,
    Queue,
    Rest,
    Trip,
    Workday,
    add,
    clear,
    push,
)
from scheddeliv_deap.timing.load_table import transfer_work
from scheddeliv_deap.timing.problem import NONE


@inline
def keep_bytes(graph: Graph, address: int, size: int) -> None:
    journal = graph.journal
    copy_bytes(address_of(journal.items) + 8 * journal.count, address, size)
    journal.count += (size + 7) >> 3
    push(journal, address)
    push(journal, size)


@inline
def keep(graph: Graph, record: Trip | Duty | Workday | Rest | Operation | Queue) -> None:
    if record.stamp != graph.stamp:
        keep_bytes(graph, address_of(record), size_of(record))
        record.stamp = graph.stamp


@inline
def keep_row(graph: Graph, row: Vector[Short], length: int) -> None:
    keep_bytes(graph, address_of(row), 2 * length)


@inline
def keep_stop(graph: Graph, order: int) -> None:
    keep_bytes(graph, address_of(graph.stops[order]), size_of(graph.stops[order]))
    keep_break_bounds(graph, order)


@inline
def keep_break_bounds(graph: Graph, index: int) -> None:
    if len(graph.breaks):
        keep_bytes(graph, address_of(graph.break_bounds[index]), size_of(graph.break_bounds[index]))


@routine
def keep_stops(graph: Graph, index: int) -> None:
    """Keep a trip with its route and its stops."""
    trip, route = graph.trips[index], graph.routes[index]
    if trip.stops_stamp != graph.stamp:
        keep(graph, trip)
        trip.stops_stamp = graph.stamp
        push(graph.edited_trips, index)
        keep_row(graph, route, trip.length)
        keep_break_bounds(graph, len(graph.orders) + index)
        if graph.has_loads:
            keep_bytes(graph, address_of(graph.trip_loads[index]), 8 * len(graph.trip_loads[index]))
        for position in range(trip.length):
            keep_stop(graph, route[position])


@inline
def mark_trip(graph: Graph, trip: Trip) -> None:
    """Its actual times are out of date."""
    if not trip.is_dirty and trip.length:
        keep(graph, trip)
        trip.is_dirty = True
        mark_duty(graph, trip.vehicle)


@inline
def mark_duty(graph: Graph, vehicle: int) -> None:
    duty = graph.duties[vehicle]
    if not duty.is_dirty:
        keep(graph, duty)
        duty.is_dirty = True
        push(graph.dirty_vehicles, vehicle)


@inline
def mark_step(graph: Graph, step: int) -> None:
    operation = graph.operations[step]
    if not operation.is_dirty:
        keep(graph, operation)
        operation.is_dirty = True
        graph.dirty_steps += 1
        graph.first_dirty = min(graph.first_dirty, graph.ranks[step])


@routine
def mark_operation(graph: Graph, step: int) -> None:
    operation = graph.operations[step]
    if graph.has_steps:
        mark_step(graph, step)
    elif not operation.is_dirty:
        queue = graph.queues[operation.machine]
        keep(graph, operation)
        keep(graph, queue)
        if queue.dirty == 0:
            push(graph.dirty_machines, operation.machine)
            queue.first_dirty = queue.length
        operation.is_dirty = True
        queue.dirty += 1
        queue.first_dirty = min(queue.first_dirty, graph.positions[step])


@inline
def skipping_change(graph: Graph) -> float:
    """Skip costs are summed on their own, since they can be so large that rounding would hide the rest."""
    change = 0.0
    if graph.has_optional_orders:
        for index in range(graph.transferred):
            transfer = graph.transfers[index]
            if (transfer.trip == NONE) != (transfer.from_trip == NONE):
                change += graph.orders[transfer.order].skip_cost * (1 if transfer.trip == NONE else -1)
    return change


@routine
def commit(graph: Graph) -> None:
    """Keep the edits. Their times must have been propagated."""
    skipping = skipping_change(graph)
    add(graph.actual, graph.actual_change, 1)
    add(graph.relaxed, graph.relaxed_change, 1)
    graph.actual.cost += skipping
    graph.relaxed.cost += skipping
    if graph.production == LOAD_TABLE:
        transfer_work(graph)
    forget_edits(graph)


@routine
def roll_back(graph: Graph) -> None:
    """Undo all since the last commit."""
    items, top = graph.journal.items, graph.journal.count
    while top:
        address, size = items[top - 2], items[top - 1]
        top -= 2 + ((size + 7) >> 3)
        copy_bytes(address, address_of(items) + 8 * top, size)
    for index in range(graph.edited_machines.count):
        number_steps(graph, graph.edited_machines.items[index], 0)
    forget_edits(graph)


@inline
def number_steps(graph: Graph, machine: int, first: int) -> None:
    positions, sequence = graph.positions, graph.sequences[machine]
    for position in range(first, graph.queues[machine].length):
        positions[sequence[position]] = position


@inline
def forget_edits(graph: Graph) -> None:
    clear(graph.actual_change)
    clear(graph.relaxed_change)
    graph.stamp += 1
    graph.journal.count = graph.transferred = graph.unplaced.count = 0
    graph.reset_steps.count = graph.relaxed_vehicles.count = 0
    graph.edited_trips.count = graph.edited_machines.count = graph.edited_vehicles.count = 0
    graph.dirty_vehicles.count = graph.dirty_machines.count = graph.unchecked_trips.count = 0
    graph.dirty_steps, graph.first_dirty = 0, len(graph.steps)
