"""The rules that make an instance well formed. Places are named as in an instance file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.limits import MAX_MACHINES, MAX_ORDERS, MAX_VALUES, MAX_VEHICLES
from scheddeliv_deap.model.travel import RULES

if TYPE_CHECKING:
    from scheddeliv_deap.model.instance import Instance, Location, Order

# No sum of products of such numbers overflows.
LARGEST = 1e15
COORDINATE_LIMITS = {"x": LARGEST, "y": LARGEST, "lat": 90, "lon": 360}


def validate(instance: Instance) -> None:
    """Raise an InputError for the first thing that is wrong, a travel matrix aside."""
    _names("machines", instance.machines, MAX_MACHINES)
    _names("vehicles", [vehicle.id for vehicle in instance.vehicles], MAX_VEHICLES)
    _names("orders", [order.id for order in instance.orders], MAX_ORDERS)
    _number("speed", instance.speed, least=1 / LARGEST)
    axes = _axes(instance.travel)
    _location("depot", instance.depot, axes)
    for index, order in enumerate(instance.orders):
        place = f"orders[{index}] (id {order.id!r})"
        _location(place, order, axes)
        _order(place, order, instance.machines)
    for index, vehicle in enumerate(instance.vehicles):
        place = f"vehicles[{index}] (id {vehicle.id!r})"
        _limit(f"{place}: capacity", vehicle.capacity)
        _number(f"{place}: fixed_cost", vehicle.fixed_cost)
        _number(f"{place}: travel_cost", vehicle.travel_cost)
    _setups(instance)


def square_matrix(rows: Any, size: int) -> Floats:
    """A read-only copy of a travel matrix, once it is known to hold `size` × `size` times."""
    needed = f"needs {size}: the depot, then each order"
    if len(rows) != size:
        raise InputError(f"travel: the matrix has {len(rows)} rows and {needed}")
    if size * size > MAX_VALUES:
        raise InputError(f"travel: the limit for a matrix is {MAX_VALUES:,} values; give coordinates instead")
    for index, row in enumerate(rows):
        if len(row) != size:
            raise InputError(f"travel[{index}]: the row has {len(row)} times and {needed}")
    times = np.array(rows, dtype=float, order="C")
    for a, b in np.argwhere(~((times >= 0) & (times <= LARGEST)))[:1]:
        _number(f"travel[{a}][{b}]", times[a, b])
    times.flags.writeable = False
    return times


def _names(place: str, names: Sequence[str], most: int) -> None:
    if not names:
        raise InputError(f"{place}: there must be at least one")
    if len(names) > most:
        raise InputError(f"{place}: there are {len(names)}, and the limit is {most}")
    first_use: dict[str, int] = {}
    for index, name in enumerate(names):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"{place}[{index}]: an id must be text and not blank, not {name!r}")
        if first_use.setdefault(name, index) != index:
            raise InputError(f"{place}[{index}]: duplicate id {name!r}, as in {place}[{first_use[name]}]")


def _number(place: str, value: Any, least: float = 0, most: float = LARGEST) -> None:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise InputError(f"{place} must be a number, not {value!r}")
    number: Any = value
    if least <= number <= most:
        return
    if number != number or abs(number) == math.inf:
        raise InputError(f"{place} must be a finite number, not {number}")
    if least == 0 and number < 0:
        raise InputError(f"{place} must not be negative, and is {number}")
    raise InputError(f"{place} must lie between {least:g} and {most:g}, and is {number}")


def _limit(place: str, value: float) -> None:
    if value != math.inf:
        _number(place, value)


def _axes(travel: object) -> tuple[str, ...]:
    if not isinstance(travel, str):
        return ()
    if travel not in RULES:
        known = ", ".join(RULES)
        raise InputError(f"travel: {travel!r} is not a matrix or one of {known}{suggestion(travel, RULES)}")
    return RULES[travel]


def _location(place: str, location: Location, axes: tuple[str, ...]) -> None:
    for axis, limit in COORDINATE_LIMITS.items():
        value = getattr(location, axis)
        if value is not None:
            _number(f"{place}: {axis}", value, -limit, limit)
        elif axis in axes:
            on_globe = "x" in axes and location.lat is not None
            hint = '. For lat and lon, set "travel" to "great-circle"' if on_globe else ""
            raise InputError(
                f"{place}: {axis} is missing; this kind of travel needs {' and '.join(axes)}{hint}"
            )


def _order(place: str, order: Order, machines: tuple[str, ...]) -> None:
    if len(order.processing) != len(machines):
        raise InputError(
            f"{place}: processing needs one time per machine, {len(machines)} in all,"
            f" and has {len(order.processing)}"
        )
    for machine, time in zip(machines, order.processing, strict=True):
        # There can be a million of these, so the usual case skips the call.
        if time is not None and not (type(time) in (int, float) and 0 <= time <= LARGEST):
            _number(f"{place}: processing on {machine}", time)
    for name in ("weight", "size", "release", "unload", "earliest", "late_cost"):
        _number(f"{place}: {name}", getattr(order, name))
    _limit(f"{place}: latest", order.latest)
    _limit(f"{place}: due", order.due)
    if order.latest < order.earliest:
        raise InputError(f"{place}: latest ({order.latest}) is before earliest ({order.earliest})")


def _setups(instance: Instance) -> None:
    for machine, table in instance.setups.items():
        if machine not in instance.machines:
            raise InputError(f"setups: {machine!r} is not a machine")
        for before, row in table.items():
            for after, time in row.items():
                _number(f"setups.{machine}.{before}.{after}", time)
