"""Bounding a change to one or two routes, from parts of them that are merged in constant time."""

from typing import NamedTuple

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.structs import Record
from scheddeliv_deap.timing.advance import (
    advance_vehicle,
    departure_time,
    excess_load,
    excess_orders,
    leg_time,
    time_warp,
    way_time,
    with_parking,
)
from scheddeliv_deap.timing.edits import list_transfer
from scheddeliv_deap.timing.estimates import Estimates, work_cost
from scheddeliv_deap.timing.graph import LOAD_TABLE, SEQUENCES, Graph, Trip
from scheddeliv_deap.timing.insertion import cheapest_stop, departure_price
from scheddeliv_deap.timing.load_table import trial_change
from scheddeliv_deap.timing.maxima import ending_cost, soft_cost
from scheddeliv_deap.timing.problem import NEVER, NONE, VehicleData


class Splice(Record):
    """Cut the positions from `first` up to `end` out of a row, and put something in before the position `at`.

    A row is a trip's route or a machine's sequence. `at` counts positions as they are before the cut. What is
    cut out goes in elsewhere, turned round if `flip`.
    """

    row: int
    first: int
    end: int
    at: int
    flip: bool
    # For routes: a new machine for the single order that is cut out, or NONE; and the trip's new vehicle.
    machine: int
    vehicle: int
    # For a bound on the objective's terms: the trip leaves no earlier. NONE for an estimate.
    departure: float


class Exchange(Record):
    """Two rows swap what their splices cut out. One splice, given twice, changes a single route."""

    a: Splice
    b: Splice
    # Whether the single orders still need their cheapest positions.
    is_unplaced: bool


class Segment(NamedTuple):
    """Stops that are driven one after another, without waiting. With no stops, the place `first` is NONE.

    `duration` runs from the first arrival to the end of the last unloading, and `distance` is its driving.
    `latency` is Σ weight × arrival, from the first.
    """

    first: int
    last: int
    duration: float
    distance: float
    weight: float
    latency: float
    load: float


@inline
def segment(graph: Graph, estimates: Estimates, trip: int, first: int, end: int, flip: bool) -> Segment:
    """The positions from `first` up to `end` of a route."""
    if first >= end:
        return Segment(NONE, NONE, 0.0, 0.0, 0.0, 0.0, 0.0)
    a, z = estimates.route_sums[graph.routes[trip][first]], estimates.route_sums[graph.routes[trip][end - 1]]
    rest, load = z.weight_sum - a.weight_sum, z.load_sum - a.load_sum + a.size
    duration, distance = z.time + z.unload - a.time, z.distance - a.distance
    if flip:
        back = z.back_time - a.back_time
        latency = rest * z.back_time - (z.back_latency_sum - a.back_latency_sum) + a.weight * back
        distance = z.back_distance - a.back_distance
        return Segment(z.place, a.place, back + a.unload, distance, rest + a.weight, latency, load)
    latency = z.latency_sum - a.latency_sum - rest * a.time
    return Segment(a.place, z.place, duration, distance, rest + a.weight, latency, load)


@inline
def segment_for(
    graph: Graph, estimates: Estimates, vehicle: VehicleData, trip: int, first: int, end: int, flip: bool
) -> Segment:
    """The same at this vehicle's speed. On another profile, and for the latency, that is an estimate."""
    own = segment(graph, estimates, trip, first, end, flip)
    if not graph.has_own_speeds or own.duration == 0:
        return own
    distance = own.distance * vehicle.travel_factor / graph.vehicles[graph.trips[trip].vehicle].travel_factor
    duration = own.duration + distance - own.distance
    latency = own.latency * duration / own.duration
    return Segment(own.first, own.last, duration, distance, own.weight, latency, own.load)


@inline
def keeps_legs(graph: Graph, splice: Splice) -> bool:
    """Whether the trip's legs take as long with the splice's vehicle."""
    return not graph.has_own_legs or splice.vehicle == graph.trips[splice.row].vehicle


