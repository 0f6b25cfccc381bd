"""Improving and evaluating individuals in batches, on whichever workers the toolbox's `map` reaches."""

import math
import random
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from typing import Any, TypeVar

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.compiled.randomness import SEED_BITS
from scheddeliv_deap.errors import InputError, OperatorError
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.improvement import UNLIMITED, Improver, Pace
from scheddeliv_deap.genetic.individual import Individual, old_offspring, packed, sealed
from scheddeliv_deap.genetic.naming import name_of, without_arguments
from scheddeliv_deap.genetic.own_objective import OwnEvaluator
from scheddeliv_deap.genetic.seeding import seed_generators, state_kept
from scheddeliv_deap.parallel.workers import Workers, core_count

Item = TypeVar("Item")
# Individuals with a seed for each, and what comes back for them: their genes and the operator's results.
Seeded = Sequence[tuple[Individual, int]]
Outcomes = list[tuple[bytes, Any]]
# Sending a chromosome to another process takes about this many times as long as pricing it.
SENDING_OVER_PRICING = 5
_global_random = threading.RLock()


class EvaluationMap(partial):
    """The toolbox's `map`. Its batches go to `workers`, or without them to the map that was registered."""

    toolbox: Any
    workers: Workers | None
    # The individuals of the last call.
    evaluated: Sequence[Individual] = ()
    pace = UNLIMITED

    def __call__(self, function: Callable[..., Any], /, *iterables: Iterable[Any]) -> Any:
        if function is not getattr(self.toolbox, "evaluate", None):
            return (map if isinstance(self.func, Workers) else super().__call__)(function, *iterables)
        individuals: list[Individual] = list(*iterables)
        old_offspring[:], self.evaluated = self.evaluated, individuals
        if not individuals:
            return []
        evaluator = without_arguments(function)
        if isinstance(evaluator, Evaluator):
            require_cost_weights(individuals[0].fitness.weights)
        if improve := getattr(self.toolbox, "improve", None):
            self.toolbox._warnings.improving(improve, function)
            self._improve(improve, individuals)
        if not isinstance(evaluator, Evaluator | OwnEvaluator):
            return self._in_python(partial(apply_seeded, function), individuals)
        if improve:
            # Improved individuals are few, so pricing them here is quicker than sending them out again.
            return _as_fitnesses(evaluator.price(packed(individuals, evaluator._shape)))
        own_shares = SENDING_OVER_PRICING if self.workers and not self.workers.shares_memory else 1
        batches = [packed(batch, evaluator._shape) for batch in self._batches(individuals, own_shares)]
        return _as_fitnesses(np.concatenate(self._spread(evaluator.price, batches)))

    def _improve(self, improve: Callable[..., Any], individuals: list[Individual]) -> None:
        improver = without_arguments(improve)
        if isinstance(improver, Improver):
            ended, usual = threading.Event(), self.pace
            pace = replace(usual, watch=lambda cost: ended.is_set() or usual.watch(cost))
            batches = [(tasks, pace) for tasks in self._batches(improver.tasks(individuals))]
            try:
                results = list(chain.from_iterable(self._spread(improver.work, batches)))
            finally:
                ended.set()  # If this thread raised, the others must not work on.
            improver.adopt(individuals, results)
        else:
            self._in_python(partial(_improve_seeded, improve, self.pace), individuals)

    def _spread(self, job: Callable[[Any], Any], batches: Sequence[Any]) -> list[Any]:
        if self.workers:
            return self.workers(job, batches)
        # A partial, since SCOOP's functions cannot send a bound method.
        results = super().__call__(partial(job), batches)
        results = list(results) if isinstance(results, Iterable) else []
        if len(results) != len(batches):
            raise OperatorError(f"the map operator {name_of(self)} must return a result for each item")
        return results

    def __reduce__(self) -> Any:
        """Pickle without the last generation and its pace."""
        attributes = {name: vars(self)[name] for name in ("toolbox", "workers", "__name__")}
        return type(self), (self.func,), (self.func, self.args, self.keywords, attributes)

    def _batches(self, items: Sequence[Item], own_shares: int = 1) -> list[Sequence[Item]]:
        """One batch per worker. The first, which is the caller's, is `own_shares` times as large."""
        others = (self.workers.size if self.workers else core_count()) - 1
        shares = own_shares + others
        cuts = [0, *(len(items) * share // shares for share in range(own_shares, shares + 1))]
        return [items[first:last] for first, last in pairwise(cuts) if last > first]

    def _in_python(self, job: Callable[[Seeded], Outcomes], individuals: list[Individual]) -> list[Any]:
        """Run a swapped operator on each individual, and take over what it does to the genes."""
        seeded = [(one, random.getrandbits(SEED_BITS)) for one in individuals]
        if self.workers and self.workers.shares_memory:
            outcomes = job(seeded)  # Threads would only take turns at the GIL.
        else:
            outcomes = list(chain.from_iterable(self._spread(job, self._batches(seeded))))
        for individual, (genes, _) in zip(individuals, outcomes, strict=True):
            individual._genes, individual._draft = genes, None
        return [result for _, result in outcomes]


def _as_fitnesses(values: Floats) -> Iterable[tuple[float, ...]]:
    return zip(*np.atleast_2d(values.T).tolist(), strict=True)


def require_cost_weights(weights: Sequence[float]) -> None:
    """The built-in `evaluate` would fail on several objectives, and seek the worst plan if maximised."""
    if len(weights) != 1 or weights[0] > 0:
        raise InputError(
            f"the built-in evaluate gives (cost,), to be minimised, and the fitness has the weights"
            f" {weights}; give an evaluate that suits them"
        )


def _improve_seeded(improve: Callable[[Individual], Any], pace: Pace, batch: Seeded) -> Outcomes:
    """A swapped `improve` is called until the run's time is up. Annealings that it starts share `pace`."""
    shares = pace.shares(len(batch))

    def improve_in_place(individual: Individual) -> None:
        if not pace.watch(math.inf):
            with next(shares).imposed():
                (better,) = improve(individual)
            individual._genes, individual._draft = packed([better], individual._shape), None

    return apply_seeded(improve_in_place, batch)


def apply_seeded(operator: Callable[[Individual], Any], batch: Seeded) -> Outcomes:
    """Each call finds the generators seeded for it, so that its draws do not depend on where it runs."""
    with _global_random, state_kept():
        outcomes = []
        for individual, seed in batch:
            seed_generators(seed)
            result = operator(individual)
            outcomes.append((sealed(individual), result))
        return outcomes
