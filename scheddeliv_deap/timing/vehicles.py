"""Timing a vehicle's trips one after another, which gives all that the vehicle costs."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.timing.advance import departure_time, excess_orders
from scheddeliv_deap.timing.changes import duty_change_cost
from scheddeliv_deap.timing.graph import (
    PREDECESSOR,
    RELEASES,
    SEQUENCES,
    Graph,
    Totals,
    Trip,
    add,
    clear,
    push,
)
from scheddeliv_deap.timing.journal import keep, keep_stops
from scheddeliv_deap.timing.maxima import ending_cost, ending_slope, soft_cost, soft_slope
from scheddeliv_deap.timing.problem import NONE
from scheddeliv_deap.timing.trips import drive, last_used, made_by, sum_route, time_backwards, time_trip
from scheddeliv_deap.timing.workdays import relax_workday, time_workday, walk_duty


@routine
def time_deliveries(graph: Graph) -> None:
    """Fill in `graph.deliveries` with the actual ones."""
    for index in range(len(graph.trips)):
        trip, route = graph.trips[index], graph.routes[index]
        if trip.length and graph.vehicles[trip.vehicle].is_timed_whole:
            if graph.duty_trips[trip.vehicle][last_used(graph, trip.vehicle)] == index:
                walk_duty(graph, trip.vehicle)
        elif graph.is_timed:
            graph.times.departure = trip.actual.departure
            drive(graph, index, graph.times)
        else:
            for position in range(trip.length):
                order = route[position]
                graph.deliveries[order] = trip.actual.departure + graph.stops[order].elapsed


@routine
def relax_duty(graph: Graph, vehicle: int) -> None:
    """Bring the sums and the relaxed times of an edited duty up to date."""
    duty, data, row = graph.duties[vehicle], graph.vehicles[vehicle], graph.duty_trips[vehicle]
    clock, duty.used, duty.stops, duty.is_edited = data.shift_start, 0, 0, False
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
            duty.stops += trip.length
    latest, returns, has_breaks = data.shift_end, graph.returns, data.first_break < data.end_break
    for position in range(duty.length - 1, -1, -1):
        trip = graph.trips[row[position]]
        if trip.is_edited or latest != trip.latest_return or returns != trip.returns or has_breaks:
            keep_stops(graph, row[position])
            trip.latest_return, trip.returns = latest, returns
            if graph.is_timed and graph.is_plain:
                time_backwards(graph, row[position], True)
            elif graph.is_timed:
                time_backwards(graph, row[position], False)
            trip.is_edited = False
        if trip.length:
            latest, returns = trip.deadline, True
    if data.is_timed_whole:
        relax_workday(graph, vehicle)
    add(graph.relaxed_change, duty.relaxed, -1)
    sum_duty(graph, vehicle, duty.relaxed, True)
    add(graph.relaxed_change, duty.relaxed, 1)


@routine
def time_duty(graph: Graph, vehicle: int) -> None:
    """Bring the actual times of a dirty duty up to date."""
    duty = graph.duties[vehicle]
    duty.is_dirty = False
    if graph.vehicles[vehicle].is_timed_whole:
        time_together(graph, vehicle)
    else:
        time_in_turn(graph, vehicle)
    add(graph.actual_change, duty.actual, -1)
    sum_duty(graph, vehicle, duty.actual, False)
    add(graph.actual_change, duty.actual, 1)


@inline
def time_in_turn(graph: Graph, vehicle: int) -> None:
    duty, data, row = graph.duties[vehicle], graph.vehicles[vehicle], graph.duty_trips[vehicle]
    clock, previous = data.shift_start, NONE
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


@routine
def time_together(graph: Graph, vehicle: int) -> None:
    """Any trip may then have set the times of any other."""
    duty, data, row = graph.duties[vehicle], graph.vehicles[vehicle], graph.duty_trips[vehicle]
    for position in range(duty.length):
        trip = graph.trips[row[position]]
        keep(graph, trip)
        if trip.length and trip.is_dirty and graph.production == SEQUENCES:
            take_ready(graph, row[position])
        trip.is_dirty = trip.is_reset = False
    time_workday(graph, vehicle)
    clock, previous = data.shift_start, NONE
    if not graph.has_shelf_lives or graph.production != SEQUENCES:
        return
    for position in range(duty.length):
        trip = graph.trips[row[position]]
        if trip.length:
            note_cause(graph, trip, previous, clock)
            if trip.actual.departure != departure_time(data, clock, made_by(graph, trip)):
                trip.held_by = NONE
            if trip.last_made != NONE:
                keep(graph, graph.operations[trip.last_made])
                graph.operations[trip.last_made].has_held_trip = True
            push(graph.unchecked_trips, row[position])
            clock, previous = trip.actual.end + trip.back, row[position]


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
    is_last, slope, following, stops = True, 0.0, 0.0, 0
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
        totals.excess_load, stops = totals.excess_load + trip.excess_load, stops + trip.length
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
    totals.excess_load += excess_orders(graph, data, stops)
    if graph.change_cost > 0:
        totals.cost += duty_change_cost(graph, vehicle)
    if data.is_timed_whole:
        workday = graph.workdays[vehicle]
        if is_relaxed:
            totals.time_warp = max(totals.time_warp, workday.least_warp) + workday.least_excess
        else:
            # With time warp, the passes are not sure to agree, and the relaxed one must stay a bound.
            totals.time_warp = max(totals.time_warp + workday.excess, duty.relaxed.time_warp)
            totals.cost = max(totals.cost, duty.relaxed.cost) if totals.time_warp > 0 else totals.cost
    totals.faults = totals.excess_load + totals.time_warp + totals.overdue + totals.forbidden > 0
