"""The built-in `improve`, and the pace that a run sets for it."""

import math
import random
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.effort import Effort
from scheddeliv_deap.search.extended.rules import as_rules
from scheddeliv_deap.search.extended.searcher import ExtendedSearcher
from scheddeliv_deap.search.problem import as_problem
from scheddeliv_deap.search.randomness import SEED_BITS
from scheddeliv_deap.search.searcher import Searcher

# A constructed individual is annealed this many times as long as an offspring.
FRESH_EFFORT = 3
MOVES_PER_PAIR = 35
# Where moves are counted, this keeps a generation of a large instance to a minute or two.
MOST_MOVES = 10_000_000


def offspring_moves(orders: int) -> int:
    """The moves that an offspring deserves. Larger plans need more per order to regain what heat undoes."""
    return max(MOVES_PER_PAIR * orders**2, 2000 * orders)


def _never(_cost: float) -> bool:
    return False


@dataclass
class Pace:
    """What a generation may spend. `watch` hears of good costs and may call a halt, in this process only."""

    seconds: float = math.inf
    # Whether to use all of `seconds`, and not a number of moves.
    timed: bool = False
    watch: Callable[[float], bool] = field(default=_never)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Pace, (self.seconds, self.timed)


# An individual's genes, its seed, and whether it is fresh from construction.
Task = tuple[bytes, int, bool]


class Improver:
    """Anneal an individual, and write the best plan met back into it. It never comes out worse."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._shape = shape_of(instance)
        self._searcher: Searcher | ExtendedSearcher | None = None
        self._preparing = threading.Lock()

    def __call__(self, individual: Individual) -> tuple[Individual]:
        self.adopt([individual], self.work((self.tasks([individual]), Pace())))
        return (individual,)

    def tasks(self, individuals: Sequence[Individual]) -> list[Task]:
        return [
            (packed([individual], self._shape), random.getrandbits(SEED_BITS), individual._fresh)
            for individual in individuals
        ]

    def work(self, batch: tuple[Sequence[Task], Pace]) -> list[bytes]:
        """The improved genes of each task. This is what the workers run."""
        tasks, pace = batch
        deadline = time.perf_counter() + pace.seconds
        results = []
        for index, (genes, seed, fresh) in enumerate(tasks):
            if time.perf_counter() < deadline and not pace.watch(math.inf):
                searcher, chromosome = self._prepared(), as_rows(genes, self._shape)[0]
                moves = min(offspring_moves(self._shape.orders), MOST_MOVES) * (FRESH_EFFORT if fresh else 1)
                effort = Effort(
                    None if pace.timed else moves, (deadline - time.perf_counter()) / (len(tasks) - index)
                )
                genes = searcher.improved(chromosome, seed, effort, fresh, pace.watch).tobytes()
            results.append(genes)
        return results

    def _prepared(self) -> Searcher | ExtendedSearcher:
        with self._preparing:
            if self._searcher is None and self._shape.extended:
                self._searcher = ExtendedSearcher(as_problem(self._instance), as_rules(self._instance))
            self._searcher = self._searcher or Searcher(as_problem(self._instance), self._shape.vehicles)
            return self._searcher

    @staticmethod
    def adopt(individuals: Sequence[Individual], results: Sequence[bytes]) -> None:
        for individual, genes in zip(individuals, results, strict=True):
            individual._genes = genes
            individual.__dict__.pop("_fresh", None)
            del individual.fitness.values

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        return type(self), (self._instance,)
