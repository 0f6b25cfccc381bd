"""The ways to change a plan. Each is journalled, and leaves the times to `propagation`."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.lowering import address_of, copy_bytes
from scheddeliv_deap.compiled.structs import Short, Vector
from scheddeliv_deap.timing.advance import machine_cost
from scheddeliv_deap.timing.batches import batch_of, batch_start
from scheddeliv_deap.timing.graph import LOAD_TABLE, Graph, Transfer, push
from scheddeliv_deap.timing.journal import keep, keep_row, keep_stop, keep_stops, mark_trip, number_steps
from scheddeliv_deap.timing.machines import book_overdue, reset_operation
from scheddeliv_deap.timing.problem import NONE
from scheddeliv_deap.timing.ranking import rank_after, rank_last_in_batch


@inline
def shift(row: Vector[Short], first: int, length: int, by: int) -> None:
    """Move the items from `first` on."""
    copy_bytes(address_of(row) + 2 * (first + by), address_of(row) + 2 * first, 2 * (length - first))


@inline
def edit_duty(graph: Graph, vehicle: int) -> None:
    duty = graph.duties[vehicle]
    if not duty.is_edited:
        keep(graph, duty)
        duty.is_edited = True
        push(graph.edited_vehicles, vehicle)


@inline
def edit_route(graph: Graph, index: int) -> None:
    keep_stops(graph, index)
    graph.trips[index].is_edited = True
    edit_duty(graph, graph.trips[index].vehicle)


@inline
def list_transfer(graph: Graph, order: int) -> Transfer:
    """An order is listed once between two commits. It keeps its trip and machine until those are changed."""
    transfer = graph.transfers[graph.transferred]
    transfer.order = order
    transfer.trip = transfer.from_trip = graph.stops[order].trip
    transfer.machine = transfer.from_machine = graph.operations[graph.orders[order].first_step].machine
    graph.transferred += 1
    return transfer


@inline
def list_unserved(graph: Graph, order: int) -> None:
    """List an unserved order, so that it can be inserted."""
    keep_stop(graph, order)
    transfer = list_transfer(graph, order)
    if graph.production == LOAD_TABLE:
        transfer.machine = graph.steps[graph.orders[order].first_step].quickest


@routine
def remove_stops(graph: Graph, index: int, first: int, end: int) -> None:
    """Take the orders at these positions off a trip, and list them as transfers."""
    trip, route = graph.trips[index], graph.routes[index]
    edit_route(graph, index)
    for position in range(first, end):
        list_transfer(graph, route[position]).trip = NONE
        graph.stops[route[position]].trip = NONE
    shift(route, end, trip.length, first - end)
    trip.length -= end - first


@routine
def insert_stops(graph: Graph, index: int, at: int, first: int, end: int, flip: bool) -> None:
    """Put the transfers from `first` up to `end` on a trip, before the position `at`."""
    trip, route = graph.trips[index], graph.routes[index]
    edit_route(graph, index)
    shift(route, at, trip.length, end - first)
    trip.length += end - first
    for offset in range(end - first):
        transfer = graph.transfers[end - 1 - offset if flip else first + offset]
        route[at + offset] = transfer.order
        graph.stops[transfer.order].trip = transfer.trip = index


@inline
def position_in_duty(graph: Graph, index: int) -> int:
    row, position = graph.duty_trips[graph.trips[index].vehicle], 0
    while row[position] != index:
        position += 1
    return position


@routine
def move_trip(graph: Graph, index: int, vehicle: int, at: int) -> None:
    """Put a trip before the position `at` of a duty, which counts without it. `vehicle` may be NONE."""
    trip = graph.trips[index]
    keep_stops(graph, index)
    if trip.vehicle != NONE:
        resize_duty(graph, trip.vehicle, position_in_duty(graph, index) + 1, -1)
    if vehicle != NONE:
        resize_duty(graph, vehicle, at, 1)
        graph.duty_trips[vehicle][at] = index
    trip.vehicle, trip.is_edited = vehicle, True


@inline
def resize_duty(graph: Graph, vehicle: int, first: int, by: int) -> None:
    duty = graph.duties[vehicle]
    edit_duty(graph, vehicle)
    if duty.trips_stamp != graph.stamp:
        duty.trips_stamp = graph.stamp
        keep_row(graph, graph.duty_trips[vehicle], duty.length)
    shift(graph.duty_trips[vehicle], first, duty.length, by)
    duty.length += by


@routine
def remove_operation(graph: Graph, step: int) -> None:
    """Take a step off its machine, if it has one. Unless its order is unserved, list it as unplaced."""
    operation, trip = graph.operations[step], graph.stops[graph.steps[step].order].trip
    if trip != NONE:
        push(graph.unplaced, step)
        mark_trip(graph, graph.trips[trip])
    if operation.machine != NONE:
        machine, at, sequence = operation.machine, graph.positions[step], graph.sequences[operation.machine]
        first, end = batch_of(graph, step)
        keep(graph, operation)
        book_overdue(graph, operation, 0.0, 0.0)
        if end > at + 1:
            rank_last_in_batch(graph, step)
            keep(graph, graph.operations[sequence[at + 1]])
            graph.operations[sequence[at + 1]].joins = operation.joins
        operation.machine, operation.last_machine, operation.joins = NONE, machine, False
        graph.actual_change.cost -= machine_cost(graph, step, machine)
        resize_queue(graph, machine, at + 1, -1)
        number_steps(graph, machine, at)
        reset_positions(graph, machine, first, end)
    if graph.has_steps:
        reset_operation(graph, step)


@inline
def remove_steps(graph: Graph, order: int) -> None:
    for step in range(graph.orders[order].first_step, graph.orders[order].end_step):
        remove_operation(graph, step)


@routine
def insert_operation(graph: Graph, step: int, machine: int, at: int, joins: bool) -> bool:
    """Put a step before the position `at`, where a batch ends. It `joins` that, or is one of its own.

    False, with the plan as it was, if steps would then wait for each other in a circle.
    """
    operation = graph.operations[step]
    if graph.has_steps and not rank_for(graph, step, machine, at, joins):
        return False
    keep(graph, operation)
    operation.machine, operation.joins = machine, joins
    operation.is_dirty &= graph.has_steps
    graph.actual_change.cost += machine_cost(graph, step, machine)
    resize_queue(graph, machine, at, 1)
    graph.sequences[machine][at] = step
    number_steps(graph, machine, at)
    reset_positions(graph, machine, batch_start(graph, machine, at), at + 2)
    return True


@inline
def rank_for(graph: Graph, step: int, machine: int, at: int, joins: bool) -> bool:
    sequence = graph.sequences[machine]
    if joins and not rank_after(graph, sequence[at - 1], step):
        return False
    if at and not rank_after(graph, step, sequence[at - 1]):
        return False
    return joins or at == graph.queues[machine].length or rank_after(graph, sequence[at], step)


@inline
def reset_positions(graph: Graph, machine: int, first: int, end: int) -> None:
    for position in range(first, min(end, graph.queues[machine].length)):
        reset_operation(graph, graph.sequences[machine][position])


@inline
def resize_queue(graph: Graph, machine: int, first: int, by: int) -> None:
    queue = graph.queues[machine]
    if queue.sequence_stamp != graph.stamp:
        keep(graph, queue)
        queue.sequence_stamp = graph.stamp
        keep_row(graph, graph.sequences[machine], queue.length)
        push(graph.edited_machines, machine)
    shift(graph.sequences[machine], first, queue.length, by)
    queue.length += by
    queue.first_dirty = min(queue.first_dirty, first + min(by, 0))
