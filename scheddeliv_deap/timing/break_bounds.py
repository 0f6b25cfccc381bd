"""How early and how late a vehicle can be at each stop, wherever it takes its breaks.

A break that is taken early makes the next stops later, but may use a wait. So each pass keeps two clocks:
one with the next break still to come, and one with it taken as well as it can be. These times give the
trips' deadlines, bound the time warp and guide insertions. `workdays` chooses the breaks.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.timing.advance import delivery_time, latest_in_window, latest_ready, time_warp
from scheddeliv_deap.timing.breaks import plant_visit
from scheddeliv_deap.timing.graph import Clocks, Graph
from scheddeliv_deap.timing.problem import LEEWAY, NEVER, BreakData, OrderData, VehicleData


@routine
def bound_forwards(graph: Graph, vehicle: int) -> None:
    """Fill in the soonest clocks, and the workday's `end` and `least_warp`."""
    data, workday, clocks = graph.vehicles[vehicle], graph.workdays[vehicle], graph.clocks
    clocks.unrested, clocks.rested, clocks.index = 0.0, NEVER, data.first_break
    warp = back = 0.0
    for number in range(graph.duties[vehicle].length):
        index = graph.duty_trips[vehicle][number]
        trip, route = graph.trips[index], graph.routes[index]
        if trip.length == 0:
            continue
        loading = plant_visit(graph, max(data.shift_start, trip.soonest), NEVER, data.loading)
        advance_clocks(graph, data, clocks, loading, back)
        graph.break_bounds[len(graph.orders) + index].soonest = clocks
        for position in range(trip.length):
            order = route[position]
            warp += advance_clocks(graph, data, clocks, graph.orders[order], graph.stops[order].way)
            graph.break_bounds[order].soonest = clocks
        back = trip.back * trip.returns
    overtime = advance_clocks(graph, data, clocks, plant_visit(graph, 0.0, data.shift_end, 0.0), back)
    workday.end, workday.least_warp = clocks.unrested + overtime, warp + overtime


@routine
def bound_backwards(graph: Graph, vehicle: int) -> None:
    """Fill in the latest clocks, and bring the trips' deadlines forward."""
    data, clocks = graph.vehicles[vehicle], graph.clocks
    clocks.unrested, clocks.rested, clocks.index = -NEVER, NEVER, data.end_break
    retreat_clocks(graph, data, clocks, plant_visit(graph, 0.0, data.shift_end, 0.0), 0.0)
    for number in range(graph.duties[vehicle].length - 1, -1, -1):
        index = graph.duty_trips[vehicle][number]
        trip, route = graph.trips[index], graph.routes[index]
        if trip.length == 0:
            continue
        graph.break_bounds[len(graph.orders) + index].latest, span = clocks, trip.back * trip.returns
        for position in range(trip.length - 1, -1, -1):
            retreat_clocks(graph, data, clocks, graph.orders[route[position]], span)
            graph.break_bounds[route[position]].latest = clocks
            span = graph.stops[route[position]].way
        soonest = max(trip.soonest, latest_ready(data, trip.relaxed.departure))
        retreat_clocks(graph, data, clocks, plant_visit(graph, soonest, NEVER, data.loading), span)
        trip.deadline = min(trip.deadline, max(soonest, clocks.rested))


@inline
def after_break(rest: BreakData, arrival: float) -> float:
    """When a vehicle that would arrive then is there with the break behind it."""
    return max(arrival, rest.earliest) + rest.duration


@routine
def advance_clocks(
    graph: Graph, vehicle: VehicleData, clocks: Clocks, visit: OrderData, span: float
) -> float:
    """From leaving the visit before to leaving this one. Returns its time warp.

    A visit that takes no time may fall within a break.
    """
    arrival, rested, is_instant = clocks.unrested + span, clocks.rested + span, visit.unload == 0
    start, rested_start = delivery_time(graph, visit, arrival, 0.0), NEVER
    while clocks.index < vehicle.end_break:
        rest = graph.breaks[clocks.index]
        over, limit = after_break(rest, arrival), rest.latest + TOLERANCE
        later = delivery_time(graph, visit, min(rested, over), 0.0)
        may_wait = (arrival <= limit or span == 0) if is_instant else start + visit.unload <= limit
        if may_wait and later > start:
            rested_start = later if later <= visit.latest else NEVER
            rested_start = min(rested_start, max(start, over)) if is_instant else rested_start
            break
        arrival, rested, start, clocks.index = min(rested, over), NEVER, later, clocks.index + 1
    warp = time_warp(visit, start)
    clocks.unrested, clocks.rested = start - warp + visit.unload, rested_start - warp + visit.unload
    return warp


@routine
def retreat_clocks(graph: Graph, vehicle: VehicleData, clocks: Clocks, visit: OrderData, span: float) -> None:
    """The same backwards: from the latest arrivals for the visit after to those for this one."""
    leaving, unrested, is_instant = clocks.rested - span, clocks.unrested - span, visit.unload == 0
    start, unrested_start = latest_in_window(graph, visit, leaving, 0.0), -NEVER
    while clocks.index > vehicle.first_break:
        rest = graph.breaks[clocks.index - 1]
        sooner_leaving = max(unrested, min(leaving - rest.duration, rest.latest + LEEWAY))
        sooner = (
            min(start, sooner_leaving) if is_instant else latest_in_window(graph, visit, sooner_leaving, 0.0)
        )
        is_in_time = is_instant or sooner_leaving - visit.unload >= visit.earliest
        limit = rest.earliest + rest.duration - TOLERANCE
        may_precede = (leaving >= limit or span == 0) if is_instant else start >= limit
        if may_precede and (sooner < start or not is_in_time):
            unrested_start = sooner if is_in_time else -NEVER
            break
        leaving, unrested, start, clocks.index = sooner_leaving, -NEVER, sooner, clocks.index - 1
    clocks.rested, clocks.unrested = start, unrested_start


@inline
def joining_warp(graph: Graph, soonest: Clocks, latest: Clocks, span: float) -> float:
    """The time warp of going from one visit straight to another, with the breaks that fall between."""
    arrival, rested, lateness = soonest.unrested + span, soonest.rested + span, NEVER
    for index in range(soonest.index, latest.index):
        lateness = arrival - latest.unrested
        arrival, rested = min(rested, after_break(graph.breaks[index], arrival)), NEVER
    return max(0.0, min(lateness, arrival - latest.rested))


@routine
def insertion_warp(
    graph: Graph, order: OrderData, index: int, at: int, there: float, onward: float, direct: float
) -> float:
    """What an order adds before the position `at` of a trip with stops. `direct` is the way without it."""
    trip, route, own = graph.trips[index], graph.routes[index], len(graph.orders) + index
    soonest = graph.break_bounds[route[at - 1] if at else own].soonest
    latest = graph.break_bounds[route[at] if at < trip.length else own].latest
    graph.clocks = soonest
    warp = advance_clocks(graph, graph.vehicles[trip.vehicle], graph.clocks, order, there)
    return (
        warp
        + joining_warp(graph, graph.clocks, latest, onward)
        - joining_warp(graph, soonest, latest, direct)
    )
