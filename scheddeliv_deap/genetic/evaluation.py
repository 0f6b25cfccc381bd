"""The built-in `evaluate`, and `measure`, from which a user's own objective can be made."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pricing import CostParts
from scheddeliv_deap.search.costs import price_all
from scheddeliv_deap.search.extended.costs import Judge, measure, mended
from scheddeliv_deap.search.extended.rules import as_rules
from scheddeliv_deap.search.problem import Genes, as_problem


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


class Figures(NamedTuple):
    """What `toolbox.measure` says of a plan. The arrays are in the order of `instance.orders`."""

    cost: float
    parts: CostParts
    # When the last order is made.
    makespan: float
    # The time that all vehicles drive.
    driving: float
    finishes: Floats
    departures: Floats
    deliveries: Floats
    # How far the plan is from keeping every rule, in orders' worth. It is 0 if the plan is feasible.
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation == 0


class Measure:
    """The toolbox's `measure`: the figures of an individual's plan, by compiled code."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._shape = shape_of(instance)

    @cached_property
    def _pricing(self) -> Judge:
        return Judge(as_problem(self._instance), as_rules(self._instance))

    def __call__(self, individual: Individual) -> Figures:
        judge = self._pricing
        rows = mended(judge.problem, judge.rules, as_rows(packed([individual], self._shape), self._shape))
        times, totals = measure(judge.problem, judge.rules, rows[0])
        *parts, makespan, driving, overload, overdue = totals.tolist()
        violation = overload / judge.size + overdue / judge.time
        return Figures(
            sum(parts), CostParts(*parts), makespan, driving, times[0], times[1], times[2], violation
        )

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        return type(self), (self._instance,)
