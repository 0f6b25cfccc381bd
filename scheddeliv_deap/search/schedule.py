"""Annealing schedules. Each annealing draws its own, so that a population tries many and none needs tuning.

Temperatures are multiples of a landscape's heat, and softness of its softness.
"""

from random import Random
from typing import NamedTuple

Span = tuple[float, float]

# Ranges to draw from, evenly in the logarithm.
FRESH_HEAT = (0.3, 0.6)
RESHAPING_HEAT = (0.06, 0.4)
POLISHING_HEAT = (0.025, 0.08)
RESHAPING_SOFTNESS = (8.0, 200.0)
BALANCING_SOFTNESS = (0.03, 0.5)
# The share of offspring that are only polished.
POLISHED = 0.5
COLDEST = 0.008
HARD = (0.0, 0.0)


class Phase(NamedTuple):
    """A share of the effort, over which temperature and softness each go from one value to another."""

    effort: float
    temperature: Span
    softness: Span


def draw_schedule(rng: Random, fresh: bool, can_soften: bool) -> list[Phase]:
    """A `fresh` plan has no structure worth keeping, and starts hot.

    With very soft departures whole branches of routes change trips, which *reshapes* a plan. Slightly soft
    ones then *balance* the machines, and the true ones have the last word.
    """
    polish = not fresh and rng.random() < POLISHED
    hottest = between(FRESH_HEAT if fresh else POLISHING_HEAT if polish else RESHAPING_HEAT, rng.random())
    if not can_soften:
        return [Phase(1, (hottest, COLDEST), HARD)]
    balancing = (between(BALANCING_SOFTNESS, rng.random()), 0.02)
    finish = Phase(0.1, (0.012, 0.005), HARD)
    if polish:
        return [Phase(0.9, (hottest, COLDEST), balancing), finish]
    reshaping = (between(RESHAPING_SOFTNESS, rng.random()), 1.5)
    return [Phase(0.55, (hottest, 0.028), reshaping), Phase(0.35, (0.045, COLDEST), balancing), finish]


def conditions(schedule: list[Phase], spent: float) -> tuple[float, float]:
    """Temperature and softness when this share of the effort is spent."""
    phase, *later = schedule
    if later and spent >= phase.effort:
        return conditions(later, spent - phase.effort)
    return between(phase.temperature, spent / phase.effort), between(phase.softness, spent / phase.effort)


def between(span: Span, share: float) -> float:
    return span[0] and float(span[0] * (span[1] / span[0]) ** share)
