"""Sizes, pickups and capacities, which may have a column for each of several units."""

from typing import Any

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.tables.cells.units import Unit
from scheddeliv_deap.formats.tables.columns.amounts import amounts, unit_of
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.model.amounts import Amount, ByUnit


def loads_in(draft: Draft, columns: Columns, column: Column) -> list[Any]:
    """For each row: a number in the draft's `size_unit`; a number by unit; or None."""
    group = [column, *(each for each in columns.further_units if each.field == column.field)]
    own, usual = unit_of(columns, column), draft.size_unit
    is_further = bool(own and usual and own.factor_to(usual) is None)
    # With one column in each table, a capacity in another unit is more likely a slip, and is refused.
    has_several = len(group) > 1 or (is_further and (bool(draft.further_units) or column.field == "pickup"))
    if not has_several:
        if own and not usual and column.field == "pickup":
            warn(columns.title_place(column), f"the sizes have no unit, so they count as {own.name} too")
        return amounts(columns, column, usual)
    values = {}
    for each in group:
        if (unit := unit_of(columns, each)) is None:
            refuse(columns.title_place(each), "needs its unit, since there are several")
            continue
        unit = _known_as(draft, unit)
        values[unit.name] = amounts(columns, each, unit)
    rows = (
        {unit: own[row] for unit, own in values.items() if own[row] is not None}
        for row in range(len(columns.rows))
    )
    return [row or None for row in rows]


def _known_as(draft: Draft, unit: Unit) -> Unit:
    """The draft's unit that it converts to. Without one, the draft gets it."""
    for known in filter(None, (draft.size_unit, *draft.further_units)):
        if unit.factor_to(known) is not None:
            return known
    draft.further_units.append(unit)
    return unit


def with_unit(draft: Draft, amount: Amount) -> Amount:
    """Where there are several units, a plain number gets the name of its own."""
    if isinstance(amount, dict) or not draft.further_units or draft.size_unit is None:
        return amount
    return ByUnit({draft.size_unit.name: amount})  # type: ignore[dict-item]