@inline
def merge(graph: Graph, vehicle: VehicleData, a: Segment, b: Segment) -> Segment:
    if b.first == NONE:
        return a
    leg = leg_time(graph, vehicle, a.last, b.first)
    arrival = a.duration + with_parking(graph, a.last, b.first, leg)
    latency, distance = a.latency + b.latency + b.weight * arrival, a.distance + leg + b.distance
    return Segment(
        a.first, b.last, arrival + b.duration, distance, a.weight + b.weight, latency, a.load + b.load
    )


@routine
def route_change(graph: Graph, estimates: Estimates, own: Splice, other: Splice, is_unplaced: bool) -> float:
    """What `own`'s trip adds whenever it leaves, with the load that it cannot carry.

    An unplaced order counts as driven to directly and without a detour.
    """
    trip, vehicle = graph.trips[own.row], graph.vehicles[own.vehicle]
    kept, resumed, plant = min(own.at, own.first), max(own.at, own.end), vehicle.plant
    route = Segment(plant, plant, 0.0, 0.0, 0.0, 0.0, 0.0)
    if kept and not keeps_legs(graph, own):
        route = merge(graph, vehicle, route, segment_for(graph, estimates, vehicle, own.row, 0, kept, False))
    elif kept:
        z = estimates.route_sums[graph.routes[own.row][kept - 1]]
        route = Segment(
            plant, z.place, z.time + z.unload, z.distance, z.weight_sum, z.latency_sum, z.load_sum
        )
    incoming = segment_for(graph, estimates, vehicle, other.row, other.first, other.end, other.flip)
    cost = load = 0.0
    if is_unplaced and incoming.first != NONE and trip.length > own.end - own.first:
        cost, load = incoming.weight * leg_time(graph, vehicle, plant, incoming.first), incoming.load
        incoming = segment_for(graph, estimates, vehicle, other.row, 0, 0, False)
    if own.at > own.end:
        route = merge(
            graph, vehicle, route, segment_for(graph, estimates, vehicle, own.row, own.end, own.at, False)
        )
    route = merge(graph, vehicle, route, incoming)
    if own.at < own.first:
        route = merge(
            graph, vehicle, route, segment_for(graph, estimates, vehicle, own.row, own.at, own.first, False)
        )
    route = merge(
        graph, vehicle, route, segment_for(graph, estimates, vehicle, own.row, resumed, trip.length, False)
    )

    before, is_alone = graph.vehicles[trip.vehicle], graph.duties[trip.vehicle].used == (trip.length > 0)
    cost += (
        route.latency - estimates.route_costs[own.row] - before.fixed_cost * (is_alone and trip.length > 0)
    )
    leg = estimates.inbound[vehicle.first_row + plant][route.last] * vehicle.travel_factor
    if route.last != plant:
        back = leg if graph.returns else 0.0
        cost += vehicle.travel_cost * (route.distance + back) + vehicle.fixed_cost * is_alone
        if graph.has_terms and own.departure != NONE:
            cost += ending_cost(graph, own.departure + route.duration, back)
    if graph.has_terms and own.departure == NONE:
        back = leg - trip.back if trip.returns else 0.0
        cost += trip.return_slope * (route.duration - trip.duration + back)
    return cost + graph.penalties.excess_load * (excess_load(vehicle, route.load + load) - trip.excess_load)


@routine
def least_warp(graph: Graph, estimates: Estimates, own: Splice, other: Splice, limit: float) -> float:
    """The time warp of `own`'s new route whenever it leaves. It may stop once that has passed `limit`."""
    if not keeps_legs(graph, own):
        return 0.0
    route, kept, resumed = graph.routes[own.row], min(own.at, own.first), max(own.at, own.end)
    vehicle = graph.vehicles[own.vehicle]
    here, clock, unload, warp = vehicle.plant, 0.0, 0.0, 0.0
    if kept:
        head = estimates.route_sums[route[kept - 1]]
        here, clock, unload, warp = head.place, head.head_time, head.unload, head.head_warp
    incoming, passed = other.end - other.first, max(0, own.at - own.end)
    for number in range(incoming + passed + max(0, own.first - own.at)):
        if number < passed:
            order = graph.orders[route[own.end + number]]
        elif number < passed + incoming:
            offset = number - passed
            order = graph.orders[
                graph.routes[other.row][other.end - 1 - offset if other.flip else other.first + offset]
            ]
        else:
            order = graph.orders[route[own.at + number - incoming]]
        clock = advance_vehicle(order, clock, way_time(graph, vehicle, here, order.place) + unload)
        clock, warp = clock - time_warp(order, clock), warp + time_warp(order, clock)
        here, unload = order.place, order.unload
        if warp > limit:
            return warp
    if resumed < graph.trips[own.row].length:
        tail = estimates.route_sums[route[resumed]]
        warp += tail.tail_warp + max(
            0.0, clock + unload + way_time(graph, vehicle, here, tail.place) - tail.tail_latest
        )
    return warp


