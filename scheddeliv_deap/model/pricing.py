"""The plain pricing of a plan. It defines the cost, and compiled code is tested against it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from scheddeliv_deap.errors import require_type
from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.cost_parts import CostParts, cost_parts
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.plan_faults import structural_faults
from scheddeliv_deap.model.production import Making, production, production_breaches
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.terms import terms_cost
from scheddeliv_deap.model.timetable import TimetableEntry, as_frame
from scheddeliv_deap.model.trip_breaches import duty_breaches, missing_roads
from scheddeliv_deap.model.trips import Trip, break_starts, timed_trips, tours_by_vehicle
from scheddeliv_deap.wording import rounded

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Pricing:
    """What `check` returns: a plan's cost, its timetable, and the rules that it breaks.

    Attributes:
        cost: The cost, or None if the plan cannot be carried out, as when it lacks an order.
        violations: A sentence for each rule that the plan breaks. It is empty if the plan is feasible.
        entries: A row of the timetable for each order, with times as plain numbers.
        parts: What the cost is made of, or None if there is no cost.
        terms: The plan's value in each term that an `objective` can have, whether or not the instance's does.
    """

    cost: float | None
    violations: tuple[str, ...]
    entries: tuple[TimetableEntry, ...] = field(default=(), repr=False)
    parts: CostParts | None = None
    _instance: Instance | None = field(default=None, repr=False, compare=False)
    _breaches: tuple[Breach, ...] = field(default=(), repr=False, compare=False)
    terms: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)
    _making: Mapping[OrderStep, Making] = field(default_factory=dict, repr=False, compare=False)
    _trips: tuple[Trip, ...] = field(default=(), repr=False, compare=False)

    @property
    def _feasible_cost(self) -> float:
        """Infinite if the plan breaks a rule."""
        return math.inf if self.violations or self.cost is None else self.cost

    @cached_property
    def _entries_by_order(self) -> dict[str, TimetableEntry]:
        return {entry.order: entry for entry in self.entries}

    @cached_property
    def timetable(self) -> "pd.DataFrame":
        """A row per order or step, by vehicle and stop. It is empty if the plan cannot be carried out."""
        return as_frame(self.entries, self._instance, self._making)


def check(instance: Instance, plan: Plan) -> Pricing:
    """Price a plan, work out its timetable, and list every rule that it breaks.

    Args:
        instance: The problem.
        plan: Any plan. It need not be feasible.

    Returns:
        The cost, the timetable and the violations. A broken rule raises no error.

    Raises:
        InputError: An argument is of the wrong type.
    """
    require_type("the instance", instance, Instance, hint="; read one with load()")
    require_type("the plan", plan, Plan, hint="; read one with load_plan()")
    if faults := tuple(structural_faults(instance, plan)):
        return Pricing(None, faults)
    return priced(instance, plan)


def priced(instance: Instance, plan: Plan) -> Pricing:
    """The same for a plan that may be only a part: it makes all that it delivers, and knows its names.

    Here a trip too many is timed, like any other breach.
    """
    days = tours_by_vehicle(instance, plan)
    if no_roads := tuple(breach for day in days.items() for breach in missing_roads(*day)):
        return Pricing(None, tuple(breach.text for breach in no_roads), _breaches=no_roads)
    orders, making = instance._orders_by_id, production(instance, plan)

    trips: list[Trip] = []
    breaches = list(production_breaches(instance, making))
    ends_of_work = []
    costs = [(0.0, 0.0, 0.0, 0.0, math.fsum(orders[name].skip_cost or 0 for name in plan.unserved))]
    for vehicle, tours in days.items():
        starts = break_starts(vehicle, plan)
        trips += (own := timed_trips(instance, vehicle, tours, starts, making))
        breaches += duty_breaches(instance, own, starts, making)
        ends_of_work.append(own[-1].end)
        driving = sum(leg for tour in tours for leg in tour.driven)
        costs.append((0, 0, vehicle.fixed_cost, vehicle.travel_cost * driving, 0))
    timetable = tuple(entry for trip in trips for entry in trip.stops)
    for entry in timetable:
        order = orders[entry.order]
        costs.append((order.weight * entry.delivery, order.late_cost * entry.late, 0, 0, 0))
    terms = term_values(timetable, ends_of_work)
    for_terms = terms_cost(instance.objective, terms, instance._reached)
    cost = _total([*(part for row in costs for part in row), for_terms])
    violations = [each.text for each in breaches]
    if plan.cost is not None and not math.isclose(plan.cost, cost, rel_tol=1e-9, abs_tol=0.005):
        violations.append(f"the plan states a cost of {plan.cost:.2f}, but costs {cost:.2f}")
    parts = cost_parts(*map(_total, [*zip(*costs, strict=True), [for_terms]]))
    return Pricing(
        cost, tuple(violations), timetable, parts, instance, tuple(breaches), terms, making, tuple(trips)
    )


def term_values(entries: Sequence[TimetableEntry], ends_of_work: Sequence[float]) -> dict[str, float]:
    return {
        "makespan": max((entry.finish for entry in entries), default=0.0),
        "last_delivery": max((entry.delivery for entry in entries), default=0.0),
        "last_return": max(ends_of_work, default=0.0),
        "max_lateness": max((entry.late for entry in entries), default=0.0),
        "late_orders": sum(entry.late > TOLERANCE for entry in entries),
    }


def _total(costs: Iterable[float]) -> float:
    """Twelve digits hide the noise of floating point: 17288.0, not 17288.000000000004."""
    return rounded(math.fsum(costs), 12)
