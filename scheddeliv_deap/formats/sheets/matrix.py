"""The table of travel times, with ids along its top and down its side, in any order."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, warn, within
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.sheets import numbers
from scheddeliv_deap.formats.sheets.columns import require_aligned
from scheddeliv_deap.formats.sheets.table import (
    ROWS_ABOVE_HEADER,
    Names,
    Row,
    Table,
    keyword,
    name_in,
    require_room,
)
from scheddeliv_deap.formats.sheets.times import moment_in
from scheddeliv_deap.model.validation import LARGEST
from scheddeliv_deap.wording import listed


def read_matrix(table: Table, draft: Draft, decimal: str | None) -> Floats:
    """The times from each row's stop to each column's, depot first. Stops without an order are left out."""
    stops = ["depot", *(order["id"] for order in draft.orders)]
    header, rows, side = _layout(table, {"depot", draft.depot_name})
    _heed_titles(table, header, side)
    if table.delimiter:
        require_aligned(table, header, rows)
    titles = ((header, column) for column in range(side + 1, len(header.cells)))
    columns = [column for _, column in _matched(table, titles, stops, draft.depot_name, "column")]
    rows = [row for row, _ in _matched(table, ((row, side) for row in rows), stops, draft.depot_name, "row")]
    sample = chain.from_iterable(row.cells[side + 1 :] for row in rows)
    mark = decimal or numbers.choose_mark(numbers.marks_shown(sample), set(), table.delimiter)
    require_room(table.source, 0, len(stops) ** 2, 0)
    times = np.empty((len(stops), len(stops)))
    for origin, row in enumerate(rows):
        padded = row.cells + [""] * (len(header.cells) - len(row.cells))
        cells = [padded[column] for column in columns]
        if cells[origin] in ("", "-"):
            cells[origin] = "0" if table.delimiter else 0
        if (plain := _plain_numbers(cells, mark)) is not None:
            times[origin] = plain
            continue
        for destination, (column, cell) in enumerate(zip(columns, cells, strict=True)):
            try:
                times[origin, destination] = _time(cell, mark, decimal is not None)
            except InputError as error:
                raise InputError(f"{table.place(row, column, stops[destination])}: {error}") from None
    return times


def _layout(table: Table, depot: set[str]) -> tuple[Row, list[Row], int]:
    """The header, the rows under it, and the column that holds their ids."""
    for position, header in enumerate(table.rows[: min(ROWS_ABOVE_HEADER, len(table.rows) - 1)]):
        rows = table.rows[position + 1 :]
        side = next(column for column, cell in enumerate(rows[-1].cells) if cell != "")
        if any(str(cell).casefold() in depot for cell in header.cells[side + 1 :]):
            return header, rows, side
    raise InputError(f"{table.source}: no header was found, a row that has 'depot' and each order's id")


def _heed_titles(table: Table, header: Row, side: int) -> None:
    """What stands above the header and in its corner may contradict how the matrix is read."""
    if keyword(header.at(side)) == "tofrom":
        raise InputError(
            f"{table.place(header, side)}: each row must be where the drive starts; transpose it"
        )
    above = [cell for row in table.rows[: table.rows.index(header)] for cell in row.cells]
    words = " ".join(map(str, [*above, header.at(side)]))
    if unit := re.search(r"(?i)\b(hours?|hrs?|h|seconds?|secs?|km|miles?|met(re|er)s?|distances?)\b", words):
        warn(table.source, f"the title says {unit[0]!r}, but the numbers are read as minutes")


def _matched(
    table: Table, labels: Iterable[tuple[Row, int]], stops: Sequence[str], depot_name: str, noun: str
) -> list[tuple[Row, int]]:
    """Where each stop's id stands."""
    known, found = Names(stops), dict[str, tuple[Row, int]]()
    for row, column in labels:
        with within(table.place(row, column)):
            name = name_in(row.at(column))
            stop = known.find("depot" if name == depot_name else name)
            if stop in found:
                raise InputError(f"{name!r} has a {noun} already")
        if stop is not None:
            found[stop] = row, column
    if missing := [repr(stop) for stop in stops if stop not in found]:
        raise InputError(f"{table.source}: there is no {noun} for {listed('id', missing)}")
    return [found[stop] for stop in stops]


def _plain_numbers(cells: list[Any], mark: str | None) -> Floats | None:
    """A row at one go, if it holds nothing that needs a closer look."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        text, point = ";".join(cells), {None: "", ",": ","}.get(mark, ".")
        if not re.fullmatch(f"[0-9;{point}]*", text) or text.count(";") >= len(cells):
            return None
        cells = text.replace(",", ".").split(";") if point == "," else cells
    elif not kinds <= {int, float}:
        return None
    try:
        times = np.array(cells, float)
    except (ValueError, OverflowError):
        return None
    return times if ((times >= 0) & (times <= LARGEST)).all() else None


def _time(cell: Any, mark: str | None, stated: bool) -> float:
    if cell == "":
        raise InputError("is blank; each leg needs a time, in both directions, or the words `no road`")
    if isinstance(cell, str) and keyword(cell) == "noroad":
        return np.inf
    moment = moment_in(cell) if not isinstance(cell, str) or ":" in cell else None
    time = moment.minutes if moment and moment.day is None else numbers.number_in(cell, mark, stated)
    if time is None or not 0 <= time <= LARGEST:
        raise InputError(f"must lie between 0 and {LARGEST:g}, and is {cell}")
    return time
