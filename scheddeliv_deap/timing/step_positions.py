"""About what it costs to put a step between two batches or into one, from heads and tails."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import arrival, earliest_work, set_up_by
from scheddeliv_deap.timing.batches import batch_end, batch_start, batch_time, may_join
from scheddeliv_deap.timing.estimates import Estimates
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.machines import state_before
from scheddeliv_deap.timing.problem import NEVER, NONE
from scheddeliv_deap.timing.sequencing import (
    OVERDUE,
    TIME_TAKEN,
    Offer,
    is_out_of_place,
    machine_time,
    planned_fresh_from,
    planned_ready,
    position_at,
    time_taken,
)
from scheddeliv_deap.timing.tails import limits_before

# So many positions are tried at which the step is late.
LATE_POSITIONS = 3


@routine
def cheapest_batch(graph: Graph, estimates: Estimates, offer: Offer, machine: int) -> None:
    """Offer `estimates.cheapest` the positions back from when the step is needed, until it cannot start."""
    step, sequence, length = offer.step, graph.sequences[machine], graph.queues[machine].length
    needed, own = graph.processing[step][machine], estimates.tails[step].own
    ready = max(arrival(graph, step)[0], offer.least_finish - needed)
    at = min(length, position_at(graph, machine, max(own.usual, ready + needed)) + LATE_POSITIONS)
    at = batch_end(graph, machine, at - 1) if at else 0
    for _ in range(offer.depth + LATE_POSITIONS):
        family, free = state_before(graph, machine, at)
        start, finish = earliest_work(
            graph, machine, max(ready, set_up_by(graph, machine, family, free, step)), needed
        )
        limits = limits_before(graph, estimates, machine, at, step)
        cost = TIME_TAKEN * time_taken(graph, step, machine, at, family)
        consider(graph, estimates, offer, machine, at, False, cost, (start, finish), limits)
        if at == 0:
            break
        mate = sequence[at - 1]
        if graph.has_batches and may_join(graph, step, mate):
            time, tail = batch_time(graph, mate), estimates.tails[mate].finish
            times = earliest_work(graph, machine, max(ready, graph.operations[mate].start), max(time, needed))
            cost = TIME_TAKEN * max(0.0, needed - time)
            consider(graph, estimates, offer, machine, at, True, cost, times, (tail.usual, tail.latest))
        if free + needed < ready:
            break
        at = batch_start(graph, machine, at - 1)


@inline
def consider(
    graph: Graph,
    estimates: Estimates,
    offer: Offer,
    machine: int,
    at: int,
    joins: bool,
    cost: float,
    times: tuple[float, float],
    limits: tuple[float, float],
) -> None:
    """The `limits` are those that the other steps set on its finish."""
    own = estimates.tails[offer.step].own
    cheapest = estimates.cheapest
    start, finish = times
    usual, latest = limits
    cost += max(0.0, finish - usual) + offer.own_delay * max(0.0, finish - own.usual)
    cost += OVERDUE * max(0.0, finish - min(latest, own.latest), start - offer.latest_start)
    cost += offer.room * (max(0.0, own.usual - usual) if offer.is_backward else finish - offer.soonest)
    cost += machine_time(graph, estimates, offer.step, machine)
    if offer.change_time > 0 and is_out_of_place(graph, machine, at, offer.step):
        cost += offer.change_time
    if cost * offer.noise < cheapest.cost:
        cheapest.row, cheapest.at, cheapest.joins, cheapest.cost = machine, at, joins, cost * offer.noise
        cheapest.start, cheapest.finish = start, finish


@inline
def bound_offer(graph: Graph, estimates: Estimates, offer: Offer) -> None:
    """Fill in what the step's shelf life, and the steps that have their places, ask of its times."""
    step, links = offer.step, graph.links[offer.step]
    trip = graph.trips[graph.stops[graph.steps[step].order].trip]
    offer.least_finish = planned_fresh_from(graph, step, planned_ready(graph, trip))
    offer.latest_start = links.latest_start
    for index in range(links.first_successor, links.end_successor):
        other = graph.related[index]
        offer.least_finish = max(
            offer.least_finish, graph.operations[other].start - graph.links[other].max_wait
        )
    if links.max_wait < NEVER:
        for index in range(links.first_predecessor, links.first_successor):
            if graph.operations[graph.related[index]].machine != NONE:
                latest = estimates.tails[graph.related[index]].finish.latest + links.max_wait
                offer.latest_start = min(offer.latest_start, latest)
    offer.soonest = max(offer.least_finish, arrival(graph, step)[0] + links.least_time)
