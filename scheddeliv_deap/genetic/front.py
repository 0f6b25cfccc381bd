"""A run's front: the plans that no other beats in every objective."""

from collections.abc import Sequence

import numpy as np
from deap import tools

from scheddeliv_deap.genetic.individual import Individual, clone
from scheddeliv_deap.search.objective import WORST_VALUE

MOST_POINTS = 200


def front_of(front: Sequence[Individual], newcomers: Sequence[Individual]) -> list[Individual]:
    """The fittest first, with one individual for each point. Past the limit, the most crowded go."""
    import moocore

    everyone = [*front, *newcomers]
    if not everyone:
        return []
    costs = -np.array([one.fitness.wvalues for one in everyone]).clip(-WORST_VALUE, WORST_VALUE)
    # Plans that differ only by the rounding of their sums are one point.
    fractions, exponents = np.frexp(costs)
    kept = np.flatnonzero(moocore.is_nondominated(np.ldexp(fractions.round(12), exponents)))
    members = [everyone[index] if index < len(front) else clone(everyone[index]) for index in kept]
    if len(members) > MOST_POINTS:
        members = tools.selNSGA2(members, MOST_POINTS)
    return sorted(members, key=lambda one: one.fitness.wvalues, reverse=True)
