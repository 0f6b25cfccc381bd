"""The names of orders' and vehicles' fields by kind, as their definitions say."""

import math
from dataclasses import fields
from typing import get_type_hints

from scheddeliv_deap.model.amounts import Amount
from scheddeliv_deap.model.records import (
    DAY,
    DAY_SEQUENCING,
    DURATION,
    TRIP_LIMIT,
    Location,
    Order,
    Step,
    Vehicle,
)


def _marked(mark: dict[str, str]) -> tuple[str, ...]:
    parts = *fields(Order), *fields(Vehicle)
    return tuple(part.name for part in parts if mark.items() <= part.metadata.items())


def fields_of_type(record: type, *types: object) -> tuple[str, ...]:
    """Coordinates are left out, since they may be negative."""
    hints = get_type_hints(record)
    return tuple(name for name in hints if hints[name] in types and not hasattr(Location, name))


UNLIMITED_FIELDS = {
    part.name for kind in (Order, Step, Vehicle) for part in fields(kind) if part.default == math.inf
}
NUMBER_FIELDS = {
    name
    for record in (Order, Vehicle)
    for name in fields_of_type(record, float, float | None, int, int | None, Amount)
}
DAY_FIELDS = {*_marked(DAY), *_marked(DAY_SEQUENCING)}
DURATIONS, TRIP_LIMITS = _marked(DURATION), _marked(TRIP_LIMIT)
