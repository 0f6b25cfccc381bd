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
BARRED = 100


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
        vehicle = kinds[route.vehicle_type()].pop()
        # Only a later start keeps a duration.
        departure = route.start_time() / scale_of(instance) if vehicle.max_duration < math.inf else None
        for is_client, visits in groupby(route, lambda visit: visit.is_client()):
            if is_client:
                routes.append(sd.Route(vehicle.id, [ids[visit.idx] for visit in visits], departure))
    served = {name for route in routes for name in route.orders}
    made = [
        order.id for order in sorted(instance.orders, key=lambda order: order.release) if order.id in served
    ]
    plants = {each.id: instance._plants[instance._plant_indices[each.plant]] for each in instance.vehicles}
    machines = {name: plants[route.vehicle].machines[0] for route in routes for name in route.orders}
    queues = {machine: [name for name in made if machines[name] == machine] for machine in instance.machines}
    return sd.Plan(queues, routes, unserved=[name for name in ids if name not in served])


def scale_of(instance: sd.Instance) -> int:
    if isinstance(instance.travel, str):
        return SCALES.get(instance.travel, EXACT_SCALE)
    return EXACT_SCALE if (instance.travel % 1).any() else 1


def problem_data(instance: sd.Instance, kinds: list[list[sd.Vehicle]]) -> pyvrp.ProblemData:
    scale, plants = scale_of(instance), len(instance._plants)
    skills = list(dict.fromkeys(alike[0].skills for alike in kinds))

    def whole(value: float) -> int:
        return np.iinfo(np.int64).max if value == math.inf else round(scale * value)

    clients = [
        pyvrp.Client(
            location=stop,
            delivery=[whole(order.size)],
            pickup=[whole(order.pickup)],
            service_duration=whole(order.unload),
            tw_early=whole(order.earliest),
            tw_late=whole(order.latest),
            release_time=whole(order.release),
            prize=whole(order.skip_cost or 0),
            required=order.skip_cost is None,
        )
        for stop, order in enumerate(instance.orders, plants)
    ]
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=len(alike),
            capacity=[whole(alike[0].capacity)],
            fixed_cost=whole(alike[0].fixed_cost),
            tw_late=whole(alike[0].shift_end),
            reload_depots=[] if alike[0].max_trips == 1 else [0],
            shift_duration=whole(alike[0].max_duration),
            start_depot=instance._plant_indices[alike[0].plant],
            end_depot=instance._plant_indices[alike[0].plant],
            profile=skills.index(alike[0].skills),
            unit_distance_cost=round(alike[0].travel_cost),
        )
        for alike in kinds
    ]
    locations = [pyvrp.Location(stop.x or 0, stop.y or 0) for stop in (*instance._plants, *instance.orders)]
    matrix = np.round(scale * instance.travel_times).astype(np.int64)
    matrices = []
    for own in skills:
        # As in PyVRP's reader, the way to a client that a vehicle may not serve is very long. With the
        # reader's own length, 2**44, a run on one of these instances did not end.
        barred = [stop for stop, order in enumerate(instance.orders, plants) if set(order.skills) - set(own)]
        matrices.append(times := matrix.copy())
        times[barred] = times[:, barred] = BARRED * matrix.max()
        np.fill_diagonal(times, 0)
    depots = [pyvrp.Depot(location=place) for place in range(plants)]
    return pyvrp.ProblemData(locations, clients, depots, vehicle_types, matrices, matrices)
