"""About what it costs to put an order on a trip, or on a new one. This only chooses positions."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.randomness import below
from scheddeliv_deap.timing.advance import (
    advance_vehicle,
    delay_price,
    delivery_cost,
    departure_time,
    excess_load,
    fresh_from,
    latest_ready,
    time_warp,
)
from scheddeliv_deap.timing.estimates import Estimates
from scheddeliv_deap.timing.graph import Graph, Trip
from scheddeliv_deap.timing.maxima import ending_cost
from scheddeliv_deap.timing.problem import NEVER, NONE, OrderData, VehicleData

# One in so many positions is overlooked, so that the same ruin does not always end alike.
BLINK = 50


@inline
def joining_cost(graph: Graph, order: OrderData, vehicle: int, load: float) -> float:
    """The penalties that an order adds at any position."""
    data = graph.vehicles[vehicle]
    excess = excess_load(data, load + order.size) - excess_load(data, load)
    return graph.penalties.excess_load * excess + graph.penalties.forbidden * (
        not graph.can_carry[order.skills][vehicle]
    )


@inline
def assumed_departure(estimates: Estimates, trip: Trip) -> float:
    return max(trip.relaxed.departure, trip.actual.departure if estimates.keeps_departures else 0.0)


@inline
def departure_price(graph: Graph, trip: Trip) -> float:
    return trip.actual.slope + (trip.return_slope if graph.has_terms else 0.0)


@routine
def cheapest_stop(
    graph: Graph, estimates: Estimates, order: int, index: int, without: int, cost: float, seed: int
) -> None:
    """Offer a trip's positions to `estimates.cheapest`, each at `cost` more.

    The stop at the position `without` counts as gone. With a `seed` other than NONE, some are overlooked.
    """
    trip, data = graph.trips[index], graph.orders[order]
    vehicle = graph.vehicles[trip.vehicle]
    # The trip may have to wait for the order to be made.
    usual, last = assumed_departure(estimates, trip), departure_time(vehicle, 0.0, trip.deadline)
    departure = max(usual, departure_time(vehicle, estimates.made_from, data.soonest))
    cost += departure_price(graph, trip) * (departure - usual) + graph.penalties.time_warp * max(
        0.0, departure - max(usual, last)
    )
    estimates.start.place = vehicle.plant
    blink = NONE if seed == NONE else below(seed, 0, max(BLINK, trip.length + 1))
    if cost < estimates.cheapest.cost:
        if graph.is_timed:
            scan_timed(graph, estimates, data, index, without, cost, departure, blink)
        else:
            scan_untimed(graph, estimates, data, index, without, cost + data.weight * departure, blink)


@inline
def shortcut(graph: Graph, index: int, without: int) -> tuple[float, float]:
    """The leg that spans the stop at `without`, and how much sooner that reaches the next stop."""
    trip, route = graph.trips[index], graph.routes[index]
    if without == NONE:
        return 0.0, 0.0
    gone = graph.stops[route[without]]
    if without + 1 == trip.length:
        return graph.travel[gone.origin][graph.vehicles[trip.vehicle].plant] * trip.returns, 0.0
    kept = graph.stops[route[without + 1]]
    leg = graph.travel[gone.origin][kept.place]
    return leg, gone.leg + gone.unload + kept.leg - leg


@inline
def scan_untimed(
    graph: Graph, estimates: Estimates, order: OrderData, index: int, without: int, fixed: float, blink: int
) -> None:
    """The gaps are taken from the last, so that what follows each is known. The costs are exact."""
    trip, route, vehicle = graph.trips[index], graph.routes[index], graph.vehicles[graph.trips[index].vehicle]
    outbound, inbound, no_road = graph.travel[order.place], estimates.inbound[order.place], graph.no_road
    spanning, saved = shortcut(graph, index, without)
    onward, direct, urgency = (
        outbound[vehicle.plant] * trip.returns,
        trip.back * trip.returns,
        trip.return_slope,
    )
    best, least, estimates.cheapest.waiting = NONE, estimates.cheapest.cost - fixed, fixed
    for at in range(trip.length, -1, -1):
        if at and at - 1 == without:
            direct, saved = spanning, 0.0
            continue
        stop = graph.stops[route[at - 1]] if at else estimates.start
        there = inbound[stop.place]
        detour = there + onward - direct
        cost = vehicle.travel_cost * detour + urgency * (detour + order.unload)
        cost += order.weight * (stop.elapsed + stop.unload - saved + there)
        if no_road < NEVER and max(there, onward) >= no_road:
            cost += graph.penalties.forbidden
        cost = NEVER if at == blink else cost
        best, least = at if cost < least else best, min(cost, least)
        onward, direct, urgency = outbound[stop.place], stop.leg, urgency + stop.weight
    if best != NONE:
        estimates.cheapest.row, estimates.cheapest.at, estimates.cheapest.cost = index, best, fixed + least


@inline
def scan_timed(
    graph: Graph,
    estimates: Estimates,
    order: OrderData,
    index: int,
    without: int,
    fixed: float,
    departure: float,
    blink: int,
) -> None:
    """The same with windows, due times and shelf lives."""
    trip, route, vehicle = graph.trips[index], graph.routes[index], graph.vehicles[graph.trips[index].vehicle]
    outbound, inbound, penalty = (
        graph.travel[order.place],
        estimates.inbound[order.place],
        graph.penalties.time_warp,
    )
    spanning, saved = shortcut(graph, index, without)
    # Of the stop after the gap: the legs to it, its window, and what a delay there costs or spoils.
    onward, direct = outbound[vehicle.plant] * trip.returns, trip.back * trip.returns
    earliest, latest, urgency, margin = 0.0, trip.latest_return, trip.return_slope, NEVER
    best, least = NONE, estimates.cheapest.cost - fixed
    for at in range(trip.length, -1, -1):
        if at and at - 1 == without:
            direct, saved = spanning, 0.0
            continue
        stop = graph.stops[route[at - 1]] if at else estimates.start
        there, elapsed = inbound[stop.place], stop.elapsed + stop.unload - saved
        clock, detour = max(departure + elapsed, stop.soonest + stop.unload - saved), there + onward - direct
        delivery = advance_vehicle(order, clock, there)
        warp = time_warp(order, delivery)
        old, new = clock + direct, delivery - warp + order.unload + onward
        cost = vehicle.travel_cost * detour + penalty * (warp + (max(new, latest) - max(old, latest)))
        if cost < least and at != blink:
            cost += delivery_cost(graph, order, delivery) + urgency * max(0.0, new - max(old, earliest))
            cost += graph.penalties.forbidden * (max(there, onward) >= graph.no_road)
            if graph.has_shelf_lives:
                last = departure_time(vehicle, 0.0, trip.deadline)
                leave_by = max(
                    departure, min(min(order.latest, latest - onward - order.unload) - elapsed - there, last)
                )
                others = max(0.0, detour + order.unload - margin, min(trip.least_departure, last) - leave_by)
                cost += graph.penalties.overdue * (
                    others + staleness(order, vehicle, max(elapsed + there, delivery - leave_by))
                )
            if cost < least:
                best, least = at, cost
        if at == 0 or penalty * (order.earliest - stop.latest) > least:
            break
        if graph.has_time_costs or graph.has_shelf_lives:
            before = graph.orders[route[at - 1]]
            urgency = delay_price(graph, before, clock - stop.unload) + urgency * (old >= earliest)
            margin = min(
                margin, max(0.0, latest_ready(vehicle, 0.0) - fresh_from(before.shelf_life, stop.elapsed))
            )
            earliest = before.earliest
        onward, direct, latest = outbound[stop.place], stop.leg, stop.latest
    if best != NONE:
        estimates.cheapest.row, estimates.cheapest.at, estimates.cheapest.cost = index, best, fixed + least


@inline
def staleness(order: OrderData, vehicle: VehicleData, ride: float) -> float:
    """Of an order that is made just in time for its loading."""
    return max(0.0, fresh_from(order.shelf_life, ride) - latest_ready(vehicle, 0.0))


@routine
def cheapest_trip(
    graph: Graph, estimates: Estimates, order: int, vehicle: int, ready: float, cost: float
) -> bool:
    """Offer `estimates.cheapest` each position of a new trip in a duty. True if one is cheaper."""
    record, data, duty = graph.orders[order], graph.vehicles[vehicle], graph.duties[vehicle]
    there, back = graph.travel[data.plant][record.place], graph.travel[record.place][data.plant]
    fixed = (
        cost
        + joining_cost(graph, record, vehicle, 0.0)
        + graph.penalties.overdue * staleness(record, data, there)
    )
    available, ending, is_cheaper = data.shift_start, 0.0, False
    for at in range(duty.length + 1):
        is_last, trip = (
            at == duty.length,
            graph.trips[graph.duty_trips[vehicle][min(at, max(0, duty.length - 1))]],
        )
        if not is_last and trip.length == 0:
            continue
        onward = back if graph.returns or not is_last else 0.0
        delivery = advance_vehicle(record, departure_time(data, available, ready), there)
        end = delivery - time_warp(record, delivery) + record.unload + onward
        warp = time_warp(record, delivery) + max(0.0, end - (data.shift_end if is_last else trip.deadline))
        total = fixed + data.travel_cost * (there + onward) + delivery_cost(graph, record, delivery)
        total += graph.penalties.time_warp * warp + graph.penalties.forbidden * (
            max(there, onward) >= graph.no_road
        )
        if is_last and graph.has_terms:
            total += ending_cost(graph, end - onward, onward) - ending
        if not is_last:
            departure = assumed_departure(estimates, trip)
            total += departure_price(graph, trip) * max(0.0, departure_time(data, end, 0.0) - departure)
            available = max(trip.relaxed.end, departure + trip.duration) + trip.back
            ending = ending_cost(graph, available - trip.back, trip.back * graph.returns)
        if total < estimates.cheapest.cost:
            estimates.cheapest.row, estimates.cheapest.at, estimates.cheapest.cost = vehicle, at, total
            is_cheaper = True
    return is_cheaper
