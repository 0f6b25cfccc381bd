"""Adding orders one by one, each where it costs least. This builds first plans, and completes others."""

from collections.abc import Callable, Sequence

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes
from scheddeliv_deap.compiled.decorators import inline, load_routines, routine
from scheddeliv_deap.compiled.randomness import bits
from scheddeliv_deap.model.features import most_trips
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.neighbourhood import find_neighbours, new_search
from scheddeliv_deap.search.offering import empty_trip, insert, offer_new_trip, offer_to_trip, open_trip
from scheddeliv_deap.search.params import DEFAULT_PARAMS
from scheddeliv_deap.search.penalties import VIOLATIONS
from scheddeliv_deap.search.placing import place_steps
from scheddeliv_deap.search.scales import scales_of
from scheddeliv_deap.search.state import Place, Search
from scheddeliv_deap.timing.advance import advance_machine, departure_time, is_at_plant
from scheddeliv_deap.timing.edits import insert_operation, list_unserved, remove_stops
from scheddeliv_deap.timing.estimates import update_prices
from scheddeliv_deap.timing.filling import problem_of
from scheddeliv_deap.timing.graph import Graph, Totals, new_graph, penalised
from scheddeliv_deap.timing.journal import commit, roll_back
from scheddeliv_deap.timing.layers import layers_of, load_layers, retime
from scheddeliv_deap.timing.machines import state_before
from scheddeliv_deap.timing.problem import LEEWAY, NEVER, NONE
from scheddeliv_deap.timing.propagation import propagate, relax

# The penalty on an order's worth of violation, in temperature scales.
PENALTY = 1000
MACHINES_TRIED, VEHICLES_TRIED = 48, 64
# The most places that estimates choose for an order, and how many more while none keeps the rules.
MOST_TRIES, FURTHER_TRIES = 100, 24
# The ranks of a place.
FITS, BREAKS_RULES, UNPLACED = range(3)


