"""The table of downtime: a row for each time at which a machine, or every machine, cannot work."""

import math
from bisect import bisect
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.tables.cells.clock_times import moment_in, moment_or_none
from scheddeliv_deap.formats.tables.cells.words import answer_in
from scheddeliv_deap.formats.tables.columns.clock_columns import STATE_THE_START
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import by_row, read_values, unreadable_as_notes
from scheddeliv_deap.formats.tables.fields import DOWNTIME
from scheddeliv_deap.formats.tables.table import Names, Table
from scheddeliv_deap.model.clock import DAY, clock_from
from scheddeliv_deap.model.daily_downtime import UndatedStop
from scheddeliv_deap.model.downtime import Downtime, around
from scheddeliv_deap.model.validation import validate_downtime
from scheddeliv_deap.wording import counted


def read_downtime(table: Table, draft: Draft, conventions: Conventions) -> dict[str, list[Downtime]]:
    """Those that repeat each day are added to the `draft` instead."""
    columns = Columns(table, DOWNTIME, "from", conventions)
    columns.require("to")
    unreadable_as_notes(columns, draft)
    count, ends = len(columns.rows), columns.of_fields("from", "to")
    _take_daily(draft, columns)
    stops: dict[str, list[Downtime]] = {machine: [] for machine in draft.machines}
    for row, stated in zip(columns.rows, by_row(columns, read_values(columns, draft)), strict=True):
        if "from" not in stated or stated.get("to", math.inf) == math.inf:
            if not columns.is_faulty(row):
                blank = columns.fields["to" if "from" in stated else "from"]
                columns.refuse(row, blank, "is blank; each downtime needs its start and its end")
            continue
        if stated["from"] == stated["to"] == 0:
            columns.dropped.setdefault("over before the start", []).append(row)
            continue
        stop, machines = Downtime(stated["from"], stated["to"], stated.get("pause", False)), []
        with columns.at(row, "machine"):
            machines = _machines(draft, stated.get("machine"))
        with recovering():
            validate_downtime([(columns.place(row), stop)], clock_from(draft.start_time))
        for machine in machines:
            stops[machine].append(stop)
        moments = [moment_or_none(row.at(end.position)) for end in ends]
        if all(moment and not moment.day for moment in moments) and "daily" not in stated:
            draft.undated_stops.append(UndatedStop(stop, machines, columns.place(row)))
    if count and not columns.rows:
        columns.units |= {end.position: "clock times" for end in ends}
    explain_table(columns, counted(count, "downtime"))
    return {machine: _without_overlaps(own) for machine, own in stops.items()}


def _machines(draft: Draft, name: str | None) -> list[str]:
    return draft.machines if name is None else [Names(draft.machines).require(name, "a machine")]


def _without_overlaps(stops: list[Downtime]) -> list[Downtime]:
    """Where two overlap, one that lets no work pause holds."""
    apart: list[Downtime] = []
    for stop in sorted(stops, key=lambda stop: stop.pause):
        first = bisect(apart, stop.start, key=lambda piece: piece.end)
        last = bisect(apart, stop.end, key=lambda piece: piece.start)
        near = apart[first:last]
        apart[first:last] = sorted([*near, *around(stop, near)], key=lambda piece: piece.start)
    return apart


def _take_daily(draft: Draft, columns: Columns) -> None:
    once, answers = [], (columns.optional(field, answer_in) for field in ("daily", "pause"))
    names = read_values(columns.alone("machine"), draft).get("machine") or [None] * len(columns.rows)
    for row, name, is_daily, pause in zip(columns.rows, names, *answers, strict=True):
        if not is_daily:
            once.append(row)
            continue
        with columns.at(row):
            span = daily_span(draft, *(row.at(columns.fields[end].position) for end in ("from", "to")))
            for machine in _machines(draft, name):
                draft.daily_downtime.setdefault(machine, []).append(Downtime(*span, bool(pause)))
    columns.rows = once


def daily_span(draft: Draft, first: Any, last: Any) -> tuple[float, float]:
    """Two times of day, as minutes from midnight. The second is on the next day unless it is the later."""
    if draft.start_time is None:
        raise InputError(f"what repeats each day needs the start of the plan; {STATE_THE_START}")
    times = []
    for cell in (first, last):
        moment = moment_in(cell)
        if moment is None or moment.day is not None or moment.minutes is None:
            raise InputError(
                f"what repeats each day needs two times of day like 06:00, not {str(cell)!r:.40}"
            )
        times.append(moment.minutes % DAY)
    return times[0], times[1] + DAY * (times[1] <= times[0])
