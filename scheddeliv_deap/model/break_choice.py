"""Break starts and first departures for a plan that states none, by trying them in the plain pricing."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from scheddeliv_deap.model.break_order import in_turn, latest_starts
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import Pricing, check
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trip_breaches import duty_breaches
from scheddeliv_deap.model.trips import Trip, duty_duration, timed_trips

MOST_DELAYS = 8


def with_duties_timed(instance: Instance, plan: Plan, fixed_before: float = 0) -> Plan:
    """Each break is tried wherever its vehicle arrives. Nothing that begins before `fixed_before` changes."""
    if not any(map(_is_flexible, instance.vehicles)):
        return plan
    return with_duties_retimed(instance, plan, check(instance, plan), instance.vehicles, fixed_before)


def with_duties_retimed(
    instance: Instance, plan: Plan, pricing: Pricing, vehicles: Iterable[Vehicle], fixed_before: float
) -> Plan:
    """The same for only these vehicles. `pricing` is the plan's."""
    breaks, departures = dict(plan.breaks), {}
    for vehicle in filter(_is_flexible, vehicles):
        if trips := [trip for trip in pricing._trips if trip.vehicle.id == vehicle.id]:
            duty = _Duty(instance, trips, pricing._making, fixed_before)
            starts = duty.best_starts(plan.breaks.get(vehicle.id))
            first = duty.timed(starts)[0]
            departures[first.stops[0].order] = first.tour.not_before
            if starts:
                breaks[vehicle.id] = starts
    routes = (
        replace(r, departure=departures.get(r.orders[0]) or r.departure) for r in plan.routes if r.orders
    )
    return replace(plan, routes=tuple(routes), breaks=breaks) if departures else plan


def _is_flexible(vehicle: Vehicle) -> bool:
    return bool(vehicle.breaks) or vehicle.max_duration < math.inf


class _Duty:
    def __init__(
        self,
        instance: Instance,
        trips: Sequence[Trip],
        making: Mapping[OrderStep, Making],
        fixed_before: float,
    ) -> None:
        self._instance, self._making, self._fixed_before = instance, making, fixed_before
        self._vehicle, self._tours = trips[0].vehicle, [trip.tour for trip in trips]

    def best_starts(self, stated: tuple[float, ...] | None) -> tuple[float, ...]:
        breaks, end = in_turn(self._vehicle.breaks), self._fixed_before
        starts = stated or latest_starts(self._vehicle.breaks)
        for index, rest in breaks.items():
            if starts[index] >= self._fixed_before:
                earliest = min(max(rest.earliest, end), rest.latest)
                trips = self.timed(_with(starts, index, rest.latest))
                times = [t for trip in trips for t in (trip.available, *(e.arrival for e in trip.stops))]
                between = (time for time in times if earliest < time < rest.latest)
                tried = [max(starts[index], earliest), rest.latest, earliest, *between]
                starts = min((_with(starts, index, start) for start in tried), key=self._rank)
            end = max(end, starts[index] + rest.duration)
        return starts

    def timed(self, starts: Sequence[float]) -> list[Trip]:
        """The first trip leaves later for as long as that shortens a day which is too long."""
        vehicle, (first, *others) = self._vehicle, self._tours
        earliest = timed_trips(self._instance, vehicle, self._tours, starts, self._making)
        if earliest[0].departure < self._fixed_before or vehicle.max_duration == math.inf:
            return earliest
        for held in (0, *(rest.end + vehicle.loading for rest in earliest[0].breaks)):
            departure = max(first.not_before, held)
            for _ in range(MOST_DELAYS):
                tours = [first._replace(not_before=departure), *others]
                trips = timed_trips(self._instance, vehicle, tours, starts, self._making)
                if (excess := duty_duration(trips) - vehicle.max_duration) <= TOLERANCE:
                    return trips
                departure = trips[0].departure + excess
        return earliest

    def _rank(self, starts: Sequence[float]) -> tuple[int, int, float, float]:
        trips = self.timed(starts)
        fields = [breach.field for breach in duty_breaches(self._instance, trips, starts, self._making)]
        # A later making may still mend a shelf life.
        stale = sum(name.startswith("shelf_life") for name in fields)
        return len(fields) - stale, stale, sum(e.cost for trip in trips for e in trip.stops), trips[-1].end


def _with(starts: tuple[float, ...], index: int, start: float) -> tuple[float, ...]:
    return (*starts[:index], start, *starts[index + 1 :])
