"""Locked trips in the remaining day. The search sees only that their orders must be made in time.

Each trip has a vehicle of its own there, which takes its orders nowhere, when its loading begins.
"""

import math
from dataclasses import replace
from typing import Any

from scheddeliv_deap.model.plan import Route
from scheddeliv_deap.model.records import Order, Step, Vehicle
from scheddeliv_deap.model.steps import OrderStep, with_step_fields
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.replanning.situation import Situation


def stand_in_vehicle(trip: Trip) -> Vehicle:
    name = _name(trip)
    return Vehicle(
        id=name,
        skills=(name,),
        plant=trip.vehicle.plant,
        shift_start=trip.loading_from,
        max_orders=len(trip.stops),
    )


def stand_in_route(trip: Trip) -> Route:
    return Route(_name(trip), trip.order_ids)


def true_route(trip: Trip) -> Route:
    return Route(trip.vehicle.id, trip.order_ids, trip.departure)


def stand_in_order(situation: Situation, order: Order) -> Order:
    """It must last until its true delivery, or be no older then than the old plan has it."""
    trip = situation.locked_trip_of[order.id]
    plant = situation.instance._plant_of(trip.vehicle)
    used_at = max(order.used_at, next(entry.delivery for entry in trip.stops if entry.order == order.id))

    def shelf_life(number: int, record: Order | Step) -> dict[str, Any]:
        age = used_at - situation.making[OrderStep(order.id, number)].finish
        return {"shelf_life": max(age, math.inf if record.shelf_life is None else record.shelf_life)}

    return replace(
        with_step_fields(order, shelf_life),
        **{axis: getattr(plant, axis) for axis in ("x", "y", "lat", "lon")},
        weight=0,
        unload=0,
        parking=0,
        pickup=0,
        due=math.inf,
        skip_cost=None,
        windows=(),
        earliest=0,
        latest=trip.loading_from,
        used_at=used_at,
        skills=(_name(trip),),
    )


def _name(trip: Trip) -> str:
    """No instance can have such a name."""
    return f"\t{trip.vehicle.id}, locked trip {trip.stops[0].trip}"
