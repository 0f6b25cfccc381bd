"""Pinned orders: only one machine can make them, or one vehicle carry them.

The stored formats have no field for a pin. They hold one to a vehicle as a skill that no other vehicle has,
and only this file knows that.
"""

from collections.abc import Sequence
from dataclasses import replace

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.records import Order, Vehicle

PREFIX = "pinned to "


def pinned_vehicle(order: Order) -> str | None:
    return next((skill.removeprefix(PREFIX) for skill in order.skills if skill.startswith(PREFIX)), None)


def skills_without_pin(order: Order) -> list[str]:
    return [skill for skill in order.skills if not skill.startswith(PREFIX)]


def pinned_to_vehicle(order: Order, vehicle: Vehicle) -> tuple[Order, Vehicle]:
    pin = PREFIX + vehicle.id
    return replace(order, skills=(*order.skills, pin)), replace(
        vehicle, skills=tuple(dict.fromkeys((*vehicle.skills, pin)))
    )


def pinned_to_machine(order: Order, machine: str, machines: Sequence[str]) -> Order:
    times = [time if each == machine else None for each, time in zip(machines, order.processing, strict=True)]
    if times.count(None) == len(times):
        raise InputError(f"{machine!r} cannot make {order.id!r}: its time in this row is blank")
    return replace(order, processing=tuple(times))
