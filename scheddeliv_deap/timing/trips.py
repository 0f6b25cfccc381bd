"""Timing one trip: its sums, its stops from a departure, and how late each may be."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.timing.advance import (
    advance_vehicle,
    delay_price,
    delivery_cost,
    delivery_time,
    departure_time,
    excess_load,
    fresh_from,
    latest_delivery,
    latest_in_window,
    latest_ready,
    leg_time,
    time_warp,
    with_parking,
)
from scheddeliv_deap.timing.breaks import arrival_time, begin_visit, rest_between
from scheddeliv_deap.timing.graph import RELEASES, Graph, Trip, TripTimes
from scheddeliv_deap.timing.loads import sum_loads
from scheddeliv_deap.timing.problem import LEEWAY


@routine
def sum_route(graph: Graph, index: int) -> None:
    """Bring up to date all of a trip that does not depend on when it leaves."""
    if graph.is_plain:
        sum_along(graph, index, True)
    else:
        sum_along(graph, index, False)


@inline
def sum_along(graph: Graph, index: int, is_plain: bool) -> None:
    trip, route = graph.trips[index], graph.routes[index]
    vehicle = graph.vehicles[trip.vehicle]
    here = vehicle.plant
    clock = driving = load = weight = latency = soonest = forbidden = 0.0
    for position in range(trip.length):
        order, stop = graph.orders[route[position]], graph.stops[route[position]]
        if is_plain:
            if stop.origin != here:
                stop.origin, stop.way = here, graph.travel[here][order.place]
            leg = stop.way
        else:
            leg = leg_time(graph, vehicle, here, order.place)
            stop.origin, stop.way = here, with_parking(graph, here, order.place, leg)
        clock, driving = clock + stop.way, driving + leg
        stop.position, stop.elapsed = position, clock
        load, weight, latency = load + order.size, weight + order.weight, latency + order.weight * clock
        forbidden += (leg >= graph.no_road) + (not graph.can_carry[order.kind][trip.vehicle])
        here, clock, soonest = order.place, clock + order.unload, max(soonest, order.soonest)
    trip.load, trip.weight, trip.latency, trip.driving, trip.duration = load, weight, latency, driving, clock
    trip.forbidden, trip.soonest = forbidden, soonest
    trip.back = leg_time(graph, vehicle, here, vehicle.plant) if trip.length else 0.0
    trip.excess_load = (
        sum_loads(graph, index) if graph.has_loads and not is_plain else excess_load(vehicle, load)
    )


@routine
def drive(graph: Graph, index: int, times: TripTimes) -> None:
    if graph.is_plain:
        time_stops(graph, index, times, True, False)
    else:
        time_stops(graph, index, times, False, False)


@inline
def time_stops(graph: Graph, index: int, times: TripTimes, is_plain: bool, takes_breaks: bool) -> None:
    """Fill in `graph.deliveries` and `times` from its departure.

    Deliveries after a missed window are charged as if the time warp had been driven. So no cost falls when
    the trip leaves later. A break is no wait, since it takes as long whenever the trip leaves.
    """
    trip, route = graph.trips[index], graph.routes[index]
    clock, first_wait, follows, adds_warp = times.departure, trip.length, True, False
    cost = warp = slope = unload = 0.0
    for position in range(trip.length):
        order, way = graph.orders[route[position]], graph.stops[route[position]].way
        if takes_breaks:
            delivery = begin_visit(graph, order, arrival_time(graph, clock + unload, way), False)
            rest = rest_between(graph, graph.vehicles[trip.vehicle], clock + unload - TOLERANCE, delivery)
            waits = delivery > clock + unload + way + rest + LEEWAY
        else:
            span = way + unload
            delivery = (
                advance_vehicle(order, clock, span) if is_plain else delivery_time(graph, order, clock, span)
            )
            waits = delivery > clock + span
        if follows and waits:
            follows, first_wait = False, position
        cost += delivery_cost(graph, order, delivery + warp)
        slope += delay_price(graph, order, delivery + warp) * (follows or adds_warp)
        if graph.warps and time_warp(order, delivery) > 0:
            warp, adds_warp = warp + time_warp(order, delivery), adds_warp or follows
            delivery = order.latest
        graph.deliveries[route[position]] = clock = delivery
        unload = order.unload
    times.end, times.cost, times.time_warp, times.slope = clock + unload, cost, warp, slope
    times.first_wait, times.adds_warp, times.delays_end = first_wait, adds_warp, follows and not adds_warp


@inline
def time_trip(graph: Graph, index: int, times: TripTimes, departure: float) -> None:
    trip, times.departure = graph.trips[index], departure
    if graph.is_timed:
        drive(graph, index, times)
    else:
        times.end, times.cost = departure + trip.duration, trip.weight * departure + trip.latency
        times.slope, times.delays_end = trip.weight, True


@inline
def made_by(graph: Graph, trip: Trip) -> float:
    """When all of its orders are actually made."""
    return trip.soonest if graph.production == RELEASES else max(trip.ready, trip.soonest)


@inline
def time_backwards(graph: Graph, index: int, is_plain: bool) -> None:
    """Work out how late each stop may be, and what the trip's own waiting and driving do to shelf lives."""
    trip, route = graph.trips[index], graph.routes[index]
    vehicle, latest, leg = graph.vehicles[trip.vehicle], trip.latest_return, trip.back * trip.returns
    for position in range(trip.length - 1, -1, -1):
        stop = graph.stops[route[position]]
        if trip.is_edited:
            stop.soonest = graph.deliveries[route[position]]
        order = graph.orders[route[position]]
        latest = (
            latest_delivery(order, latest, leg) if is_plain else latest_in_window(graph, order, latest, leg)
        )
        leg = stop.way
        stop.latest = latest
    last_departure = max(latest - leg, trip.relaxed.departure)
    trip.deadline = max(latest_ready(vehicle, last_departure), trip.soonest)
    trip.least_departure = trip.staleness = 0.0
    if graph.has_shelf_lives:
        for position in range(trip.length):
            stop, shelf_life = graph.stops[route[position]], graph.orders[route[position]].shelf_life
            least = departure_time(vehicle, 0.0, fresh_from(shelf_life, stop.soonest))
            ride = fresh_from(shelf_life, stop.elapsed) - latest_ready(vehicle, 0.0)
            trip.least_departure = max(trip.least_departure, least)
            trip.staleness += max(0.0, ride, least - last_departure)


@inline
def last_used(graph: Graph, vehicle: int) -> int:
    """The position in its duty of the last trip that has stops, or NONE."""
    position = graph.duties[vehicle].length - 1
    while position >= 0 and graph.trips[graph.duty_trips[vehicle][position]].length == 0:
        position -= 1
    return position
