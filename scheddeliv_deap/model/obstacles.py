"""Why an order cannot be served even if it is the only one that matters. Each reason is a proof."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.amounts import amount_text
from scheddeliv_deap.model.best_case import least_tails
from scheddeliv_deap.model.carrying import loads_of, orders_at_plants
from scheddeliv_deap.model.downtime import TOLERANCE, earliest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pins import pinned_vehicle
from scheddeliv_deap.model.records import Order, Vehicle
from scheddeliv_deap.model.steps import FullStep, OrderStep, step_label
from scheddeliv_deap.wording import figure, figures

# For an order, the time in which each vehicle gets there.
Drives = Callable[[Order], Floats]
SHORT_SHELF_LIFE = "the shelf life is shorter than the drive for {}"
NO_OBSTACLE = "the search found no place for it beside the other orders, or none that pays"


class Obstacle(NamedTuple):
    """`cause` is a sentence with {} for the orders that share it, and `detail` is this order's figures."""

    order: str
    cause: str
    detail: str = ""

    @property
    def subject(self) -> str:
        return f"{self.order!r} ({self.detail})" if self.detail else repr(self.order)

    def __str__(self) -> str:
        return self.cause.replace("{}", "it") + (f" ({self.detail})" if self.detail else "")


def obstacles(instance: Instance, orders: Sequence[Order]) -> Iterator[Obstacle]:
    """The first one for each of `orders` that has any."""
    if not orders:
        return
    best = _BestCase(instance)
    for order in orders:
        # A detour can beat the direct drive, but is slow to find.
        if best.obstacle(order, best.direct) and (obstacle := best.obstacle(order, best.quickest)):
            yield obstacle


def overdue_steps(instance: Instance) -> dict[OrderStep, float]:
    """In a replanning, the steps that no plan can start in time, each with its earliest start."""
    if not instance._latest_starts:
        return {}
    best = _BestCase(instance)
    return {key: start for order in instance.orders for key, start in best.overdue_steps(order).items()}


def unserved_reasons(instance: Instance, names: Sequence[str]) -> dict[str, str]:
    """For each of these orders: why no plan serves it, or why none should, or else NO_OBSTACLE."""
    reasons = dict.fromkeys(names, NO_OBSTACLE)
    if not names:
        return reasons
    orders = [order for order in instance.orders if order.id in reasons]
    reasons |= {obstacle.order: str(obstacle) for obstacle in obstacles(instance, orders)}
    best = _BestCase(instance)
    for order in orders:
        if reasons[order.id] == NO_OBSTACLE and (least := best.least_cost(order)) > (order.skip_cost or 0):
            cost, skip_cost = figures(least, order.skip_cost or 0)
            reasons[order.id] = f"delivering it costs at least {cost}, and leaving it out {skip_cost}"
    return reasons


