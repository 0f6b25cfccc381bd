"""The table of machines: how much a batch holds, and the working hours."""

from scheddeliv_deap.errors import suggestion, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.tables.cells.spans import ends_in
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import by_row, read_values
from scheddeliv_deap.formats.tables.fields import MACHINES
from scheddeliv_deap.formats.tables.rows.downtime import daily_span
from scheddeliv_deap.formats.tables.table import Names, Table
from scheddeliv_deap.model.clock import DAY
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.wording import counted, listed


def add_machines(draft: Draft, table: Table, conventions: Conventions) -> None:
    columns = Columns(table, MACHINES, "machine", conventions)
    known, names = Names(draft.machines), columns.names("machine", unique=True)
    hours = columns.optional("working_hours", lambda cell: daily_span(draft, *ends_in(cell, "time of work")))
    records, unused = by_row(columns, read_values(columns, draft)), []
    for row, name, span, stated in zip(columns.rows, names, hours, records, strict=True):
        capacity, pause = stated.get("batch_capacity"), stated.get("pause")
        if (machine := known.find(name)) is None:
            unused.append(f"{name!r}{suggestion(name, draft.machines)}")
            continue
        if capacity == 0:
            columns.refuse(
                row,
                columns.fields["batch_capacity"],
                "must be above 0; leave it blank for one order at a time",
            )
        elif capacity is not None:
            draft.batch_capacity[machine] = capacity
        if span and span[1] < span[0] + DAY:
            draft.daily_downtime.setdefault(machine, []).append(Downtime(span[1], span[0] + DAY, bool(pause)))
    if unused:
        warn(table.source, f"no table gives a time on the {listed('machine', unused)}")
    explain_table(columns, counted(len(names), "machine"))
