"""Offering an order to trips and to vehicles, and putting it where it costs least."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.randomness import below
from scheddeliv_deap.search.state import Search
from scheddeliv_deap.timing.advance import delivery_cost, departure_time, leg_time
from scheddeliv_deap.timing.edits import insert_stops, move_trip, position_in_duty
from scheddeliv_deap.timing.estimates import work_cost
from scheddeliv_deap.timing.graph import LOAD_TABLE, Graph
from scheddeliv_deap.timing.insertion import cheapest_stop, cheapest_trip, joining_cost
from scheddeliv_deap.timing.problem import NONE
from scheddeliv_deap.timing.propagation import relax

# A vehicle that has room for a trip is looked for among so many times as many as are tried.
VEHICLES_SCANNED = 16


@inline
def offer_to_trip(search: Search, order: int, index: int, seed: int) -> None:
    """Unless the trip has had this offer."""
    if search.trip_offers[index] != search.offer:
        graph, estimates, trip = search.graph, search.estimates, search.graph.trips[index]
        search.trip_offers[index] = search.offer
        cost = joining_cost(graph, order, trip.vehicle, index)
        cost += graph.vehicles[trip.vehicle].fixed_cost * (graph.duties[trip.vehicle].used == 0)
        if graph.has_time_costs:
            cost += work_cost(graph, estimates, order, index)
        if cost < estimates.cheapest.cost:
            cheapest_stop(graph, estimates, order, index, NONE, cost, seed)


@inline
def empty_trip(graph: Graph, index: int) -> int:
    """The next from `index` on, going round; or NONE."""
    for _ in range(len(graph.trips)):
        if graph.trips[index].length == 0:
            return index
        index = index + 1 if index + 1 < len(graph.trips) else 0
    return NONE


@routine
def offer_new_trip(search: Search, order: int, ready: float, cost: float, is_free: bool, seed: int) -> bool:
    """Offer the order to vehicles, for a new trip. True if one is the cheapest so far.

    With `is_free`, an idle vehicle's fixed cost does not count, since it would keep every single order out.
    """
    graph, estimates, data = search.graph, search.estimates, search.graph.orders[order]
    vehicle, tried, is_cheapest = below(seed, 0, len(graph.vehicles)), 0, False
    for _ in range(min(len(graph.vehicles), VEHICLES_SCANNED * search.vehicles_tried)):
        own, used = graph.vehicles[vehicle], graph.duties[vehicle].used
        is_able = not graph.has_plants or graph.can_make[own.plant][order]
        if used < own.max_trips and search.vehicle_offers[vehicle] != search.offer and is_able:
            there = leg_time(graph, own, own.plant, data.place)
            fixed = cost + own.fixed_cost * (used == 0 and not is_free)
            driving = (
                there
                + estimates.inbound[own.first_row + own.plant][data.place] * own.travel_factor * graph.returns
            )
            if (
                fixed + own.travel_cost * driving + delivery_cost(graph, data, ready + there)
                < estimates.cheapest.cost
            ):
                is_cheapest |= cheapest_trip(graph, estimates, order, vehicle, ready, fixed)
            tried += 1
            if tried == search.vehicles_tried:
                break
        vehicle = vehicle + 1 if vehicle + 1 < len(graph.vehicles) else 0
    return is_cheapest


@routine
def open_trip(graph: Graph, index: int, vehicle: int, at: int, ready: float) -> None:
    """Put an empty trip before the position `at` of a duty. If that is full, it loses another empty one."""
    trip, duty, former = graph.trips[index], graph.duties[vehicle], graph.trips[index].vehicle
    if former == vehicle:
        at -= position_in_duty(graph, index) < at
    move_trip(graph, index, vehicle, at)
    if duty.length > graph.vehicles[vehicle].max_trips:
        for position in range(duty.length):
            other = graph.duty_trips[vehicle][position]
            if other != index and graph.trips[other].length == 0:
                move_trip(graph, other, former, 0)
                break
    trip.actual.departure, trip.actual.slope = departure_time(graph.vehicles[vehicle], 0.0, ready), 0.0
    if graph.production != LOAD_TABLE:
        trip.ready = ready


@inline
def insert(graph: Graph, transfer: int, index: int, at: int) -> None:
    insert_stops(graph, index, at, transfer, transfer + 1, False)
    relax(graph)
