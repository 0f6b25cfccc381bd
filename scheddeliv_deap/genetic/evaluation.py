"""The built-in `evaluate`, and `measure`, from which a user's own objective can be made."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Records
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.model.cost_parts import CostParts, cost_parts
from scheddeliv_deap.model.features import is_day
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.timing.figures import base_costs, measured
from scheddeliv_deap.timing.problem import NEVER, NONE, problem_of


class _Pricer:
    """What `evaluate` and `measure` share. It is sent to a worker as its instance alone."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._shape = shape_of(instance)

    @cached_property
    def _problem(self) -> Any:
        return problem_of(self._instance)

    @cached_property
    def _violation_units(self) -> tuple[float, float]:
        """The overload, and the time past a window, that each count as a violation of 1."""
        problem = self._problem
        work = problem.processing.min(axis=1)
        time = np.median(np.where(work < NEVER, work, 0) + problem.travel[0, problem.orders["place"]])
        return float(problem.orders["size"].mean()) or 1.0, float(time) or 1.0

    def _violation(self, figures: Records) -> Floats:
        size, time = self._violation_units
        return (
            figures["excess_load"] / size
            + (figures["missed"] + figures["staleness"]) / time
            + figures["forbidden"]
        )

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
        orders, vehicles, travel = problem.orders, problem.vehicles, problem.travel
        work = np.where(problem.processing < NEVER, problem.processing, 0).max(axis=1)
        longest_legs, back = travel[0].copy(), travel[orders["place"], 0]
        for place, unload in zip(orders["place"], orders["unload"], strict=True):
            np.maximum(longest_legs, travel[place] + unload, out=longest_legs)
        driving = longest_legs[1:].sum() + (orders["unload"] + back * problem.returns).sum()
        horizon = problem.steps["release"].max() + (work + problem.setups.max()).sum()
        horizon += orders["earliest"].max() + driving
        if is_day(self._instance):
            horizon += back.sum() + vehicles["shift_start"].max() + len(orders) * vehicles["loading"].max()
            horizon += max(problem.downtime["end"].max(initial=0), problem.machines["free_from"].max())
            driving += back.sum()
        skipping = (
            orders["skip_cost"].sum(where=orders["is_optional"]) + 2 * len(orders) * problem.change_cost
        )
        highest = skipping + (orders["weight"] + orders["late_cost"]).sum() * horizon
        highest += vehicles["fixed_cost"].sum() + vehicles["travel_cost"].max() * driving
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
        violation = self._violation(figures)
        return np.where(violation > 0, self.ceiling * (1 + violation), figures["cost"])


class PlanFigures(NamedTuple):
    """What `toolbox.measure` returns: the figures of an individual's plan.

    The arrays are in the order of `instance.orders`. They hold the earliest times that keep the rules, and
    NaN for an unserved order.

    Attributes:
        cost: The plan's cost, without any penalty.
        parts: What the cost is made of.
        makespan: When the last order is made.
        driving: The time that all vehicles drive.
        finishes: When each order is made.
        departures: When each order leaves the plant.
        deliveries: When each order is delivered.
        violation: How far the plan is from keeping every rule, or 0 if it does. An excess of one typical
            order's size or time counts as 1.
    """

    cost: float
    parts: CostParts
    makespan: float
    driving: float
    finishes: Floats
    departures: Floats
    deliveries: Floats
    violation: float

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return self.violation == 0


class Measure(_Pricer):
    """The toolbox's `measure`: the figures of an individual's plan, by compiled code."""

    def __call__(self, individual: Individual) -> PlanFigures:
        graph, (figures,) = measured(self._instance, as_rows(packed([individual], self._shape), self._shape))
        trips = graph.stops["trip"]
        times = np.array(
            [graph.operations["finish"], graph.trips["actual"]["departure"][trips], graph.deliveries]
        )
        times[:, trips == NONE] = np.nan
        cost, *parts, driving = figures.item()[:7]
        finishes, departures, deliveries = times
        makespan, violation = float(np.nanmax(finishes, initial=0)), float(self._violation(figures))
        return PlanFigures(
            cost, cost_parts(*parts), makespan, driving, finishes, departures, deliveries, violation
        )
