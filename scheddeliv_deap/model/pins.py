"""Pinned orders: only one machine can make them, or one vehicle carry them.

The stored formats have no field for a pin. They hold one to a vehicle as a skill that no other vehicle has,
and only this file knows that.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.records import Order, Step, Vehicle
from scheddeliv_deap.model.steps import steps_of, with_step_fields

PREFIX = "pinned to "


def pinned_vehicle(order: Order) -> str | None:
    return next((skill.removeprefix(PREFIX) for skill in order.skills if skill.startswith(PREFIX)), None)


def skills_without_pin(order: Order) -> list[str]:
    return [skill for skill in order.skills if not skill.startswith(PREFIX)]


def pinned_to_vehicle(order: Order, vehicle: Vehicle) -> tuple[Order, Vehicle]:
    pin = PREFIX + vehicle.id
    skills = tuple(dict.fromkeys((*vehicle.skills, pin)))
    return replace(order, skills=(*order.skills, pin)), replace(vehicle, skills=skills)


def pinned_to_machine(order: Order, machine: str, machines: Sequence[str]) -> Order:
    """Of several steps, the pin holds for those that the machine can do."""
    column = machines.index(machine)
    if all(step.processing[column] is None for step in steps_of(order)):
        raise InputError(f"{machine!r} cannot make {order.id!r}: its time in this row is blank")

    def pinned(_: int, record: Order | Step) -> dict[str, Any]:
        times = tuple(time if each == column else None for each, time in enumerate(record.processing))
        return {} if times[column] is None else {"processing": times}

    return with_step_fields(order, pinned)
