"""Where moves look first: each order's nearest orders, and each step's machines from the quickest on."""

from typing import Any

import numpy as np

from scheddeliv_deap.array_types import GENE, Floats
from scheddeliv_deap.compiled.decorators import routine
from scheddeliv_deap.compiled.structs import Matrix, Short, State, Vector
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.travel import is_metric
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.search.state import Search
from scheddeliv_deap.timing.advance import advance_vehicle, time_warp
from scheddeliv_deap.timing.estimates import new_estimates
from scheddeliv_deap.timing.filling import once_per_instance, problem_of, times_by_plant
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NEVER, Problem

# Each order has so many neighbours. Waiting counts in nearness by this share.
NEIGHBOURS, WAITING_IN_NEARNESS = 32, 0.2


class Nearest(State):
    orders: Matrix[Short]
    # Room for one row.
    distances: Vector[float]


def new_search(instance: Instance, graph: Graph, params: SearchParams) -> Search:
    """A search that may begin at any order, and has no moves yet."""
    return Search(
        **_neighbourhood(instance),
        graph=graph,
        estimates=new_estimates(graph, _inbound(instance), is_metric(instance) and not len(graph.parking)),
        focus=np.arange(len(graph.orders), dtype=GENE),
        orders_removed=params.orders_removed,
        longest_string=params.longest_string,
        machines_tried=params.machines_tried,
        vehicles_tried=params.vehicles_tried,
        rejects_early=True,
        trip_offers=np.zeros(len(graph.trips), np.int64),
        vehicle_offers=np.zeros(len(graph.vehicles), np.int64),
    )


@once_per_instance
def neighbours_of(instance: Instance) -> Any:
    """A row for each order, nearest first."""
    count = len(instance.orders)
    nearest = Nearest(
        orders=np.zeros((count, max(1, min(NEIGHBOURS, count - 1))), GENE), distances=np.empty(NEIGHBOURS)
    )
    find_neighbours(problem_of(instance), nearest)
    return nearest.orders


@once_per_instance
def _neighbourhood(instance: Instance) -> dict[str, Any]:
    problem = problem_of(instance)
    processing: Any = (
        np.concatenate(list(times_by_plant(problem))) if problem.has_plants else problem.processing
    )
    # Each step breaks ties its own way, or all would crowd onto the first of some identical machines.
    quickest = np.lexsort((np.random.RandomState(0).rand(*processing.shape), processing)).astype(GENE)
    # Where only some machines can do a step, they fill its row by turns.
    able = np.maximum(1, (processing < NEVER).sum(axis=1, keepdims=True))
    return {
        "neighbours": neighbours_of(instance),
        "quickest": np.take_along_axis(quickest, np.arange(processing.shape[1]) % able, axis=1),
        "ranks": np.argsort(quickest, axis=1, kind="stable").astype(GENE),
        "has_setups": problem.setups[:].any(),
        "has_mixed_fleet": len({vehicle._kind for vehicle in instance.vehicles}) > 1,
    }


@once_per_instance
def _inbound(instance: Instance) -> Floats:
    """A symmetric matrix is shared, not copied."""
    travel: Any = problem_of(instance).travel
    by_profile = travel.reshape(-1, travel.shape[1], travel.shape[1])
    transposed = by_profile.transpose(0, 2, 1)
    if (isinstance(instance.travel, str) and not instance.profiles) or np.array_equal(by_profile, transposed):
        return travel
    return np.ascontiguousarray(transposed).reshape(travel.shape)


@routine
def find_neighbours(problem: Problem, nearest: Nearest) -> None:
    """The distance is the drive to the other order, plus the least warp and waiting between their windows."""
    orders, count, distances = len(problem.orders), len(nearest.orders[0]), nearest.distances
    for order in range(orders):
        own, row, found = problem.orders[order], nearest.orders[order], 0
        for offset in range(1, orders):
            other = order + offset if order + offset < orders else order + offset - orders
            distance = leg = problem.travel[own.place][problem.orders[other].place]
            if found == count and distance >= distances[count - 1]:
                continue
            mismatch = NEVER
            for a, b in ((own, problem.orders[other]), (problem.orders[other], own)):
                span = a.unload + leg
                wait = advance_vehicle(b, a.latest, span) - (a.latest + span)
                mismatch = min(mismatch, WAITING_IN_NEARNESS * wait + time_warp(b, a.earliest + span))
            distance += mismatch
            if found < count or distance < distances[count - 1]:
                rank = min(found, count - 1)
                while rank and distances[rank - 1] > distance:
                    row[rank], distances[rank] = row[rank - 1], distances[rank - 1]
                    rank -= 1
                row[rank], distances[rank], found = other, distance, min(found + 1, count)
