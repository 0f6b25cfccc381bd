"""Cells that hold several spans of time: an order's windows, and a driver's breaks."""

import math
import re
from contextlib import suppress
from itertools import pairwise
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.sheets import moments
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.durations import durations
from scheddeliv_deap.formats.sheets.header import Column
from scheddeliv_deap.formats.sheets.numbers import readings
from scheddeliv_deap.formats.sheets.table import name_in
from scheddeliv_deap.limits import MAX_BREAKS, MAX_WINDOWS
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.records import Break
from scheddeliv_deap.wording import counted

Span = tuple[float, float]
BETWEEN = re.compile(
    r"(?i)\s*[;|&\n\uff1b\uff0c\u3001]\s*|\s+(?:or|and|oder|und|/)\s+|(?<=:[0-9]{2})[,/]\s*|,\s+"
)
LONGEST = 3000


def has_several_windows(cell: Any) -> bool:
    with suppress(InputError):
        return len([moments.ends_in(part, "window") for part in _parts(cell)]) > 1
    return False


def _parts(cell: Any) -> list[Any]:
    return (
        list(filter(None, BETWEEN.split(cell))) if isinstance(cell, str) and len(cell) < LONGEST else [cell]
    )


def windows_in(columns: Columns, clock: Clock, day_first: bool | None) -> dict[str, list[Any]]:
    """By field, a value for each row or None. A single window is an `earliest` and a `latest`."""
    column, values = columns.fields["windows"], dict[str, list[Any]](windows=[], earliest=[], latest=[])
    ends = columns.read(column, lambda cell: [moments.ends_in(part, "window") for part in _parts(cell)])
    for row, spans in zip(
        columns.rows, _spans(columns, column, ends, clock, day_first, MAX_WINDOWS), strict=True
    ):
        spans.sort()
        if any(one[1] > other[0] for one, other in pairwise(spans)):
            columns.refuse(row, column, "its windows overlap; make one of them")
        opens, closes = spans[0] if len(spans) == 1 else (None, None)
        values["windows"].append(spans if len(spans) > 1 else None)
        values["earliest"].append(opens)
        values["latest"].append(closes)
    return values


def breaks_in(columns: Columns, clock: Clock) -> list[list[Break] | None]:
    """`break` has their lengths and `break_start` when each may start. Or `break` alone has their times."""
    if "break" not in columns.fields:
        raise InputError(
            f"{columns.place(columns.header, columns.fields['break_start'])}: needs a column `break`"
        )
    column, starts = columns.fields["break"], columns.fields.get("break_start")
    if starts is None:
        spans = _spans(columns, column, columns.read(column, _fixed_breaks), clock, None, MAX_BREAKS)
        return [[Break(start, start, end - start) for start, end in own] or None for own in spans]
    spans = _spans(columns, starts, columns.read(starts, _start_windows), clock, None, MAX_BREAKS)
    parts = [own or [] for own in columns.read(column, _break_parts)]
    lengths = [
        durations(
            columns.with_cells({column: [own[index] if index < len(own) else "" for own in parts]}), column
        )
        for index in range(min(MAX_BREAKS, max(map(len, parts), default=0)))
    ]
    breaks = []
    for position, (row, own) in enumerate(zip(columns.rows, spans, strict=True)):
        if len(own) != len(parts[position]) and not columns.is_faulty(row):
            counts = f"has {counted(len(own), 'start')}, for {counted(len(parts[position]), 'break')}"
            columns.refuse(row, starts, f"{counts} under {column.label}")
        breaks.append(
            [Break(*span, each[position] or 0) for span, each in zip(own, lengths, strict=False)] or None
        )
    return breaks


def _break_parts(cell: Any) -> list[Any]:
    return [] if name_in(cell) == "0" else _parts(cell)


def _fixed_breaks(cell: Any) -> list[tuple[str, str]]:
    """Two plain numbers, as in 30-45, may as well be its least and its greatest length."""
    with suppress(InputError):
        ends = [moments.ends_in(part, "break") for part in _break_parts(cell)]
        if all(start and end and not (readings(start) and readings(end)) for start, end in ends):
            return ends
    raise InputError(
        f"{str(cell)[:40]!r} needs a column `break_start`, like 11:30-13:00; or write it like 12:00-12:30"
    )


def _start_windows(cell: Any) -> list[tuple[Any, Any]]:
    def ends(part: Any) -> tuple[Any, Any]:
        try:
            opens, closes = moments.ends_in(part, "window")
        except InputError:
            return part, part
        if not closes:
            raise InputError(f"{part!r} does not say by when the break must start; write it like 11:30-13:00")
        return opens, closes

    return list(map(ends, _parts(cell)))


def _spans(
    columns: Columns, column: Column, ends: list[Any], clock: Clock, day_first: bool | None, most: int
) -> list[list[Span]]:
    """For each row, from the two ends of each of its spans. They are read as those of a window are."""
    spans: list[list[Span]] = [[] for _ in columns.rows]
    for row in (row for row, own in zip(columns.rows, ends, strict=True) if own and len(own) > most):
        columns.refuse(row, column, f"holds more than {most}, which is the limit")
    halves = [column._replace(field=field, part=part) for part, field in enumerate(moments.SPANS["window"])]
    for index in range(min(most, max((len(own) for own in ends if own), default=0))):
        pairs = [own[index] if own and index < len(own) else ("", "") for own in ends]
        part = columns.with_cells({half: [pair[half.part or 0] for pair in pairs] for half in halves})
        times = moments.read_moments(
            part, clock, moments.date_order(part) if day_first is None else day_first
        )
        for row, twin, own, opens, closes in zip(
            columns.rows, part.rows, spans, times["earliest"], times["latest"], strict=True
        ):
            if part.is_faulty(twin):
                columns.mark_faulty(row, column)
            elif closes is not None and closes < (opens or 0):
                columns.refuse(
                    row,
                    column,
                    "it ends at {}, before it starts at {}".format(*clock.texts(closes, opens or 0)),
                )
            elif (opens, closes) != (None, None):
                own.append((opens or 0, math.inf if closes is None else closes))
    return spans
