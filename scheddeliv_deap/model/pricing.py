"""The plain pricing of a plan. It defines the cost, and compiled code is tested against it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from scheddeliv_deap.errors import require_type
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.breach import Breach, step_limit
from scheddeliv_deap.model.cost_parts import CostParts, cost_parts
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pins import pinned_vehicle
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.plan_faults import structural_faults, too_many_trips
from scheddeliv_deap.model.production import Making, production, production_breaches
from scheddeliv_deap.model.records import Order, Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.terms import terms_cost
from scheddeliv_deap.model.timetable import TimetableEntry, as_frame
from scheddeliv_deap.wording import figures, listed, rounded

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

    @property
    def _feasible_cost(self) -> float:
        """Infinite if the plan breaks a rule."""
        return math.inf if self.violations or self.cost is None else self.cost

    @cached_property
    def timetable(self) -> "pd.DataFrame":
        """A row per order or step, by vehicle and stop. It is empty if the plan cannot be carried out."""
        return as_frame(self.entries, self._instance, self._making)


class _Trip(NamedTuple):
    """`legs` has the drive to each stop, and last the drive back."""

    orders: list[Order]
    legs: list[float]
    not_before: float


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
    days = _trips_by_vehicle(instance, plan)
    if no_roads := tuple(breach for day in days.items() for breach in _missing_roads(*day)):
        return Pricing(None, tuple(breach.text for breach in no_roads), _breaches=no_roads)
    orders, making = {order.id: order for order in instance.orders}, production(instance, plan)

    timetable: list[TimetableEntry] = []
    breaches = list(production_breaches(instance, making))
    ends_of_work = []
    costs = [(0.0, 0.0, 0.0, 0.0, math.fsum(orders[name].skip_cost or 0 for name in plan.unserved))]
    for vehicle, trips in days.items():
        clock = vehicle.shift_start
        for number, trip in enumerate(trips, 1):
            steps = [[making[step.key] for step in instance._steps_of[order.id]] for order in trip.orders]
            entries = list(_timed(vehicle, number, trip, clock, list(map(_entry_making, steps))))
            clock = entries[-1].delivery + trip.orders[-1].unload + trip.legs[-1]
            timetable += entries
            breaches += _trip_breaches(instance, vehicle, trip.orders, entries, making)
            for order, entry in zip(trip.orders, entries, strict=True):
                costs.append((order.weight * entry.delivery, order.late_cost * entry.late, 0, 0, 0))
        ends_of_work.append(clock)
        if clock > vehicle.shift_end + TOLERANCE:
            done, end = instance._clock.texts(clock, vehicle.shift_end)
            text = f"vehicle {vehicle.id!r} works until {done}, after its shift ends at {end}"
            last = timetable[-1].order
            breaches.append(Breach(text, "after the shift", (last,), vehicle.id, "shift_end", clock))
        if text := too_many_trips(vehicle, len(trips)):
            extra = tuple(order.id for trip in trips[vehicle.max_trips :] for order in trip.orders)
            breaches.append(Breach(text, "a trip too many", extra, vehicle.id, "max_trips", len(trips)))
        driving = sum(leg for trip in trips for leg in trip.legs)
        costs.append((0, 0, vehicle.fixed_cost, vehicle.travel_cost * driving, 0))
    terms = _term_values(timetable, ends_of_work)
    for_terms = terms_cost(instance.objective, terms, instance._reached)
    cost = _total([*(part for row in costs for part in row), for_terms])
    violations = [each.text for each in breaches]
    if plan.cost is not None and not math.isclose(plan.cost, cost, rel_tol=1e-9, abs_tol=0.005):
        violations.append(f"the plan states a cost of {plan.cost:.2f}, but costs {cost:.2f}")
    parts = cost_parts(*map(_total, [*zip(*costs, strict=True), [for_terms]]))
    return Pricing(cost, tuple(violations), tuple(timetable), parts, instance, tuple(breaches), terms, making)


def _term_values(entries: Sequence[TimetableEntry], ends_of_work: Sequence[float]) -> dict[str, float]:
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


def _trips_by_vehicle(instance: Instance, plan: Plan) -> dict[Vehicle, list[_Trip]]:
    """A last drive back that does not count takes no time."""
    stop_of = {order.id: stop for stop, order in enumerate(instance.orders, 1)}
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicles}
    routes = [(route, [stop_of[name] for name in route.orders]) for route in plan.routes if route.orders]
    origins = [stop for _, stops in routes for stop in (0, *stops)]
    destinations = [stop for _, stops in routes for stop in (*stops, 0)]
    legs = iter(travel.between(instance, origins, destinations).tolist())
    days = defaultdict(list)
    for route, stops in routes:
        orders = [instance.orders[stop - 1] for stop in stops]
        trip = _Trip(orders, [next(legs) for _ in (*stops, 0)], route.departure or 0)
        days[fleet[route.vehicle]].append(trip)
    if not instance.return_to_depot:
        for trips in days.values():
            trips[-1].legs[-1] = 0
    return days


def _missing_roads(vehicle: Vehicle, trips: Sequence[_Trip]) -> Iterator[Breach]:
    for trip in (trip for trip in trips if math.inf in trip.legs):
        places = ["the plant", *(f"order {order.id!r}" for order in trip.orders), "the plant"]
        ends = [*trip.orders, trip.orders[-1]]
        for origin, destination, leg, order in zip(places, places[1:], trip.legs, ends, strict=False):
            if leg == math.inf:
                text = f"vehicle {vehicle.id!r} drives from {origin} to {destination}, where there is no road"
                yield Breach(text, "no road", (order.id,), vehicle.id, "travel")


def _entry_making(steps: Sequence[Making]) -> tuple[str, float, float, float]:
    """An order's machine, set-up, start and finish in the timetable."""
    first, last = min(steps, key=lambda each: each.start), max(reversed(steps), key=lambda each: each.finish)
    return last.machine, first.setup, first.start, last.finish


