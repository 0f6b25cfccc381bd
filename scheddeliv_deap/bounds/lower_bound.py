"""The best lower bound so far on an instance's cost, and the work that raises it."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.bounds import exact
from scheddeliv_deap.bounds.base_model import base_model_of
from scheddeliv_deap.bounds.departures import departure_bounds
from scheddeliv_deap.bounds.direct_deliveries import DirectDeliveries
from scheddeliv_deap.bounds.driving import driving_bounds
from scheddeliv_deap.bounds.machine_time import machine_time_bounds
from scheddeliv_deap.bounds.makespan import least_makespan
from scheddeliv_deap.bounds.relaxation import relaxed
from scheddeliv_deap.bounds.trip_costs import trip_cost_bounds
from scheddeliv_deap.bounds.vehicle_costs import least_fixed_costs, radial_cost, travel_cost_shares
from scheddeliv_deap.generators.random_instance import generate
from scheddeliv_deap.model.best_case import first_steps, least_work
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.features import has_optional_orders, is_extended, most_trips
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.obstacles import obstacles
from scheddeliv_deap.model.terms import terms_cost
from scheddeliv_deap.wording import rounded

# Up to so many orders and machines, a proof is quicker than the other bounds.
QUICK_ORDERS, QUICK_MACHINES = 12, 4
# Up to so many orders, the bounds over ng-routes are worth their time.
MOST_ORDERS = 300
# A bound is lowered by this share, which is far more than rounding can have added.
MARGIN = 1e-9


class LowerBound:
    """It starts as a cheap bound that needs no compiled code. No feasible plan costs less."""

    def __init__(self, instance: Instance) -> None:
        blocked = {
            each.order
            for each in obstacles(instance, [o for o in instance.orders if o.skip_cost is not None])
        }
        self._is_provable, self.has_quick_proof = _is_provable(instance), _has_quick_proof(instance)
        instance = relaxed(instance)
        self._instance, self._ceiling = instance, math.inf
        orders = instance.orders
        self._direct = direct = DirectDeliveries(instance, blocked)
        weight, ready, soonest = direct.weight, direct.ready, direct.delivery(0)
        skip_cost = np.array([math.inf if order.skip_cost is None else order.skip_cost for order in orders])
        is_required, lateness = direct.is_required, direct.lateness(soonest)
        # An optional order is charged the least that it costs on its own, served or not.
        optional = np.minimum(skip_cost, np.where(direct.is_servable, weight * soonest + lateness, math.inf))
        self._lateness, self._extras = float(lateness @ is_required), float(optional[~is_required].sum())
        if instance.objective and is_required.any():
            times = (each[is_required] for each in (ready, soonest, direct.due))
            least = _least_terms(least_makespan(instance), *times)
            self._extras += terms_cost(instance.objective, least, instance._reached)
        # What is left of its skip cost is the most that it can add to the vehicles' costs.
        self._skip_cost = skip_cost - np.where(is_required, 0, optional)
        self._shares, self._fixed_costs = travel_cost_shares(instance), least_fixed_costs(instance)
        travel_costs = max(np.minimum(shares, self._skip_cost).sum() for shares in self._shares)
        self._vehicle_costs = self._fixed_costs + max(float(travel_costs), radial_cost(instance))
        self._weight = weight = weight * is_required
        self._whole = float(weight @ soonest)
        self._departure = 0.0
        self._driving = float(weight @ direct.drive)
        self._with_lateness = 0.0
        self._steps: Iterator[object] | None = self._refinements()
        if _is_refinable(instance):
            # Each trip is given a vehicle of its own, which can only lower the cost.
            self._departures = departure_bounds(weight, _one_step_each(instance), ready, most_trips(instance))
            self._departure = next(self._departures)
        self._longest_step = 0.0

    @property
    def _value(self) -> float:
        apart = max(self._whole, self._departure + self._driving) + self._lateness
        return float(max(apart, self._with_lateness) + self._extras + self._vehicle_costs)

    def is_met(self, cost: float) -> bool:
        """Whether a plan of this cost is optimal, to the last digit that is shown."""
        return cost < math.inf and abs(cost - self._value) <= min(1e-11 * cost, 0.006 + 1e-14 * cost)

    def stated_for(self, cost: float) -> float:
        """The bound to state for a plan of this cost."""
        return cost if self.is_met(cost) else rounded(self._value * (1 - MARGIN), 12)

    def raise_to(self, bound: float) -> None:
        """Take in a bound on Σ weight × delivery that was found elsewhere."""
        self._whole = max(self._whole, bound)

    def refine(self, seconds: float, ceiling: float) -> bool:
        """Take one step, if that should end well within `seconds`. A plan is known that costs `ceiling`."""
        if self._steps is None or seconds <= 2 * self._longest_step or self.is_met(ceiling):
            return False
        self._ceiling, started = ceiling, time.perf_counter()
        if next(self._steps, self) is self:
            self._steps = None
        self._longest_step = max(self._longest_step, time.perf_counter() - started)
        return True

    def _refinements(self) -> Iterator[object]:
        if self.has_quick_proof:
            yield from self._proof()
            return
        yield from zip_longest(self._delivery_steps(), self._vehicle_steps(), self._machine_time_steps())
        if self._is_provable:
            yield from self._proof()

    def _delivery_steps(self) -> Iterator[None]:
        instance = self._instance
        if not _is_refinable(instance):
            return
        for bound in self._departures:
            self._departure = max(self._departure, bound)
            yield None
        if len(instance.orders) <= MOST_ORDERS:
            for bound in driving_bounds(self._weight, base_model_of(instance).travel, most_trips(instance)):
                self._driving = max(self._driving, bound)
                yield None

    def _vehicle_steps(self) -> Iterator[None]:
        """Two passes: one spreads the fixed costs over the trips, and one adds them separately."""
        instance = self._instance
        if len(instance.orders) > MOST_ORDERS:
            return
        start = np.sum(self._shares, axis=0)
        if any(vehicle.fixed_cost and vehicle.max_trips for vehicle in instance.vehicles):
            for bound in trip_cost_bounds(instance, start, self._skip_cost, with_fixed_costs=True):
                self._vehicle_costs = max(self._vehicle_costs, bound)
                yield None
        if any(vehicle.travel_cost for vehicle in instance.vehicles):
            for bound in trip_cost_bounds(instance, start, self._skip_cost, with_fixed_costs=False):
                self._vehicle_costs = max(self._vehicle_costs, bound + self._fixed_costs)
                yield None

    def _machine_time_steps(self) -> Iterator[None]:
        """Two passes: one for lateness alone, and one for delivery time and lateness together."""
        instance, direct = self._instance, self._direct
        if not is_extended(instance) or not direct.is_required.any():
            return
        if direct.late_cost.any():
            for bound in machine_time_bounds(instance, partial(direct.costs_at, with_weights=False)):
                self._lateness = max(self._lateness, bound)
                yield None
        if self._weight.any():
            for bound in machine_time_bounds(instance, partial(direct.costs_at, with_weights=True)):
                self._with_lateness = max(self._with_lateness, bound)
                yield None

    def _proof(self) -> Iterator[object]:
        proof = exact.Proof(self._instance, self._ceiling)
        for bound in proof.bounds():
            self.raise_to(bound)
            yield None
            proof.lower_ceiling(self._ceiling)


def _least_terms(makespan: float, ready: Floats, soonest: Floats, due: Floats) -> dict[str, float]:
    """For orders that must be served, and can be neither made nor delivered before these times."""
    makespan = max(ready.max(), makespan)
    last_delivery = max(soonest.max(), makespan)
    return {
        "makespan": float(makespan),
        "last_delivery": float(last_delivery),
        "last_return": float(last_delivery),
        "max_lateness": float(max(0, (soonest - due).max(), last_delivery - due.max())),
        "late_orders": float((soonest - due > 2 * TOLERANCE).sum()),
    }


def _one_step_each(instance: Instance) -> Floats:
    """By order and machine, the work of its longest step. Without its other steps, no plan costs more."""
    work, firsts = least_work(instance), first_steps(instance)
    if len(work) == len(firsts):
        return work
    least = np.split(work.min(axis=1), firsts[1:])
    return work[[first + each.argmax() for first, each in zip(firsts, least, strict=True)]]


def warm_ups(instance: Instance) -> list[Callable[[], None]]:
    """The functions that run, on a tiny instance, the kernels which may refine the bound of `instance`."""
    drives = len(instance.orders) <= MOST_ORDERS and not _has_quick_proof(instance)
    return [load_proof] * _is_provable(instance) + [load_driving] * drives


def load_driving() -> None:
    weight, _, legs = base_model_of(generate(3, 1))
    next(bound for bound in driving_bounds(weight, legs, 1) if bound)


def load_proof() -> None:
    list(exact.Proof(generate(3, 2, 2), math.inf).bounds())


def _is_refinable(instance: Instance) -> bool:
    """The stronger bounds on delivery time need every order to be served, and a time for every leg."""
    return not has_optional_orders(instance) and not instance._lacks_roads


def _is_provable(instance: Instance) -> bool:
    return exact.is_small(instance) and not is_extended(instance)


def _has_quick_proof(instance: Instance) -> bool:
    return (
        len(instance.orders) <= QUICK_ORDERS
        and len(instance.machines) <= QUICK_MACHINES
        and _is_provable(instance)
    )
