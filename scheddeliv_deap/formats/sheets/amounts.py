"""Numbers that are no times: sizes, costs, coordinates and weights, each in the unit that its field needs."""

from collections import Counter
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.sheets import units
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.header import Column
from scheddeliv_deap.formats.sheets.table import Shown, keyword
from scheddeliv_deap.formats.sheets.units import Unit

SIZES = ("size", "unit_size", "capacity")
RATES = ("late_cost", "travel_cost")
RANK = "rank"
# How each field is read if its unit is not understood.
PLAIN_MEANINGS = {
    "weight": "a larger weight is a more urgent order",
    **dict.fromkeys(RATES, "this is a cost per minute"),
    **dict.fromkeys(("lat", "lon"), "these are degrees, and north and east are positive"),
}


def amounts(columns: Columns, column: Column, target: Unit | None = None) -> list[float | None]:
    """Sizes and coordinates are converted to `target`, or else to the column's own unit."""
    number, own = columns.number_reader(column), unit_of(columns, column)
    place, target = columns.place(columns.header, column), target or own
    if column.field == "weight" and keyword(column.unit) == RANK:
        columns.units[column.position] = "1 goes first"
        return columns.read(column, lambda cell: _weight_of_rank(number(cell)))
    if own and target and own.factor_to(target) is None:
        refuse(place, f"is in {own.name}, where {target.name} are needed; use one unit")
        target = own
    if own and target:
        columns.units[column.position] = own.name if own == target else f"{own.name}, as {target.name}"
    usual = column.unit or (own.name if own else "")

    def amount(cell: Any) -> float:
        value, shown = units.split_unit(cell)
        if not (text := shown or usual):
            return number(value)
        factor = _factor(column.field, text, target)
        if factor is None and shown and not isinstance(cell, Shown):
            raise InputError(f"the unit in {cell!r} is not understood here")
        if factor is None:
            meaning = PLAIN_MEANINGS.get(column.field, "the numbers are read as they stand")
            warn(place, f"the unit {text!r} is not understood: {meaning}")
        elif column.field in RATES:
            columns.units[column.position] = text
        return number(value) if factor in (1, None) else round(number(value) * (factor or 1), 9)

    return columns.read(column, amount)


def unit_of(columns: Columns, column: Column) -> Unit | None:
    """Of a size or a coordinate: that of its title, or else the one that most of its cells show."""
    if column.field not in (*SIZES, "x", "y"):
        return None
    if column.unit:
        return units.unit_in(column.unit)
    shown = Counter(units.split_unit(cell)[1] for cell in columns.filled(column) if not isinstance(cell, int))
    return next((units.unit_in(text) for text, _ in shown.most_common() if text), None)


def _factor(field: str, text: str, target: Unit | None) -> float | None:
    """None if `text` is no unit of this field."""
    unit, (top, bottom) = units.unit_in(text), units.rate_in(text)
    if field in (*SIZES, "x", "y"):
        factor = unit.factor_to(target or unit)
        if factor is None and target and units.UNKNOWN not in (unit.kind, target.kind):
            raise InputError(f"is in {unit.name}, and the others are in {target.name}; use one unit")
        return None if unit.kind == units.UNKNOWN else factor
    if field == "quantity":
        return None if unit.kind == units.UNKNOWN and len(unit.name) < 2 and unit.name.isascii() else 1
    if field in ("lat", "lon"):
        return 1 if unit.kind == units.DEGREES else None
    if not field.endswith("cost") or (top is not None and top.kind != units.MONEY):
        return None
    if bottom is None or (field not in RATES and bottom.name in (units.DAYS.name, "order", "vehicle")):
        return 1
    return 1 / bottom.factor if field in RATES and bottom.kind == units.TIME and bottom.factor else None


def _weight_of_rank(rank: float) -> float:
    if rank < 1:
        raise InputError(f"a rank is 1 or more, not {rank:g}")
    return round(1 / rank, 9)
