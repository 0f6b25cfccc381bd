"""Which vehicles can take which orders, as arrays."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.amounts import PLAIN, Amount, by_unit
from scheddeliv_deap.model.best_case import first_steps
from scheddeliv_deap.model.instance import Instance


class Loads(NamedTuple):
    """By order or by vehicle, and by unit. The unit of which the fleet has least to spare comes first."""

    units: list[str]
    sizes: Floats
    pickups: Floats
    capacities: Floats


def loads_of(instance: Instance) -> Loads:
    """There is one unit at least."""
    units, orders = instance._units or (PLAIN,), instance.orders
    sizes = _table((order.size for order in orders), units, 0)
    pickups = _table((order.pickup for order in orders), units, 0)
    capacities = _table((vehicle.capacity for vehicle in instance.vehicles), units, math.inf)
    needed = np.maximum(sizes.sum(axis=0), pickups.sum(axis=0))
    spare = np.minimum(capacities / np.where(needed > 0, needed, 1), 1).sum(axis=0)
    columns = np.where(needed > 0, spare, math.inf).argsort(kind="stable")
    return Loads([units[k] for k in columns], *(table[:, columns] for table in (sizes, pickups, capacities)))


def _table(amounts: Iterable[Amount], units: Sequence[str], unstated: float) -> Floats:
    return np.array([[by_unit(amount).get(unit, unstated) for unit in units] for amount in amounts], float)


def machines_at_plants(instance: Instance) -> NDArray[np.bool_]:
    """By plant and machine."""
    return np.array([np.isin(instance.machines, plant.machines) for plant in instance._plants])


def orders_at_plants(instance: Instance) -> NDArray[np.bool_]:
    """By plant and order: whether it has a machine for each step."""
    able, firsts = instance._processing < math.inf, first_steps(instance)
    by_step = (able[:, machines].any(axis=1) for machines in machines_at_plants(instance))
    return np.array([np.logical_and.reduceat(steps, firsts) for steps in by_step])
