"""Which rules a vehicle's timed trips break."""

import math
from collections.abc import Iterator, Mapping, Sequence

from scheddeliv_deap.model.amounts import by_unit, from_units
from scheddeliv_deap.model.breach import Breach, step_limit
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pins import pinned_vehicle
from scheddeliv_deap.model.plan_faults import too_many_trips
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Break, Order, Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trips import Tour, Trip, duty_duration
from scheddeliv_deap.wording import figure, figures, listed


def missing_roads(vehicle: Vehicle, tours: Sequence[Tour]) -> Iterator[Breach]:
    for tour in (tour for tour in tours if math.inf in tour.driven):
        places = ["the plant", *(f"order {order.id!r}" for order in tour.orders), "the plant"]
        ends = [*tour.orders, tour.orders[-1]]
        for origin, destination, leg, order in zip(places, places[1:], tour.driven, ends, strict=False):
            if leg == math.inf:
                text = f"vehicle {vehicle.id!r} drives from {origin} to {destination}, where there is no road"
                yield Breach(text, "no road", (order.id,), vehicle.id, "travel")


def duty_breaches(
    instance: Instance, trips: Sequence[Trip], starts: Sequence[float], making: Mapping[OrderStep, Making]
) -> Iterator[Breach]:
    """Of all of one vehicle's trips. Its breaks have these `starts`."""
    vehicle, clock, end = trips[0].vehicle, instance._clock, trips[-1].end
    subject, names = f"vehicle {vehicle.id!r}", tuple(name for trip in trips for name in trip.order_ids)
    for trip in trips:
        yield from _overloads(vehicle, trip.tour.orders)
        for order, entry in zip(trip.tour.orders, trip.stops, strict=True):
            yield from _wrong_vehicle(instance, vehicle, order, making)
            yield from _wrong_time(instance, order, entry.delivery, making)
    if end > vehicle.shift_end + TOLERANCE:
        text = "works until {}, after its shift ends at {}".format(*clock.texts(end, vehicle.shift_end))
        yield Breach(f"{subject} {text}", "after the shift", names[-1:], vehicle.id, "shift_end", end)
    if (duration := duty_duration(trips)) > vehicle.max_duration + TOLERANCE:
        text = "works for {}, over its max_duration of {}".format(
            *clock.lengths(duration, vehicle.max_duration)
        )
        yield Breach(f"{subject} {text}", "day too long", names[-1:], vehicle.id, "max_duration", duration)
    if text := too_many_trips(vehicle, len(trips)):
        extra = tuple(name for trip in trips[vehicle.max_trips :] for name in trip.order_ids)
        yield Breach(text, "a trip too many", extra, vehicle.id, "max_trips", len(trips))
    if len(names) > vehicle.max_orders:
        text = f"{subject} delivers {len(names)} orders, over its max_orders of {figure(vehicle.max_orders)}"
        extra = names[int(vehicle.max_orders) :]
        yield Breach(text, "an order too many", extra, vehicle.id, "max_orders", len(names))
    for start, rest in zip(starts, vehicle.breaks, strict=True):
        if not may_start(rest, start):
            times = clock.texts(start, rest.earliest, rest.latest)
            text = "starts a break at {}, and must start it between {} and {}".format(*times)
            yield Breach(f"{subject} {text}", "break at the wrong time", names, vehicle.id, "breaks")


def may_start(rest: Break, time: float) -> bool:
    return rest.earliest - TOLERANCE <= time <= rest.latest + TOLERANCE


def _overloads(vehicle: Vehicle, orders: Sequence[Order]) -> Iterator[Breach]:
    capacity = by_unit(vehicle.capacity)
    for unit, room in capacity.items():
        if room < math.inf and (load := most_aboard(orders, unit)) > room + TOLERANCE:
            carried, limit = (f"{text} {unit}".strip() for text in figures(load, room))
            aboard = listed("order", [repr(order.id) for order in orders])
            text = f"vehicle {vehicle.id!r} carries {carried}, over its capacity of {limit}, with {aboard}"
            names, needed = tuple(order.id for order in orders), from_units({**capacity, unit: load})
            yield Breach(text, "trip over capacity", names, vehicle.id, "capacity", needed)


def most_aboard(orders: Sequence[Order], unit: str) -> float:
    sizes = [by_unit(order.size).get(unit, 0) for order in orders]
    load = most = sum(sizes)
    for order, size in zip(orders, sizes, strict=True):
        load += by_unit(order.pickup).get(unit, 0) - size
        most = max(most, load)
    return most


def _wrong_vehicle(
    instance: Instance, vehicle: Vehicle, order: Order, making: Mapping[OrderStep, Making]
) -> Iterator[Breach]:
    name = order.id
    if lacking := [repr(skill) for skill in order.skills if skill not in vehicle.skills]:
        text = f"vehicle {vehicle.id!r} lacks the {listed('skill', lacking)} that order {name!r} needs"
        if (pin := pinned_vehicle(order)) not in (None, vehicle.id):
            text = f"order {name!r} is pinned to {pin!r}, and goes with vehicle {vehicle.id!r}"
        yield Breach(text, "wrong vehicle", (name,), name, "skills")
    if not instance.plants:
        return
    plant = instance._plant_of(vehicle)
    for step in instance._steps_of[name]:
        if (machine := making[step.key].machine) not in plant.machines:
            text = f"{step} is made on {machine!r}, and vehicle {vehicle.id!r} loads at plant {plant.id!r}"
            yield Breach(f"{text}, where that machine is not", "wrong plant", (name,), vehicle.id, "plant")


def _wrong_time(
    instance: Instance, order: Order, delivery: float, making: Mapping[OrderStep, Making]
) -> Iterator[Breach]:
    name, clock = order.id, instance._clock
    if delivery > order._closes + TOLERANCE:
        which = "last window" if len(order.windows) > 1 else "window"
        time, latest = clock.texts(delivery, order._closes)
        text = f"order {name!r} is delivered at {time}, after its {which} closes at {latest}"
        yield Breach(text, "after its window", (name,), name, "latest", delivery)
    needed, verb = (order.used_at, "used") if order.used_at > delivery else (delivery, "delivered")
    for step in instance._steps_of[name]:
        if (age := needed - making[step.key].finish) > step.shelf_life + TOLERANCE:
            old, keeps = clock.lengths(age, step.shelf_life)
            text = f"{step} is {verb} {old} after it is made, past its shelf life of {keeps}"
            yield Breach(text, "past its shelf life", (name,), name, step_limit("shelf_life", step), age)
