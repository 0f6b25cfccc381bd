"""A dispatching rule that heeds every rule, for the instances on which W_SPT's plans break one.

The most urgent order opens a trip on the vehicle that can take it first. The trip then takes the orders that
it reaches soonest, while they fit. Its orders are made next, each on the machine that finishes it first.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.baselines.open_trip import MachineState, OpenTrip
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_trips
from scheddeliv_deap.model.postponing import postponed

# A trip closes after so many orders in a row do not fit. An order is offered to so many vehicles.
ORDERS_TRIED, VEHICLES_TRIED = 4, 6
# Where time costs something, trips are kept small enough that each vehicle makes up to so many.
TRIPS_PLANNED = 3
# While orders are left over, the rule starts again with those counting as more urgent: up to so many times,
# and for up to so many orders in all.
MOST_ATTEMPTS, ORDERS_RETRIED = 20, 1000
# An order that could wait counts as so much farther for each unit of time.
SLACK_IN_NEARNESS = 0.1


def dispatch(instance: Instance) -> Plan:
    """An order that finds no place is unserved, whether or not it may be."""
    return postponed(instance, _best_attempt(instance, np.ones(len(instance.orders)), MOST_ATTEMPTS).plan())


def dispatched(instance: Instance, noise: Floats, attempts: int) -> Plan:
    """A plan to search from. It serves all that must be served, even if that breaks a rule.

    Each order's nearness is multiplied by its `noise`.
    """
    dispatcher = _best_attempt(instance, noise, attempts)
    for order in dispatcher.unplaced:
        if instance.orders[order].skip_cost is None:
            dispatcher.force(order)
    return dispatcher.plan()


def _best_attempt(instance: Instance, noise: Floats, attempts: int) -> "_Dispatcher":
    orders, urgency = len(instance.orders), np.ones(len(instance.orders))
    trips = sum(min(vehicle.max_trips or TRIPS_PLANNED, TRIPS_PLANNED) for vehicle in instance.vehicles)
    is_weighted = any(order.weight for order in instance.orders)
    sizes = [math.ceil(orders / trips), orders] if is_weighted else [orders]
    best = latest = _Dispatcher(instance, noise, urgency, sizes[0])
    for attempt in range(1, min(attempts, 1 + ORDERS_RETRIED // orders)):
        if not best.unplaced:
            break
        urgency[latest.unplaced] *= 2
        latest = _Dispatcher(instance, noise / urgency, urgency, sizes[attempt % len(sizes)])
        best = min(best, latest, key=lambda each: len(each.unplaced))
    return best


class _Trip(NamedTuple):
    vehicle: int
    departure: float
    orders: list[int]


class _Dispatcher:
    def __init__(self, instance: Instance, noise: Floats, urgency: Floats, largest_trip: int) -> None:
        self._instance, self._noise, self._largest_trip = instance, noise, largest_trip
        orders, fleet = instance.orders, instance.vehicles
        self._size, self._earliest, self._latest, due, release, weight = np.array(
            [(o.size, o.earliest, o.latest, o.due, o.release, o.weight) for o in orders], float
        ).T
        work = instance._processing.min(axis=1)
        self._soonest, self._deadline = release + work, np.minimum(self._latest, due)
        skills = {needed: row for row, needed in enumerate(dict.fromkeys(order.skills for order in orders))}
        self._skills = np.array([skills[order.skills] for order in orders])
        self._can_carry = np.array([[set(needed) <= set(each.skills) for each in fleet] for needed in skills])
        self._capacity = np.array([vehicle.capacity for vehicle in fleet], float)
        self._available = np.array([vehicle.shift_start for vehicle in fleet], float)
        self._fixed_cost = np.array([vehicle.fixed_cost for vehicle in fleet], float)
        self._trips_left = np.array([vehicle.max_trips or len(orders) for vehicle in fleet])
        self._machines = [MachineState(free) for free in instance._free_from]
        self._is_waiting, self._trips = work < math.inf, list[_Trip]()
        # By order: its machine and its start.
        self._making: dict[int, tuple[int, float]] = {}
        self._skipped: list[int] = []

        self._drive = np.nan_to_num(instance.travel_times[0, 1:], posinf=0)
        with np.errstate(over="ignore"):
            per_weight = noise * (np.nan_to_num(work, posinf=0) + self._drive) / (weight + 1e-9)
        leave_by = (self._deadline - self._drive - release.min()) / urgency**0.2
        for order in np.lexsort((per_weight, np.maximum(release, self._earliest), leave_by)):
            if self._is_waiting[order]:
                self._serve(int(order))
        self.unplaced = sorted(set(range(len(orders))).difference(self._making, self._skipped))

    def plan(self) -> Plan:
        orders, machines = self._instance.orders, range(len(self._machines))
        starts = {
            orders[i].id: start for i, (_, start) in self._making.items() if orders[i].shelf_life < math.inf
        }
        in_order = sorted(self._making, key=lambda order: self._making[order][1])
        queues = [[order for order in in_order if self._making[order][0] == machine] for machine in machines]
        plan = plan_from_trips(self._instance, queues, [(trip.vehicle, trip.orders) for trip in self._trips])
        return replace(plan, starts=starts)

    def _serve(self, order: int) -> None:
        """Open a trip with `order`, fill it and send it off, unless no vehicle can take it."""
        able = (
            (self._trips_left > 0)
            & self._can_carry[self._skills[order]]
            & (self._capacity >= self._size[order])
        )
        wanted = max(
            self._soonest[order], self._earliest[order] - self._drive[order], min(self._machines).free
        )
        keys = -self._capacity, -self._available, self._fixed_cost, np.maximum(self._available, wanted), ~able
        for vehicle in np.lexsort(keys)[: min(VEHICLES_TRIED, able.sum())].tolist():
            trip = OpenTrip(
                self._instance,
                self._instance.vehicles[vehicle],
                float(self._available[vehicle]),
                self._machines,
            )
            if self._add(trip, order):
                while len(trip.jobs) < self._largest_trip and self._extend(trip, vehicle):
                    pass
                self._send_off(trip, vehicle)
                return

    def _add(self, trip: OpenTrip, order: int) -> bool:
        fits = trip.add(order, must_return=self._instance.return_to_depot)
        self._is_waiting[order] = not fits
        return fits

    def _extend(self, trip: OpenTrip, vehicle: int) -> bool:
        travel, loading = self._instance.travel_times, self._instance.vehicles[vehicle].loading
        drive = travel[trip.here, 1:]
        able = self._is_waiting & (trip.load + self._size <= self._capacity[vehicle])
        able &= (
            self._can_carry[self._skills, vehicle] & (trip.end + drive <= self._latest) & (drive < math.inf)
        )
        orders = np.flatnonzero(able)
        arrival = trip.end + drive[orders] + (self._soonest[orders] + loading - trip.departure).clip(0)
        time = np.maximum(arrival, self._earliest[orders]) - trip.end
        if self._trips_left[vehicle] > 1:
            # It would be quicker to fetch these on another trip.
            is_near = time <= travel[trip.here, 0] + loading + self._drive[orders]
            orders, time = orders[is_near], time[is_near]
        slack = (self._deadline[orders] - trip.end - time).clip(0, time.max(initial=0))
        nearness = (time + SLACK_IN_NEARNESS * slack) * self._noise[orders]
        for _ in range(min(ORDERS_TRIED, len(orders))):
            best = nearness.argmin()
            order, nearness[best] = int(orders[best]), math.inf
            if self._pays(order, vehicle, drive[order], trip.end + time[best]) and self._add(trip, order):
                return True
        return False

    def _pays(self, index: int, vehicle: int, drive: float, delivery: float) -> bool:
        skip_cost = self._instance.orders[index].skip_cost
        return skip_cost is None or skip_cost > self._cost(index, vehicle, drive, delivery)

    def _cost(self, index: int, vehicle: int, drive: float, delivery: float) -> float:
        order, rate = self._instance.orders[index], self._instance.vehicles[vehicle].travel_cost
        return order.weight * delivery + order.late_cost * max(0, delivery - order.due) + rate * drive

    def _send_off(self, trip: OpenTrip, vehicle: int) -> None:
        """A trip that costs more than leaving all of its orders out stays at the plant."""
        instance, orders = self._instance, [job.order for job in trip.jobs]
        stops = [0, *(order + 1 for order in orders), 0]
        *legs, back = instance.travel_times[stops[:-1], stops[1:]].tolist()
        skip_costs = [cost for order in orders if (cost := instance.orders[order].skip_cost) is not None]
        if len(skip_costs) == len(orders):
            visits = zip(orders, legs, trip.deliveries(trip.jobs, trip.departure), strict=True)
            cost = self._fixed_cost[vehicle] + sum(self._cost(o, vehicle, *times) for o, *times in visits)
            cost += instance.vehicles[vehicle].travel_cost * back if instance.return_to_depot else 0
            if cost >= sum(skip_costs):
                self._skipped += orders
                return
        self._machines, starts = trip.production()
        self._making |= {
            job.order: (job.machine, start) for job, start in zip(trip.jobs, starts, strict=True)
        }
        self._trips.append(_Trip(vehicle, trip.departure, orders))
        self._available[vehicle], self._fixed_cost[vehicle] = trip.end + back, 0
        self._trips_left[vehicle] = self._trips_left[vehicle] - 1 if back < math.inf else 0

    def force(self, order: int) -> None:
        """Add an order that fits nowhere to the trip that leaves nearest to its time."""
        if not self._trips:
            self._trips.append(_Trip(0, 0.0, []))
        wanted = min(self._deadline[order] - self._drive[order], max(trip.departure for trip in self._trips))
        can_carry = self._can_carry[self._skills[order]]
        trip = min(self._trips, key=lambda trip: (not can_carry[trip.vehicle], abs(trip.departure - wanted)))
        trip.orders.insert(sum(self._deadline[trip.orders] <= self._deadline[order]), order)
        work = self._instance._processing[order]
        self._making[order] = int(work.argmin()), max(trip.departure, self._soonest[order]) - work.min()
