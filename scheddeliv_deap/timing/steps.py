"""Timing steps that wait for other machines or share batches, in the order of their ranks."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import arrival, earliest_work, set_up_by, setup_time
from scheddeliv_deap.timing.batches import batch_of
from scheddeliv_deap.timing.delays import keep_wait
from scheddeliv_deap.timing.graph import Graph, is_abandoned
from scheddeliv_deap.timing.journal import keep, mark_step, mark_trip
from scheddeliv_deap.timing.machines import book_overdue, state_before
from scheddeliv_deap.timing.problem import NEVER, NONE

MOST_TIMINGS = 100


@routine
def time_steps(graph: Graph) -> None:
    """Time the dirty steps, and those that wait for them for as long as their times change.

    A step that is still to be placed takes its least time, and waits for no machine.
    """
    # A batch is timed again after each delay. This is far more than those take, unless they run in a circle.
    timings = MOST_TIMINGS * (graph.most_rounds + len(graph.steps))
    while graph.dirty_steps:
        step = graph.ranking[graph.first_dirty]
        graph.first_dirty += 1
        operation = graph.operations[step]
        if not operation.is_dirty:
            continue
        if operation.machine != NONE:
            timings -= 1
            time_batch(graph, step, timings > 0 and not is_abandoned(graph))
        elif graph.stops[graph.steps[step].order].trip != NONE:
            start, operation.held_by = arrival(graph, step)
            operation.has_awaited_step = True
            set_times(graph, step, start, start + graph.links[step].least_time)
        else:
            operation.is_dirty = operation.is_reset = False
            graph.dirty_steps -= 1
    graph.first_dirty = len(graph.steps)


@inline
def time_batch(graph: Graph, step: int, may_delay: bool) -> None:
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
    if graph.has_max_waits:
        for position in range(first, end):
            keep_wait(graph, sequence[position], may_delay)


@inline
def set_times(graph: Graph, step: int, start: float, finish: float) -> None:
    operation, links, data = graph.operations[step], graph.links[step], graph.steps[step]
    keep(graph, operation)
    is_last, overdue = links.first_successor == links.end_successor, max(0.0, start - links.latest_start)
    is_changed = finish != operation.finish
    if is_changed or operation.is_reset:
        for index in range(links.first_successor, links.end_successor):
            if is_changed or graph.links[graph.related[index]].max_wait < NEVER:
                mark_step(graph, graph.related[index])
    if is_last or data.shelf_life < NEVER:
        trip = graph.trips[graph.stops[data.order].trip]
        overdue += max(0.0, finish - trip.deadline) if is_last else 0.0
        if is_changed or operation.is_reset:
            mark_trip(graph, trip)
    if overdue != operation.overdue:
        book_overdue(graph, operation, overdue, operation.staleness)
    graph.dirty_steps -= operation.is_dirty
    operation.start, operation.finish, operation.is_dirty, operation.is_reset = start, finish, False, False


@routine
def note_causes(graph: Graph, step: int, clock: float, is_unbroken: bool) -> None:
    """Note what kept a batch from starting before `clock`. It is unbroken if no downtime adds to that."""
    machine, (first, end) = graph.operations[step].machine, batch_of(graph, step)
    sequence, (family, free) = graph.sequences[machine], state_before(graph, machine, first)
    cause, delayed = NONE, NONE
    for position in range(first, end):
        member = sequence[position]
        operation, (ready, predecessor) = graph.operations[member], arrival(graph, member)
        keep(graph, operation)
        if predecessor != NONE and ready == clock:
            cause, operation.has_awaited_step = predecessor, True
        elif 0 < operation.not_before == clock and operation.delayed_by != NONE:
            delayed = member
    if first and set_up_by(graph, machine, family, free, sequence[first]) == clock:
        graph.operations[sequence[first]].was_held = True
        if clock == free + setup_time(graph, machine, family, graph.steps[sequence[first]].family):
            cause = sequence[first - 1]
    if cause == NONE or not is_unbroken:
        cause = delayed
    for position in range(first, end):
        operation = graph.operations[sequence[position]]
        operation.held_by = operation.delayed_by if cause == sequence[position] else cause
