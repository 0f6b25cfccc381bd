"""The temperature at a point of an annealing, and the rule that accepts a move."""

import numpy as np

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.randomness import below
from scheddeliv_deap.compiled.structs import Matrix

# Evenly spaced quantiles of the exponential distribution. Looking one up is quicker than a logarithm.
EXPONENTIAL = -np.log((np.arange(2048) + 0.5) / 2048)
# The draw of a move's seed that sets its threshold. No move uses it.
THRESHOLD_DRAW = 999


@inline
def cooled(schedule: Matrix[float], spent: float) -> tuple[float, float]:
    """Temperature and softness when this share of the effort is spent."""
    phase = 0
    while phase + 1 < len(schedule) and spent >= schedule[phase][0]:
        phase, spent = phase + 1, spent - schedule[phase][0]
    share = min(1.0, spent / schedule[phase][0])
    return between(schedule[phase][1], schedule[phase][2], share), between(
        schedule[phase][3], schedule[phase][4], share
    )


@inline
def between(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share if first > 0 else 0.0


@inline
def threshold_of(temperature: float, seed: int) -> float:
    """The most that the move with this seed may add to the cost, by the Metropolis rule."""
    return temperature * float(EXPONENTIAL[below(seed, THRESHOLD_DRAW, len(EXPONENTIAL))])