@routine
def route_estimate(
    graph: Graph, estimates: Estimates, exchange: Exchange, limit: float, is_bound: bool
) -> float:
    """About what an exchange adds, or NEVER once that is over `limit`. It also places the single orders.

    With `is_bound` it is no more than the exact change, provided that either time costs nothing, or each
    vehicle makes one trip and the machines' sequences are not kept.
    """
    a, b, is_single = exchange.a, exchange.b, exchange.a.row == exchange.b.row
    fixed = -possible_savings(graph, estimates, a, b) if is_bound else 0.0
    a.departure = b.departure = NONE
    if is_single and is_bound:
        vehicle, trip = graph.vehicles[b.vehicle], graph.trips[b.row]
        b.departure = departure_time(vehicle, vehicle.shift_start, trip.ready)
        fixed += trip.weight * b.departure + soft_cost(graph.makespan, trip.ready)
    elif not is_single and (graph.has_time_costs or graph.production == LOAD_TABLE):
        fixed += departures_change(graph, estimates, a, b, is_bound)
    if exchange.is_unplaced:
        slack = NEVER
        if estimates.is_metric:
            slack = (
                limit
                - fixed
                - route_change(graph, estimates, a, b, True)
                - route_change(graph, estimates, b, a, True)
            )
        if slack < 0 or place(graph, estimates, b, a) > slack:
            return NEVER
        place(graph, estimates, a, b)
    change = fixed + route_change(graph, estimates, b, a, False)
    change += 0.0 if is_single else route_change(graph, estimates, a, b, False)
    if graph.has_deadlines:
        penalty = graph.penalties.time_warp
        if not is_bound:
            change -= penalty * (
                graph.trips[b.row].relaxed.time_warp + graph.trips[a.row].relaxed.time_warp * (not is_single)
            )
        if change <= limit:
            change += penalty * least_warp(graph, estimates, b, a, (limit - change) / penalty)
        if change <= limit and not is_single:
            change += penalty * least_warp(graph, estimates, a, b, (limit - change) / penalty)
    return change if change <= limit else NEVER


@inline
def place(graph: Graph, estimates: Estimates, own: Splice, other: Splice) -> float:
    """Set `own.at` to the cheapest position. Returns no more than what that adds to the unplaced cost."""
    trip = graph.trips[own.row]
    if other.first == other.end or trip.length == own.end - own.first:
        return 0.0
    estimates.cheapest.cost, estimates.cheapest.at = NEVER, own.at
    order = graph.routes[other.row][other.first]
    cheapest_stop(graph, estimates, order, own.row, own.first if own.first < own.end else NONE, 0.0, NONE)
    own.at = estimates.cheapest.at
    if (
        graph.is_timed
        or graph.has_reloads
        or graph.has_terms
        or graph.has_pickups
        or own.vehicle != trip.vehicle
    ):
        return 0.0
    vehicle = graph.vehicles[own.vehicle]
    direct = leg_time(graph, vehicle, vehicle.plant, graph.orders[order].place)
    return estimates.cheapest.cost - estimates.cheapest.waiting - graph.orders[order].weight * direct


