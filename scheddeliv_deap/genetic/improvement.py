"""The built-in `improve`, and the pace that a run sets for it."""

import math
import random
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

from scheddeliv_deap.compiled.randomness import SEED_BITS
from scheddeliv_deap.errors import require_type
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.annealer import Annealer
from scheddeliv_deap.search.effort import Effort, has_regions, offspring_moves
from scheddeliv_deap.search.params import DEFAULT_PARAMS, SearchParams

# Where moves are counted, this keeps a generation of a large instance to a minute or two.
MOST_MOVES = 10_000_000


def _never(_cost: float) -> bool:
    return False


@dataclass(frozen=True)
class Pace:
    """What a generation may spend. `watch` is told good costs and may stop it, in this process only."""

    seconds: float = math.inf
    # Whether to use all of `seconds`, and not a number of moves.
    timed: bool = False
    watch: Callable[[float], bool] = field(default=_never)

    def shares(self, count: int) -> Iterator["Pace"]:
        """The paces of `count` annealings in a row. Each gets an equal share of the time that is left."""
        deadline = time.perf_counter() + self.seconds
        for left in range(count, 0, -1):
            yield replace(self, seconds=(deadline - time.perf_counter()) / left)

    @contextmanager
    def imposed(self) -> Iterator[None]:
        """Hold to this pace every `Improver` that a user's operator calls inside the block."""
        # The operator may discard what the annealing finds, so `watch` is told no cost.
        blind = replace(self, watch=lambda _cost: self.watch(math.inf))
        token = _imposed.set((blind, time.perf_counter() + self.seconds))
        try:
            yield
        finally:
            _imposed.reset(token)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Pace, (self.seconds, self.timed)


UNLIMITED = Pace()
# A pace and its deadline.
_imposed = ContextVar("imposed", default=(UNLIMITED, math.inf))

# An individual's genes, its seed, whether it is fresh from construction, and its parent's genes if known.
Task = tuple[bytes, int, bool, bytes]


class Improver:
    """Anneal an individual, and write the best plan met back into it. It never comes out worse."""

    def __init__(self, instance: Instance, params: SearchParams = DEFAULT_PARAMS) -> None:
        require_type("params", params, SearchParams)
        self.params = params
        self._instance = instance
        self._shape = shape_of(instance)
        self._evaluator = Evaluator(instance)
        self._moves = min(offspring_moves(instance, params), MOST_MOVES)
        self._has_regions = has_regions(instance)
        self._annealer: Annealer | None = None
        self._preparing = threading.Lock()

    def __call__(self, individual: Individual) -> tuple[Individual]:
        pace, deadline = _imposed.get()
        pace = replace(pace, seconds=deadline - time.perf_counter())
        self.adopt([individual], self.work((self.tasks([individual]), pace)))
        return (individual,)

    def tasks(self, individuals: Sequence[Individual]) -> list[Task]:
        return [
            (
                packed([individual], self._shape),
                random.getrandbits(SEED_BITS),
                individual._fresh,
                individual._parent,
            )
            for individual in individuals
        ]

    def work(self, batch: tuple[Sequence[Task], Pace]) -> list[bytes]:
        """The improved genes of each task. This is what the workers run."""
        tasks, pace = batch
        return [
            self._annealed(*task, share) for task, share in zip(tasks, pace.shares(len(tasks)), strict=True)
        ]

    def _annealed(self, genes: bytes, seed: int, fresh: bool, parent: bytes, pace: Pace) -> bytes:
        if pace.seconds <= 0 or pace.watch(math.inf):
            return genes
        ends, annealer = time.perf_counter() + pace.seconds, self._prepared()
        before = float(self._evaluator.price(genes)[0])
        is_regional = self._has_regions and len(parent) == len(genes)
        moves = round(
            self.params.region_moves
            if is_regional
            else self._moves * (self.params.fresh_effort if fresh else 1)
        )
        effort = Effort(None if pace.timed else moves, max(ends - time.perf_counter(), 1e-6))
        (start,) = as_rows(genes, self._shape)
        found = annealer.improved(
            start,
            as_rows(parent, self._shape)[0] if is_regional else None,
            seed,
            effort,
            fresh,
            lambda cost: pace.watch(min(cost, before)),
        ).tobytes()
        return found if self._evaluator.price(found)[0] < before else genes

    def _prepared(self) -> Annealer:
        with self._preparing:
            self._annealer = self._annealer or Annealer(self._instance, self.params)
            return self._annealer

    @staticmethod
    def adopt(individuals: Sequence[Individual], results: Sequence[bytes]) -> None:
        for individual, genes in zip(individuals, results, strict=True):
            individual._genes = individual._parent = genes
            individual.__dict__.pop("_fresh", None)
            del individual.fitness.values

    def __reduce__(self) -> tuple[type, tuple[Instance, SearchParams]]:
        return type(self), (self._instance, self.params)
