"""What a run optimises: the built-in cost, or the user's own `evaluate`."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.genetic.encoding import decode, decode_unpostponed
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.evaluation_map import apply_seeded
from scheddeliv_deap.genetic.individual import Individual, clone, packed
from scheddeliv_deap.genetic.naming import name_of, without_arguments
from scheddeliv_deap.genetic.ranking import costs_of, is_fitter, ranks_of
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.solving.result import COST


class Objective:
    """It ranks individuals by their fitness, except that any feasible plan beats any other.

    The built-in cost sees to that by itself. A user's objective need not.
    """

    def __init__(self, toolbox: Toolbox) -> None:
        evaluate = without_arguments(toolbox.evaluate)
        self._toolbox = toolbox
        self.is_cost = isinstance(evaluate, Evaluator)
        self._evaluator = evaluate if isinstance(evaluate, Evaluator) else Evaluator(toolbox.instance)
        self.name = COST if self.is_cost else name_of(evaluate).replace(name_of(Evaluator), "decorated cost")

    def plan_of(self, individual: Individual) -> Plan:
        """An objective function may read any time, so nothing of its plans is postponed."""
        return (decode_unpostponed if self._toolbox._own else decode)(self._toolbox.instance, individual)

    @property
    def ceiling(self) -> float:
        """The built-in cost of an infeasible plan is at least this."""
        return self._evaluator.ceiling

    def fittest(self, individuals: Sequence[Individual]) -> Individual:
        if not self.is_cost:
            individuals = self.feasible(individuals) or individuals
        return individuals[int(ranks_of(individuals).argmin())]

    def is_better(self, one: Individual, other: Individual) -> bool:
        if not self.is_cost and (feasible := self._is_feasible(one)) != self._is_feasible(other):
            return feasible
        return is_fitter(one.fitness, other.fitness)

    def value(self, individual: Individual) -> float:
        """The first objective, or infinity for an infeasible plan."""
        return individual.fitness.values[0] if self._is_feasible(individual) else math.inf

    def mean(self, individuals: Sequence[Individual]) -> float:
        """Of the first objective, over the feasible plans. It is infinite if there is none."""
        if self.is_cost:
            costs = costs_of(individuals)
            costs = costs[costs < self.ceiling]
        else:
            costs = costs_of(self.feasible(individuals))
        return float(costs.mean()) / -individuals[0].fitness.weights[0] if len(costs) else math.inf

    def best_or_start(self, best: Individual, start: Individual, seed: int) -> Individual:
        """`start`, evaluated as it is, if the search has not beaten it."""
        start, instance = with_fitness_like(start, best), self._toolbox.instance
        ((_, start.fitness.values),) = apply_seeded(self._toolbox.evaluate, [(start, seed)])

        def rank(individual: Individual) -> tuple[Any, ...]:
            # The search is a little stricter on limits than `check`, so `check` says which is feasible.
            plan = decode(instance, individual)
            cost = check(instance, plan)._feasible_cost + sum(map(instance._surcharge, plan.unserved))
            return -cost if self.is_cost else cost < math.inf, individual.fitness

        return max((best, start), key=rank)

    def _costs(self, individuals: Sequence[Individual]) -> Floats:
        return self._evaluator.price(packed(individuals, self._evaluator._shape))

    def _is_feasible(self, individual: Individual) -> bool:
        return bool(self.feasible([individual]))

    def feasible(self, individuals: Sequence[Individual]) -> Sequence[Individual]:
        if self.ceiling == math.inf:
            return individuals
        return list(compress(individuals, self._costs(individuals) < self.ceiling))


def with_fitness_like(individual: Individual, other: Individual) -> Individual:
    """A copy with an empty fitness of the other's class."""
    twin = clone(individual)
    twin.fitness = type(other.fitness)()
    return twin
