"""The plain timing of a vehicle's trips, around its breaks."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from scheddeliv_deap.model import travel
from scheddeliv_deap.model.downtime import TOLERANCE, Downtime, earliest_work, working_time
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Order, Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.timetable import TimetableEntry, trip_name


class Tour(NamedTuple):
    """A trip without its times. `legs` has the drive to each stop, and last the drive back."""

    orders: list[Order]
    legs: list[float]
    not_before: float
    # Whether the drive back counts, in the cost and in the vehicle's work.
    returns: bool

    @property
    def driven(self) -> list[float]:
        return self.legs if self.returns else self.legs[:-1]

    def parking(self, position: int) -> float:
        """The time that is spent on arrival at the stop at this position, from 0."""
        return self.orders[position].parking if self.legs[position] or position == 0 else 0


class Trip(NamedTuple):
    name: str
    vehicle: Vehicle
    tour: Tour
    stops: list[TimetableEntry]
    # When the vehicle is at the plant before it, and after it. That is infinite if no road leads back.
    available: float
    loading_from: float
    back: float
    # All of the vehicle's, in order of time.
    breaks: Sequence[Downtime]
    # The vehicle's place among those that the lists show, which gives it its colour.
    number: int = 0

    @property
    def order_ids(self) -> tuple[str, ...]:
        return tuple(entry.order for entry in self.stops)

    @property
    def departure(self) -> float:
        return self.stops[0].departure

    @property
    def end(self) -> float:
        """Of its work."""
        return self.back if self.tour.returns else self.leg_start(len(self.stops))

    def leg_start(self, position: int) -> float:
        """Of the leg to the stop at this position, from 0. After the last stop, that is the drive back."""
        if position == 0:
            return self.departure
        return self.stops[position - 1].delivery + self.tour.orders[position - 1].unload

    def leg_time(self, first: int, last: int, arrival: float) -> float:
        """What one leg must take, if it starts as the `first` does and ends as the `last`, at `arrival`."""
        parking = self.tour.orders[last].parking if last < len(self.stops) else 0
        return max(0.0, working_time(self.breaks, self.leg_start(first), arrival) - parking)

    @property
    def own_breaks(self) -> list[Downtime]:
        """Those that fall on it, or between it and the trip before."""
        begun = (rest for rest in self.breaks if rest.start < self.end - TOLERANCE)
        if self.stops[0].trip == 1:
            return [rest for rest in begun if rest.end > self.loading_from + TOLERANCE]
        return [rest for rest in begun if rest.start >= self.available - TOLERANCE]


def tours_by_vehicle(instance: Instance, plan: Plan) -> dict[Vehicle, list[Tour]]:
    routes = [route for route in plan.routes if route.orders]
    lasts = {route.vehicle: number for number, route in enumerate(routes)}
    days = defaultdict(list)
    for number, route in enumerate(routes):
        vehicle = instance._vehicles_by_id[route.vehicle]
        stops = [instance._places[name] for name in route.orders]
        plant = instance._plant_indices[vehicle.plant]
        legs = travel.legs_of(instance, vehicle, [plant, *stops], [*stops, plant]).tolist()
        orders = [instance._orders_by_id[name] for name in route.orders]
        returns = instance.return_to_depot or number != lasts[vehicle.id]
        days[vehicle].append(Tour(orders, legs, route.departure or 0, returns))
    return days


def break_starts(vehicle: Vehicle, plan: Plan) -> tuple[float, ...]:
    return plan.breaks.get(vehicle.id) or tuple(rest.latest for rest in vehicle.breaks)


def timed_trips(
    instance: Instance,
    vehicle: Vehicle,
    tours: Sequence[Tour],
    starts: Sequence[float],
    making: Mapping[OrderStep, Making],
) -> list[Trip]:
    """The vehicle's breaks have these `starts`."""
    timed = sorted(zip(starts, vehicle.breaks, strict=True), key=lambda pair: pair[0])
    breaks = [Downtime(start, start + rest.duration) for start, rest in timed]
    pauses, trips, available = as_pauses(breaks), [], vehicle.shift_start
    for number, tour in enumerate(tours, 1):
        made = [_made([making[step.key] for step in instance._steps_of[order.id]]) for order in tour.orders]
        ready = max(available, *(finish for *_, finish in made))
        wanted = max(ready, tour.not_before - vehicle.loading)
        loading_from, departure = earliest_work(breaks, wanted, vehicle.loading)
        if loading_from == wanted:
            # This keeps a stated departure to its last digit.
            departure = max(ready + vehicle.loading, tour.not_before)
        clock, stops = departure, []
        for position, order in enumerate(tour.orders):
            _, arrival = earliest_work(pauses, clock, tour.legs[position] + tour.parking(position))
            delivery = _delivery(order, arrival, breaks)
            times = departure, arrival, delivery, max(0.0, delivery - order.due), order._cost_at(delivery)
            stops.append(TimetableEntry(order.id, *made[position], vehicle.id, position + 1, *times, number))
            clock = delivery + order.unload
        _, back = earliest_work(pauses, clock, tour.legs[-1])
        name = trip_name(instance, stops[0])
        trips.append(Trip(name, vehicle, tour, stops, available, loading_from, back, breaks))
        available = back
    return trips


def duty_duration(trips: Sequence[Trip]) -> float:
    """What a vehicle's `max_duration` limits."""
    return trips[-1].end - trips[0].loading_from


def as_pauses(breaks: Sequence[Downtime]) -> list[Downtime]:
    """What they are to driving."""
    return [Downtime(rest.start, rest.end, pause=True) for rest in breaks]


def _made(steps: Sequence[Making]) -> tuple[str, float, float, float]:
    """An order's machine, set-up, start and finish in the timetable."""
    first, last = min(steps, key=lambda each: each.start), max(reversed(steps), key=lambda each: each.finish)
    return last.machine, first.setup, first.start, last.finish


def _delivery(order: Order, arrival: float, breaks: Sequence[Downtime]) -> float:
    """In the first window that can be kept, or else after the last."""
    for opens, closes in order._windows:
        delivery, _ = earliest_work(breaks, max(arrival, opens), order.unload)
        if delivery <= closes + TOLERANCE:
            break
    return delivery


def by_departure(trips: Iterable[Trip]) -> list[Trip]:
    return sorted(trips, key=lambda trip: trip.departure)
