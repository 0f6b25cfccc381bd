"""Making steps later for their shelf lives, and for the `max_wait` of the steps after them."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import fresh_from, latest_ready
from scheddeliv_deap.timing.batches import share_batch
from scheddeliv_deap.timing.breaks import rest_between
from scheddeliv_deap.timing.edits import position_in_duty
from scheddeliv_deap.timing.graph import PREDECESSOR, SHELF_LIFE, Graph
from scheddeliv_deap.timing.journal import keep
from scheddeliv_deap.timing.machines import book_overdue, delay
from scheddeliv_deap.timing.problem import LEEWAY, NONE


@routine
def keep_fresh(graph: Graph, index: int, may_delay: bool) -> None:
    """Delay the steps that would spoil on a newly timed trip. Where no delay helps, that is a violation."""
    trip, route = graph.trips[index], graph.routes[index]
    for position in range(trip.length):
        order, follows = graph.orders[route[position]], position < trip.actual.first_wait
        for step in range(order.first_step, order.end_step):
            wanted = fresh_from(graph.steps[step].shelf_life, graph.deliveries[route[position]])
            if is_too_early(graph, step, wanted):
                is_futile = not may_delay or (follows and holds_up(graph, step, trip.held_by, index))
                later = past_break(graph, step, wanted) if is_futile and may_delay else 0.0
                if later > 0:
                    delay_or_book(graph, step, later, NONE, False)
                else:
                    delay_or_book(graph, step, wanted, SHELF_LIFE if follows else NONE, is_futile)


@routine
def past_break(graph: Graph, step: int, wanted: float) -> float:
    """For a step that holds up its own delivery, and would keep but for a break on the way.

    Returns the finish with which the break is over before the loading, or 0 if that does not help.
    """
    order, finish = graph.steps[step].order, graph.operations[step].finish
    vehicle, delivery = graph.trips[graph.stops[order].trip].vehicle, graph.deliveries[order]
    data, available = graph.vehicles[vehicle], 0.0
    if wanted - finish > rest_between(graph, data, finish, delivery):
        return 0.0
    for position in range(graph.duties[vehicle].length):
        trip = graph.trips[graph.duty_trips[vehicle][position]]
        if trip.length == 0:
            continue
        loading, back = latest_ready(data, trip.actual.departure), trip.actual.end + trip.back
        for index in range(data.first_break, data.end_break):
            if max(loading, finish) <= graph.rests[index].start < min(delivery, back):
                over = max(available, graph.breaks[index].earliest) + graph.breaks[index].duration
                return max(wanted, finish + over - loading - LEEWAY)
        available = back
    return 0.0


@inline
def keep_wait(graph: Graph, step: int, may_delay: bool) -> None:
    """The same for the predecessors after which a newly timed step would wait too long."""
    links = graph.links[step]
    wanted = graph.operations[step].start - links.max_wait
    for index in range(links.first_predecessor, links.first_successor):
        before = graph.related[index]
        if is_too_early(graph, before, wanted):
            delay_or_book(graph, before, wanted, step, not may_delay or holds_up(graph, before, step, NONE))


@inline
def is_too_early(graph: Graph, step: int, wanted: float) -> bool:
    operation = graph.operations[step]
    finish = max(operation.finish, operation.least_finish)
    return wanted - operation.staleness > finish and operation.machine != NONE


@routine
def delay_or_book(graph: Graph, step: int, wanted: float, cause: int, is_futile: bool) -> None:
    operation = graph.operations[step]
    keep(graph, operation)
    if is_futile:
        lack = wanted - max(operation.finish, operation.least_finish)
        book_overdue(graph, operation, operation.overdue, lack + LEEWAY)
    else:
        delay(graph, step, wanted - operation.staleness, cause)
        operation.is_delayed = True


@routine
def holds_up(graph: Graph, step: int, cause: int, index: int) -> bool:
    """Whether a later finish of the step delays `cause` as much: the trip `index`, or else a step's start.

    The causes are followed back. Where work may pause, a later finish need not mean a later start.
    """
    graph.visit += 1
    is_start = index == NONE
    while cause != NONE:
        if cause == PREDECESSOR:
            row, position = graph.duty_trips[graph.trips[index].vehicle], position_in_duty(graph, index) - 1
            while graph.trips[row[position]].length == 0:
                position -= 1
            index = row[position]
            cause = graph.trips[index].held_by
            continue
        operation, is_reached = graph.operations[cause], share_batch(graph, cause, step)
        is_delayed = operation.held_by == operation.delayed_by and operation.not_before > 0
        if is_start and (is_reached or is_delayed) and may_pause(graph, cause):
            return False
        if is_reached or graph.visits[cause] == graph.visit:
            return is_reached
        graph.visits[cause] = graph.visit
        if operation.held_by == SHELF_LIFE:
            index = graph.stops[graph.steps[cause].order].trip
            cause, is_start = graph.trips[index].held_by, False
        else:
            is_mate = operation.held_by != NONE and share_batch(graph, cause, operation.held_by)
            cause, is_start = operation.held_by, is_delayed or (is_start and is_mate)
    return False


@inline
def may_pause(graph: Graph, step: int) -> bool:
    operation = graph.operations[step]
    return operation.machine != NONE and operation.start < graph.machines[operation.machine].pauses_until
