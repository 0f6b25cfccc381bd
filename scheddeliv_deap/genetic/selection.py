"""Roulette selection with the thesis's three kinds of replacement (sections 3.2.4 and 3.2.8)."""

import random
from collections.abc import Sequence
from operator import is_

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic.halloffame import EliteHallOfFame
from scheddeliv_deap.genetic.individual import Individual, clone
from scheddeliv_deap.genetic.naming import HasArguments
from scheddeliv_deap.genetic.ranking import costs_of, is_scalar, ranks_of

REPLACEMENTS = ("elite", "parent", "full")


class Survivors:
    """The population that a mating pool was drawn from.

    The pool's individuals refer to it, and their clones do not. So it goes wherever the pool goes: into a
    pickle, to a worker, or to one island among many.
    """

    def __init__(self, members: Sequence[Individual] = (), spread: float = 0.0) -> None:
        self.elite = EliteHallOfFame(0)
        self.pool: list[Individual] = []
        # The first population's mean distance, for the spaced roulette.
        self.spread = spread
        self.keep(members)

    @property
    def members(self) -> list[Individual]:
        return self.elite.items

    def keep(self, members: Sequence[Individual]) -> None:
        self.elite.items, self.elite._costs = list(members), costs_of(members)

    def hand_out(self, pool: Sequence[Individual]) -> None:
        self.pool = list(pool)
        for individual in pool:
            individual._survivors = self


def survivors_of(individuals: Sequence[Individual]) -> Survivors | None:
    """The survivors of a mating pool that has most of its members among `individuals`, or None."""
    present = set(map(id, individuals))
    for survivors in filter(None, dict.fromkeys(map(drawn_from, individuals))):
        if 2 * sum(id(member) in present for member in survivors.pool) > len(survivors.pool):
            return survivors
    return None


def drawn_from(individual: Individual) -> Survivors | None:
    return getattr(individual, "_survivors", None)


@HasArguments.register
class Roulette:
    """A `select` that replaces the population, then spins a roulette on 1 / cost to fill the mating pool.

    It is called as `select(individuals, k)`, and returns a pool of `k`. `eaMuPlusLambda` draws parents
    uniformly from that pool, and hands it back followed by the offspring. A pool repeats some individuals and
    omits others, so the thesis's population is kept with it. The population's best always gets a place in the
    pool, so that a caller with no hall of fame can find it.

    Args:
        replacement: How the next population is made. With "elite", it is the best `k` distinct individuals
            seen. With "parent", an offspring takes its own parent's place if it is better. With "full", it is
            the offspring alone.

    Raises:
        InputError: `replacement` is none of these.
    """

    def __init__(self, replacement: str = "elite") -> None:
        if replacement not in REPLACEMENTS:
            raise InputError(f"replacement must be one of {', '.join(REPLACEMENTS)}, not {replacement!r}")
        self.replacement = replacement

    def __call__(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        if not k:
            return []
        survivors = drawn_from(individuals[0])
        if (
            survivors
            and len(survivors.pool) == k <= len(individuals)
            and all(map(is_, individuals, survivors.pool))
        ):
            returned = k
        else:
            returned, survivors = 0, survivors_of(individuals)
            # A draw of another size, as of emigrants, must leave the population as it is.
            if survivors is None or len(survivors.pool) != k:
                survivors = Survivors()
            individuals = [one if drawn_from(one) in (None, survivors) else clone(one) for one in individuals]
        self._replace(survivors, individuals, returned, k)
        members, costs = survivors.members, survivors.elite._costs
        best = int((costs if is_scalar(members[0].fitness) else ranks_of(members)).argmin())
        survivors.hand_out([members[i] for i in [best, *spin(costs, k - 1)]])
        return survivors.pool.copy()

    def _arguments(self) -> dict[str, object]:
        """Those that it was made with."""
        return {"replacement": self.replacement}

    def _replace(
        self, survivors: Survivors, individuals: Sequence[Individual], returned: int, k: int
    ) -> None:
        """Make the next population. The first `returned` of `individuals` are in the last one."""
        if self.replacement == "elite":
            survivors.elite.maxsize = k
            survivors.elite._admit(individuals[returned:])
        elif self.replacement == "parent":
            families = {member._lineage: member for member in survivors.members}
            for individual in individuals:
                if families.setdefault(individual._lineage, individual).fitness < individual.fitness:
                    families[individual._lineage] = individual
            survivors.keep(list(families.values()))
        else:
            survivors.keep(individuals[k:] or individuals)


def spin(costs: Floats, k: int) -> list[int]:
    """Draw `k` indices, with better chances for lower costs."""
    wheel = np.cumsum(shares_of(costs), dtype=float)
    draws = np.frombuffer(random.randbytes(4 * k), "<u4") / 2**32
    return np.searchsorted(wheel, draws * wheel[-1], side="right").tolist()


def shares_of(costs: Floats) -> Floats:
    """In proportion to 1 / cost, or to a positive value that is maximised, whose cost is negative.

    Where signs are mixed, no proportion has a meaning, and shares grow with the lead on the worst.
    """
    least = costs.min()
    if least == 0 or np.isinf(least):
        # 1 / cost gives no proportions here, so the cheapest individuals share all the probability.
        return (costs == least).astype(float)
    if least > 0:
        return least / costs
    finite = costs < np.inf
    worst = costs[finite].max()
    if worst < 0:
        return np.where(finite, costs / least, 0)
    return np.where(finite, (worst - costs) / (worst - least) + 1 / len(costs), 0)
