"""Timing the operations of a queue that waits for no other, and making any operation late enough."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import (
    advance_machine,
    earliest_finish,
    fresh_finish,
    setup_time,
    start_to_finish_from,
)
from scheddeliv_deap.timing.batches import batch_of, batch_start, batch_time
from scheddeliv_deap.timing.graph import Graph, Operation, push
from scheddeliv_deap.timing.journal import keep, mark_operation, mark_trip
from scheddeliv_deap.timing.problem import LEEWAY, NONE, START

# Far less than the leeway, and more than floating point loses.
ROUNDING = LEEWAY / 100


@inline
def state_before(graph: Graph, machine: int, position: int) -> tuple[int, float]:
    """The machine's family, and when it is free, before this position."""
    if position == 0:
        return START, 0.0
    step = graph.sequences[machine][batch_start(graph, machine, position - 1)]
    return graph.steps[step].family, graph.operations[step].finish


@inline
def book_overdue(graph: Graph, operation: Operation, overdue: float, staleness: float) -> None:
    old, new = operation.overdue + operation.staleness, overdue + staleness
    graph.actual_change.overdue += new - old
    graph.actual_change.faults += int(new > 0) - int(old > 0)
    operation.overdue, operation.staleness = overdue, staleness


@routine
def time_queue(graph: Graph, machine: int) -> None:
    """Time the dirty operations, and those behind them for as long as their times change."""
    queue, sequence, is_changed = graph.queues[machine], graph.sequences[machine], False
    family, free = state_before(graph, machine, min(queue.first_dirty, queue.length))
    for position in range(queue.first_dirty, queue.length):
        step = sequence[position]
        operation, data = graph.operations[step], graph.steps[step]
        if operation.is_dirty or is_changed:
            keep(graph, operation)
            queue.dirty -= operation.is_dirty
            trip = graph.trips[graph.stops[data.order].trip]
            finish = advance_machine(graph, machine, family, free, step)
            if graph.has_shelf_lives:
                note_cause(graph, step, family, free, finish)
                finish = max(finish, operation.least_finish)
            overdue = max(0.0, finish - trip.deadline)
            if overdue != operation.overdue:
                book_overdue(graph, operation, overdue, operation.staleness)
            is_changed = finish != operation.finish
            if is_changed or operation.is_reset:
                mark_trip(graph, trip)
            operation.finish, operation.is_dirty, operation.is_reset = finish, False, False
        elif queue.dirty == 0:
            break
        family, free = data.family, operation.finish
    queue.dirty = 0


@inline
def note_cause(graph: Graph, step: int, family: int, free: float, finish: float) -> None:
    """`held_by` names a cause only if no downtime lies between, so that the two are a constant apart."""
    operation = graph.operations[step]
    machine, operation.held_by = operation.machine, NONE
    if finish < operation.least_finish:
        operation.held_by = operation.delayed_by
    elif graph.positions[step]:
        ready = free + setup_time(graph, machine, family, graph.steps[step].family)
        if finish == ready + graph.processing[step][machine]:
            operation.held_by, operation.was_held = graph.sequences[machine][graph.positions[step] - 1], True
        elif not operation.was_held:
            operation.was_held = finish > advance_machine(graph, machine, family, 0.0, step)


@routine
def delay(graph: Graph, step: int, finish: float, cause: int) -> None:
    """Make a step end no earlier than `finish`, for a limit that has the leeway in it."""
    operation, wanted = graph.operations[step], finish + LEEWAY
    mark_operation(graph, step)
    operation.not_before = operation.least_finish = 0.0
    if wanted > 0 and operation.machine != NONE:
        machine, needed = operation.machine, batch_time(graph, step)
        operation.not_before = start_to_finish_from(graph, machine, wanted, needed)
        operation.least_finish = earliest_finish(graph, machine, operation.not_before, needed)
    operation.delayed_by = cause if operation.least_finish <= wanted + ROUNDING else NONE


@routine
def reset_operation(graph: Graph, step: int) -> None:
    """Have it timed again, from no more than its relaxed delivery asks for."""
    operation = graph.operations[step]
    mark_operation(graph, step)
    if graph.has_delays:
        delay(graph, step, fresh_finish(graph, step, graph.stops[graph.steps[step].order].soonest), NONE)
        book_overdue(graph, operation, operation.overdue, 0.0)
        operation.is_delayed = operation.was_held = operation.has_awaited_step = False
        if not operation.is_reset:
            operation.is_reset = True
            push(graph.reset_steps, step)


@inline
def reset_batch(graph: Graph, step: int) -> None:
    """Reset those of its steps that are not."""
    machine, (first, end) = graph.operations[step].machine, batch_of(graph, step)
    for position in range(first, end):
        if not graph.operations[graph.sequences[machine][position]].is_reset:
            reset_operation(graph, graph.sequences[machine][position])