def _timed(
    vehicle: Vehicle,
    number: int,
    trip: _Trip,
    available: float,
    made: Sequence[tuple[str, float, float, float]],
) -> Iterator[TimetableEntry]:
    ready = max(*(finish for *_, finish in made), available)
    clock = departure = max(ready + vehicle.loading, trip.not_before)
    for stop, (order, leg) in enumerate(zip(trip.orders, trip.legs, strict=False), 1):
        arrival = clock + leg
        delivery = max(arrival, order.earliest)
        late = max(0.0, delivery - order.due)
        cost = order.weight * delivery + order.late_cost * late
        times = departure, arrival, delivery
        yield TimetableEntry(order.id, *made[stop - 1], vehicle.id, stop, *times, late, cost, number)
        clock = delivery + order.unload


def _trip_breaches(
    instance: Instance,
    vehicle: Vehicle,
    orders: list[Order],
    entries: list[TimetableEntry],
    making: Mapping[OrderStep, Making],
) -> Iterator[Breach]:
    load = sum(order.size for order in orders)
    if load > vehicle.capacity + TOLERANCE:
        carried, capacity = figures(load, vehicle.capacity)
        aboard = listed("order", [repr(order.id) for order in orders])
        text = f"vehicle {vehicle.id!r} carries {carried}, over its capacity of {capacity}, with {aboard}"
        names = tuple(order.id for order in orders)
        yield Breach(text, "trip over capacity", names, vehicle.id, "capacity", load)
    for order, entry in zip(orders, entries, strict=True):
        name = order.id
        if lacking := [repr(skill) for skill in order.skills if skill not in vehicle.skills]:
            text = f"vehicle {vehicle.id!r} lacks the {listed('skill', lacking)} that order {name!r} needs"
            if (pin := pinned_vehicle(order)) not in (None, vehicle.id):
                text = f"order {name!r} is pinned to {pin!r}, and goes with vehicle {vehicle.id!r}"
            yield Breach(text, "wrong vehicle", (name,), name, "skills")
        if entry.delivery > order.latest + TOLERANCE:
            delivery, latest = instance._clock.texts(entry.delivery, order.latest)
            text = f"order {name!r} is delivered at {delivery}, after its window closes at {latest}"
            yield Breach(text, "after its window", (name,), name, "latest", entry.delivery)
        needed, verb = (
            (order.used_at, "used") if order.used_at > entry.delivery else (entry.delivery, "delivered")
        )
        for step in instance._steps_of[name]:
            if (age := needed - making[step.key].finish) > step.shelf_life + TOLERANCE:
                old, keeps = instance._clock.lengths(age, step.shelf_life)
                text = f"{step} is {verb} {old} after it is made, past its shelf life of {keeps}"
                yield Breach(text, "past its shelf life", (name,), name, step_limit("shelf_life", step), age)
