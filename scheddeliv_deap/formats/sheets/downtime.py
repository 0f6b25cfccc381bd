"""The table of downtime: a row for each time at which a machine, or every machine, cannot work."""

import math
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.sheets import moments, titles
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.explanation import explain_table
from scheddeliv_deap.formats.sheets.later_fields import faulty_as_notes
from scheddeliv_deap.formats.sheets.settings import answer_in
from scheddeliv_deap.formats.sheets.table import Names, Table, keyword, name_in
from scheddeliv_deap.formats.sheets.times import moment_in
from scheddeliv_deap.model.clock import DAY, clock_from
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.validation import validate_downtime
from scheddeliv_deap.wording import counted


def read_downtime(table: Table, draft: Draft, conventions: Conventions) -> dict[str, list[Downtime]]:
    """A row without a machine holds for all. Those that repeat each day are added to the `draft` instead."""
    columns = Columns(table, titles.DOWNTIME, "from", conventions)
    if "to" not in columns.fields:
        raise InputError(f"{columns.place(columns.header)}: there is no column 'to'")
    clock, machines = clock_from(draft.start_time), Names(draft.machines)
    faulty_as_notes(columns, lambda alone: alone.optional("daily", _is_daily))
    count = len(columns.rows)
    _take_daily(draft, columns, machines)
    times = moments.read_moments(columns, clock, moments.date_order(columns))
    stops: dict[str, list[tuple[str, Downtime]]] = {machine: [] for machine in draft.machines}
    rows = zip(
        columns.rows,
        columns.optional("machine", name_in),
        times["from"],
        times["to"],
        columns.optional("pause", answer_in),
        strict=True,
    )
    for row, name, start, end, pause in rows:
        if start is None or end is None or end == math.inf:
            if not columns.is_faulty(row):
                blank = columns.fields["from" if start is None else "to"]
                columns.refuse(row, blank, "is blank; each downtime needs its start and its end")
            continue
        with columns.at(row, "machine"):
            for each in draft.machines if name is None else [machines.require(name, "a machine")]:
                stops[each].append((f"row {row.number}", Downtime(start, end, bool(pause))))
    for machine, placed in stops.items():
        with recovering(f"{table.source}, machine {machine!r}"):
            validate_downtime(placed, clock)
    if count and not columns.rows:
        columns.units |= {columns.fields[end].position: "clock times" for end in ("from", "to")}
    explain_table(columns, counted(count, "downtime"))
    return {machine: [stop for _, stop in placed] for machine, placed in stops.items()}


def _is_daily(cell: Any) -> bool:
    return keyword(cell) in ("daily", "everyday") or answer_in(cell)


def _take_daily(draft: Draft, columns: Columns, machines: Names) -> None:
    cells = (
        columns.optional("daily", _is_daily),
        columns.optional("machine", name_in),
        columns.optional("pause", answer_in),
    )
    once = []
    for row, is_daily, name, pause in zip(columns.rows, *cells, strict=True):
        if not is_daily:
            once.append(row)
            continue
        with columns.at(row):
            span = daily_span(draft, *(columns.cell(row, columns.fields[end]) for end in ("from", "to")))
            for each in draft.machines if name is None else [machines.require(name, "a machine")]:
                draft.daily_downtime.setdefault(each, []).append(Downtime(*span, bool(pause)))
    columns.rows = once


def daily_span(draft: Draft, first: Any, last: Any) -> tuple[float, float]:
    """Two times of day, as minutes from midnight. The second is on the next day unless it is the later."""
    if draft.start_time is None:
        raise InputError(f"what repeats each day needs the start of the plan; {moments.STATE_THE_START}")
    times = []
    for cell in (first, last):
        moment = moment_in(cell)
        if moment is None or moment.day is not None or moment.minutes is None:
            raise InputError(
                f"what repeats each day needs two times of day like 06:00, not {str(cell)!r:.40}"
            )
        times.append(moment.minutes % DAY)
    return times[0], times[1] + DAY * (times[1] <= times[0])
