"""Planning in two steps, with our own search: the best schedule first, then the best routes for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

import scheddeliv_deap as sd
from scheddeliv_deap.model.production import production


def solve_in_two_steps(instance: sd.Instance, seconds: float, workers: int, seed: int) -> sd.Plan:
    """Each step gets half of the time. The schedule minimises the weighted finishing time."""
    count = len(instance.orders)
    plant = replace(instance.with_vehicles(count), travel=np.zeros((count + 1, count + 1)))
    schedule = sd.solve(plant, seed=seed, time_limit=seconds / 2, workers=workers).plan.machines
    return routed(instance, schedule, seconds / 2, workers, seed)


def routed(
    instance: sd.Instance, schedule: Mapping[str, Sequence[str]], seconds: float, workers: int, seed: int
) -> sd.Plan:
    """The best plan found whose machines follow `schedule`. To the routes, each finish is a release."""
    making = production(instance, sd.Plan(schedule, ()))
    orders = [
        replace(order, processing=[0], release=making[sd.OrderStep(order.id, 1)].finish)
        for order in instance.orders
    ]
    routing = replace(instance, machines=["M"], orders=orders, setups={}, downtime={})
    return sd.Plan(schedule, sd.solve(routing, seed=seed, time_limit=seconds, workers=workers).plan.routes)
