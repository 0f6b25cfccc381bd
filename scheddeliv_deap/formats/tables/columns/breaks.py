"""A driver's breaks. `break` has their times, or their lengths if `break_start` says when each may start."""

from contextlib import suppress
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.cells.numbers import readings
from scheddeliv_deap.formats.tables.cells.spans import Ends, ends_in, parts_of
from scheddeliv_deap.formats.tables.columns.clock_columns import read_spans
from scheddeliv_deap.formats.tables.columns.duration_columns import durations
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import name_in
from scheddeliv_deap.limits import MAX_BREAKS
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.records import Break
from scheddeliv_deap.wording import counted


def read_breaks(columns: Columns, clock: Clock) -> list[list[Break] | None]:
    if "break" not in columns.fields:
        raise InputError(f"{columns.title_place(columns.fields['break_start'])}: needs a column `break`")
    column, starts = columns.fields["break"], columns.fields.get("break_start")
    ends = columns.read(starts, _start_windows) if starts else columns.read(column, _fixed_breaks)
    _, spans = read_spans(columns, starts or column, ends, clock, MAX_BREAKS, {})
    if starts is None:
        return [[Break(start, start, end - start) for start, end in own] or None for own in spans]
    parts = [own or [] for own in columns.read(column, _parts)]
    lengths = [
        durations(columns, column, [own[index] if index < len(own) else "" for own in parts])
        for index in range(min(MAX_BREAKS, max(map(len, parts), default=0)))
    ]
    breaks = []
    for position, (row, own) in enumerate(zip(columns.rows, spans, strict=True)):
        if len(own) != len(parts[position]) and not columns.is_faulty(row):
            counts = f"has {counted(len(own), 'start')}, for {counted(len(parts[position]), 'break')}"
            columns.refuse(row, starts, f"{counts} under {column.label}")
        found = [Break(*span, each[position] or 0) for span, each in zip(own, lengths, strict=False)]
        breaks.append(found or None)
    return breaks


def _parts(cell: Any) -> list[Any]:
    return [] if name_in(cell) == "0" else parts_of(cell)


def _fixed_breaks(cell: Any) -> list[Ends]:
    """Two plain numbers, as in 30-45, may as well be its least and its greatest length."""
    with suppress(InputError):
        ends = [ends_in(part, "break") for part in _parts(cell)]
        if all(start and end and not (readings(str(start)) and readings(str(end))) for start, end in ends):
            return ends
    advice = "like 11:30-13:00; or write it like 12:00-12:30"
    raise InputError(f"{str(cell)[:40]!r} needs a column `break_start`, {advice}")


def _start_windows(cell: Any) -> list[Ends]:
    def ends(part: Any) -> Ends:
        try:
            opens, closes = ends_in(part, "window")
        except InputError:
            return part, part
        if not closes:
            raise InputError(f"{part!r} does not say by when the break must start; write it like 11:30-13:00")
        return opens, closes

    return list(map(ends, parts_of(cell)))
