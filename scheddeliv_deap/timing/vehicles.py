"""Timing a vehicle's trips one after another, which gives all that the vehicle costs."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import (
    advance_vehicle,
    delay_price,
    delivery_cost,
    departure_time,
    excess_load,
    fresh_from,
    latest_delivery,
    latest_ready,
    time_warp,
)
from scheddeliv_deap.timing.changes import duty_changes
from scheddeliv_deap.timing.graph import (
    PREDECESSOR,
    RELEASES,
    SEQUENCES,
    Graph,
    Totals,
    Trip,
    TripTimes,
    add,
    clear,
    push,
)
from scheddeliv_deap.timing.journal import keep, keep_stops
from scheddeliv_deap.timing.maxima import ending_cost, ending_slope, soft_cost, soft_slope
from scheddeliv_deap.timing.problem import NONE


@routine
def sum_route(graph: Graph, index: int) -> None:
    """Bring up to date all of a trip that does not depend on when it leaves."""
    trip, route = graph.trips[index], graph.routes[index]
    here = plant = graph.vehicles[trip.vehicle].plant
    clock = driving = load = weight = latency = soonest = forbidden = 0.0
    for position in range(trip.length):
        order, stop = graph.orders[route[position]], graph.stops[route[position]]
        if stop.origin != here:
            stop.origin, stop.leg = here, graph.travel[here][order.place]
        clock, driving = clock + stop.leg, driving + stop.leg
        stop.position, stop.elapsed = position, clock
        load, weight, latency = load + order.size, weight + order.weight, latency + order.weight * clock
        forbidden += (stop.leg >= graph.no_road) + (not graph.can_carry[order.skills][trip.vehicle])
        here, clock, soonest = order.place, clock + order.unload, max(soonest, order.soonest)
    trip.load, trip.weight, trip.latency, trip.driving, trip.duration = load, weight, latency, driving, clock
    trip.forbidden, trip.soonest = forbidden, soonest
    trip.back = graph.travel[here][plant] if trip.length else 0.0


@routine
def drive(graph: Graph, index: int, times: TripTimes) -> None:
    """Fill in `graph.deliveries` and `times` from its departure.

    Deliveries after a missed window are charged as if the time warp had been driven. So no cost falls when
    the trip leaves later.
    """
    trip, route = graph.trips[index], graph.routes[index]
    clock, first_wait, follows, adds_warp = times.departure, trip.length, True, False
    cost = warp = slope = unload = 0.0
    for position in range(trip.length):
        order, span = graph.orders[route[position]], graph.stops[route[position]].leg + unload
        delivery = advance_vehicle(order, clock, span)
        if follows and delivery > clock + span:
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


@routine
def time_deliveries(graph: Graph) -> None:
    """Fill in `graph.deliveries` with the actual ones."""
    for index in range(len(graph.trips)):
        trip, route = graph.trips[index], graph.routes[index]
        if graph.is_timed:
            graph.times.departure = trip.actual.departure
            drive(graph, index, graph.times)
        for position in range(0 if graph.is_timed else trip.length):
            graph.deliveries[route[position]] = trip.actual.departure + graph.stops[route[position]].elapsed


@inline
def made_by(graph: Graph, trip: Trip) -> float:
    """When all of its orders are actually made."""
    return trip.soonest if graph.production == RELEASES else max(trip.ready, trip.soonest)


@routine
def relax_duty(graph: Graph, vehicle: int) -> None:
    """Bring the sums and the relaxed times of an edited duty up to date."""
    duty, data, row = graph.duties[vehicle], graph.vehicles[vehicle], graph.duty_trips[vehicle]
    clock, duty.used, duty.is_edited = data.shift_start, 0, False
    for position in range(duty.length):
        index = row[position]
        trip = graph.trips[index]
        if trip.is_edited:
            sum_route(graph, index)
        departure = departure_time(data, clock, trip.soonest)
        if trip.is_edited or departure != trip.relaxed.departure:
            keep_stops(graph, index)
            time_trip(graph, index, trip.relaxed, departure)
            trip.is_edited = True
        if trip.length:
            clock, duty.used = trip.relaxed.end + trip.back, duty.used + 1
    latest, returns = data.shift_end, graph.returns
    for position in range(duty.length - 1, -1, -1):
        trip = graph.trips[row[position]]
        if trip.is_edited or latest != trip.latest_return or returns != trip.returns:
            keep_stops(graph, row[position])
            trip.latest_return, trip.returns = latest, returns
            if graph.is_timed:
                time_backwards(graph, row[position])
            trip.is_edited = False
        if trip.length:
            latest, returns = trip.deadline, True
    add(graph.relaxed_change, duty.relaxed, -1)
    sum_duty(graph, vehicle, duty.relaxed, True)
    add(graph.relaxed_change, duty.relaxed, 1)


@inline
def time_backwards(graph: Graph, index: int) -> None:
    """Work out how late each stop may be, and what the trip's own waiting and driving do to shelf lives."""
    trip, route = graph.trips[index], graph.routes[index]
    vehicle, latest, leg = graph.vehicles[trip.vehicle], trip.latest_return, trip.back * trip.returns
    for position in range(trip.length - 1, -1, -1):
        stop = graph.stops[route[position]]
        if trip.is_edited:
            stop.soonest = graph.deliveries[route[position]]
        latest, leg = latest_delivery(graph.orders[route[position]], latest, leg), stop.leg
        stop.latest = latest
    last_departure = max(latest - leg, trip.relaxed.departure)
    trip.deadline = max(latest_ready(vehicle, last_departure), trip.soonest)
    trip.least_departure = trip.staleness = 0.0
    for position in range(trip.length if graph.has_shelf_lives else 0):
        stop, shelf_life = graph.stops[route[position]], graph.orders[route[position]].shelf_life
        least = departure_time(vehicle, 0.0, fresh_from(shelf_life, stop.soonest))
        ride = fresh_from(shelf_life, stop.elapsed) - latest_ready(vehicle, 0.0)
        trip.least_departure = max(trip.least_departure, least)
        trip.staleness += max(0.0, ride, least - last_departure)


