"""A driver's or a machine's printed sheet, read back to see whether it has been edited."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from scheddeliv_deap.formats.list_columns import BREAK, FIRST_TITLES
from scheddeliv_deap.formats.tables.table import Table, as_read
from scheddeliv_deap.model.plan import Plan, batches_of


def differs_from(plan: Plan, sheet: Table, word: Callable[[str], str]) -> bool:
    """Whether this is a printed sheet, and lists other orders than `plan`, or in another sequence."""
    headings, found = _read_back(sheet, list(map(word, FIRST_TITLES)), word(BREAK))
    if not found:
        return False
    planned: list[tuple[str, Sequence[Sequence[str]]]] = [
        (machine, [[key.order for batch in queue for key in sorted(batch)]])
        for machine, queue in batches_of(plan).items()
    ]
    for vehicle in {route.vehicle for route in plan.routes}:
        planned.append((vehicle, [route.orders for route in plan.routes if route.vehicle == vehicle]))
    # A machine and a vehicle may share a name, and one that is idle may not be in the plan.
    own = [lists for name, lists in planned if any(h.startswith(as_read(f"{name}:")) for h in headings)]
    shown = [rows for rows in found if rows]
    if not own:
        return bool(shown)
    return all(not _is_same(shown, [orders for orders in lists if orders]) for lists in own)


def _read_back(sheet: Table, titles: list[str], rest: str) -> tuple[list[str], list[list[tuple[Any, str]]]]:
    """The texts above a sheet's first list, and the number and the order of each row of each list."""
    headings: list[str] = []
    lists: list[list[tuple[Any, str]]] = []
    column, last = 0, 0
    for row in sheet.rows:
        if titles in map(list, pairwise(row.cells)):
            column, last = row.cells.index(titles[0]), row.number
            lists.append([])
        elif not lists:
            headings += (as_read(cell) for cell in row.cells if isinstance(cell, str))
        elif isinstance(row.at(column), int | float) or row.number == last + 1:
            if row.at(column) != rest:
                lists[-1].append((row.at(column), as_read(str(row.at(column + 1)))))
            last = row.number
    return headings, lists


def _is_same(shown: list[list[tuple[Any, str]]], lists: list[Sequence[str]]) -> bool:
    """Only the first order of a stop has a number."""
    numbers = ([number for number, _ in rows if number != ""] for rows in shown)
    is_in_order = all(own == list(range(1, len(own) + 1)) for own in numbers)
    return is_in_order and [[name for _, name in rows] for rows in shown] == [
        list(map(as_read, each)) for each in lists
    ]
