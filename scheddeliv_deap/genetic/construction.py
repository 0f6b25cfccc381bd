"""Good first individuals for the memetic method."""

import random

import numpy as np

from scheddeliv_deap.baselines.wspt import nearest_first
from scheddeliv_deap.genetic.encoding import from_groups, shape_of
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.model.instance import Instance

NOISE = 0.25


def constructed_population(instance: Instance, n: int) -> list[Individual]:
    """W_SPT-nearest's plan, then plans by the same rule from weights that are blurred at random."""
    return [constructed_individual(instance, NOISE if index else 0) for index in range(n)]


def constructed_individual(instance: Instance, noise: float = NOISE) -> Individual:
    weights = np.array([order.weight * random.lognormvariate(0, noise) for order in instance.orders])
    individual = from_groups(shape_of(instance), *nearest_first(instance, weights))
    individual._fresh = True
    return individual
