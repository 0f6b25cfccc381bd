"""The built-in `evaluate`, and `measure`, from which a user's own objective can be made."""

import math
import threading
from functools import cached_property
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.model.day_options import most_cost
from scheddeliv_deap.model.features import has_delivery_rules, is_day
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.objective import CompiledObjective, evaluate_row
from scheddeliv_deap.timing.figures import base_costs, graph_for, measured
from scheddeliv_deap.timing.filling import once_per_instance, problem_of
from scheddeliv_deap.timing.plan_figures import PlanFigures, figures_in, new_arrays
from scheddeliv_deap.timing.problem import NEVER


class _Pricer:
    """What `evaluate` and `measure` share. It is sent to a worker as its instance alone."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._shape = shape_of(instance)

    @cached_property
    def _problem(self) -> Any:
        return problem_of(self._instance)

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        return type(self), (self._instance,)


class Evaluator(_Pricer):
    """The built-in `evaluate`: `(cost,)` of an individual, or the costs of a batch of packed genes.

    An infeasible plan gets `ceiling` or more, which no feasible one does. Above it, fitness grows with the
    violations, so selection leads towards feasible plans.
    """

    @cached_property
    def ceiling(self) -> float:
        if not self._shape.extended:
            return math.inf
        problem = self._problem
        if has_delivery_rules(self._instance):
            changes = (len(problem.orders) + len(problem.steps)) * problem.change_cost
            return float(2 * (most_cost(self._instance) + problem.orders["skip_cost"].sum() + changes) + 1)
        orders, vehicles, travel = problem.orders, problem.vehicles, problem.travel
        work = np.where(problem.processing < NEVER, problem.processing, 0).max(axis=1)
        longest_legs, back = travel[0].copy(), travel[orders["place"], 0]
        for place, unload in zip(orders["place"], orders["unload"], strict=True):
            np.maximum(longest_legs, travel[place] + unload, out=longest_legs)
        driving = longest_legs[1:].sum() + (orders["unload"] + back * problem.returns).sum()
        horizon = problem.steps["release"].max() + (work + problem.setups.max()).sum()
        horizon += (
            problem.links["min_wait"].sum() + max(orders["earliest"].max(), orders["used_at"].max()) + driving
        )
        if is_day(self._instance):
            horizon += back.sum() + vehicles["shift_start"].max() + len(orders) * vehicles["loading"].max()
            horizon += max(problem.downtime["end"].max(initial=0), problem.machines["free_from"].max())
            driving += back.sum()
        skipping = (
            orders["skip_cost"].sum(where=orders["is_optional"])
            + (len(orders) + len(work)) * problem.change_cost
        )
        highest = skipping + (orders["weight"] + orders["late_cost"]).sum() * horizon
        highest += vehicles["fixed_cost"].sum() + vehicles["travel_cost"].max() * driving
        highest += sum(problem.weights.item()) * max(horizon, len(orders))
        return float(2 * highest + 1)

    def __call__(self, individual: Individual) -> tuple[float]:
        return (float(self.price(packed([individual], self._shape))[0]),)

    def price(self, genes: bytes) -> Floats:
        rows = as_rows(genes, self._shape)
        if not self._shape.extended:
            costs = np.empty(len(rows))
            base_costs(self._problem, rows, np.empty(self._shape.orders), costs)
            return costs
        _, figures = measured(self._instance, rows)
        return np.where(figures["violation"] > 0, self.ceiling * (1 + figures["violation"]), figures["cost"])


class Measure(_Pricer):
    """The toolbox's `measure`: the figures of an individual's plan, by compiled code."""

    def __call__(self, individual: Individual) -> PlanFigures:
        kept = _memory(self._instance)
        if not hasattr(kept, "objective"):
            kept.objective = CompiledObjective(arrays=new_arrays(self._problem))
        rows = as_rows(packed([individual], self._shape), self._shape)
        evaluate_row(*graph_for(self._instance, rows), 0, kept.objective)
        return figures_in(kept.objective.arrays)


@once_per_instance
def _memory(_: Instance) -> threading.local:
    return threading.local()
