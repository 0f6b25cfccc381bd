"""The table of downtime: a row for each time at which a machine, or every machine, cannot work."""

import math

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.sheets import moments, titles
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.explanation import explain_table
from scheddeliv_deap.formats.sheets.settings import answer_in
from scheddeliv_deap.formats.sheets.table import Names, Table, name_in
from scheddeliv_deap.model.clock import clock_from
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.validation import validate_downtime
from scheddeliv_deap.wording import counted


def read_downtime(table: Table, draft: Draft, conventions: Conventions) -> dict[str, list[Downtime]]:
    """A row without a machine holds for all."""
    columns = Columns(table, titles.DOWNTIME, "from", conventions)
    if "to" not in columns.fields:
        raise InputError(f"{columns.place(columns.header)}: there is no column 'to'")
    clock, machines = clock_from(draft.start_time), Names(draft.machines)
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
    explain_table(columns, counted(len(columns.rows), "downtime"))
    return {machine: [stop for _, stop in placed] for machine, placed in stops.items()}
