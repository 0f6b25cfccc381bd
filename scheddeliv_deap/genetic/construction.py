"""Good first individuals for the memetic method."""

import random

import numpy as np

from scheddeliv_deap.baselines.dispatch import MOST_ATTEMPTS, dispatched
from scheddeliv_deap.baselines.wspt import nearest_first
from scheddeliv_deap.genetic.encoding import from_groups, from_plan, shape_of
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.model.features import is_day
from scheddeliv_deap.model.instance import Instance

NOISE = 0.25
# Constructing stops after so many orders in all, to keep large instances within short time limits.
ORDERS_CONSTRUCTED, ORDERS_DISPATCHED = 5000, 1000


def constructed_population(instance: Instance, n: int) -> list[Individual]:
    """W_SPT-nearest's plan, or in a working day the dispatching rule's; then that rule's with random noise.

    On a large instance the plans repeat, and it is the first annealing that sets them apart.
    """
    budget = ORDERS_DISPATCHED if is_day(instance) else ORDERS_CONSTRUCTED
    distinct = min(n, max(1, budget // len(instance.orders)))
    plans = [_construct(instance, NOISE if index else 0) for index in range(distinct)]
    return [_fresh(plans[index % distinct]) for index in range(n)]


def constructed_individual(instance: Instance) -> Individual:
    """One plan by the same rule, with random noise."""
    return _fresh(_construct(instance, NOISE))


def _construct(instance: Instance, noise: float) -> Individual:
    factors = np.array([random.lognormvariate(0, noise) for _ in instance.orders])
    if is_day(instance):
        return from_plan(instance, dispatched(instance, factors, 2 if noise else MOST_ATTEMPTS))
    weights = factors * [order.weight for order in instance.orders]
    return from_groups(shape_of(instance), *nearest_first(instance, weights))


def _fresh(plan: Individual) -> Individual:
    individual = Individual(plan._shape, plan._genes)
    individual._fresh = True
    return individual
