"""PyVRP as a peer, on instances whose cost is distance and vehicle costs alone."""

import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import groupby

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import scheddeliv_deap as sd

# PyVRP counts in whole numbers. These are the factors of its own reader for each rounding rule.
SCALES = {"euclidean-rounded": 1, "euclidean-truncated": 10}
EXACT_SCALE = 1000


def solve_with_pyvrp(instance: sd.Instance, seconds: float, workers: int, seed: int) -> sd.Plan:
    """One seed on each core. The cheapest feasible plan counts."""
    with ProcessPoolExecutor(workers) as pool:
        runs = [pool.submit(solve_once, instance, seconds, seed * workers + core) for core in range(workers)]
        return min((run.result() for run in runs), key=lambda plan: sd.check(instance, plan)._feasible_cost)


def solve_once(instance: sd.Instance, seconds: float, seed: int) -> sd.Plan:
    kinds = [list(alike) for _, alike in groupby(instance.vehicles, lambda each: replace(each, id=""))]
    result = pyvrp.solve(
        problem_data(instance, kinds), MaxRuntime(seconds), seed=seed, collect_stats=False, display=False
    )
    ids = [order.id for order in instance.orders]
    routes = []
    for route in result.best.routes():
        vehicle = kinds[route.vehicle_type()].pop().id
        for is_client, visits in groupby(route, lambda visit: visit.is_client()):
            if is_client:
                routes.append(sd.Route(vehicle, [ids[visit.idx] for visit in visits]))
    served = {name for route in routes for name in route.orders}
    made = [
        order.id for order in sorted(instance.orders, key=lambda order: order.release) if order.id in served
    ]
    return sd.Plan(
        {instance.machines[0]: made}, routes, unserved=[name for name in ids if name not in served]
    )


def problem_data(instance: sd.Instance, kinds: list[list[sd.Vehicle]]) -> pyvrp.ProblemData:
    scale = SCALES.get(
        instance.travel if isinstance(instance.travel, str) else "euclidean-rounded", EXACT_SCALE
    )

    def whole(value: float) -> int:
        return np.iinfo(np.int64).max if value == math.inf else round(scale * value)

    clients = [
        pyvrp.Client(
            location=stop,
            delivery=[whole(order.size)],
            service_duration=whole(order.unload),
            tw_early=whole(order.earliest),
            tw_late=whole(order.latest),
            release_time=whole(order.release),
            prize=whole(order.skip_cost or 0),
            required=order.skip_cost is None,
        )
        for stop, order in enumerate(instance.orders, 1)
    ]
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=len(alike),
            capacity=[whole(alike[0].capacity)],
            fixed_cost=whole(alike[0].fixed_cost),
            tw_late=whole(alike[0].shift_end),
            reload_depots=[] if alike[0].max_trips == 1 else [0],
            unit_distance_cost=round(alike[0].travel_cost),
        )
        for alike in kinds
    ]
    locations = [pyvrp.Location(stop.x or 0, stop.y or 0) for stop in (instance.depot, *instance.orders)]
    matrix = np.round(scale * instance.travel_times).astype(np.int64)
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(location=0)], vehicle_types, [matrix], [matrix])