class Construction:
    """A plan that may lack any order. `genes` is a chromosome with a pool, and by default serves none."""

    def __init__(self, instance: Instance, genes: Genes | None = None, seed: int = 0) -> None:
        load_routines(*ROUTINES)
        problem, self._seed = problem_of(instance), seed
        orders, vehicles, scales = len(problem.orders), len(problem.vehicles), scales_of(instance)
        if genes is None:
            made = np.arange(problem.split)
            genes = np.concatenate([made, orders + np.arange(vehicles), np.arange(orders)]).astype(GENE)
        self.graph = graph = new_graph(problem, most_trips(instance))
        graph.orders = problem.orders[:].copy()
        graph.orders["is_optional"] = True
        load_layers(graph, layers_of(problem, genes[None], has_pool=True), 0)
        graph.orders, graph.warps = problem.orders, True
        worth = scales.temperature(len(graph.trips), 0)
        self._driving_price = worth / scales.time
        for kind, unit in zip(VIOLATIONS, scales.violations, strict=True):
            setattr(graph.penalties, kind, PENALTY * worth / unit)
        retime(graph)
        self._search = new_search(instance, graph, DEFAULT_PARAMS)
        self._search.machines_tried, self._search.vehicles_tried = MACHINES_TRIED, VEHICLES_TRIED
        self._search.trips_opened = int(np.count_nonzero(graph.trips["length"]))

    def add(
        self,
        orders: Sequence[int],
        tries: int,
        may_break_rules: bool = False,
        by_driving: bool = False,
        gives_up: Callable[[list[int]], bool] = lambda left: False,
    ) -> list[int]:
        """Insert each at the cheapest of so many places that keeps the rules. Returns those that fit nowhere.

        If `tries` is enough for that, and each order is made alone in one step, every place is tried.
        With `by_driving`, driving is priced in place of delivery times, which leaves more room for others.
        Once `gives_up` holds for the orders that fit nowhere, the rest are returned with them, untried.
        """
        graph, left, soonest = self.graph, [], self.graph.orders["soonest"]
        # A vehicle will also serve the orders that are still to come, and they share its fixed cost.
        vehicles, records = graph.vehicles, graph.orders
        graph.vehicles = vehicles[:].copy()
        graph.vehicles["fixed_cost"] /= max(1, len(orders) / len(vehicles))
        if by_driving:
            graph.orders = records[:].copy()
            graph.orders["weight"] = graph.orders["late_cost"] = 0
            graph.vehicles["travel_cost"], graph.vehicles["fixed_cost"] = self._driving_price, 0
        retime(graph)
        for number, order in enumerate(orders):
            if number % (1 + len(soonest) // 50) == 0:
                update_prices(self.graph, self._search.estimates)
            if soonest[order] >= NEVER or not add_order(
                self._search, order, tries, may_break_rules, self._seed + order
            ):
                left.append(order)
                if gives_up(left):
                    left += orders[number + 1 :]
                    break
        graph.vehicles, graph.orders = vehicles, records
        retime(graph)
        return left

    def drop_unprofitable(self, orders: Sequence[int]) -> None:
        """Leave out those of `orders` that cost more than their skip costs: alone, by trip or by vehicle."""
        is_optional = self.graph.orders["is_optional"]
        self._search.may_drop = np.isin(np.arange(len(is_optional)), orders) & is_optional
        drop_unprofitable(self._search)


@routine
def add_order(search: Search, order: int, tries: int, may_break_rules: bool, seed: int) -> int:
    """Estimates rank the places, and their exact changes decide. Returns whether it is inserted.

    By turns, the order is taken to be made after all the others, and as soon as it can be.
    """
    graph, estimates, place = search.graph, search.estimates, search.place
    cheapest = estimates.cheapest
    place.order, place.empty, place.machine = order, empty_trip(graph, 0), NONE
    search.best_place.rank, appended = UNPLACED, appended_finish(graph, order)
    earliest = graph.orders[order].earliest
    for number in range(min(tries, MOST_TRIES) + FURTHER_TRIES):
        search.offer += number < 2
        estimates.made_from = place.made = max(appended * (number % 2 == 0), graph.orders[order].soonest)
        cheapest.row, cheapest.cost, place.seed = NONE, NEVER, bits(seed, number)
        for index in range(search.trips_opened):
            trip = graph.trips[index]
            is_over = graph.is_timed and trip.latest_return < earliest and not may_break_rules
            if trip.length and not is_over and search.trip_offers[index] != search.offer:
                offer_to_trip(search, order, index, NONE)
                search.trip_offers[index] = 0
        place.is_new = place.empty != NONE and offer_new_trip(
            search, order, place.made, 0.0, False, place.seed
        )
        if cheapest.row == NONE:
            search.offer += 1
            continue
        place.row, place.at = cheapest.row, cheapest.at
        (search.vehicle_offers if place.is_new else search.trip_offers)[place.row] = search.offer
        try_place(search, may_break_rules)
        if search.best_place.rank == FITS and number + 1 >= min(tries, MOST_TRIES):
            break
    places = (len(graph.orders) + len(graph.vehicles)) * (len(graph.steps) + len(graph.machines))
    if tries >= places and not graph.has_steps:
        try_every_place(search, may_break_rules)
    if search.best_place.rank > (BREAKS_RULES if may_break_rules else FITS):
        return 0
    put_on_trip(search, search.best_place)
    put_on_machines(search, search.best_place)
    commit(graph)
    search.trips_opened = max(search.trips_opened, graph.stops[order].trip + 1)
    return 1


@inline
def try_every_place(search: Search, may_break_rules: bool) -> None:
    graph, place = search.graph, search.place
    step = graph.orders[place.order].first_step
    for row in range(len(graph.trips) + len(graph.vehicles) * (place.empty != NONE)):
        place.is_new = row >= len(graph.trips)
        place.row = row if row < len(graph.trips) else row - len(graph.trips)
        length = graph.duties[place.row].length if place.is_new else graph.trips[row].length
        is_open = (
            graph.duties[place.row].used < graph.vehicles[place.row].max_trips if place.is_new else length > 0
        )
        if not is_open:
            continue
        for at in range(length + 1):
            for machine in range(len(graph.machines)):
                if graph.processing[step][machine] < NEVER:
                    for position in range(graph.queues[machine].length + 1):
                        place.at, place.machine, place.position = at, machine, position
                        try_place(search, may_break_rules)


@routine
def try_place(search: Search, may_break_rules: bool) -> None:
    """Make `search.place` the best one if it is better."""
    graph, place, best = search.graph, search.place, search.best_place
    put_on_trip(search, place)
    # Timing the machines takes far longer, and cannot mend a route.
    if may_break_rules or keeps_rules(graph, graph.relaxed_change):
        graph.stops_at_fault = not may_break_rules
        place.change = put_on_machines(search, place)
        graph.stops_at_fault = False
        place.rank = FITS if keeps_rules(graph, graph.actual_change) else BREAKS_RULES
        if place.rank < best.rank or (place.rank == best.rank and place.change < best.change):
            search.best_place = place
    roll_back(graph)


@inline
def keeps_rules(graph: Graph, change: Totals) -> bool:
    return change.faults <= 0 and penalised(graph, change) - change.cost <= LEEWAY * graph.penalties.time_warp


@routine
def put_on_trip(search: Search, place: Place) -> None:
    graph, index = search.graph, place.empty if place.is_new else place.row
    list_unserved(graph, place.order)
    if place.is_new:
        open_trip(graph, index, place.row, place.at, place.made)
    insert(graph, 0, index, 0 if place.is_new else place.at)


@routine
def put_on_machines(search: Search, place: Place) -> float:
    graph = search.graph
    step = graph.orders[place.order].first_step
    if place.machine != NONE and is_at_plant(graph, step, place.machine):
        insert_operation(graph, step, place.machine, place.position, False)
        return propagate(graph, NEVER)
    trip = graph.trips[graph.stops[place.order].trip]
    trip.actual.departure = max(
        trip.actual.departure, departure_time(graph.vehicles[trip.vehicle], 0.0, place.made)
    )
    return timed_change(search, place.seed)


@routine
def timed_change(search: Search, seed: int) -> float:
    place_steps(search, seed)
    return propagate(search.graph, NEVER)


@inline
def appended_finish(graph: Graph, order: int) -> float:
    """About when the order could be made, with each of its steps after all that a machine has."""
    made = 0.0
    for step in range(graph.orders[order].first_step, graph.orders[order].end_step):
        finish = NEVER
        for machine in range(len(graph.machines)):
            if graph.processing[step][machine] < NEVER:
                family, free = state_before(graph, machine, graph.queues[machine].length)
                finish = min(finish, advance_machine(graph, machine, family, free, step))
        made = max(made, finish + graph.links[step].least_tail)
    return made


@routine
def drop_unprofitable(search: Search) -> None:
    graph = search.graph
    for order in range(len(graph.orders)):
        stop = graph.stops[order]
        if stop.trip != NONE and search.may_drop[order]:
            remove_stops(graph, stop.trip, stop.position, stop.position + 1)
            keep_if_cheaper(search)
    for index in range(len(graph.trips)):
        if graph.trips[index].length:
            remove_stops(graph, index, 0, graph.trips[index].length)
            keep_if_cheaper(search)
    for vehicle in range(len(graph.duties)):
        for position in range(graph.duties[vehicle].length):
            index = graph.duty_trips[vehicle][position]
            remove_stops(graph, index, 0, graph.trips[index].length)
        keep_if_cheaper(search)


@routine
def keep_if_cheaper(search: Search) -> None:
    graph, is_allowed = search.graph, True
    for index in range(graph.transferred):
        is_allowed = is_allowed and search.may_drop[graph.transfers[index].order]
    if is_allowed and relax(graph) < 0 and timed_change(search, 0) < 0 and graph.actual_change.faults <= 0:
        commit(graph)
    else:
        roll_back(graph)


ROUTINES = find_neighbours, load_layers, retime, update_prices, add_order, drop_unprofitable
