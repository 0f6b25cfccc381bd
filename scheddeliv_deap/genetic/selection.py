"""Roulette selection with the thesis's three kinds of replacement (sections 3.2.4 and 3.2.8)."""

import random
from collections.abc import Sequence
from operator import is_

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic.halloffame import EliteHallOfFame, costs_of
from scheddeliv_deap.genetic.individual import Individual

REPLACEMENTS = ("elite", "parent", "full")


class Roulette:
    """A `select` that replaces the population, then spins a roulette on 1 / cost to fill the mating pool.

    `eaMuPlusLambda` draws parents uniformly from what `select` returns, and hands it that pool followed by
    the offspring. A pool repeats some individuals and omits others, so the thesis's population is kept here:

    - "elite": the best `k` distinct individuals seen, in a hall of fame;
    - "parent": an offspring takes its own parent's place, if it is better;
    - "full": the offspring alone.

    The population's best always gets a place in the pool, so that a caller with no hall of fame can find it.
    """

    def __init__(self, replacement: str = "elite") -> None:
        if replacement not in REPLACEMENTS:
            raise InputError(f"replacement must be one of {', '.join(REPLACEMENTS)}, not {replacement!r}")
        self.replacement = replacement
        self._pool: list[Individual] = []
        self._forget()

    def __call__(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        if not k:
            return []
        returned = len(self._pool)
        if len(individuals) < returned or not all(map(is_, individuals, self._pool)):
            returned = 0
            if not self._mostly_among(individuals):
                self._forget()
        population, costs = self._replace(individuals, returned, k)
        self._pool = [population[i] for i in [int(costs.argmin()), *spin(costs, k - 1)]]
        return self._pool.copy()

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return type(self), (self.replacement,)

    def _forget(self) -> None:
        self._elite = EliteHallOfFame(0)
        self._families: dict[int, Individual] = {}

    def _memory(self) -> tuple[dict[str, list[Individual]], dict[str, float]]:
        """What a checkpoint must hold, for `_recall`."""
        kept = self._elite.items if self.replacement == "elite" else self._families.values()
        return {"pool": self._pool.copy(), "members": list(kept)}, {}

    def _recall(self, groups: dict[str, list[Individual]], numbers: dict[str, float]) -> None:
        self._pool = groups["pool"].copy()
        self._elite.items, self._elite._costs = groups["members"].copy(), costs_of(groups["members"])
        self._families = {member._lineage: member for member in groups["members"]}

    def _mostly_among(self, individuals: Sequence[Individual]) -> bool:
        """Whether most of the last pool has come back. If not, another run has begun."""
        present = set(map(id, individuals))
        return 2 * sum(id(member) in present for member in self._pool) > len(self._pool)

    def _replace(
        self, individuals: Sequence[Individual], returned: int, k: int
    ) -> tuple[Sequence[Individual], Floats]:
        """The next population and its costs. The first `returned` of `individuals` are in it already."""
        if self.replacement == "elite":
            self._elite.maxsize = k
            self._elite._admit(individuals[returned:])
            return self._elite.items, self._elite._costs
        if self.replacement == "parent":
            for individual in individuals:
                holder = self._families.setdefault(individual._lineage, individual)
                if individual.fitness.wvalues > holder.fitness.wvalues:
                    self._families[individual._lineage] = individual
            population: Sequence[Individual] = list(self._families.values())
        else:
            population = individuals[k:] or individuals
        return population, costs_of(population)


def spin(costs: Floats, k: int) -> list[int]:
    """Draw `k` indices, each with a chance in proportion to 1 / cost."""
    least = costs.min()
    # As a cost falls to zero, it takes the whole wheel.
    shares = least / costs if 0 < least < np.inf else costs == least
    wheel = np.cumsum(shares, dtype=float)
    draws = np.frombuffer(random.randbytes(4 * k), "<u4") / 2**32
    return np.searchsorted(wheel, draws * wheel[-1], side="right").tolist()
