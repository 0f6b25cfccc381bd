"""The prices that guide a search towards an objective which the graph cannot price move by move."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.terms import TERMS
from scheddeliv_deap.timing.problem import NEVER, Problem

ORDER_PRICES, VEHICLE_PRICES = ("weight", "late_cost", "skip_cost"), ("fixed_cost", "travel_cost")


class Prices(NamedTuple):
    """Of the built-in kinds: by order, by vehicle, and by term."""

    weight: Floats
    late_cost: Floats
    skip_cost: Floats
    fixed_cost: Floats
    travel_cost: Floats
    terms: Floats
    # By step and machine.
    machine_costs: Floats
    # How much the rest of the objective varies, as the weight on each order that would vary as much.
    rest: float
    # Above 0 if the objective was ever seen to change by other amounts than these prices do.
    misses: float
    due: Floats

    @property
    def are_zero(self) -> bool:
        """Whether all plans that serve the same orders cost the same."""
        late_cost = self.late_cost[self.due < NEVER]
        prices = self.weight, late_cost, self.fixed_cost, self.travel_cost, self.terms, self.machine_costs
        return not self.rest and not any(each.any() for each in prices)


def prices_of(problem: Problem) -> Prices:
    weights: Any = problem.weights
    return Prices(
        **{name: problem.orders[name].copy() for name in (*ORDER_PRICES, "due")},
        **{name: problem.vehicles[name].copy() for name in VEHICLE_PRICES},
        terms=np.array(weights.item()),
        machine_costs=np.zeros((1, 1)),
        rest=0.0,
        misses=0.0,
    )


def combined(prices: Sequence[Prices], coefficients: Sequence[float]) -> Prices:
    """The weighted sum. An order's due time is the earliest that any of them has."""
    columns = dict(zip(Prices._fields, zip(*prices, strict=True), strict=True))
    sums: dict[str, Any] = {name: np.tensordot(coefficients, column, 1) for name, column in columns.items()}
    return Prices(**sums)._replace(due=np.min(columns["due"], axis=0))


def repriced(problem: Problem, prices: Prices) -> Problem:
    """The same rules with these prices. `rest` is left out."""
    other = Problem(**{name: getattr(problem, name) for name in Problem.fields})
    other.orders, other.vehicles = problem.orders[:].copy(), problem.vehicles[:].copy()
    for name in (*ORDER_PRICES, "due"):
        other.orders[name] = getattr(prices, name)
    for name in VEHICLE_PRICES:
        other.vehicles[name] = getattr(prices, name)
    other.weights, terms = tuple(prices.terms), dict(zip(TERMS, prices.terms, strict=True))  # type: ignore[assignment]
    prices_lateness = (prices.late_cost + terms["max_lateness"] + terms["late_orders"])[
        prices.due < NEVER
    ].any()
    if prices.machine_costs.any():
        other.machine_costs = np.ascontiguousarray(prices.machine_costs)
    other.has_terms = bool(prices.terms.any())
    other.has_time_costs = bool(other.has_terms or prices_lateness or prices.weight.any())
    other.is_timed = bool(problem.is_timed or prices_lateness)
    return other
