"""An instance's optional fields, as the arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model import features, travel
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pricing import TOLERANCE
from scheddeliv_deap.search.problem import as_problem, once_per_instance
from scheddeliv_deap.search.state import Records

COPIED = ("weight", "size", "release", "unload", "earliest", "latest", "due", "late_cost")
ORDER = np.dtype(
    [
        *((name, "f8") for name in COPIED),
        # From its delivery to the end of a trip that it closes: unloading, and the drive back.
        ("home", "f8"),
        ("family", "i8"),
        ("quickest", "i8"),  # A machine that can make it.
    ],
    align=True,
)
VEHICLE = np.dtype([("capacity", "f8"), ("fixed_cost", "f8"), ("travel_cost", "f8")], align=True)
# The family of an idle machine, and that of all orders which no set-up names.
START, UNNAMED = 0, 1
MAX_SETUPS = 100_000_000
# Limits get half of the plain pricing's tolerance, so that it accepts whatever the kernels do.
LEEWAY = TOLERANCE / 2


class Rules(NamedTuple):
    orders: Records
    vehicles: Records
    # By machine, family before and family after.
    setups: Floats
    timed: bool
    sequenced: bool


@once_per_instance
def as_rules(instance: Instance) -> Rules:
    orders = np.zeros(len(instance.orders), ORDER)
    for name in COPIED:
        orders[name] = [getattr(order, name) for order in instance.orders]
    back = travel.between(instance, np.arange(len(orders)) + 1, 0)
    orders["home"] = orders["unload"] + back * instance.return_to_depot
    orders["latest"] += LEEWAY
    orders["quickest"] = as_problem(instance).processing.argmin(axis=1)
    families = _families(instance)
    orders["family"] = [families.get(order.setup_family, UNNAMED) for order in instance.orders]
    vehicles = np.array(
        [(v.capacity + LEEWAY, v.fixed_cost, v.travel_cost) for v in instance.vehicles], VEHICLE
    )
    setups = _setups(instance, families)
    return Rules(orders, vehicles, setups, features.is_timed(instance), features.is_sequenced(instance))


def _families(instance: Instance) -> dict[str, int]:
    """A number for each family that both an order and a set-up name."""
    named: set[str] = set()
    for table in instance.setups.values():
        named.update(table, *table.values())
    used = named.intersection(order.setup_family for order in instance.orders) - {"start"}
    return {"start": START} | {name: number for number, name in enumerate(sorted(used), UNNAMED + 1)}


def _setups(instance: Instance, families: dict[str, int]) -> Floats:
    size = len(families) + 1
    if len(instance.machines) * size**2 > MAX_SETUPS:
        raise InputError(
            f"setups: {size - 2} families on {len(instance.machines)} machines are too many;"
            f" machines × families² can be at most {MAX_SETUPS:,}"
        )
    setups = np.zeros((len(instance.machines), size, size))
    for machine, name in enumerate(instance.machines):
        for before, row in instance.setups.get(name, {}).items():
            if before in families:
                known = [after for after in row if after in families]
                columns = [families[after] for after in known]
                setups[machine, families[before], columns] = [row[after] for after in known]
    return setups
