"""About what it costs to put an order on a trip, or on a new one. This only chooses positions."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.randomness import below
from scheddeliv_deap.timing.advance import (
    advance_vehicle,
    delay_price,
    delivery_cost,
    delivery_time,
    departure_time,
    excess_load,
    excess_orders,
    fresh_from,
    latest_in_window,
    latest_ready,
    leg_time,
    leg_to,
    time_warp,
    with_parking,
)
from scheddeliv_deap.timing.break_bounds import insertion_warp
from scheddeliv_deap.timing.estimates import Estimates
from scheddeliv_deap.timing.graph import Graph, Trip
from scheddeliv_deap.timing.loads import least_excess, price_overloads
from scheddeliv_deap.timing.maxima import ending_cost
from scheddeliv_deap.timing.problem import NEVER, NONE, OrderData, VehicleData
from scheddeliv_deap.timing.workdays import excess_duration

# One in so many positions is overlooked, so that the same ruin does not always end alike.
BLINK = 50


@inline
def joining_cost(graph: Graph, order: int, vehicle: int, index: int) -> float:
    """The penalties that an order adds at any position of a trip. `index` is NONE for a new one."""
    data, record = graph.vehicles[vehicle], graph.orders[order]
    if graph.is_plain:
        load = 0.0 if index == NONE else graph.trips[index].load
        excess = excess_load(data, load + record.size) - excess_load(data, load)
    else:
        excess = added_excess(graph, order, vehicle, index)
    return graph.penalties.excess_load * excess + graph.penalties.forbidden * (
        not graph.can_carry[record.kind][vehicle]
    )


@routine
def added_excess(graph: Graph, order: int, vehicle: int, index: int) -> float:
    """In all units, and in orders."""
    data, size = graph.vehicles[vehicle], graph.orders[order].size
    load, before = (0.0, 0.0) if index == NONE else (graph.trips[index].load, graph.trips[index].excess_load)
    after = least_excess(graph, order, vehicle, index) if graph.has_loads else excess_load(data, load + size)
    return after - before + min(graph.size_unit, excess_orders(graph, data, graph.duties[vehicle].stops + 1))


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
    if cost >= estimates.cheapest.cost:
        return
    if not graph.is_plain:
        scan_with_all_rules(graph, estimates, order, index, without, cost, departure, blink)
    elif graph.is_timed:
        scan_timed(graph, estimates, data, index, without, cost, departure, blink, True)
    else:
        scan_untimed(graph, estimates, data, index, without, cost + data.weight * departure, blink, True)


@routine
def scan_with_all_rules(
    graph: Graph,
    estimates: Estimates,
    order: int,
    index: int,
    without: int,
    cost: float,
    departure: float,
    blink: int,
) -> None:
    data = graph.orders[order]
    if graph.has_pickups:
        price_overloads(graph, estimates, order, index, without)
    if graph.is_timed:
        scan_timed(graph, estimates, data, index, without, cost, departure, blink, False)
    else:
        scan_untimed(graph, estimates, data, index, without, cost + data.weight * departure, blink, False)


@inline
def shortcut(graph: Graph, index: int, without: int) -> tuple[float, float]:
    """The leg that spans the stop at `without`, and how much sooner that reaches the next stop."""
    trip, route = graph.trips[index], graph.routes[index]
    if without == NONE:
        return 0.0, 0.0
    gone, vehicle = graph.stops[route[without]], graph.vehicles[trip.vehicle]
    if without + 1 == trip.length:
        return leg_time(graph, vehicle, gone.origin, vehicle.plant) * trip.returns, 0.0
    kept = graph.stops[route[without + 1]]
    leg = leg_time(graph, vehicle, gone.origin, kept.place)
    saved = gone.way + gone.unload + kept.way
    return leg, saved - with_parking(graph, gone.origin, kept.place, leg)


@inline
def scan_untimed(
    graph: Graph,
    estimates: Estimates,
    order: OrderData,
    index: int,
    without: int,
    fixed: float,
    blink: int,
    is_plain: bool,
) -> None:
    """The gaps are taken from the last, so that what follows each is known. The costs are exact."""
    trip, route, vehicle = graph.trips[index], graph.routes[index], graph.vehicles[graph.trips[index].vehicle]
    row = vehicle.first_row + order.place
    factor = 1.0 if is_plain else vehicle.travel_factor
    no_road = graph.no_road
    outbound, inbound = graph.travel[row], estimates.inbound[row]
    spanning, saved = shortcut(graph, index, without)
    onward = outbound[vehicle.plant] * factor * trip.returns
    direct = trip.back * trip.returns
    urgency = trip.return_slope
    best, least, estimates.cheapest.waiting = NONE, estimates.cheapest.cost - fixed, fixed
    for at in range(trip.length, -1, -1):
        if at and at - 1 == without:
            direct, saved = spanning, 0.0
            continue
        stop = graph.stops[route[at - 1]] if at else estimates.start
        there = inbound[stop.place] * factor
        detour = there + onward - direct
        cost = vehicle.travel_cost * detour + urgency * (detour + order.unload)
        cost += order.weight * (stop.elapsed + stop.unload - saved + there)
        if no_road < NEVER and max(there, onward) >= no_road:
            cost += graph.penalties.forbidden
        if not is_plain and graph.has_pickups:
            cost += estimates.overloads[at]
        cost = NEVER if at == blink else cost
        best, least = at if cost < least else best, min(cost, least)
        onward, direct, urgency = outbound[stop.place] * factor, stop.way, urgency + stop.weight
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
    is_plain: bool,
) -> None:
    """The same with windows, due times, shelf lives, parking, breaks and durations."""
    trip, route, vehicle = graph.trips[index], graph.routes[index], graph.vehicles[graph.trips[index].vehicle]
    row = vehicle.first_row + order.place
    factor = 1.0 if is_plain else vehicle.travel_factor
    penalty = graph.penalties.time_warp
    outbound, inbound = graph.travel[row], estimates.inbound[row]
    spanning, saved = shortcut(graph, index, without)
    # Of the stop after the gap: its place, the legs to it, its window, and what a delay costs or spoils.
    following = vehicle.plant
    leg_on = outbound[vehicle.plant] * factor * trip.returns
    old_leg = trip.back * trip.returns
    earliest, latest, urgency, margin = 0.0, trip.latest_return, trip.return_slope, NEVER
    best, least = NONE, estimates.cheapest.cost - fixed
    has_breaks = (
        not is_plain and vehicle.first_break < vehicle.end_break and trip.length > 0 and without == NONE
    )
    for at in range(trip.length, -1, -1):
        if at and at - 1 == without:
            old_leg, saved = spanning, 0.0
            continue
        stop = graph.stops[route[at - 1]] if at else estimates.start
        leg, elapsed = inbound[stop.place] * factor, stop.elapsed + stop.unload - saved
        there, onward, direct = leg, leg_on, old_leg
        if not is_plain:
            there = with_parking(graph, stop.place, order.place, leg)
            onward = with_parking(graph, order.place, following, leg_on)
            direct = with_parking(graph, stop.place, following, old_leg)
        clock = max(departure + elapsed, stop.soonest + stop.unload - saved)
        delivery = (
            advance_vehicle(order, clock, there) if is_plain else delivery_time(graph, order, clock, there)
        )
        warp = time_warp(order, delivery)
        old, new = clock + direct, delivery - warp + order.unload + onward
        added_warp = warp + (max(new, latest) - max(old, latest))
        cost = vehicle.travel_cost * (leg + leg_on - old_leg) + penalty * added_warp
        if cost < least and at != blink:
            added_work = there + onward - direct + order.unload
            cost += delivery_cost(graph, order, delivery) + urgency * max(0.0, new - max(old, earliest))
            cost += graph.penalties.forbidden * (max(leg, leg_on) >= graph.no_road)
            if not is_plain and graph.has_pickups:
                cost += estimates.overloads[at]
            if not is_plain and vehicle.max_duration < NEVER:
                span = delivery - warp, latest_in_window(graph, order, latest, onward)
                work = added_work + vehicle.loading * (trip.length == 0)
                before = trip.work_before + vehicle.loading + elapsed + there
                cost += penalty * added_duration(graph, trip.vehicle, work, before, span)
            if has_breaks and cost < least:
                cost += penalty * max(
                    0.0, insertion_warp(graph, order, index, at, there, onward, direct) - added_warp
                )
            if graph.has_shelf_lives:
                last = departure_time(vehicle, 0.0, trip.deadline)
                leave_by = max(
                    departure, min(min(order.latest, latest - onward - order.unload) - elapsed - there, last)
                )
                others = max(0.0, added_work - margin, min(trip.least_departure, last) - leave_by)
                cost += graph.penalties.overdue * (
                    others + staleness(order, vehicle, max(elapsed + there, delivery - leave_by))
                )
            if cost < least:
                best, least = at, cost
        if at == 0 or penalty * (order.earliest - stop.latest) > least:
            break
        if graph.has_time_costs or graph.has_shelf_lives:
            previous = graph.orders[route[at - 1]]
            urgency = delay_price(graph, previous, clock - stop.unload) + urgency * (old >= earliest)
            margin = min(
                margin, max(0.0, latest_ready(vehicle, 0.0) - fresh_from(previous.shelf_life, stop.elapsed))
            )
            earliest = previous.earliest
        following, leg_on, latest = stop.place, outbound[stop.place] * factor, stop.latest
        old_leg = stop.way if is_plain else leg_to(graph, vehicle, stop)
    if best != NONE:
        estimates.cheapest.row, estimates.cheapest.at, estimates.cheapest.cost = index, best, fixed + least


@inline
def added_duration(
    graph: Graph, vehicle: int, added: float, before: float, span: tuple[float, float]
) -> float:
    """What so much more work adds to a day's excess. The new stop, within `span`, has so much `before`."""
    workday, (soonest, latest) = graph.workdays[vehicle], span
    work = workday.work + added
    start, end = min(workday.latest_start, latest - before), max(workday.end, soonest + work - before)
    return excess_duration(graph.vehicles[vehicle], work + workday.rest, start, end) - workday.least_excess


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
    leg = leg_time(graph, data, data.plant, record.place)
    back = leg_time(graph, data, record.place, data.plant)
    there, work_before = with_parking(graph, data.plant, record.place, leg), 0.0
    fixed = (
        cost
        + joining_cost(graph, order, vehicle, NONE)
        + graph.penalties.overdue * staleness(record, data, there)
    )
    available, ending, is_cheaper = data.shift_start, 0.0, False
    for at in range(duty.length + 1):
        is_last = at == duty.length
        trip = graph.trips[graph.duty_trips[vehicle][min(at, max(0, duty.length - 1))]]
        if not is_last and trip.length == 0:
            continue
        onward = back if graph.returns or not is_last else 0.0
        delivery = delivery_time(graph, record, departure_time(data, available, ready), there)
        end = delivery - time_warp(record, delivery) + record.unload + onward
        warp = time_warp(record, delivery) + max(0.0, end - (data.shift_end if is_last else trip.deadline))
        if data.max_duration < NEVER:
            latest = latest_in_window(graph, record, data.shift_end if is_last else trip.deadline, onward)
            work, span = data.loading + there + record.unload + onward, (min(delivery, latest), latest)
            warp += added_duration(graph, vehicle, work, work_before + data.loading + there, span)
        total = fixed + data.travel_cost * (leg + onward) + delivery_cost(graph, record, delivery)
        total += graph.penalties.time_warp * warp + graph.penalties.forbidden * (
            max(leg, onward) >= graph.no_road
        )
        if is_last and graph.has_terms:
            total += ending_cost(graph, end - onward, onward) - ending
        if not is_last:
            departure = assumed_departure(estimates, trip)
            total += departure_price(graph, trip) * max(0.0, departure_time(data, end, 0.0) - departure)
            available = max(trip.relaxed.end, departure + trip.duration) + trip.back
            work_before += data.loading + trip.duration + trip.back
            ending = ending_cost(graph, available - trip.back, trip.back * graph.returns)
        if total < estimates.cheapest.cost:
            estimates.cheapest.row, estimates.cheapest.at, estimates.cheapest.cost = vehicle, at, total
            is_cheaper = True
    return is_cheaper
