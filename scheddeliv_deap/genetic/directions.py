"""With several objectives, the weighted sum that each offspring is annealed for."""

import random

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.search.objective import WORST_VALUE

# Weights vary at random by about this factor, as a logarithm: for an offspring, and for a constructed plan.
NOISE, FRESH_NOISE = 0.6, 1.6
# At an end of the front, its objective weighs this much more than the others.
END_WEIGHT = 40


def directions(parents: Floats, are_fresh: list[bool]) -> list[tuple[float, ...]]:
    """Coefficients for each row of values, which are minimised.

    An offspring aims near its parent's part of the front: the better that is in an objective, among these
    parents, the more the objective weighs. Constructed plans are all alike, and aim anywhere.
    """
    count = parents.shape[1]
    is_known = np.abs(parents).max(axis=1) < WORST_VALUE
    known = parents[is_known] if is_known.any() else np.ones((1, count))
    sizes = np.where(known.any(axis=0), np.abs(known).mean(axis=0), 1)
    spans, found = np.maximum(np.ptp(known, axis=0), sizes / 20), []
    for number, (values, is_fresh) in enumerate(zip(parents, are_fresh, strict=True)):
        if is_fresh or not is_known[number]:
            weights, noise = 1 / sizes, FRESH_NOISE
            if number < count <= len(parents):
                weights[number], noise = weights[number] * END_WEIGHT**2, 0
        else:
            weights, noise = 1 / (values - known.min(axis=0) + spans / END_WEIGHT), NOISE
        weights *= [random.lognormvariate(0, noise) for _ in range(count)]
        found.append(tuple((weights / weights.max()).tolist()))
    return found
