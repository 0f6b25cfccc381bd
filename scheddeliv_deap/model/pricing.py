"""The plain pricing of a plan. It defines the cost, and compiled code is tested against it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from scheddeliv_deap.errors import require_type
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.instance import Instance, Order, Vehicle
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.timetable import Entry, as_frame
from scheddeliv_deap.wording import figures, listed, rounded

if TYPE_CHECKING:
    import pandas as pd

TOLERANCE = 1e-6


class CostParts(NamedTuple):
    """What the cost is made of: weighted delivery time, lateness, and the vehicles' two costs."""

    delivery: float
    lateness: float
    fixed: float
    driving: float

    def titled(self) -> list[tuple[str, float]]:
        titles = ("weighted delivery time", "lateness", "vehicles, fixed", "vehicles, driving")
        return list(zip(titles, self, strict=True))

    def lines(self) -> list[str]:
        """To stand under the cost. There are none where delivery time is all of it."""
        return [f"  {title:22} {part:12.2f}" for title, part in self.titled() if any(self[1:])]


@dataclass(frozen=True)
class Pricing:
    """What a plan costs and which rules it breaks. `cost` is None if the plan cannot be carried out."""

    cost: float | None
    violations: tuple[str, ...]
    entries: tuple[Entry, ...] = field(default=(), repr=False)
    parts: CostParts | None = None
    _clock: Clock = field(default_factory=Clock, repr=False)

    @property
    def _feasible_cost(self) -> float:
        """Infinite if the plan breaks a rule."""
        return math.inf if self.violations or self.cost is None else self.cost

    @cached_property
    def timetable(self) -> "pd.DataFrame":
        """A row per order, by vehicle and stop. It is empty if the plan cannot be carried out."""
        return as_frame(self.entries, self._clock)


class _Making(NamedTuple):
    machine: str
    setup: float
    start: float
    finish: float


def check(instance: Instance, plan: Plan) -> Pricing:
    """Price `plan`, work out its timetable, and list every rule that it breaks."""
    require_type("the instance", instance, Instance, hint="; read one with load()")
    require_type("the plan", plan, Plan, hint="; read one with load_plan()")
    faults = tuple(_structural_faults(instance, plan))
    if faults:
        return Pricing(None, faults)
    making = _production(instance, plan)
    stop_of = {order.id: stop for stop, order in enumerate(instance.orders, 1)}
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    trips = [(vehicles[r.vehicle], [stop_of[name] for name in r.orders]) for r in plan.routes if r.orders]
    origins = [stop for _, stops in trips for stop in (0, *stops)]
    destinations = [stop for _, stops in trips for stop in (*stops, 0)]
    legs = iter(travel.between(instance, origins, destinations).tolist())

    timetable: list[Entry] = []
    violations: list[str] = []
    costs: list[tuple[float, float, float, float]] = []
    for vehicle, stops in trips:
        orders = [instance.orders[stop - 1] for stop in stops]
        outward, back = [next(legs) for _ in stops], next(legs)
        entries = list(_trip(vehicle, orders, outward, making))
        timetable += entries
        violations += _trip_faults(vehicle, orders, entries, instance._clock)
        driving = sum(outward) + back * instance.return_to_depot
        costs.append((0, 0, vehicle.fixed_cost, vehicle.travel_cost * driving))
        for order, entry in zip(orders, entries, strict=True):
            costs.append((order.weight * entry.delivery, order.late_cost * entry.late, 0, 0))
    cost = _total(part for row in costs for part in row)
    if plan.cost is not None and not math.isclose(plan.cost, cost, rel_tol=1e-9, abs_tol=0.005):
        violations.append(f"the plan states a cost of {plan.cost:.2f}, but costs {cost:.2f}")
    parts = CostParts(*map(_total, zip(*costs, strict=True)))
    return Pricing(cost, tuple(violations), tuple(timetable), parts, instance._clock)


def _total(costs: Iterable[float]) -> float:
    """Twelve digits hide the noise of floating point: 17288.0, not 17288.000000000004."""
    return rounded(math.fsum(costs), 12)


def _production(instance: Instance, plan: Plan) -> dict[str, _Making]:
    orders = {order.id: order for order in instance.orders}
    making = {}
    for column, machine in enumerate(instance.machines):
        free, family = 0.0, "start"
        for name in plan.machines.get(machine, ()):
            order = orders[name]
            setup = instance.setup_time(machine, family, order)
            start = max(free + setup, order.release)
            free, family = start + (order.processing[column] or 0), order.setup_family
            making[name] = _Making(machine, setup, start, free)
    return making


def _trip(
    vehicle: Vehicle, orders: list[Order], legs: list[float], making: dict[str, _Making]
) -> Iterator[Entry]:
    clock = departure = max(making[order.id].finish for order in orders)
    for stop, (order, leg) in enumerate(zip(orders, legs, strict=True), 1):
        arrival = clock + leg
        delivery = max(arrival, order.earliest)
        late = max(0.0, delivery - order.due)
        cost = order.weight * delivery + order.late_cost * late
        yield Entry(order.id, *making[order.id], vehicle.id, stop, departure, arrival, delivery, late, cost)
        clock = delivery + order.unload


def _trip_faults(vehicle: Vehicle, orders: list[Order], entries: list[Entry], clock: Clock) -> Iterator[str]:
    load = sum(order.size for order in orders)
    if load > vehicle.capacity + TOLERANCE:
        carried, capacity = figures(load, vehicle.capacity)
        aboard = listed("order", [repr(order.id) for order in orders])
        yield f"vehicle {vehicle.id!r} carries {carried}, over its capacity of {capacity}, with {aboard}"
    for order, entry in zip(orders, entries, strict=True):
        if entry.delivery > order.latest + TOLERANCE:
            delivery, latest = clock.texts(entry.delivery, order.latest)
            yield f"order {order.id!r} is delivered at {delivery}, after its window closes at {latest}"


def _structural_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    orders = {order.id: order for order in instance.orders}
    yield from _once_each(orders, (name for queue in plan.machines.values() for name in queue), "made")
    yield from _once_each(orders, (name for route in plan.routes for name in route.orders), "delivered")
    for machine, queue in plan.machines.items():
        if machine not in instance.machines:
            yield f"machine {machine!r} is not in the instance"
            continue
        column = instance.machines.index(machine)
        for name in queue:
            if name in orders and orders[name].processing[column] is None:
                yield f"machine {machine!r} cannot make order {name!r}"
    fleet = {vehicle.id for vehicle in instance.vehicles}
    for vehicle, trips in Counter(route.vehicle for route in plan.routes).items():
        if vehicle not in fleet:
            yield f"vehicle {vehicle!r} is not in the instance"
        elif trips > 1:
            yield f"vehicle {vehicle!r} has {trips} routes, and can make one trip"


def _once_each(orders: dict[str, Order], listed: Iterable[str], verb: str) -> Iterator[str]:
    counts = Counter(listed)
    for name in orders:
        if counts[name] != 1:
            yield f"order {name!r} is " + (
                f"{verb} {counts[name]} times" if counts[name] else f"never {verb}"
            )
    for name in counts:
        if name not in orders:
            yield f"order {name!r} is {verb}, but is not in the instance"
