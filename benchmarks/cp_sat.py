"""The base model for OR-Tools CP-SAT, warm-started from W_SPT-nearest.

It is given the structure that our search uses: vehicles leave in order, and machines work vehicle by vehicle.
That loses no optimum, and turns production into linear bounds on the departures.
"""

from itertools import pairwise, permutations, product

import numpy as np
from ortools.sat.python import cp_model

import scheddeliv_deap as sd

WEIGHT_SCALE = 100


def solve_with_cp_sat(instance: sd.Instance, seconds: float, workers: int, seed: int) -> sd.Plan:
    """The best plan found. Times must be whole numbers, and weights whole hundredths."""
    travel = _whole(instance.travel_times)
    processing = _whole([order.processing for order in instance.orders])
    weights = _whole([order.weight * WEIGHT_SCALE for order in instance.orders])
    orders, vehicles, machines = (
        range(len(part)) for part in (weights, instance.vehicles, instance.machines)
    )
    work = sum(map(max, processing))
    horizon = work + sum(map(max, travel))

    model = cp_model.CpModel()
    made = {key: model.new_bool_var("") for key in product(orders, vehicles, machines)}
    # Stop 0 is the depot. An arc back to it ends a route, and costs nothing.
    arc = {key: model.new_bool_var("") for key in permutations(range(len(orders) + 1), 2)}
    departure = [model.new_int_var(0, work, "") for _ in vehicles]
    vehicle = [model.new_int_var(0, len(vehicles) - 1, "") for _ in orders]
    leaves = [model.new_int_var(0, work, "") for _ in orders]
    driven = [
        model.new_int_var(min(row[i + 1] for s, row in enumerate(travel) if s != i + 1), horizon, "")
        for i in orders
    ]

    model.add_multiple_circuit([(a, b, literal) for (a, b), literal in arc.items()])
    for v, k in product(vehicles, machines):
        model.add(departure[v] >= sum(processing[i][k] * made[i, u, k] for i in orders for u in range(v + 1)))
    first = {key: model.new_bool_var("") for key in product(orders, vehicles)}
    for v in vehicles:
        model.add_at_most_one(first[i, v] for i in orders)
    for i in orders:
        model.add_exactly_one(made[i, v, k] for v in vehicles for k in machines)
        model.add(vehicle[i] == sum(v * made[i, v, k] for v in vehicles for k in machines))
        model.add(arc[0, i + 1] == sum(first[i, v] for v in vehicles))
        model.add_element(vehicle[i], departure, leaves[i])
        model.add(driven[i] == travel[0][i + 1]).only_enforce_if(arc[0, i + 1])
        for v in vehicles:
            model.add(vehicle[i] == v).only_enforce_if(first[i, v])
    for i, j in permutations(orders, 2):
        model.add(vehicle[i] == vehicle[j]).only_enforce_if(arc[i + 1, j + 1])
        model.add(driven[j] == driven[i] + travel[i + 1][j + 1]).only_enforce_if(arc[i + 1, j + 1])
    model.minimize(sum(weights[i] * (leaves[i] + driven[i]) for i in orders))

    start = sd.make_toolbox(instance).encode(sd.solve(instance, method="wspt-nearest").plan)
    machine_of = {i: k for k, queue in enumerate(start.machines.groups()) for i in queue}
    load, chosen = [0] * len(machines), set()
    for v, route in enumerate(start.vehicles.groups()):
        for i in route:
            load[machine_of[i]] += processing[i][machine_of[i]]
        model.add_hint(departure[v], max(load))
        stops = [0, *(i + 1 for i in route), 0]
        times = np.cumsum([travel[a][b] for a, b in pairwise(stops)]).tolist()
        for i, time in zip(route, times, strict=False):
            for variable, value in ((vehicle[i], v), (leaves[i], max(load)), (driven[i], time)):
                model.add_hint(variable, value)
        true = [made[i, v, machine_of[i]] for i in route] + [first[i, v] for i in route[:1]]
        chosen |= {literal.index for literal in true + [arc[leg] for leg in pairwise(stops) if route]}
    for literal in (*made.values(), *arc.values(), *first.values()):
        model.add_hint(literal, literal.index in chosen)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    solver.parameters.random_seed = seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT found no plan for {instance.name}, not even its warm start")

    following = {a - 1: b - 1 for (a, b), literal in arc.items() if a and solver.value(literal)}
    ids, routes = [order.id for order in instance.orders], []
    for (i, v), literal in first.items():
        if solver.value(literal):
            route = [i]
            while following[route[-1]] >= 0:
                route.append(following[route[-1]])
            routes.append(sd.Route(instance.vehicles[v].id, [ids[i] for i in route]))
    queues = {
        name: [ids[i] for v in vehicles for i in orders if solver.value(made[i, v, k])]
        for k, name in enumerate(instance.machines)
    }
    return sd.Plan(queues, routes)


def _whole(values: object) -> list:
    rounded = np.round(values)
    if not np.allclose(values, rounded, rtol=0, atol=1e-6):
        raise ValueError("the CP-SAT model needs whole times, and weights in whole hundredths")
    return rounded.astype(int).tolist()
