"""Format 3's fields for delivery, drawn so that the witness keeps them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import RandomState

from scheddeliv_deap.limits import MAX_PLANTS
from scheddeliv_deap.model.amounts import PLAIN, Amount, by_unit, from_units
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.model.records import Break, Location, Order, Plant, Step, Vehicle
from scheddeliv_deap.model.steps import with_step_fields
from scheddeliv_deap.model.trip_breaches import most_aboard
from scheddeliv_deap.model.trips import Trip

# By vehicle id, the witness's trips.
Duties = dict[str, list[Trip]]
# A plant with fewer machines could seldom make another plant's orders.
MACHINES_PER_PLANT = 6


def _travel_factors(instance: Instance, rng: RandomState) -> Instance:
    fleet = (replace(each, travel_factor=(0.8, 1, 1, 1.5)[int(rng.rand() * 4)]) for each in instance.vehicles)
    return replace(instance, vehicles=tuple(fleet))


def _parking(instance: Instance, rng: RandomState) -> Instance:
    """A fifth of the orders go to the address of the order before."""
    orders: list[Order] = []
    for order in instance.orders:
        order = replace(order, parking=round(rng.uniform(2, 12)))
        if orders and rng.rand() < 0.2:
            order = replace(
                order, **{name: getattr(orders[-1], name) for name in (*vars(Location()), "parking")}
            )
        orders.append(order)
    return replace(instance, orders=tuple(orders))


def with_plants(instance: Instance, trips: Sequence[tuple[int, list[int]]]) -> Instance:
    """Each lies amid the orders of its vehicles, and can make those. `trips` have vehicles and orders."""
    fleet, machines = instance.vehicles, instance.machines
    count = min(max(2, len(machines) // MACHINES_PER_PLANT), len(fleet), len(machines), MAX_PLANTS)
    homes = [number * count // len(fleet) for number in range(len(fleet))]
    made_at = {order: homes[vehicle] for vehicle, route in trips for order in route}

    def plant(index: int) -> Plant:
        own: list[Location] = [instance.orders[order] for order in made_at if made_at[order] == index]
        axes = (axis for axis, value in vars(instance.depot).items() if value is not None)
        place = {
            axis: round(float(np.mean([getattr(each, axis) for each in own or [instance.depot]])), 5)
            for axis in axes
        }
        return Plant(id=f"P{index + 1}", machines=machines[index::count], **place)

    def makeable(order: Order, index: int) -> Order:
        def times(_: int, record: Order | Step) -> dict[str, Any]:
            own = list(record.processing)
            if not any(time is not None for time in own[index::count]):
                own[index] = max(time for time in own if time is not None)
            return {"processing": tuple(own)}

        return with_step_fields(order, times)

    return replace(
        instance,
        depot=Location(),
        plants=tuple(map(plant, range(count))),
        vehicles=tuple(replace(each, plant=f"P{home + 1}") for each, home in zip(fleet, homes, strict=True)),
        orders=tuple(makeable(order, made_at[index]) for index, order in enumerate(instance.orders)),
    )


def with_breaks(instance: Instance, rng: RandomState, witness: Plan) -> tuple[Instance, Plan]:
    """Each vehicle has one around the middle of its day."""
    fleet, starts, duties = [], {}, duties_of(check(instance, witness)._trips)
    for vehicle in instance.vehicles:
        trips = duties.get(vehicle.id) or next(iter(duties.values()))
        length = trips[-1].end - trips[0].loading_from
        start, leeway = round(trips[0].loading_from + length * rng.uniform(0.4, 0.6)), round(0.15 * length)
        fleet.append(
            replace(vehicle, breaks=(Break(start - leeway, start + leeway, math.ceil(length / 12)),))
        )
        starts[vehicle.id] = (start,)
    return replace(instance, vehicles=tuple(fleet)), replace(witness, breaks=starts)


def duties_of(trips: Sequence[Trip]) -> Duties:
    duties: Duties = {}
    for trip in trips:
        duties.setdefault(trip.vehicle.id, []).append(trip)
    return duties


def _second_windows(instance: Instance, rng: RandomState, _: Duties) -> Instance:
    """Most orders with a window get another of its length, before or after."""

    def doubled(order: Order) -> Order:
        if order.latest == math.inf or rng.rand() < 0.25:
            return order
        shift = math.ceil((order.latest - order.earliest + 1) * rng.uniform(1.3, 2.5))
        shift *= -1 if shift <= order.earliest and rng.rand() < 0.5 else 1
        windows = sorted([(order.earliest, order.latest), (order.earliest + shift, order.latest + shift)])
        return replace(order, windows=tuple(windows), earliest=0, latest=math.inf)

    return replace(instance, orders=tuple(map(doubled, instance.orders)))


def _units(instance: Instance, rng: RandomState, duties: Duties) -> Instance:
    """The sizes become kg, and crates are counted beside them."""

    def in_units(amount: Amount, crates: float) -> Amount:
        return {"kg": by_unit(amount)[PLAIN], "crates": crates}

    orders = [replace(order, size=in_units(order.size, 1 + int(rng.rand() * 6))) for order in instance.orders]
    fleet = [replace(each, capacity=in_units(each.capacity, 6)) for each in instance.vehicles]
    return _with_room(replace(instance, orders=tuple(orders), vehicles=tuple(fleet)), rng, duties)


def _pickups(instance: Instance, rng: RandomState, duties: Duties) -> Instance:
    def collecting(order: Order) -> Order:
        share = rng.uniform(0.3, 1.8) * (rng.rand() < 0.5)
        pickup = {unit: math.ceil(size * share) for unit, size in by_unit(order.size).items()}
        return replace(order, pickup=from_units(pickup)) if share else order

    return _with_room(replace(instance, orders=tuple(map(collecting, instance.orders))), rng, duties)


def _with_room(instance: Instance, rng: RandomState, duties: Duties) -> Instance:
    """A capacity that the witness exceeds is raised to a little above its load."""
    orders = {order.id: order for order in instance.orders}

    def enlarged(vehicle: Vehicle) -> Vehicle:
        trips = [[orders[entry.order] for entry in trip.stops] for trip in duties.get(vehicle.id, ())]
        capacity = dict(by_unit(vehicle.capacity))
        for unit, room in capacity.items():
            if (load := max((most_aboard(trip, unit) for trip in trips), default=0)) > room:
                capacity[unit] = math.ceil(load * rng.uniform(1, 1.2))
        return replace(vehicle, capacity=from_units(capacity))

    return replace(instance, vehicles=tuple(map(enlarged, instance.vehicles)))


def _max_orders(instance: Instance, rng: RandomState, duties: Duties) -> Instance:
    counts = (sum(len(trip.stops) for trip in duties.get(each.id, ())) for each in instance.vehicles)
    fleet = (
        replace(v, max_orders=n + int(rng.rand() * 3)) for v, n in zip(instance.vehicles, counts, strict=True)
    )
    return replace(instance, vehicles=tuple(fleet))


def _max_duration(instance: Instance, rng: RandomState, duties: Duties) -> Instance:
    lengths = {name: trips[-1].end - trips[0].loading_from for name, trips in duties.items()}
    fleet = (
        replace(
            each, max_duration=math.ceil(lengths.get(each.id, max(lengths.values())) * rng.uniform(1, 1.2))
        )
        for each in instance.vehicles
    )
    return replace(instance, vehicles=tuple(fleet))


FREE: dict[str, Callable[[Instance, RandomState], Instance]] = {
    "travel-factors": _travel_factors,
    "parking": _parking,
}
LIMITING: dict[str, Callable[[Instance, RandomState, Duties], Instance]] = {
    "second-windows": _second_windows,
    "units": _units,
    "pickups": _pickups,
    "max-orders": _max_orders,
    "max-duration": _max_duration,
}
FIELDS = (*FREE, "plants", "breaks", *LIMITING)
# The fields that these build on.
NEEDS = {"second-windows": "windows", "units": "capacity", "pickups": "capacity"}
