"""Evaluating individuals in batches, on whichever workers the toolbox's `map` reaches."""

import math
import random
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import Any, TypeVar

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import OperatorError
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.guard import name_of
from scheddeliv_deap.genetic.improvement import Improver, Pace
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed, retired, sealed
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.parallel.workers import Workers, core_count
from scheddeliv_deap.search.costs import price_all
from scheddeliv_deap.search.extended.costs import Judge
from scheddeliv_deap.search.extended.rules import as_rules
from scheddeliv_deap.search.problem import Genes, as_problem
from scheddeliv_deap.search.randomness import SEED_BITS

Item = TypeVar("Item")
# Sending a chromosome to another process takes about this many times as long as pricing it.
SENDING_OVER_PRICING = 5
_global_random = threading.RLock()


class Evaluator:
    """The built-in `evaluate`: `(cost,)` of an individual, or the costs of a batch of packed genes.

    An infeasible plan gets `ceiling` or more, which no feasible one does.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._shape = shape_of(instance)

    @cached_property
    def _pricing(self) -> Callable[[Genes], Floats]:
        problem = as_problem(self._instance)
        return (
            Judge(problem, as_rules(self._instance)) if self._shape.extended else partial(price_all, problem)
        )

    @property
    def ceiling(self) -> float:
        return self._pricing.ceiling if isinstance(self._pricing, Judge) else math.inf

    def __call__(self, individual: Individual) -> tuple[float]:
        return (float(self.price(packed([individual], self._shape))[0]),)

    def price(self, genes: bytes) -> Floats:
        return self._pricing(as_rows(genes, self._shape))

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        return type(self), (self._instance,)


class EvaluationMap(partial):
    """The toolbox's `map`. It improves and evaluates in batches, which go to the map that was registered."""

    toolbox: Any
    # The individuals of the last call.
    evaluated: Sequence[Individual] = ()
    pace = Pace()

    def __call__(self, function: Callable[..., Any], /, *iterables: Iterable[Any]) -> Any:
        if function is not getattr(self.toolbox, "evaluate", None):
            return (map if isinstance(self.func, Workers) else super().__call__)(function, *iterables)
        individuals: list[Individual] = list(*iterables)
        retired[:], self.evaluated = self.evaluated, individuals
        if improve := getattr(self.toolbox, "improve", None):
            self._improve(improve, individuals)
        evaluator = getattr(function, "func", function)
        if not isinstance(evaluator, Evaluator):
            return self._in_python(function, individuals)
        if improve:
            # After improvement there are too few to be worth another round trip.
            return zip(evaluator.price(packed(individuals, evaluator._shape)).tolist())
        own_shares = 1 if self._in_process() else SENDING_OVER_PRICING
        batches = [packed(batch, evaluator._shape) for batch in self._batches(individuals, own_shares)]
        return zip([cost for costs in self._spread(evaluator.price, batches) for cost in costs.tolist()])

    def _improve(self, improve: Callable[..., Any], individuals: list[Individual]) -> None:
        improver = getattr(improve, "func", improve)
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
            self._in_python(partial(_written_back, improve), individuals)

    def _spread(self, job: Callable[[Any], Any], batches: Sequence[Any]) -> list[Any]:
        results = super().__call__(job, batches)
        results = list(results) if isinstance(results, Iterable) else []
        if len(results) != len(batches):
            raise OperatorError(f"the map operator {name_of(self)} must return a result for each item")
        return results

    def __reduce__(self) -> Any:
        """Leave the last generation and its pace behind."""
        attributes = {name: vars(self)[name] for name in ("toolbox", "__name__")}
        return type(self), (self.func,), (self.func, self.args, self.keywords, attributes)

    def _in_process(self) -> bool:
        return isinstance(self.func, Workers) and self.func.shares_memory

    def _batches(self, items: Sequence[Item], own_shares: int = 1) -> list[Sequence[Item]]:
        """One batch per worker. The first, which is the caller's, is `own_shares` times as large."""
        others = (self.func.size if isinstance(self.func, Workers) else core_count()) - 1
        shares = own_shares + others
        cuts = [0, *(len(items) * share // shares for share in range(own_shares, shares + 1))]
        return [items[first:last] for first, last in pairwise(cuts) if last > first]

    def _in_python(self, operator: Callable[[Individual], Any], individuals: list[Individual]) -> list[Any]:
        """Run a swapped operator on each individual, and take over what it does to the genes."""
        batches = self._batches([(one, random.getrandbits(SEED_BITS)) for one in individuals])
        # Threads would only take turns at the GIL.
        spread = map if self._in_process() else self._spread
        outcomes = list(chain.from_iterable(spread(partial(_apply, operator), batches)))
        for individual, (genes, _) in zip(individuals, outcomes, strict=True):
            individual._genes, individual._draft = genes, None
        return [result for _, result in outcomes]


def _written_back(improve: Callable[[Individual], Any], individual: Individual) -> None:
    (better,) = improve(individual)
    individual._genes, individual._draft = packed([better], individual._shape), None


def _apply(
    operator: Callable[[Individual], Any], batch: Sequence[tuple[Individual, int]]
) -> list[tuple[bytes, Any]]:
    """Each call finds `random` seeded for it, so that its draws do not depend on where it runs."""
    with _global_random:
        state = random.getstate()
        try:
            outcomes = []
            for individual, seed in batch:
                random.seed(seed)
                result = operator(individual)
                outcomes.append((sealed(individual), result))
            return outcomes
        finally:
            random.setstate(state)
