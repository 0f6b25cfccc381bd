"""The table of downtime: a row for each time at which a machine, or every machine, cannot work."""

import math
from typing import Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.sheets import moments, titles
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.settings import answer_in
from scheddeliv_deap.formats.sheets.table import Names, Table, name_in
from scheddeliv_deap.model.clock import clock_from
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.validation import validate_downtime


def read_downtime(table: Table, draft: Draft, decimal: str | None) -> dict[str, list[Downtime]]:
    """A row without a machine holds for all."""
    columns = Columns(table, titles.DOWNTIME, "from", decimal)
    if "to" not in columns.fields:
        raise InputError(f"{columns.place(columns.header)}: there is no column 'to'")
    columns.name_ignored()
    clock, machines = clock_from(draft.start_time), Names(draft.machines)
    times = moments.read_moments(columns, clock, moments.date_order(columns))

    def optional(field: str, convert: Any) -> list[Any]:
        return (
            columns.read(columns.fields[field], convert)
            if field in columns.fields
            else [None] * len(columns.rows)
        )

    stops: dict[str, list[tuple[str, Downtime]]] = {machine: [] for machine in draft.machines}
    rows = zip(
        columns.rows,
        optional("machine", name_in),
        times["from"],
        times["to"],
        optional("pause", answer_in),
        strict=True,
    )
    for row, name, start, end, pause in rows:
        if start is None or end is None or end == math.inf:
            with columns.at(row, "from" if start is None else "to"):
                raise InputError("is blank; each downtime needs its start and its end")
        with columns.at(row, "machine"):
            affected = draft.machines if name is None else [machines.require(name, "a machine")]
        for each in affected:
            stops[each].append((f"row {row.number}", Downtime(start, end, bool(pause))))
    for machine, placed in stops.items():
        with within(f"{table.source}, machine {machine!r}"):
            validate_downtime(placed, clock)
    return {machine: [stop for _, stop in placed] for machine, placed in stops.items()}
