"""Numbers that are no times: sizes, costs, coordinates and weights, each in the unit that its field needs."""

import re
from collections import Counter
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.units import Unit
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import Shown, keyword
from scheddeliv_deap.wording import listed

LOAD_FIELDS = ("size", "unit_size", "pickup", "capacity")
RATES = ("late_cost", "travel_cost")
RANK = "rank"
LEVELS = {
    word: weight
    for weight, words in enumerate(
        (
            "low niedrig 低",
            "normal medium standard mittel 中 一般",
            "high hoch 高",
            "urgent rush express eilig dringend 急",
        ),
        1,
    )
    for word in words.split()
}
# How each field is read if its unit is not understood.
PLAIN_MEANINGS = {
    "weight": "a larger weight is a more urgent order",
    **dict.fromkeys(RATES, "this is a cost per minute"),
    **dict.fromkeys(("lat", "lon"), "these are degrees, and north and east are positive"),
}


def amounts(columns: Columns, column: Column, target: Unit | None = None) -> list[float | None]:
    """Sizes and coordinates are converted to `target`, or else to the column's own unit."""
    number, own = columns.number_reader(column), unit_of(columns, column)
    place, target = columns.title_place(column), target or own
    if column.field == "weight" and (keyword(column.unit) == RANK or _has_levels(columns, column)):
        return _priorities(columns, column)
    _question_mixed_units(columns, column, own)
    if own and target and own.factor_to(target) is None:
        refuse(place, f"is in {own.name}, where {target.name} are needed; use one unit")
        target = own
    if own and target:
        columns.units[column.position] = own.name if own == target else f"{own.name}, as {target.name}"
    usual = column.unit or (own.name if own else "")

    def amount(cell: Any) -> float:
        value, shown = units.split_unit(cell)
        if _is_in_dozens(column, shown):
            columns.units[column.position] = "a dozen as 12"
            return 12 * number(value)
        if not (text := shown or usual):
            return number(value)
        factor = _factor(column.field, text, target, is_named=bool(columns.further_units))
        if factor is None and shown and not isinstance(cell, Shown) and column.field != "quantity":
            raise InputError(f"the unit in {cell!r} is not understood here")
        if factor is None and not (column.field == "quantity" and column.is_confirmed and column.unit):
            meaning = PLAIN_MEANINGS.get(column.field, "the numbers are read as they stand")
            warn(place, f"the unit {text!r} is not understood: {meaning}")
        elif factor is not None and column.field in RATES:
            columns.units[column.position] = text
        return number(value) if factor in (1, None) else round(number(value) * (factor or 1), 9)

    return columns.read(column, amount)


def unit_of(columns: Columns, column: Column) -> Unit | None:
    """Of a size or a coordinate: that of its title, or else the one that most of its cells show."""
    if column.field not in (*LOAD_FIELDS, "quantity", "x", "y"):
        return None
    if column.unit:
        return units.unit_in(column.unit)
    shown = Counter(units.split_unit(cell)[1] for cell in columns.filled(column) if not isinstance(cell, int))
    counts = {
        units.unit_in(text): count
        for text, count in reversed(shown.most_common())
        if text and not _is_in_dozens(column, text)
    }
    return max(counts, key=lambda unit: (counts[unit], unit.factor == 1), default=None)


def _is_in_dozens(column: Column, shown: str) -> bool:
    """Under a title with a unit, the times per unit are for that."""
    return column.field == "quantity" and not column.unit and units.unit_in(shown) == units.DOZENS


def _question_mixed_units(columns: Columns, column: Column, own: Unit | None) -> None:
    if own is None:
        return
    shown = {units.split_unit(cell)[1] for cell in columns.filled(column) if cell not in (0, "0")}
    names = sorted(
        {own.name, *(units.unit_in(text).name for text in shown if text and not _is_in_dozens(column, text))}
    )
    place = columns.title_place(column)
    if len(names) > 1 and column.field == "quantity":
        reading = f"in {own.name} where they can be converted" if own.factor else "as they stand"
        warn(place, f"the cells have several units ({', '.join(names)}), and are read {reading}")
    elif "" in shown and own.factor and not column.unit:
        warn(place, f"some cells have a unit, and those without one are read as {own.name}")


def _factor(field: str, text: str, target: Unit | None, is_named: bool) -> float | None:
    """None if `text` is no unit of this field. Any word will do for a unit that `is_named` among several."""
    unit, (top, bottom) = units.unit_in(text), units.rate_in(text)
    if field in (*LOAD_FIELDS, "x", "y"):
        factor = unit.factor_to(target or unit)
        if factor is None and target and units.UNKNOWN not in (unit.kind, target.kind):
            raise InputError(f"is in {unit.name}, and the others are in {target.name}; use one unit")
        return None if unit.kind == units.UNKNOWN and not is_named else factor
    if field == "quantity":
        return None if unit.kind == units.UNKNOWN else unit.factor_to(target or unit) or 1
    if field in ("lat", "lon"):
        return 1 if unit.kind == units.DEGREES else None
    if not field.endswith("cost") or (top is not None and top.kind != units.MONEY):
        return None
    if bottom is None or (field not in RATES and bottom.name in (units.DAYS.name, "order", "vehicle")):
        return 1
    return 1 / bottom.factor if field in RATES and bottom.kind == units.TIME and bottom.factor else None


def _has_levels(columns: Columns, column: Column) -> bool:
    return column.is_confirmed and any(keyword(cell) in LEVELS for cell in columns.filled(column))


def _priorities(columns: Columns, column: Column) -> list[float | None]:
    """Weights, from words like "high", or from ranks like 2, B or "2 - soon"."""
    number, has_levels = columns.number_reader(column), _has_levels(columns, column)
    columns.units[column.position] = "low 1, normal 2, high 3, urgent 4" if has_levels else "1 goes first"

    def weight(cell: Any) -> float:
        if has_levels:
            if keyword(cell) in LEVELS:
                return LEVELS[keyword(cell)]
            if numbers.readings(str(cell)) and keyword(column.unit) != RANK:
                return number(cell)
            raise InputError(
                f"{cell!r} is none of low, normal, high and urgent; a rule can say what it means"
            )
        if isinstance(cell, str) and re.fullmatch("[A-E]", cell):
            cell = 1 + "ABCDE".index(cell)
        elif isinstance(cell, str):
            cell = re.sub(r"^([0-9]+) ?[-:]? [^\W\d].*", r"\1", cell)
        if (rank := number(cell)) < 1:
            raise InputError(f"a rank is 1 or more, not {rank:g}")
        return round(1 / rank, 9)

    blank = [str(row.number) for row in columns.rows if row.at(column.position) == ""]
    if 0 < len(blank) < len(columns.rows) and not has_levels:
        warn(
            columns.title_place(column), f"a blank counts as rank 1, which goes first: {listed('row', blank)}"
        )
    return columns.read(column, weight)
