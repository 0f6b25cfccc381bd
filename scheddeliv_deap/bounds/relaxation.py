"""An instance without format 3's rules for delivery, for which no plan costs more."""

import math
from dataclasses import replace

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.carrying import loads_of
from scheddeliv_deap.model.features import has_delivery_rules
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Location, Order, Vehicle
from scheddeliv_deap.timing.filling import once_per_instance


def relaxed(instance: Instance) -> Instance:
    """The bounds work on this. Only the scarcest unit counts, in the sizes or in the pickups."""
    return _relaxed(instance) if has_delivery_rules(instance) else instance


@once_per_instance
def _relaxed(instance: Instance) -> Instance:
    loads, quickest = loads_of(instance), min(vehicle.travel_factor for vehicle in instance.vehicles)
    sizes = max(loads.sizes[:, 0], loads.pickups[:, 0], key=np.sum).tolist()

    def order_for(order: Order, size: float) -> Order:
        window = {"earliest": order._opens, "latest": order._closes, "windows": ()}
        return replace(order, size=size, pickup=0, parking=0, **window)  # type: ignore[arg-type]

    def vehicle_for(vehicle: Vehicle, capacity: float) -> Vehicle:
        return replace(
            vehicle,
            capacity=capacity,
            travel_cost=vehicle.travel_cost * vehicle.travel_factor / quickest,
            **{"plant": None, "profile": None, "breaks": (), "travel_factor": 1},  # type: ignore[arg-type]
            **dict.fromkeys(("max_duration", "max_orders"), math.inf),  # type: ignore[arg-type]
        )

    is_alike = len(instance._plants) == 1 and not instance.profiles and quickest == 1
    plant = instance._plants[0]
    # It is made from an instance that was checked, and its matrix may pass the limit on sizes.
    return instance._unchecked(
        orders=tuple(map(order_for, instance.orders, sizes)),
        vehicles=tuple(map(vehicle_for, instance.vehicles, loads.capacities[:, 0].tolist())),
        depot=Location(x=plant.x, y=plant.y, lat=plant.lat, lon=plant.lon),
        travel=instance.travel if is_alike else _least_times(instance) * quickest,
        plants=(),
        profiles={},
    )


def _least_times(instance: Instance) -> Floats:
    """On any vehicle's roads. The depot is as near to each order as the nearest plant that has a vehicle."""
    examples, first = {vehicle.profile: vehicle for vehicle in instance.vehicles}, len(instance._plants)
    times = np.minimum.reduce([travel.times_of(instance, vehicle) for vehicle in examples.values()])
    plants = sorted({instance._plant_indices[vehicle.plant] for vehicle in instance.vehicles})
    merged: Floats = times[first - 1 :, first - 1 :].copy()
    merged[0, 1:], merged[1:, 0] = times[plants, first:].min(axis=0), times[first:, plants].min(axis=1)
    return merged
