"""Brute force with every optional field, quick enough for six orders. It shares no code with the solver."""

import itertools
import math

import numpy as np
from support import arrangements


def least_cost(instance):
    """The least cost over every feasible plan, or infinity if there is none."""
    count, fleet = len(instance.orders), instance.vehicles
    finishes = [_finishes(instance, queues) for queues in arrangements(count, len(instance.machines))]
    finishes = np.unique([row for row in finishes if row], axis=0)
    if not finishes.size:
        return math.inf
    # By load: for each vehicle, its best route's cost under each schedule.
    best = {(): np.zeros((len(fleet), 1))}
    for size in range(1, count + 1):
        for load in itertools.combinations(range(count), size):
            departures, which = np.unique(finishes[:, load].max(axis=1), return_inverse=True)
            costs = [_trip(instance, route, departures) for route in itertools.permutations(load)]
            best[load] = np.min(costs, axis=0)[:, which]
    return min(
        sum(best[tuple(i for i in range(count) if owners[i] == v)][v] for v in range(len(fleet))).min()
        for owners in itertools.product(range(len(fleet)), repeat=count)
    )


def _finishes(instance, queues):
    finish = [0] * len(instance.orders)
    for column, (machine, queue) in enumerate(zip(instance.machines, queues, strict=True)):
        clock, family = 0, "start"
        for index in queue:
            order = instance.orders[index]
            if order.processing[column] is None:
                return None
            clock += instance.setups.get(machine, {}).get(family, {}).get(order.setup_family, 0)
            clock = finish[index] = max(clock, order.release) + order.processing[column]
            family = order.setup_family
    return finish


def _trip(instance, route, clock):
    cost, driven, here = 0, 0, 0
    for index in route:
        order, leg = instance.orders[index], instance.travel_times[here, index + 1]
        clock = np.maximum(clock + leg, order.earliest)
        cost = cost + order.weight * clock + order.late_cost * np.maximum(0, clock - order.due)
        cost = np.where(clock > order.latest + 1e-6, np.inf, cost)
        clock, driven, here = clock + order.unload, driven + leg, index + 1
    driven += instance.travel_times[here, 0] * instance.return_to_depot
    size = sum(instance.orders[index].size for index in route)
    return [
        cost + (v.fixed_cost + v.travel_cost * driven if size <= v.capacity + 1e-6 else np.inf)
        for v in instance.vehicles
    ]
