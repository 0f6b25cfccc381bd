"""How late each step may be, and from that about what it costs to put one elsewhere.

A step's *head* is its earliest start, which the graph has. Its *tail* is what must follow it, and is kept
here as the latest times that this leaves. A `max_wait` does not count in those.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import arrival, earliest_finish, latest_work, set_up_by, setup_time
from scheddeliv_deap.timing.batches import batch_of
from scheddeliv_deap.timing.estimates import Estimates
from scheddeliv_deap.timing.graph import Graph, push
from scheddeliv_deap.timing.machines import state_before
from scheddeliv_deap.timing.problem import NEVER, NONE
from scheddeliv_deap.timing.sequencing import planned_ready


@routine
def update_tails(graph: Graph, estimates: Estimates, slack: float) -> None:
    """From the actual times. A step is critical if it may be no more than `slack` later."""
    makespan = NEVER
    if graph.weights.makespan > 0:
        makespan = 0.0
        for index in range(len(graph.trips)):
            makespan = max(makespan, graph.trips[index].ready * (graph.trips[index].length > 0))
    estimates.critical.count = 0
    for rank in range(len(graph.steps) - 1, -1, -1):
        step = graph.ranking[rank]
        links, operation, own = graph.links[step], graph.operations[step], estimates.tails[step].own
        index = graph.stops[graph.steps[step].order].trip
        if index == NONE:
            continue
        if links.first_successor == links.end_successor:
            own.latest = min(graph.trips[index].deadline, makespan)
            own.usual = planned_ready(graph, graph.trips[index])
        else:
            take_successors(graph, estimates, step)
        if not operation.joins:
            set_batch_tail(graph, estimates, step)
            if estimates.tails[step].finish.latest - operation.finish <= slack:
                push(estimates.critical, step)


@inline
def take_successors(graph: Graph, estimates: Estimates, step: int) -> None:
    links, usual, latest = graph.links[step], NEVER, NEVER
    for index in range(links.first_successor, links.end_successor):
        start, wait = estimates.tails[graph.related[index]].start, graph.links[graph.related[index]].min_wait
        usual, latest = min(usual, start.usual - wait), min(latest, start.latest - wait)
    estimates.tails[step].own.usual, estimates.tails[step].own.latest = usual, latest


@inline
def set_batch_tail(graph: Graph, estimates: Estimates, step: int) -> None:
    """No limit is before the present time, so that only a further delay counts."""
    operation, tail = graph.operations[step], estimates.tails[step]
    machine, latest_start = operation.machine, graph.links[step].latest_start
    if machine == NONE:
        tail.finish, time = tail.own, graph.links[step].least_time
        tail.start.usual, tail.start.latest = tail.own.usual - time, min(tail.own.latest - time, latest_start)
        return
    sequence, (first, end), time = graph.sequences[machine], batch_of(graph, step), 0.0
    usual, latest = limits_before(graph, estimates, machine, end, sequence[first])
    for position in range(first, end):
        own = estimates.tails[sequence[position]].own
        time = max(time, graph.processing[sequence[position]][machine])
        usual, latest = min(usual, own.usual), min(latest, own.latest)
        latest_start = min(latest_start, graph.links[sequence[position]].latest_start)
    usual, latest = max(usual, operation.finish), max(latest, operation.finish)
    usual_start = latest_work(graph, machine, usual, time)[0]
    latest_start = min(latest_start, latest_work(graph, machine, latest, time)[0])
    for position in range(first, end):
        tail = estimates.tails[sequence[position]]
        tail.finish.usual, tail.finish.latest = usual, latest
        tail.start.usual, tail.start.latest = usual_start, latest_start


@inline
def limits_before(
    graph: Graph, estimates: Estimates, machine: int, at: int, step: int
) -> tuple[float, float]:
    """The two limits that the batch at the position `at` sets on the finish of `step` before it."""
    if at == graph.queues[machine].length:
        return NEVER, NEVER
    following = graph.sequences[machine][at]
    setup = setup_time(graph, machine, graph.steps[step].family, graph.steps[following].family)
    return estimates.tails[following].start.usual - setup, estimates.tails[following].start.latest - setup


@inline
def finish_after(graph: Graph, machine: int, family: int, free: float, step: int) -> float:
    clock = max(set_up_by(graph, machine, family, free, step), arrival(graph, step)[0])
    return earliest_finish(graph, machine, clock, graph.processing[step][machine])


@routine
def lateness_at(graph: Graph, estimates: Estimates, step: int, machine: int, first: int, end: int) -> float:
    """About how far past the latest times a step gets, in place of these positions of another machine."""
    family, free = state_before(graph, machine, first)
    latest = min(estimates.tails[step].own.latest, limits_before(graph, estimates, machine, end, step)[1])
    return finish_after(graph, machine, family, free, step) - latest


@routine
def lateness_of_shift(graph: Graph, estimates: Estimates, step: int, at: int) -> float:
    """The same before the position `at` of its own machine, as Balas and Vazacopoulos (1998) estimate it."""
    machine, own, lateness, last = graph.operations[step].machine, graph.positions[step], -NEVER, step
    first, end, by = min(at, own), max(at, own + 1), -1 if at < own else 1
    family, clock = state_before(graph, machine, first)
    for position in range(first, end):
        last = graph.sequences[machine][position + by] if first <= position + by < end else step
        family, clock = graph.steps[last].family, finish_after(graph, machine, family, clock, last)
        lateness = max(lateness, clock - estimates.tails[last].own.latest)
    return max(lateness, clock - limits_before(graph, estimates, machine, end, last)[1])
