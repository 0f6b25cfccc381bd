"""The pins in a table of orders: finding what each names. `model/pins.py` says what a pin does."""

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
    orders, fleet = list(instance.orders), {vehicle.id: vehicle for vehicle in instance.vehicles}
    machines, vehicles = Names(instance.machines), Names(fleet)
    for index, own in enumerate(pins):
        for pin in own:
            with recovering(pin.place):
                if pin.field == "pin_machine":
                    machine = machines.require(pin.name, "a machine")
                    orders[index] = pinned_to_machine(orders[index], machine, instance.machines)
                else:
                    vehicle = vehicles.require(pin.name, "a vehicle")
                    orders[index], fleet[vehicle] = pinned_to_vehicle(orders[index], fleet[vehicle])
    return replace(instance, orders=tuple(orders), vehicles=tuple(fleet.values()))
