"""W_SPT, the thesis's baseline (section 3.3), and its fairer variant W_SPT-nearest.

Both heed what each machine can make, set-ups, releases and, where they can, capacities. They ignore
windows, plants, pickups and the rules of a working day. They make an order's steps one after another, and
share no batch.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.best_case import by_order, first_steps
from scheddeliv_deap.model.break_order import latest_starts
from scheddeliv_deap.model.carrying import loads_of
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.features import is_sequenced
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_indices
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.timing.filling import once_per_instance


def wspt(instance: Instance) -> Plan:
    """Each vehicle delivers by a fixed ranking: the time from an order's nearest other stop, per weight."""
    queues, loads = _with_own_weights(instance)
    rank = _per_weight(travel.shortest_legs(instance), _weights(instance))
    return _plan(instance, queues, [sorted(load, key=lambda i: rank[i]) for load in loads])


def wspt_nearest(instance: Instance) -> Plan:
    """Each vehicle drives on to the order with the least time from where it stands, per weight."""
    queues, loads = _with_own_weights(instance)
    return _plan(instance, queues, _routes(instance, loads, _weights(instance)))


def nearest_first(instance: Instance, weights: Floats) -> tuple[list[list[int]], list[list[int]]]:
    """W_SPT-nearest's queues and routes, as indices, for any `weights`."""
    queues, loads = _production_and_loads(instance, weights)
    return queues, _routes(instance, loads, weights)


def _plan(instance: Instance, queues: list[list[int]], routes: list[list[int]]) -> Plan:
    breaks = {vehicle.id: latest_starts(vehicle.breaks) for vehicle in instance.vehicles if vehicle.breaks}
    return replace(plan_from_indices(instance, queues, routes), breaks=breaks)


@once_per_instance
def _with_own_weights(instance: Instance) -> tuple[list[list[int]], list[Indices]]:
    return _production_and_loads(instance, _weights(instance))


def _routes(instance: Instance, loads: list[Indices], weights: Floats) -> list[list[int]]:
    routes, first = [], len(instance._plants)
    for load, vehicle in zip(loads, instance.vehicles, strict=False):
        waiting, here, route = load, instance._plant_indices[vehicle.plant], []
        while len(waiting):
            best = _per_weight(instance.travel_times[here, waiting + first], weights[waiting]).argmin()
            route.append(int(waiting[best]))
            waiting, here = np.delete(waiting, best), route[-1] + first
        routes.append(route)
    return routes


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
    finish = np.full(len(weights), math.inf)
    tables = [instance.setups.get(name, {}) for name in instance.machines]
    # By machine, its set-ups after the family that it last made.
    setups = [table.get("start", {}) for table in tables]
    firsts, work = first_steps(instance), by_order(instance, np.add, processing.min(axis=1))
    # No machine can make the orders whose work is infinite.
    for order in (
        order for order in np.argsort(_per_weight(work, weights), kind="stable") if work[order] < math.inf
    ):
        finishes: dict[OrderStep, float] = {}
        for index, step in enumerate(instance._steps_of[instance.orders[order].id], firsts[order]):
            starts, family = busy_until, step.setup_family
            if sequenced:
                arrival = step.earliest_start(finishes)
                starts = np.maximum(busy_until + [row.get(family, 0) for row in setups], arrival)
            ends = starts + processing[index]
            machine = ends.argmin()
            finishes[step.key] = busy_until[machine] = ends[machine]
            setups[machine] = tables[machine].get(family, {})
            queues[machine].append(index)
        finish[order] = max(finishes.values())
    by_finish = np.argsort(finish, kind="stable")[: np.isfinite(finish).sum()]
    cuts = _cuts(finish[by_finish], max(1, min(len(instance.vehicles), len(by_finish))))
    return queues, _within_capacities(instance, [by_finish[first:last] for first, last in pairwise(cuts)])


def _within_capacities(instance: Instance, loads: list[Indices]) -> list[Indices]:
    """An order that does not fit goes to the next vehicle with room, or else stays."""
    _, sizes, _, capacities = loads_of(instance)
    room = capacities + TOLERANCE / 2
    if np.isinf(room).all():
        return loads
    fitted: list[list[int]] = [[] for _ in room]
    for own, load in enumerate(loads):
        for order in load:
            size, vehicle = sizes[order], own
            if (size > room[own]).any():
                vehicle = (own + np.roll((room >= size).all(axis=1), -own).argmax()) % len(room)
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
