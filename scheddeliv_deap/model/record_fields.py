"""The names of orders' and vehicles' fields by kind, as their definitions say."""

import math
from dataclasses import fields
from typing import get_type_hints

from scheddeliv_deap.model.amounts import Amount
from scheddeliv_deap.model.records import Location, Order, Step, Vehicle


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
