"""The rules that make plants, vehicles and an order's delivery well formed."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from scheddeliv_deap.errors import InputError, require_count, require_type, suggestion
from scheddeliv_deap.limits import MAX_BREAKS, MAX_PLANTS, MAX_TRIPS, MAX_UNITS, MAX_WINDOWS
from scheddeliv_deap.model.amounts import Amount, by_unit
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.record_fields import UNLIMITED_FIELDS, fields_of_type
from scheddeliv_deap.model.records import Break, Location, Order, Plant, Vehicle
from scheddeliv_deap.model.validation import (
    next_day_hint,
    require_machine,
    require_names,
    require_number,
    require_numbers,
    validate_location,
)

# The numbers to check. Of several faults, the first in this order is reported.
VEHICLE_NUMBERS = sorted(fields_of_type(Vehicle, float), key=lambda name: name not in UNLIMITED_FIELDS)
ORDER_NUMBERS = sorted(fields_of_type(Order, float), key=lambda name: name in UNLIMITED_FIELDS)
VEHICLE_OPTIONAL, ORDER_OPTIONAL = (fields_of_type(record, float | None) for record in (Vehicle, Order))
TRAVEL_FACTORS = (0.001, 1000)


def validate_plants(
    plants: Sequence[Plant], depot: Location, machines: Sequence[str], axes: tuple[str, ...]
) -> None:
    if not plants:
        validate_location("depot", depot, axes)
        return
    if depot != Location():
        raise InputError("there are both plants and a depot; make the depot one of the plants")
    require_names("plants", [plant.id for plant in plants], MAX_PLANTS)
    for index, plant in enumerate(plants):
        place = f"plants[{index}] (id {plant.id!r})"
        validate_location(place, plant, axes)
        require_type(f"{place}: machines", plant.machines, tuple, list)
        for name in plant.machines:
            require_machine(place, name, machines)


def validate_vehicle(place: str, vehicle: Vehicle, plants: Collection[str | None], clock: Clock) -> None:
    _require_amount(place, "capacity", vehicle.capacity)
    require_numbers(place, vehicle, VEHICLE_NUMBERS, VEHICLE_OPTIONAL)
    require_number(f"{place}: travel_factor", vehicle.travel_factor, *TRAVEL_FACTORS)
    if vehicle.max_trips is not None:
        require_count(f"{place}: max_trips", vehicle.max_trips, 1, MAX_TRIPS)
    if vehicle.max_orders < math.inf and vehicle.max_orders % 1:
        raise InputError(f"{place}: max_orders must be a whole number, not {vehicle.max_orders}")
    if vehicle.shift_end < vehicle.shift_start:
        end, start = clock.texts(vehicle.shift_end, vehicle.shift_start)
        raise InputError(
            f"{place}: the shift ends at {end}, before it starts at {start}{next_day_hint(clock)}"
        )
    for name in ("plant", "profile"):
        if (value := getattr(vehicle, name)) is not None:
            require_type(f"{place}: {name}", value, str)
    if vehicle.plant not in plants:
        known = [name for name in plants if name]
        hint = suggestion(str(vehicle.plant), known) if known else "; there are no plants, only a depot"
        raise InputError(f"{place}: {vehicle.plant!r} is not a plant{hint}")
    _require_list(f"{place}: breaks", vehicle.breaks, MAX_BREAKS)
    for index, rest in enumerate(vehicle.breaks):
        _validate_break(f"{place}: breaks[{index}]", rest, clock)
    _skills_and_notes(place, vehicle)


def _validate_break(place: str, rest: Break, clock: Clock) -> None:
    require_type(place, rest, Break)
    for name, value in vars(rest).items():
        require_number(f"{place}: {name}", value)
    if rest.latest < rest.earliest:
        latest, earliest = clock.texts(rest.latest, rest.earliest)
        raise InputError(f"{place}: latest ({latest}) is before earliest ({earliest}){next_day_hint(clock)}")


def validate_delivery(place: str, order: Order) -> None:
    _require_amount(place, "size", order.size)
    _require_amount(place, "pickup", order.pickup)
    require_numbers(place, order, ORDER_NUMBERS, ORDER_OPTIONAL)
    _skills_and_notes(place, order)
    if order.latest < order.earliest:
        raise InputError(f"{place}: latest ({order.latest}) is before earliest ({order.earliest})")
    _require_list(f"{place}: windows", order.windows, MAX_WINDOWS)
    if order.windows and (order.earliest or order.latest < math.inf):
        raise InputError(f"{place}: has both windows and earliest or latest; keep one of them")
    closed = 0.0
    for index, window in enumerate(order.windows):
        own = f"{place}: windows[{index}]"
        if not isinstance(window, tuple) or len(window) != 2:
            raise InputError(f"{own} must be a pair of times, like [60, 120], not {window!r:.40}")
        opens, closes = window
        require_number(f"{own}[0]", opens)
        if closes != math.inf:
            require_number(f"{own}[1]", closes)
        if closes < opens:
            raise InputError(f"{own} closes at {closes}, before it opens at {opens}")
        if opens < closed:
            raise InputError(f"{own} opens at {opens}, before the window before it closes at {closed}")
        closed = closes


def _require_list(place: str, items: Any, most: int) -> None:
    require_type(place, items, tuple, list)
    if len(items) > most:
        raise InputError(f"{place}: there are {len(items)}, and the limit is {most}")


def _require_amount(place: str, name: str, amount: Amount) -> None:
    if len(amounts := by_unit(amount)) > MAX_UNITS:
        raise InputError(f"{place}: {name} has {len(amounts)} units, and the limit is {MAX_UNITS}")
    for unit, number in amounts.items():
        require_type(f"{place}: a unit of {name}", unit, str)
        if not (name in UNLIMITED_FIELDS and number == math.inf):
            require_number(f"{place}: {name}.{unit}" if unit else f"{place}: {name}", number)


def _skills_and_notes(place: str, record: Order | Vehicle) -> None:
    skills, notes = record.skills, record.notes
    if not isinstance(skills, tuple) or not all(isinstance(skill, str) and skill.strip() for skill in skills):
        raise InputError(f"{place}: skills must be a list of words, not {skills!r}")
    if not isinstance(notes, Mapping) or not all(isinstance(part, str) for part in (*notes, *notes.values())):
        raise InputError(f"{place}: notes must give a text for each title, not {notes!r:.60}")
