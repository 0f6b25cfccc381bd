"""Timing steps that wait for other machines or share batches, in the order of their ranks."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import arrival, earliest_work, set_up_by, setup_time
from scheddeliv_deap.timing.batches import batch_of
from scheddeliv_deap.timing.graph import Graph, push
from scheddeliv_deap.timing.journal import keep, mark_step, mark_trip
from scheddeliv_deap.timing.machines import book_overdue, state_before
from scheddeliv_deap.timing.problem import NEVER, NONE


@routine
def time_steps(graph: Graph) -> None:
    """Time the dirty steps, and those that wait for them for as long as their times change.

    A step that is still to be placed takes its least time, and waits for no machine.
    """
    rank = graph.first_dirty
    while graph.dirty_steps:
        step, rank = graph.ranking[rank], rank + 1
        operation = graph.operations[step]
        if not operation.is_dirty:
            continue
        if operation.machine != NONE:
            time_batch(graph, step)
        elif graph.stops[graph.steps[step].order].trip != NONE:
            start, operation.held_by = arrival(graph, step)
            operation.has_awaited_step = True
            set_times(graph, step, start, start + graph.links[step].least_time)
        else:
            operation.is_dirty = operation.is_reset = False
            graph.dirty_steps -= 1
    graph.first_dirty = len(graph.steps)


@inline
def time_batch(graph: Graph, step: int) -> None:
    machine, (first, end) = graph.operations[step].machine, batch_of(graph, step)
    sequence, (family, free), duration = graph.sequences[machine], state_before(graph, machine, first), 0.0
    clock = set_up_by(graph, machine, family, free, sequence[first])
    for position in range(first, end):
        member = sequence[position]
        clock = max(clock, arrival(graph, member)[0], graph.operations[member].not_before)
        duration = max(duration, graph.processing[member][machine])
    start, finish = earliest_work(graph, machine, clock, duration)
    if graph.has_delays:
        note_causes(graph, step, clock, finish == clock + duration)
    if end < graph.queues[machine].length and finish != graph.operations[sequence[first]].finish:
        mark_step(graph, sequence[end])
    for position in range(first, end):
        set_times(graph, sequence[position], start, finish)


@inline
def set_times(graph: Graph, step: int, start: float, finish: float) -> None:
    operation, links, data = graph.operations[step], graph.links[step], graph.steps[step]
    keep(graph, operation)
    is_last, overdue = links.first_successor == links.end_successor, max(0.0, start - links.latest_start)
    is_changed = finish != operation.finish
    for index in range(links.first_successor, links.end_successor if is_changed else 0):
        mark_step(graph, graph.related[index])
    if is_last or data.shelf_life < NEVER:
        trip = graph.trips[graph.stops[data.order].trip]
        overdue += max(0.0, finish - trip.deadline) if is_last else 0.0
        if is_changed or operation.is_reset:
            mark_trip(graph, trip)
    if overdue != operation.overdue:
        book_overdue(graph, operation, overdue, operation.staleness)
    if graph.has_max_waits:
        list_unchecked(graph, step)
        for index in range(links.first_predecessor, links.first_successor if links.max_wait < NEVER else 0):
            list_unchecked(graph, graph.related[index])
    graph.dirty_steps -= operation.is_dirty
    operation.start, operation.finish, operation.is_dirty, operation.is_reset = start, finish, False, False


@inline
def list_unchecked(graph: Graph, step: int) -> None:
    operation, links = graph.operations[step], graph.links[step]
    if not operation.is_unchecked and links.first_successor < links.end_successor:
        keep(graph, operation)
        operation.is_unchecked = True
        push(graph.unchecked_steps, step)


@routine
def note_causes(graph: Graph, step: int, clock: float, is_unbroken: bool) -> None:
    """Note what kept a batch from starting before `clock`. It is unbroken if no downtime adds to that."""
    machine, (first, end) = graph.operations[step].machine, batch_of(graph, step)
    sequence, (family, free) = graph.sequences[machine], state_before(graph, machine, first)
    cause, delayed, has_max_wait = NONE, NONE, False
    for position in range(first, end):
        member = sequence[position]
        operation, (ready, predecessor) = graph.operations[member], arrival(graph, member)
        keep(graph, operation)
        has_max_wait |= graph.links[member].max_wait < NEVER
        if predecessor != NONE and ready == clock:
            cause, operation.has_awaited_step = predecessor, True
        elif operation.not_before == clock and operation.delayed_by != NONE:
            delayed = member
    if first and set_up_by(graph, machine, family, free, sequence[first]) == clock:
        graph.operations[sequence[first]].was_held = True
        if clock == free + setup_time(graph, machine, family, graph.steps[sequence[first]].family):
            cause = sequence[first - 1]
    if not is_unbroken:
        cause = NONE
    # A delay sets the finish. With pauses, the start does not follow that, and `max_wait` reads the start.
    if cause == NONE and not (has_max_wait and graph.machines[machine].has_pauses):
        cause = delayed
    for position in range(first, end):
        operation = graph.operations[sequence[position]]
        operation.held_by = operation.delayed_by if cause == sequence[position] else cause
