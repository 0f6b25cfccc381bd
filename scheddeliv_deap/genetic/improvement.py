"""The built-in `improve`, and the pace that a run sets for it."""

import math
import random
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from scheddeliv_deap.array_types import Genes
from scheddeliv_deap.compiled.randomness import SEED_BITS
from scheddeliv_deap.errors import require_type
from scheddeliv_deap.genetic.directions import directions
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.genetic.naming import HasArguments
from scheddeliv_deap.genetic.own_objective import OwnEvaluator
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.annealer import Annealer, Annealing
from scheddeliv_deap.search.cooling import FRESH, OFFSPRING
from scheddeliv_deap.search.effort import STEPS_SLOWDOWN, Effort, has_regions, offspring_moves
from scheddeliv_deap.search.guide import combined, prices_of
from scheddeliv_deap.search.objective import CompiledObjective
from scheddeliv_deap.search.params import DEFAULT_PARAMS, SearchParams
from scheddeliv_deap.search.phases import Phases
from scheddeliv_deap.timing.plan_figures import new_arrays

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


class Task(NamedTuple):
    genes: bytes
    seed: int
    # Whether it is fresh from construction; and its parent's genes, if known.
    is_fresh: bool
    parent: bytes
    # What each value of an own objective weighs, once its sign makes it one to minimise.
    direction: tuple[float, ...]


@HasArguments.register
class Improver:
    """Anneal an individual, and write the best plan met back into it. It never comes out worse.

    With several objectives, that holds for the weighted sum that it is annealed for.
    """

    def __init__(
        self, instance: Instance, params: SearchParams = DEFAULT_PARAMS, own: OwnEvaluator | None = None
    ) -> None:
        require_type("params", params, SearchParams)
        self.params, self.own = params, own
        self._instance = instance
        self._shape = shape_of(instance)
        self._evaluator = Evaluator(instance)
        most = MOST_MOVES * params.effort / (STEPS_SLOWDOWN if instance._has_steps else 1)
        self._moves = min(offspring_moves(instance, params), most)
        self._has_regions = has_regions(instance)
        self._annealer: Annealer | None = None
        self._preparing = threading.Lock()

    def __call__(self, individual: Individual, **parameters: Any) -> tuple[Individual]:
        if parameters:
            return self.with_parameters(parameters)(individual)
        pace, deadline = _imposed.get()
        pace = replace(pace, seconds=deadline - time.perf_counter())
        self.adopt([individual], self.work((self.tasks([individual]), pace)))
        return (individual,)

    def with_parameters(self, stated: Mapping[str, Any]) -> "Improver":
        return Improver(self._instance, self.params.updated(stated), self.own)

    def _arguments(self) -> dict[str, Any]:
        return self.params.changes()

    def tasks(self, individuals: Sequence[Individual]) -> list[Task]:
        genes = [packed([one], self._shape) for one in individuals]
        aims: list[tuple[float, ...]] = [(1.0,)] * len(individuals)
        if self.own and len(self.own.signs) > 1:
            parents = b"".join(one._parent or own for one, own in zip(individuals, genes, strict=True))
            aims = directions(self.own.signs * self.own.price(parents), [one._fresh for one in individuals])
        return [
            Task(own, random.getrandbits(SEED_BITS), one._fresh, one._parent, aim)
            for one, own, aim in zip(individuals, genes, aims, strict=True)
        ]

    def work(self, batch: tuple[Sequence[Task], Pace]) -> list[bytes]:
        """The improved genes of each task. This is what the workers run."""
        tasks, pace = batch
        return [
            self._annealed(task, share) for task, share in zip(tasks, pace.shares(len(tasks)), strict=True)
        ]

    def _annealed(self, task: Task, pace: Pace) -> bytes:
        if pace.seconds <= 0 or pace.watch(math.inf):
            return task.genes
        ends, annealer, rng = time.perf_counter() + pace.seconds, self._prepared(), random.Random(task.seed)
        before, (genes,) = self._value(task.genes, task), as_rows(task.genes, self._shape)
        is_regional = self._has_regions and len(task.parent) == len(task.genes)
        moves = self._moves * (self.params.fresh_effort if task.is_fresh else 1)
        if is_regional:
            moves = self.params.region_moves * self.params.effort
        annealing = Annealing(
            annealer.guide,
            FRESH if task.is_fresh else OFFSPRING,
            annealer.region(genes, as_rows(task.parent, self._shape)[0] if is_regional else None, rng),
            Effort(None if pace.timed else round(moves), max(ends - time.perf_counter(), 1e-6)),
            lambda cost: pace.watch(min(cost, before)),
        )
        found = self._search(annealer, genes, annealing, task, rng).tobytes()
        return found if self._value(found, task) < before else task.genes

    def _search(
        self, annealer: Annealer, genes: Genes, annealing: Annealing, task: Task, rng: random.Random
    ) -> Genes:
        problem = annealer.guide.problem
        if self.own:
            objective = self.own.function.objective(problem)
            prices, tells_trips_apart = self.own.fit
            objective.coefficients = self.own.signs * task.direction
            if tells_trips_apart:
                annealing = annealing._replace(guide=annealing.guide.with_shared_trips())
            phases = Phases(annealer, annealing, objective, combined(prices, task.direction), rng)
            found = phases.improved(genes)
            self.own.function.require_success(objective)
            return found
        if problem.has_terms:
            objective = CompiledObjective(prices=problem, arrays=new_arrays(problem))
            return Phases(annealer, annealing, objective, prices_of(problem), rng).improved(genes)
        return annealer.improved(genes, annealing, rng)

    def _value(self, genes: bytes, task: Task) -> float:
        if self.own is None:
            return float(self._evaluator.price(genes)[0])
        return float(self.own.signs * self.own.price(genes)[0] @ task.direction)

    def _prepared(self) -> Annealer:
        with self._preparing:
            self._annealer = self._annealer or Annealer(self._instance, self.params)
            if self.own:
                _ = self.own.fit
            return self._annealer

    @staticmethod
    def adopt(individuals: Sequence[Individual], results: Sequence[bytes]) -> None:
        for individual, genes in zip(individuals, results, strict=True):
            individual._genes = individual._parent = genes
            individual.__dict__.pop("_fresh", None)
            del individual.fitness.values

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (self._instance, self.params, self.own)
