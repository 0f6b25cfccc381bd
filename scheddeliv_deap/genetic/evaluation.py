"""The built-in `evaluate`, and `measure`, from which a user's own objective can be made."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Genes
from scheddeliv_deap.genetic import pricing
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.genetic.repair import repaired
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pricing import CostParts
from scheddeliv_deap.search.data import NEVER, ProblemData, Rules, data_of, rules_of


class _Pricer:
    """What `evaluate` and `measure` share. It is sent to a worker as its instance alone."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._shape = shape_of(instance)

    @cached_property
    def _arrays(self) -> tuple[ProblemData, Rules | None]:
        return data_of(self._instance), rules_of(self._instance)

    @cached_property
    def _violation_units(self) -> tuple[float, float]:
        """An order's worth of overload, and of time past a window."""
        data, _ = self._arrays
        time = np.median(data.processing.min(axis=1) + data.travel[0, 1:])
        return float(data.orders["size"].mean()) or 1.0, float(time) or 1.0

    def _rows(self, genes: bytes) -> Genes:
        return repaired(*self._arrays, as_rows(genes, self._shape))

    def _violation(self, totals: Floats) -> Floats:
        size, time = self._violation_units
        return totals.T[pricing.OVERLOAD] / size + totals.T[pricing.OVERDUE] / time

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        return type(self), (self._instance,)


class Evaluator(_Pricer):
    """The built-in `evaluate`: `(cost,)` of an individual, or the costs of a batch of packed genes.

    An infeasible plan gets `ceiling` or more, which no feasible one does. Above it, fitness grows with the
    violations, so selection leads towards feasible plans.
    """

    @cached_property
    def ceiling(self) -> float:
        data, rules = self._arrays
        if rules is None:
            return math.inf
        orders, vehicles = data.orders, rules.vehicles
        work = np.where(data.processing < NEVER, data.processing, 0).max(axis=1)
        longest_legs = data.travel[0].copy()
        for legs, unload in zip(data.travel[1:], orders["unload"], strict=True):
            np.maximum(longest_legs, legs + unload, out=longest_legs)
        driving = longest_legs[1:].sum() + (orders["unload"] + orders["back"]).sum()
        horizon = orders["release"].max() + (work + rules.setups.max()).sum()
        horizon += orders["earliest"].max() + driving
        dearest = (orders["weight"] + orders["late_cost"]).sum() * horizon
        dearest += vehicles["fixed_cost"].sum() + vehicles["travel_cost"].max() * driving
        return float(2 * dearest + 1)

    def __call__(self, individual: Individual) -> tuple[float]:
        return (float(self.price(packed([individual], self._shape))[0]),)

    def price(self, genes: bytes) -> Floats:
        totals = pricing.price_all(*self._arrays, self._rows(genes))
        if not self._shape.extended:
            return totals[:, pricing.COST]
        violation = self._violation(totals)
        return np.where(violation > 0, self.ceiling * (1 + violation), totals[:, pricing.COST])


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


class Measure(_Pricer):
    """The toolbox's `measure`: the figures of an individual's plan, by compiled code."""

    def __call__(self, individual: Individual) -> Figures:
        totals, times = pricing.measure(*self._arrays, self._rows(packed([individual], self._shape))[0])
        values = totals.tolist()
        return Figures(
            cost=values[pricing.COST],
            parts=CostParts(*values[pricing.DELIVERY : pricing.DRIVING_COST + 1]),
            makespan=float(times[0].max()),
            driving=values[pricing.DRIVING],
            finishes=times[0],
            departures=times[1],
            deliveries=times[2],
            violation=float(self._violation(totals)),
        )