@inline
def possible_savings(graph: Graph, estimates: Estimates, a: Splice, b: Splice) -> float:
    """What the two vehicles and the machines cost now beyond the terms that an estimate compares."""
    saved = graph.penalties.overdue * graph.actual.overdue
    if graph.change_cost > 0 or (len(graph.machine_costs) > 0 and graph.production == SEQUENCES):
        saved += graph.actual.cost - graph.relaxed.cost
    one, other = graph.trips[a.row].vehicle, graph.trips[b.row].vehicle
    if (
        graph.is_timed
        or graph.has_reloads
        or graph.actual.faults
        or graph.change_cost > 0
        or graph.has_time_costs
    ):
        saved += timing_cost(graph, estimates, one) + (
            timing_cost(graph, estimates, other) if other != one else 0.0
        )
    return saved


@inline
def timing_cost(graph: Graph, estimates: Estimates, vehicle: int) -> float:
    duty = graph.duties[vehicle]
    cost = duty.actual.cost - graph.vehicles[vehicle].fixed_cost * (duty.used > 0)
    for position in range(duty.length):
        index = graph.duty_trips[vehicle][position]
        cost -= estimates.route_costs[index]
    return (
        cost
        + graph.penalties.time_warp * duty.actual.time_warp
        + graph.penalties.forbidden * duty.actual.forbidden
        + graph.penalties.excess_load * excess_orders(graph, graph.vehicles[vehicle], duty.stops)
    )


@inline
def departures_change(graph: Graph, estimates: Estimates, a: Splice, b: Splice, is_bound: bool) -> float:
    """What Σ weight × departure adds. For a bound, the two trips' present share counts among the savings."""
    change = 0.0
    if graph.production == LOAD_TABLE:
        list_cut(graph, a, b.row)
        list_cut(graph, b, a.row)
        change, graph.transferred = trial_change(graph), 0
    for own, other in ((a, b), (b, a)):
        trip, ready = graph.trips[own.row], graph.trips[own.row].ready
        if graph.production == LOAD_TABLE and graph.first_row <= own.row < graph.end_row:
            ready = graph.trial_ready[own.row]
            change -= trip.ready_slope * (ready - trip.ready)
        weight = trip.weight - cut_weight(graph, estimates, own) + cut_weight(graph, estimates, other)
        vehicle = graph.vehicles[own.vehicle]
        if is_bound:
            own.departure = departure_time(vehicle, vehicle.shift_start, ready)
            change += weight * own.departure
            if graph.has_terms and (trip.length > own.end - own.first or other.end > other.first):
                change += soft_cost(graph.makespan, ready)
        elif trip.length:
            change += (weight - trip.weight) * trip.actual.departure + trip.ready_slope * (ready - trip.ready)
        else:
            ready = ready if graph.production == LOAD_TABLE else graph.trips[other.row].ready
            change += weight * max(trip.relaxed.departure, departure_time(vehicle, 0.0, ready))
        if graph.has_terms and not is_bound:
            change += departure_price(graph, trip) * wait_for(graph, other, vehicle, trip)
        if graph.production == SEQUENCES and not is_bound:
            for position in range(own.first, own.end):
                order = graph.routes[own.row][position]
                change += work_cost(
                    graph, estimates, order, other.row if graph.trips[other.row].length else own.row
                )
                change -= work_cost(graph, estimates, order, own.row)
    return change


@inline
def wait_for(graph: Graph, splice: Splice, vehicle: VehicleData, trip: Trip) -> float:
    """How much later the trip leaves at least, with the orders that the splice cuts out."""
    soonest = 0.0
    for position in range(splice.first, splice.end):
        soonest = max(soonest, graph.orders[graph.routes[splice.row][position]].soonest)
    return max(0.0, departure_time(vehicle, 0.0, soonest) - trip.actual.departure)


@inline
def list_cut(graph: Graph, splice: Splice, trip: int) -> None:
    for position in range(splice.first, splice.end):
        transfer = list_transfer(graph, graph.routes[splice.row][position])
        transfer.trip = trip
        if splice.machine != NONE:
            transfer.machine = splice.machine


@inline
def cut_weight(graph: Graph, estimates: Estimates, splice: Splice) -> float:
    return segment(graph, estimates, splice.row, splice.first, splice.end, False).weight
