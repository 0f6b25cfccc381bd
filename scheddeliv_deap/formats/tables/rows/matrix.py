"""A matrix of travel times, with ids along its top and down its side, in any order."""

import re
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import FAULTS_SHOWN, explain, recovering, refuse
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.durations import minutes_in, minutes_with_colon
from scheddeliv_deap.formats.tables.columns import duration_columns
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.reader import misaligned
from scheddeliv_deap.formats.tables.rows.stops import Stops
from scheddeliv_deap.formats.tables.table import ROWS_ABOVE_HEADER, Row, Table, keyword, name_in
from scheddeliv_deap.model.validation import LARGEST
from scheddeliv_deap.wording import counted

NO_ROAD = {"noroad", "x", "na", "none", "inf", "infinity"}
CELLS_SAMPLED = 2000


def read_matrix(table: Table, draft: Draft, conventions: Conventions) -> tuple[Stops, Floats]:
    """From each row's stop to each column's. A blank leg is NaN."""
    header, rows, side = _layout(table, {"depot", draft.depot_name.casefold()})
    shifted = set(map(id, misaligned(table, header, rows)))
    top = _labels(table, ((header, column) for column in range(side + 1, len(header.cells))))
    stops = Stops(draft, {name for name, _, _ in top})
    columns = [column for _, column in _matched(table, top, stops, "column")]
    rows = [row for row, _ in _matched(table, _labels(table, ((row, side) for row in rows)), stops, "row")]
    cells = chain.from_iterable(row.cells[side + 1 :] for row in rows)
    sample = [cell for cell in islice(cells, CELLS_SAMPLED) if cell != ""]
    refuse_metres(table.source, sample)
    marks = numbers.marks_shown(chain(sample, cells))
    mark = conventions.decimal or numbers.choose_mark(marks, set(), table.delimiter)
    unit, times, faults = _unit(table, header, side, sample), np.zeros((len(rows), len(rows))), 0
    for origin, row in enumerate(rows):
        padded = row.cells + [""] * (len(header.cells) - len(row.cells))
        legs = [padded[column] for column in columns]
        if legs[origin] == "" or is_no_road(legs[origin]):
            legs[origin] = "0" if table.delimiter else 0
        if id(row) in shifted or faults > FAULTS_SHOWN:
            continue
        if (plain := _plain_numbers(legs, mark)) is not None:
            times[origin] = plain if unit is None else (plain * (unit.factor or 1)).round(9)
            continue
        for destination, (column, cell) in enumerate(zip(columns, legs, strict=True)):
            try:
                times[origin, destination] = _time(
                    cell, mark, conventions.decimal is not None, unit, table.source
                )
            except InputError as error:
                refuse(table.place(row, column, stops.names[destination]), str(error))
                faults += 1
    shown = {units.unit_in(text).name for cell in sample if (text := units.split_unit(cell)[1])}
    read_as = " or ".join(sorted(shown)) or (unit or units.MINUTES).name
    explain(
        f"Read {table.source}: {counted(len(rows), 'stop')}, from each row's to each column's, in {read_as}"
    )
    return stops, times


def refuse_metres(source: str, cells: Iterable[Any]) -> None:
    if any(units.split_unit(cell)[1] == "m" for cell in cells):
        raise InputError(f"{source}: 'm' may be metres or minutes; this table needs times, like 12 min")


def is_no_road(cell: Any) -> bool:
    return isinstance(cell, str) and (cell in ("-", "–", "—", "∞") or keyword(cell[:20]) in NO_ROAD)


def _layout(table: Table, depot: set[str]) -> tuple[Row, list[Row], int]:
    """The header, the rows under it, and the column that holds their ids."""
    for position, header in enumerate(table.rows[: min(ROWS_ABOVE_HEADER, len(table.rows) - 1)]):
        rows = table.rows[position + 1 :]
        side = next(column for column, cell in enumerate(rows[-1].cells) if cell != "")
        if any(str(cell).casefold() in depot for cell in header.cells[side + 1 :]):
            return header, rows, side
    raise InputError(
        f"{table.source}: no header was found, a row with 'depot' and each id, or with from, to and minutes"
    )


def _unit(table: Table, header: Row, side: int, sample: list[Any]) -> units.Unit | None:
    """From what stands above the header and in its corner, or else from the cells."""
    if keyword(header.at(side)) == "tofrom":
        raise InputError(
            f"{table.place(header, side)}: each row must be where the drive starts; transpose it"
        )
    above = [*table.rows[: table.rows.index(header)], Row(header.number, header.cells[: side + 1])]
    if unit := duration_columns.unit_above(above):
        return unit
    words = " ".join(str(cell) for row in above for cell in row.cells)
    if other := re.search(
        r"(?i)\b(hours?|hrs?|h|seconds?|secs?|ms|days|km|miles?|met(re|er)s?|distances?)\b", words
    ):
        warn(table.source, f"the title says {other[0]!r}, but the numbers are read as minutes")
    if duration_columns.are_saved_as_days(sample):
        warn(table.source, duration_columns.SAVED_AS_DAYS)
        return units.DAYS
    if duration_columns.look_like_days(sample):
        warn(table.source, duration_columns.LIKE_DAYS)
    return None


def _labels(table: Table, cells: Iterable[tuple[Row, int]]) -> list[tuple[str, Row, int]]:
    labels = []
    for row, column in cells:
        with recovering(table.place(row, column)):
            labels.append((name_in(row.at(column)), row, column))
    return labels


def _matched(
    table: Table, labels: list[tuple[str, Row, int]], stops: Stops, noun: str
) -> list[tuple[Row, int]]:
    """Where each stop's id stands."""
    found: dict[int, tuple[Row, int]] = {}
    for name, row, column in labels:
        if (stop := stops.find(name)) in found:
            raise InputError(f"{table.place(row, column)}: {name!r} has a {noun} already")
        if stop is not None:
            found[stop] = row, column
    stops.require(table.source, noun, found)
    return [found[stop] for stop in range(len(found))]


def _plain_numbers(cells: list[Any], mark: str | None) -> Floats | None:
    """A row at one go, if it holds nothing that needs a closer look."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        text, point = ";".join(cells), {None: "", ",": ","}.get(mark, ".")
        if not re.fullmatch(f"[0-9;{point}]*", text) or text.count(";") >= len(cells):
            return None
        cells = text.replace(",", ".").split(";") if point == "," else cells
    elif not kinds <= {int, float, str} or (
        str in kinds and any(cell for cell in cells if type(cell) is str)
    ):
        return None
    try:
        times = np.array([np.nan if cell == "" else cell for cell in cells] if "" in cells else cells, float)
    except (ValueError, OverflowError):
        return None
    return None if ((times < 0) | (times > LARGEST)).any() else times


def _time(cell: Any, mark: str | None, is_stated: bool, unit: units.Unit | None, source: str) -> float:
    if cell == "":
        return np.nan
    if is_no_road(cell):
        return np.inf
    time = minutes_with_colon(cell)
    if time is None:
        time = minutes_in(cell, lambda text: numbers.number_in(text, mark, is_stated), unit, source)
    if not 0 <= time <= LARGEST and time != np.inf:
        raise InputError(f"must lie between 0 and {LARGEST:g}, and is {cell}")
    return time
