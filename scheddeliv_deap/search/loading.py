"""From a chromosome to a search that is ready to anneal it."""

from copy import copy
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Genes
from scheddeliv_deap.compiled.decorators import routine
from scheddeliv_deap.compiled.randomness import below
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.neighbourhood import new_search
from scheddeliv_deap.search.offering import open_trip
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.search.scales import Scales, scales_of
from scheddeliv_deap.search.state import Search
from scheddeliv_deap.timing.estimates import sum_stops
from scheddeliv_deap.timing.filling import problem_of
from scheddeliv_deap.timing.graph import LOAD_TABLE, RELEASES, SEQUENCES, new_graph
from scheddeliv_deap.timing.layers import layers_of, load_layers, retime
from scheddeliv_deap.timing.problem import NEVER, NONE, Problem

# See `Search.by_time`.
BY_TIME = 0.7


class Guide(NamedTuple):
    """An instance with the prices that its graph is to have, and their scales."""

    instance: Instance
    problem: Problem
    scales: Scales

    @classmethod
    def of(cls, instance: Instance) -> "Guide":
        return cls(instance, problem_of(instance), scales_of(instance))

    def with_shared_trips(self) -> "Guide":
        """Orders may then share a trip, even where the built-in cost has no reason for it."""
        scales = copy(self.scales)
        scales.has_single_trips = False
        return self._replace(scales=scales)


def loaded(guide: Guide, genes: Genes, production: int, params: SearchParams, seed: int) -> Search:
    """It has room for only a few more trips, since each empty one slows it."""
    instance, problem, scales = guide
    rows, layers = scales.most_trips, layers_of(problem, genes[None].copy())
    if scales.has_single_trips:
        orders, layer = len(problem.orders), layers.genes[0, layers.split :]
        layer[:] = range(len(layer))
        layer[: 2 * orders - 1 : 2] = range(orders)
        layer[1 : 2 * orders - 1 : 2] = range(orders, 2 * orders - 1)
    elif scales.is_extended:
        trips = trips_in(guide, genes)
        loads = problem.orders["size"].sum() / problem.vehicles["capacity"].mean()
        rows = min(rows, max(trips * 3 // 2 + 4, min(2 * trips + 16, int(loads) + 4)))
    graph = new_graph(problem, rows, production)
    graph.warps = True
    if production == LOAD_TABLE:
        # Its rows are the trips in the order in which the sequences have them ready.
        graph.production = SEQUENCES
        load_layers(graph, layers, 0)
        retime(graph)
        ready = np.where(graph.trips["length"], graph.trips["ready"], np.inf)
        layers.trip_indices = ready.argsort(kind="stable").argsort().astype(np.int64)
        graph.production = production
    load_layers(graph, layers, 0)
    search = new_search(instance, graph, params)
    prepare(search, seed)
    search.best, search.best_cost, search.may_share_trips = layers, NEVER, not scales.has_single_trips
    search.estimates.by_ready = graph.trips["ready"].argsort(kind="stable").astype(np.int64)
    search.estimates.keeps_departures = problem.has_time_costs and production != RELEASES
    knows_departures = production == LOAD_TABLE or (
        production == RELEASES and not problem.orders["soonest"].any()
    )
    search.bounds_routes = (knows_departures and not problem.has_reloads) or not problem.has_time_costs
    search.bounds_blocks = scales.has_single_trips and not problem.has_deadlines
    if problem.has_own_speeds and (problem.has_time_costs or instance.profiles):
        search.bounds_routes = False
    if problem.weights.late_orders:
        # The bounds take costs to be convex.
        search.bounds_routes = search.bounds_blocks = False
    if production == SEQUENCES and scales.is_production_bound:
        search.by_time, search.orders_removed = BY_TIME, params.orders_removed_if_bound
    return search


def trips_in(guide: Guide, genes: Genes) -> int:
    """At least as many as the chromosome has. Its unserved orders may add one."""
    _, problem, scales = guide
    # Vehicle costs can leave most of a fleet idle. In the base model, a good plan uses all of it.
    if scales.has_single_trips or not scales.is_extended:
        return scales.most_trips
    is_order = genes[problem.split :] < len(problem.orders)
    return min(scales.most_trips, int(is_order[0] + (is_order[1:] > is_order[:-1]).sum()))


@routine
def prepare(search: Search, seed: int) -> None:
    """Time a loaded plan. Empty trips go to vehicles that have room, so that exchanges can fill them."""
    graph = search.graph
    vehicle = below(seed, 0, len(graph.vehicles))
    for index in range(len(graph.trips)):
        if graph.trips[index].vehicle == NONE:
            for _ in range(len(graph.vehicles)):
                vehicle = vehicle + 1 if vehicle + 1 < len(graph.vehicles) else 0
                if graph.duties[vehicle].length < graph.vehicles[vehicle].max_trips:
                    open_trip(graph, index, vehicle, graph.duties[vehicle].length, 0.0)
                    break
    retime(graph)
    for index in range(len(graph.trips)):
        sum_stops(graph, search.estimates, index)
