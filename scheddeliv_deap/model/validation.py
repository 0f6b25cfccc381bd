"""The rules that make an instance well formed. Places are named as in an instance file."""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, require_type, suggestion
from scheddeliv_deap.limits import MAX_VALUES
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.record_fields import UNLIMITED_FIELDS
from scheddeliv_deap.model.records import Location
from scheddeliv_deap.model.terms import TERMS
from scheddeliv_deap.model.travel import RULES

# No sum of products of such numbers overflows.
LARGEST = 1e15
COORDINATE_LIMITS = {"x": LARGEST, "y": LARGEST, "lat": 90, "lon": 360}


def validate_objective(weights: Mapping[str, float]) -> None:
    if not isinstance(weights, Mapping):
        raise InputError(
            f'objective must give terms their weights, like {{"makespan": 10}}, not {weights!r:.40}'
        )
    for term, weight in weights.items():
        if term not in TERMS:
            hint = suggestion(str(term), TERMS) or f"; the terms are {', '.join(TERMS)}"
            raise InputError(f"objective: {term!r} is no term{hint}")
        require_number(f"objective.{term}", weight)


def validate_all_downtime(
    downtime: Mapping[str, Sequence[Downtime]], machines: Sequence[str], clock: Clock
) -> None:
    require_type("downtime", downtime, Mapping)
    for machine, stops in downtime.items():
        require_machine("downtime", machine, machines)
        require_type(f"downtime.{machine}", stops, list, tuple)
        validate_downtime([(f"downtime.{machine}[{i}]", stop) for i, stop in enumerate(stops)], clock)


def validate_downtime(stops: Sequence[tuple[str, Downtime]], clock: Clock) -> None:
    """One machine's downtime, each with its place."""
    for place, stop in stops:
        require_type(place, stop, Downtime)
        require_number(f"{place}: from", stop.start)
        require_number(f"{place}: to", stop.end)
        if stop.end <= stop.start:
            end, start = clock.texts(stop.end, stop.start)
            cause = f"the downtime must end after it starts at {start}, and ends at {end}"
            raise InputError(f"{place}: {cause}{next_day_hint(clock)}")
    for (other, first), (place, second) in pairwise(sorted(stops, key=lambda pair: pair[1].start)):
        if second.start < first.end:
            start, end = clock.texts(second.start, first.end)
            raise InputError(
                f"{place}: the downtime from {start} overlaps that of {other}, which lasts until {end}"
            )


def square_matrix(place: str, rows: Any, plants: int, orders: int) -> Floats:
    """A read-only copy of a travel matrix, once it is known to hold a time for each pair of places."""
    size = plants + orders
    needed = f"needs {size}: {'the depot' if plants == 1 else 'each plant'}, then each order"
    if not hasattr(rows, "__len__") or not all(hasattr(row, "__len__") for row in rows):
        raise InputError(f"{place}: a matrix must be a list of rows of times, not {rows!r:.40}")
    if len(rows) != size:
        raise InputError(f"{place}: the matrix has {len(rows)} rows and {needed}")
    if size * size > MAX_VALUES:
        raise InputError(
            f"{place}: the limit for a matrix is {MAX_VALUES:,} values; give coordinates instead"
        )
    for index, row in enumerate(rows):
        if len(row) != size:
            raise InputError(f"{place}[{index}]: the row has {len(row)} times and {needed}")
    times = np.array(rows, dtype=float, order="C")
    for a in np.flatnonzero(np.isnan(times).any(axis=1)):
        times[a, [time is None for time in rows[a]]] = math.inf
    for a, b in np.argwhere(~((times >= 0) & (times <= LARGEST) | (times == math.inf)))[:1]:
        require_number(f"{place}[{a}][{b}]", times[a, b])
    times.flags.writeable = False
    return times


def next_day_hint(clock: Clock) -> str:
    return "" if clock.minutes is None else ". In a table, a time on the next day is written like '06:00 +1d'"


def require_names(place: str, names: Sequence[str], most: int) -> None:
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


def require_machine(place: str, name: object, machines: Sequence[str]) -> None:
    if name not in machines:
        raise InputError(f"{place}: {name!r} is not a machine{suggestion(str(name), machines)}")


def require_label(place: str, label: object) -> None:
    """Programs may use a number for a name or a family."""
    if not isinstance(label, Hashable):
        raise InputError(f"{place} must be text, not {label!r:.40}")


def require_number(place: str, value: Any, least: float = 0, most: float = LARGEST) -> None:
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


def require_numbers(place: str, record: object, required: Sequence[str], optional: Sequence[str]) -> None:
    for name in (*required, *optional):
        value = getattr(record, name)
        if not ((name in UNLIMITED_FIELDS and value == math.inf) or (value is None and name in optional)):
            require_number(f"{place}: {name}", value)


def axes_for(travel: object) -> tuple[str, ...]:
    """The coordinates that each place needs."""
    if not isinstance(travel, str):
        return ()
    if travel not in RULES:
        known = ", ".join(RULES)
        raise InputError(f"travel: {travel!r} is not a matrix or one of {known}{suggestion(travel, RULES)}")
    return RULES[travel]


def validate_location(place: str, location: Location, axes: tuple[str, ...]) -> None:
    for axis, limit in COORDINATE_LIMITS.items():
        value = getattr(location, axis)
        if value is not None:
            require_number(f"{place}: {axis}", value, -limit, limit)
        elif axis in axes:
            on_globe = "x" in axes and location.lat is not None
            hint = '. For lat and lon, set "travel" to "great-circle"' if on_globe else ""
            raise InputError(
                f"{place}: {axis} is missing; this kind of travel needs {' and '.join(axes)}{hint}"
            )


def validate_setups(setups: Mapping[str, Mapping[str, Mapping[str, float]]], machines: Sequence[str]) -> None:
    require_type("setups", setups, Mapping)
    for machine, table in setups.items():
        require_machine("setups", machine, machines)
        require_type(f"setups.{machine}", table, Mapping)
        for before, row in table.items():
            require_type(f"setups.{machine}.{before}", row, Mapping)
            for after, time in row.items():
                require_number(f"setups.{machine}.{before}.{after}", time)
