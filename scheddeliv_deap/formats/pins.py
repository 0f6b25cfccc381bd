"""The pins in a table of orders."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.tables.table import Names
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pins import pinned_to_machine, pinned_to_vehicle

FIELDS = ("pin_machine", "pin_vehicle")


class Pin(NamedTuple):
    """`field` is one of FIELDS, and `place` is the cell that holds `name`."""

    field: str
    name: str
    place: str


def pinned(instance: Instance, pins: Sequence[Sequence[Pin]]) -> Instance:
    """`pins` are by order."""
    if not any(pins):
        return instance
    orders, fleet = {o.id: o for o in instance.orders}, {v.id: v for v in instance.vehicles}
    machines, vehicles = Names(instance.machines), Names(fleet)
    for name, pin in (
        (order.id, pin) for order, own in zip(instance.orders, pins, strict=True) for pin in own
    ):
        order = orders[name]
        with recovering(pin.place):
            if pin.field == "pin_machine":
                orders[order.id] = pinned_to_machine(
                    order, machines.require(pin.name, "a machine"), instance.machines
                )
            else:
                vehicle = fleet[vehicles.require(pin.name, "a vehicle")]
                orders[order.id], fleet[vehicle.id] = pinned_to_vehicle(order, vehicle)
    return replace(instance, orders=tuple(orders.values()), vehicles=tuple(fleet.values()))
