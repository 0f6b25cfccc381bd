"""What a trip has aboard, with several units or with pickups."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.estimates import Estimates
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NONE


@routine
def sum_loads(graph: Graph, index: int) -> float:
    """Fill in the trip's `trip_loads`. Returns its excess load where it is fullest, in all units."""
    trip = graph.trips[index]
    route = graph.routes[index]
    capacities = graph.capacities[graph.trips[index].vehicle]
    excess = 0.0
    for unit in range(len(capacities)):
        sizes = pickups = gain = 0.0
        for position in range(trip.length):
            sizes += graph.sizes[route[position]][unit]
            pickups += graph.pickups[route[position]][unit]
            gain = max(gain, pickups - sizes)
        graph.trip_loads[index][unit], graph.trip_loads[index][len(capacities) + unit] = sizes, pickups
        excess += max(0.0, sizes + gain - capacities[unit])
    return excess


@inline
def least_excess(graph: Graph, order: int, vehicle: int, index: int) -> float:
    """Of a trip with the order at any position, from what is aboard at its two ends. `index` may be NONE."""
    capacities, excess = graph.capacities[vehicle], 0.0
    for unit in range(len(capacities)):
        sizes, pickups = graph.sizes[order][unit], graph.pickups[order][unit]
        if index != NONE:
            sizes += graph.trip_loads[index][unit]
            pickups += graph.trip_loads[index][len(capacities) + unit]
        excess += max(0.0, max(sizes, pickups) - capacities[unit])
    return excess if index == NONE else max(excess, graph.trips[index].excess_load)


@routine
def price_overloads(graph: Graph, estimates: Estimates, order: int, index: int, without: int) -> None:
    """Fill in what each position adds to `least_excess`. The stop at `without` counts as gone."""
    trip = graph.trips[index]
    route = graph.routes[index]
    peaks = estimates.peaks
    overloads = estimates.overloads
    capacities, penalty = graph.capacities[trip.vehicle], graph.penalties.excess_load
    least = least_excess(graph, order, trip.vehicle, index)
    for at in range(trip.length + 1):
        overloads[at] = -penalty * least
    for unit in range(len(capacities)):
        load = graph.trip_loads[index][unit] - (0.0 if without == NONE else graph.sizes[route[without]][unit])
        peaks[0] = load
        for at in range(trip.length):
            load += gained(graph, route[at], unit) * (at != without)
            peaks[at + 1] = max(peaks[at], load)
        size, pickup, later_peak = graph.sizes[order][unit], graph.pickups[order][unit], load
        for at in range(trip.length, -1, -1):
            overloads[at] += penalty * max(0.0, max(peaks[at] + size, later_peak + pickup) - capacities[unit])
            if at:
                load -= gained(graph, route[at - 1], unit) * (at - 1 != without)
                later_peak = max(later_peak, load)


@inline
def gained(graph: Graph, order: int, unit: int) -> float:
    return graph.pickups[order][unit] - graph.sizes[order][unit]