@routine
def time_duty(graph: Graph, vehicle: int) -> None:
    """Bring the actual times of a dirty duty up to date."""
    duty, data, row = graph.duties[vehicle], graph.vehicles[vehicle], graph.duty_trips[vehicle]
    clock, previous, duty.is_dirty = data.shift_start, NONE, False
    for position in range(duty.length):
        index = row[position]
        trip = graph.trips[index]
        if trip.length == 0:
            trip.is_dirty = trip.is_reset = False
            continue
        if trip.is_dirty and graph.production == SEQUENCES:
            take_ready(graph, index)
        departure = departure_time(data, clock, max(trip.ready, trip.soonest))
        if trip.is_dirty or departure != trip.actual.departure:
            keep(graph, trip)
            if graph.has_shelf_lives and graph.production == SEQUENCES:
                note_cause(graph, trip, previous, clock)
                push(graph.unchecked_trips, index)
            if graph.production == RELEASES:
                trip.actual = trip.relaxed
            else:
                time_trip(graph, index, trip.actual, departure)
            trip.is_dirty = trip.is_reset = False
        clock, previous = trip.actual.end + trip.back, index
    add(graph.actual_change, duty.actual, -1)
    sum_duty(graph, vehicle, duty.actual, False)
    add(graph.actual_change, duty.actual, 1)


@inline
def take_ready(graph: Graph, index: int) -> None:
    trip, ready, last = graph.trips[index], 0.0, NONE
    for position in range(trip.length):
        order = graph.orders[graph.routes[index][position]]
        for step in range(order.first_step, order.end_step):
            operation = graph.operations[step]
            if operation.machine != NONE and operation.finish >= ready:
                ready, last = operation.finish, step
    trip.ready, trip.last_made = min(ready, trip.deadline), last


@inline
def note_cause(graph: Graph, trip: Trip, previous: int, available: float) -> None:
    """`held_by` names a cause only if the two are a constant apart."""
    trip.held_by = NONE
    if trip.last_made != NONE and trip.ready >= max(available, trip.soonest):
        keep(graph, graph.operations[trip.last_made])
        trip.held_by, graph.operations[trip.last_made].has_held_trip = trip.last_made, True
    elif previous != NONE and available > trip.soonest:
        trip.was_held = True
        if graph.trips[previous].actual.first_wait == graph.trips[previous].length:
            trip.held_by = PREDECESSOR


@inline
def sum_duty(graph: Graph, vehicle: int, totals: Totals, is_relaxed: bool) -> None:
    """With the actual times, also work out what delays cost."""
    duty, data = graph.duties[vehicle], graph.vehicles[vehicle]
    clear(totals)
    is_last, slope, following = True, 0.0, 0.0
    for position in range(duty.length - 1, -1, -1):
        trip = graph.trips[graph.duty_trips[vehicle][position]]
        if trip.length == 0:
            if not is_relaxed and trip.ready_slope + trip.return_slope > 0:
                keep(graph, trip)
                trip.ready_slope = trip.return_slope = 0.0
            continue
        times = trip.relaxed if is_relaxed else trip.actual
        back = trip.back if graph.returns or not is_last else 0.0
        overtime = max(0.0, times.end + back - data.shift_end) if is_last else 0.0
        totals.cost += times.cost + data.travel_cost * (trip.driving + back) + data.fixed_cost * is_last
        totals.excess_load += excess_load(data, trip.load)
        totals.time_warp += times.time_warp + overtime
        totals.overdue += trip.staleness
        totals.forbidden += trip.forbidden + (back >= graph.no_road)
        if graph.has_terms:
            totals.cost += soft_cost(graph.makespan, trip.soonest if is_relaxed else made_by(graph, trip))
            totals.cost += ending_cost(graph, times.end + times.time_warp, back) * is_last
        if not is_relaxed:
            keep(graph, trip)
            is_holding = departure_time(data, times.end + back, 0.0) >= following
            trip.return_slope = graph.penalties.time_warp if overtime > 0 else slope * is_holding
            ending = (
                ending_slope(graph, times.end + times.time_warp, back) if graph.has_terms and is_last else 0.0
            )
            trip.return_slope += ending
            slope = (
                times.slope
                + (graph.penalties.time_warp + ending) * times.adds_warp
                + trip.return_slope * times.delays_end
            )
            trip.ready_slope = slope * (departure_time(data, 0.0, trip.ready) >= times.departure)
            if graph.has_terms and trip.ready >= trip.soonest:
                trip.ready_slope += soft_slope(graph.makespan, trip.ready)
        is_last, following = False, times.departure
    if graph.change_cost > 0:
        totals.cost += graph.change_cost * duty_changes(graph, vehicle)
    totals.faults = totals.excess_load + totals.time_warp + totals.overdue + totals.forbidden > 0
