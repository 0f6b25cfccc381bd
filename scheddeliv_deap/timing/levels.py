"""Pricing the objective's terms in a graph: each soft maximum gets the level that suits the present plan."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.graph import Graph, SoftMaximum
from scheddeliv_deap.timing.layers import retime
from scheddeliv_deap.timing.maxima import best_level
from scheddeliv_deap.timing.problem import NEVER, NONE
from scheddeliv_deap.timing.vehicles import made_by, time_deliveries

# A level stays this share of the softness below the value from which its term counts.
BELOW_FLOOR = 0.1


@routine
def set_levels(graph: Graph, softness: float) -> None:
    weights, reached, values, count = graph.weights, graph.reached, graph.level_values, 0
    for index in range(len(graph.trips)):
        values[count] = made_by(graph, graph.trips[index])
        count += graph.trips[index].length > 0
    set_level(graph, graph.makespan, count, weights.makespan, reached.makespan, softness)
    count = list_ends(graph, False)
    set_level(graph, graph.last_delivery, count, weights.last_delivery, reached.last_delivery, softness)
    count = list_ends(graph, graph.returns)
    set_level(graph, graph.last_return, count, weights.last_return, reached.last_return, softness)
    if weights.max_lateness > 0:
        time_deliveries(graph)
        count = 0
        for order in range(len(graph.orders)):
            values[count] = graph.deliveries[order] - graph.orders[order].due
            count += graph.stops[order].trip != NONE and graph.orders[order].due < NEVER
        set_level(graph, graph.max_lateness, count, weights.max_lateness, reached.max_lateness, softness)
    graph.prices_lateness, graph.late_softness = weights.max_lateness + weights.late_orders > 0, softness
    retime(graph)


@inline
def list_ends(graph: Graph, is_back: bool) -> int:
    count = 0
    for vehicle in range(len(graph.duties)):
        for position in range(graph.duties[vehicle].length):
            trip = graph.trips[graph.duty_trips[vehicle][position]]
            if trip.length:
                graph.level_values[count] = trip.actual.end + trip.actual.time_warp + trip.back * is_back
        count += graph.duties[vehicle].used > 0
    return count


@inline
def set_level(
    graph: Graph, maximum: SoftMaximum, count: int, weight: float, floor: float, softness: float
) -> None:
    maximum.price, maximum.level = weight / (2 * softness), floor - BELOW_FLOOR * softness
    if weight > 0 and count:
        maximum.level = max(maximum.level, best_level(graph.level_values, count, softness)[0])
