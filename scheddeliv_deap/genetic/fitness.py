"""Fitness classes, ours and the user's, and how individuals are ranked by any of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from deap import base, creator

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError

if TYPE_CHECKING:
    from scheddeliv_deap.genetic.individual import Individual

DIRECTIONS = {"min": -1.0, "max": 1.0}


class Fitness(base.Fitness):
    """`(cost,)`, minimised. It is DEAP's fitness, with `values` made quick for the one objective."""

    weights = (-1.0,)
    wvalues: tuple[float, ...]

    @property
    def values(self) -> tuple[float, ...]:
        return (-self.wvalues[0],) if self.wvalues else ()

    @values.setter
    def values(self, values: Sequence[float]) -> None:
        (cost,) = values
        self.wvalues = (-cost,)

    @values.deleter
    def values(self) -> None:
        self.wvalues = ()


def require_fitness_class(kind: Any) -> None:
    if not (isinstance(kind, type) and issubclass(kind, base.Fitness)):
        raise InputError(f"fitness must be a subclass of deap.base.Fitness, not {kind!r:.60}")
    weights = getattr(kind, "weights", None)
    if not (isinstance(weights, Sequence) and weights and all(isinstance(w, Real) and w for w in weights)):
        raise InputError(f"a Fitness class needs weights, such as (-1.0,), with none of 0; not {weights!r}")


@cache
def fitness_class(directions: str) -> type:
    """The class for a flag such as "min,max"."""
    words = [word.strip().lower() for word in directions.split(",")]
    if not DIRECTIONS.keys() >= set(words):
        raise InputError("must be min or max for each objective, such as max or min,min")
    if words == ["min"]:
        return Fitness
    # Classes from DEAP's creator can be pickled, and so reach the workers.
    name = "_".join(["ScheddelivFitness", *words])
    if not hasattr(creator, name):
        creator.create(name, base.Fitness, weights=tuple(DIRECTIONS[word] for word in words))
    return getattr(creator, name)


def directions_of(weights: Sequence[float]) -> str:
    """The flag that stands for these weights."""
    return ",".join("min" if weight < 0 else "max" for weight in weights)


def costs_of(individuals: Sequence[Individual]) -> Floats:
    """Each individual's first objective, weighted so that less is better."""
    return -np.array([individual.fitness.wvalues[0] for individual in individuals], float)


def is_scalar(fitness: Any) -> bool:
    """Whether `costs_of` alone orders fitnesses of this class."""
    kind = type(fitness)
    return len(fitness.weights) == 1 and (kind.__lt__, kind.__le__) == (Fitness.__lt__, Fitness.__le__)


def ranks_of(individuals: Sequence[Individual]) -> Floats:
    """Numbers that order `individuals` as their fitnesses compare in DEAP, the least for the fittest."""
    if not individuals or is_scalar(individuals[0].fitness):
        return costs_of(individuals)
    order = sorted(range(len(individuals)), key=lambda index: individuals[index].fitness, reverse=True)
    fitnesses = [individuals[index].fitness for index in order]
    ranks = np.empty(len(order))
    ranks[order] = np.cumsum([False, *map(lambda a, b: b < a, fitnesses, fitnesses[1:])])
    return ranks


def is_fitter(one: Any, other: Any) -> bool:
    """By more than rounding, which must not swap an optimal plan for its equal."""
    return one > other and not all(map(is_close, one.wvalues, other.wvalues))


def is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-14)
