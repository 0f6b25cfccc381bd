"""Good first individuals for the memetic method."""

import random
from collections.abc import Sequence

import numpy as np

from scheddeliv_deap.baselines.dispatch import dispatched, dispatched_with_noise
from scheddeliv_deap.baselines.wspt import nearest_first
from scheddeliv_deap.genetic.encoding import from_plan, from_trips, shape_of
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.model.features import has_time_costs, is_day
from scheddeliv_deap.model.instance import Instance

NOISE = 0.25
# Constructing stops after so many steps in all, to keep large instances within short time limits.
STEPS_CONSTRUCTED = 2000


def constructed_population(instance: Instance, n: int) -> list[Individual]:
    """W_SPT-nearest's plan, or in a working day the dispatching rule's; then that rule's with random noise.

    On a large instance the plans repeat, and it is the first annealing that sets them apart.
    """
    if _is_dispatched(instance):
        _, complete, full = dispatched(instance)
        plans = [from_plan(instance, plan) for plan in ([complete] if complete == full else [complete, full])]
    else:
        plans = [_nearest_first(instance, _noise(instance, 0))]
    while len(plans) < min(n, STEPS_CONSTRUCTED // len(instance._steps)):
        plans.append(constructed_individual(instance))
    return [_fresh(plans[index % len(plans)]) for index in range(n)]


def constructed_individual(instance: Instance) -> Individual:
    """One plan by the same rule, with random noise."""
    if _is_dispatched(instance):
        return _fresh(from_plan(instance, dispatched_with_noise(instance, 1 + random.getrandbits(31))))
    return _fresh(_nearest_first(instance, _noise(instance, NOISE)))


def plain_individual(instance: Instance) -> Individual:
    """The rule's own plan. It draws no random number."""
    if _is_dispatched(instance):
        return from_plan(instance, dispatched(instance).full)
    return _nearest_first(instance, [1.0] * len(instance.orders))


def _is_dispatched(instance: Instance) -> bool:
    return is_day(instance) or instance._has_steps or not has_time_costs(instance)


def _noise(instance: Instance, sigma: float) -> list[float]:
    return [random.lognormvariate(0, sigma) for _ in instance.orders]


def _nearest_first(instance: Instance, factors: Sequence[float]) -> Individual:
    """W_SPT-nearest's plan, with each order's weight times its factor."""
    queues, routes = nearest_first(
        instance, np.multiply(factors, [order.weight for order in instance.orders])
    )
    return from_trips(shape_of(instance), [[queue] for queue in queues], [[route] for route in routes])


def _fresh(plan: Individual) -> Individual:
    individual = Individual(plan._shape, plan._genes)
    individual._fresh = True
    return individual
