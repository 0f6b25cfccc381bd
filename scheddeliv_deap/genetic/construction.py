"""Good first individuals for the memetic method."""

import random

import numpy as np

from scheddeliv_deap.baselines.wspt import nearest_first
from scheddeliv_deap.genetic.encoding import Groups, from_groups, shape_of
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.model.instance import Instance

NOISE = 0.25
# Constructing stops after so many orders in all, to keep large instances within short time limits.
ORDERS_CONSTRUCTED = 5000


def constructed_population(instance: Instance, n: int) -> list[Individual]:
    """W_SPT-nearest's plan, then plans by the same rule from weights that are blurred at random.

    On a large instance the plans repeat, and it is the first annealing that sets them apart.
    """
    distinct = min(n, max(1, ORDERS_CONSTRUCTED // len(instance.orders)))
    plans = [_construct(instance, NOISE if index else 0) for index in range(distinct)]
    return [_fresh(instance, plans[index % distinct]) for index in range(n)]


def constructed_individual(instance: Instance) -> Individual:
    """One plan by W_SPT-nearest's rule, from weights that are blurred at random."""
    return _fresh(instance, _construct(instance, NOISE))


def _construct(instance: Instance, noise: float) -> tuple[Groups, Groups]:
    weights = np.array([order.weight * random.lognormvariate(0, noise) for order in instance.orders])
    return nearest_first(instance, weights)


def _fresh(instance: Instance, plan: tuple[Groups, Groups]) -> Individual:
    individual = from_groups(shape_of(instance), *plan)
    individual._fresh = True
    return individual
