"""W_SPT, the thesis's baseline (section 3.3), and its fairer variant W_SPT-nearest.

Both heed what each machine can make, set-ups, releases and, where they can, capacities. They ignore
windows and the rules of a working day.
"""

import math
from itertools import pairwise

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.features import is_sequenced
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_indices


def wspt(instance: Instance) -> Plan:
    """Each vehicle delivers by a fixed ranking: the time from an order's nearest other stop, per weight."""
    weights = _weights(instance)
    queues, loads = _production_and_loads(instance, weights)
    rank = _per_weight(travel.shortest_legs(instance), weights)
    return plan_from_indices(instance, queues, [sorted(load, key=lambda i: rank[i]) for load in loads])


def wspt_nearest(instance: Instance) -> Plan:
    """Each vehicle drives on to the order with the least time from where it stands, per weight."""
    return plan_from_indices(instance, *nearest_first(instance, _weights(instance)))


def nearest_first(instance: Instance, weights: Floats) -> tuple[list[list[int]], list[list[int]]]:
    """W_SPT-nearest's queues and routes, as order indices, for any `weights`."""
    queues, loads = _production_and_loads(instance, weights)
    routes = []
    for load in loads:
        waiting, here, route = load, 0, []
        while len(waiting):
            best = _per_weight(instance.travel_times[here, waiting + 1], weights[waiting]).argmin()
            route.append(int(waiting[best]))
            waiting, here = np.delete(waiting, best), route[-1] + 1
        routes.append(route)
    return queues, routes


def _weights(instance: Instance) -> Floats:
    return np.array([order.weight for order in instance.orders], float)


def _per_weight(times: Floats, weights: Floats) -> Floats:
    """Time over weight, with weightless orders last."""
    with np.errstate(over="ignore"):
        return np.divide(times, weights, out=np.full(len(times), np.inf), where=weights > 0)


def _production_and_loads(instance: Instance, weights: Floats) -> tuple[list[list[int]], list[Indices]]:
    """Steps 1 and 2: each machine's queue, and each vehicle's orders in order of finishing."""
    processing = instance._processing
    queues: list[list[int]] = [[] for _ in instance.machines]
    busy_until, sequenced = np.zeros(len(queues)), is_sequenced(instance)
    finish = np.empty(len(weights))
    for order in np.argsort(_per_weight(processing.min(axis=1), weights), kind="stable"):
        ends = (_starts(instance, queues, busy_until, order) if sequenced else busy_until) + processing[order]
        machine = ends.argmin()
        finish[order] = ends[machine]
        if finish[order] < math.inf:
            busy_until[machine] = finish[order]
            queues[machine].append(int(order))
    # No machine can make the orders that are left out here.
    by_finish = np.argsort(finish, kind="stable")[: np.isfinite(finish).sum()]
    cuts = _cuts(finish[by_finish], max(1, min(len(instance.vehicles), len(by_finish))))
    return queues, _within_capacities(instance, [by_finish[first:last] for first, last in pairwise(cuts)])


def _starts(instance: Instance, queues: list[list[int]], busy_until: Floats, index: int) -> Floats:
    """When each machine could start on an order."""
    order = instance.orders[index]
    families = [instance.orders[queue[-1]].setup_family if queue else "start" for queue in queues]
    setups = [instance.setup_time(*pair, order) for pair in zip(instance.machines, families, strict=True)]
    return np.maximum(busy_until + setups, order.release)


def _within_capacities(instance: Instance, loads: list[Indices]) -> list[Indices]:
    """An order that does not fit goes to the next vehicle with room, or else stays."""
    room = np.array([vehicle.capacity for vehicle in instance.vehicles], float) + TOLERANCE / 2
    if np.isinf(room).all():
        return loads
    fitted: list[list[int]] = [[] for _ in room]
    for own, load in enumerate(loads):
        for order in load:
            size = instance.orders[order].size
            vehicle = own if size <= room[own] else (own + np.roll(room >= size, -own).argmax()) % len(room)
            fitted[vehicle].append(order)
            room[vehicle] -= size
    return [np.array(load, np.int64) for load in fitted]


def _cuts(finish: Floats, vehicles: int) -> list[int]:
    """Where the sorted finishing times are cut into loads.

    An order that straddles a multiple of n/r joins its nearer neighbour, unless a load would pass ⌈n/r⌉.
    """
    count = len(finish)
    largest = math.ceil(count / vehicles)
    cuts = [0]
    for filled in range(1, vehicles):
        cut, straddles = divmod(filled * count, vehicles)
        if straddles and finish[cut] - finish[cut - 1] <= finish[cut + 1] - finish[cut]:
            cut += 1
        cuts.append(min(max(cut, count - (vehicles - filled) * largest), cuts[-1] + largest))
    return [*cuts, count]