class _BestCase:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._indices = {order.id: index for index, order in enumerate(instance.orders)}
        self._set_up_by = _set_up_by(instance)
        self._times = dict(zip(instance._steps, instance._processing, strict=True))
        self._tails = dict(zip(instance._steps, least_tails(instance).tolist(), strict=True))
        fleet = instance.vehicles
        limits = np.array([(v.loading, v.shift_start, v.shift_end, v.max_duration) for v in fleet], float)
        self._loading, self._shift_start, self._shift_end, self._max_duration = limits.T
        self._least_parking = min((order.parking for order in instance.orders), default=0)
        self._has_shifts = np.isfinite([self._shift_end, self._max_duration]).any()
        self._loads, self._takes_orders = loads_of(instance), np.array([v.max_orders > 0 for v in fleet])
        self._plants = [instance._plant_indices[vehicle.plant] for vehicle in fleet]
        self._is_made_at = orders_at_plants(instance)
        self._skilled = {
            skills: np.array([set(skills) <= set(vehicle.skills) for vehicle in fleet])
            for skills in {order.skills for order in instance.orders}
        }
        places = np.arange(len(instance._plants) + len(instance.orders))
        self.direct = self._drives(lambda vehicle, plant: travel.legs_of(instance, vehicle, plant, places))

    @cached_property
    def quickest(self) -> Drives:
        return self._drives(lambda vehicle, plant: travel.quickest_drives(self._instance, vehicle, plant))

    def _drives(self, times: Callable[[Vehicle, int], Floats]) -> Drives:
        """Vehicles that drive alike share their row."""
        fleet, first = self._instance.vehicles, len(self._instance._plants)
        kinds = [(plant, v.profile, v.travel_factor) for plant, v in zip(self._plants, fleet, strict=True)]
        examples = dict(zip(kinds, fleet, strict=True))
        rows = {kind: row for row, kind in enumerate(examples)}
        table = np.array([times(vehicle, kind[0])[first:] for kind, vehicle in examples.items()])
        own_rows = np.array([rows[kind] for kind in kinds])
        # Another order at its place may spare an order its own parking.
        return lambda order: table[own_rows, self._indices[order.id]] + self._least_parking

    def obstacle(self, order: Order, drives: Drives) -> Obstacle | None:
        steps = self._instance._steps_of[order.id]
        for step in steps:
            if self._times[step.key].min() == math.inf:
                return _without_machine(step)
        if self.overdue_steps(order):
            return Obstacle(order.id, "a max_wait cannot be kept for {}")
        index, loads = self._indices[order.id], self._loads
        needed = np.maximum(loads.sizes[index], loads.pickups[index])
        fits = (loads.capacities + TOLERANCE >= needed).all(axis=1)
        if not fits.any():
            largest = dict(zip(loads.units, loads.capacities.max(axis=0).tolist(), strict=True))
            limits = amount_text({unit: room for unit, room in largest.items() if room < math.inf}, 10)
            if not limits:
                return Obstacle(order.id, "no vehicle has room in every unit for {}", _sizes(order))
            cause = f"no vehicle can carry {{}}: the largest capacity is {limits}"
            return Obstacle(order.id, cause, _sizes(order))
        skilled, pin = self._skilled[order.skills], pinned_vehicle(order)
        if pin and not (skilled & fits).any():
            return Obstacle(order.id, "the pinned vehicle lacks the room or the skills for {}", pin)
        if not skilled.any():
            known = sorted({skill for vehicle in self._instance.vehicles for skill in vehicle.skills})
            detail = f"it needs {', '.join(order.skills)}; the fleet has {', '.join(known[:10]) or 'none'}"
            return Obstacle(order.id, "no vehicle has the skills for {}", detail)
        if not (able := skilled & fits).any():
            detail = f"{', '.join(order.skills)}; {_sizes(order)}"
            return Obstacle(order.id, "no vehicle with the skills is large enough for {}", detail)
        if not (able := able & self._takes_orders).any():
            return Obstacle(order.id, "max_orders is 0 on each vehicle that could carry {}")
        if not (able := able & self._is_made_at[self._plants, index]).any():
            if not self._is_made_at[:, index].any():
                return Obstacle(order.id, "no one plant has the machines for {}")
            return Obstacle(order.id, "no plant has both the machines and a vehicle for {}")
        drive = drives(order)
        if not (able := able & (drive < math.inf)).any():
            return Obstacle(order.id, "no road leads to {}")
        if self._has_shifts or min(order._closes, *(step.shelf_life for step in steps)) < math.inf:
            return self._timing_obstacle(order, drive[able], np.flatnonzero(able))
        return None

    def least_cost(self, order: Order) -> float:
        """Of its own delivery time and lateness. It must have no obstacle."""
        if not order.weight and order.due == math.inf:
            return 0.0
        arrivals = self._departures(self._earliest_finish(order)) + self.quickest(order)
        return order._cost_at(max(float(arrivals.min()), order._opens))

    def _departures(self, made: float) -> Floats:
        """By vehicle, the earliest with an order that is `made` then."""
        return np.maximum(made, self._shift_start) + self._loading

    def _timing_obstacle(self, order: Order, drive: Floats, vehicles: Indices) -> Obstacle | None:
        loading, shift_end = self._loading[vehicles], self._shift_end[vehicles]
        made, clock = self._earliest_finish(order), self._instance._clock
        arrivals = self._departures(made)[vehicles] + drive
        if self._passes(arrivals.min(), order._closes):
            times = clock.texts(order._closes, made, arrivals.min())
            detail = "latest {}; made by {} and there by {} at best".format(*times)
            return Obstacle(order.id, "the window cannot be reached for {}", detail)
        for step in self._instance._steps_of[order.id]:
            if self._passes(least := self._tails[step.key] + (loading + drive).min(), step.shelf_life):
                keeps, takes = clock.lengths(step.shelf_life, least)
                way = "loading and the drive take" if loading.min() else "the drive takes"
                way = "the later steps and the way there take" if self._tails[step.key] else way
                subject = "it" if step.is_only else step_label(step.key.step, step.name)
                return Obstacle(order.id, SHORT_SHELF_LIFE, f"{subject} keeps for {keeps}, and {way} {takes}")
        done = np.maximum(arrivals, order._opens) + order.unload
        closest = (done - shift_end).argmin()
        if self._passes(done[closest], shift_end[closest]):
            detail = "unloaded by {} at best; the shift ends at {}"
            detail = detail.format(*clock.texts(done[closest], shift_end[closest]))
            return Obstacle(order.id, "no shift lasts long enough for {}", detail)
        work, limits = loading + drive + order.unload, self._max_duration[vehicles]
        closest = (work - limits).argmin()
        if self._passes(work[closest], limits[closest]):
            detail = "it takes {} at best; the max_duration is {}"
            detail = detail.format(*clock.lengths(work[closest], limits[closest]))
            return Obstacle(order.id, "no vehicle may work long enough for {}", detail)
        return None

    def _passes(self, time: float, limit: float) -> bool:
        # A plan adds its legs and unloadings to the clock one by one, and each sum may round down.
        return time > limit + TOLERANCE + 2 * len(self._indices) * math.ulp(limit)

    def overdue_steps(self, order: Order) -> dict[OrderStep, float]:
        """In a replanning, those that cannot start in time, each with its earliest start."""
        limits = self._instance._latest_starts
        times = self._earliest_work(order) if limits else {}
        return {key: start for key, (start, _) in times.items() if start > limits.get(key, start) + TOLERANCE}

    def _earliest_finish(self, order: Order) -> float:
        return max(finish for _, finish in self._earliest_work(order).values())

    def _earliest_work(self, order: Order) -> dict[OrderStep, tuple[float, float]]:
        """Each step's earliest start and its earliest finish, which may be on different machines."""
        starts, finishes = dict[OrderStep, float](), dict[OrderStep, float]()
        for step in self._instance._steps_of[order.id]:
            starts[step.key], finish = self._on_any_machine(step, step.earliest_start(finishes))
            finishes[step.key] = max(finish, order.used_at - step.shelf_life)
        return {key: (starts[key], finishes[key]) for key in starts}

    def _on_any_machine(self, step: FullStep, arrival: float) -> tuple[float, float]:
        instance, times, finish = self._instance, self._times[step.key], math.inf
        # A step without a family can share the set-up of another in its batch.
        may_share = step.family is None and instance.batch_capacity
        set_up = self._set_up_by.get(step.setup_family) if not may_share else None
        starts = np.maximum(arrival, instance._free_from if set_up is None else set_up)
        for machine in (starts + times).argsort():
            start, time = float(starts[machine]), float(times[machine])
            if start + time >= finish:
                break
            downtime = instance.downtime.get(instance.machines[machine], ())
            finish = min(finish, earliest_work(downtime, start, time)[1])
        return float(starts.min(where=times < math.inf, initial=math.inf)), finish


def _without_machine(step: FullStep) -> Obstacle:
    name, label = step.key.order, step_label(step.key.step, step.name)
    if all(time is None for time in step.processing):
        return Obstacle(name, "no machine can make {}", "" if step.is_only else label)
    load = f"a load of {figure(step.load, 10)}"
    return Obstacle(
        name, "no machine's batch has room for {}", load if step.is_only else f"{label} has {load}"
    )


def _sizes(order: Order) -> str:
    size = f"size {amount_text(order.size, 10)}"
    return f"{size}; pickup {amount_text(order.pickup, 10)}" if order.pickup else size


def _set_up_by(instance: Instance) -> dict[str, Floats]:
    """For each family that always needs a set-up somewhere: when each machine can be set up for it."""
    families = {step.setup_family for step in instance._steps.values()}
    times: dict[str, Floats] = defaultdict(lambda: np.array(instance._free_from, float))
    for machine, name in enumerate(instance.machines):
        table = instance.setups.get(name, {})
        for family in table.get("start", {}):
            # The first order of a family follows the idle machine, or another family.
            others = families - {family} | {"start"}
            times[family][machine] += min(table.get(before, {}).get(family, 0) for before in others)
    return times
