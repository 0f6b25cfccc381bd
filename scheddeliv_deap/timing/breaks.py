"""A pass along a duty that takes each break at the visit chosen for it, or else when it must be taken."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.timing.advance import delivery_time, work_around
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NEVER, OrderData, VehicleData


@inline
def begin_walk(graph: Graph, vehicle: VehicleData) -> None:
    """Until the pass gets there, each break stands at its latest start."""
    walk = graph.walk
    walk.first_break = walk.pending = vehicle.first_break
    walk.end_break, walk.visit = vehicle.end_break, 0
    for index in range(vehicle.first_break, vehicle.end_break):
        start_rest(graph, index, NEVER)


@inline
def start_rest(graph: Graph, index: int, time: float) -> None:
    rest, data = graph.rests[index], graph.breaks[index]
    rest.start = min(max(time, data.earliest), data.latest)
    rest.end, rest.pause = rest.start + data.duration, True


@inline
def arrival_time(graph: Graph, clock: float, span: float) -> float:
    return work_around(graph.rests, graph.walk.first_break, graph.walk.end_break, clock, span, True)[1]


@inline
def plant_visit(graph: Graph, earliest: float, latest: float, duration: float) -> OrderData:
    """A loading or a return, in the form of a stop. It holds until the next call."""
    visit = graph.plant_visit
    visit.earliest, visit.latest, visit.unload = earliest, latest, duration
    return visit


@routine
def begin_visit(graph: Graph, visit: OrderData, arrival: float, is_held: bool) -> float:
    """Take the breaks that come before it, and return its start.

    If it `is_held`, it waits for their end even where it could come first. A plan can say that of a loading.
    """
    walk, start = graph.walk, service_start(graph, visit, arrival)
    while walk.pending < walk.end_break:
        index, rest = walk.pending, graph.rests[walk.pending]
        if rest.start >= arrival:
            if walk.visit < rest.before and start + visit.unload <= rest.start + TOLERANCE:
                if index == walk.watched and start > max(arrival, graph.breaks[index].earliest):
                    graph.may_rest[walk.visit] = True
                break
            start_rest(
                graph, index, max(arrival, graph.rests[index - 1].end if index > walk.first_break else 0.0)
            )
            start = service_start(graph, visit, max(arrival, rest.end) if is_held else arrival)
        walk.pending += 1
    walk.visit += 1
    return start


@inline
def service_start(graph: Graph, visit: OrderData, clock: float) -> float:
    while True:
        start = delivery_time(graph, visit, clock, 0.0)
        clock, _ = work_around(
            graph.rests, graph.walk.first_break, graph.walk.end_break, start, visit.unload, False
        )
        if clock == start:
            return start


@inline
def rest_between(graph: Graph, vehicle: VehicleData, first: float, last: float) -> float:
    """The time until `last` that goes to the breaks which begin from `first` on."""
    time = 0.0
    for index in range(vehicle.first_break, vehicle.end_break):
        rest = graph.rests[index]
        time += max(0.0, min(rest.end, last) - rest.start) * (rest.start >= first)
    return time
