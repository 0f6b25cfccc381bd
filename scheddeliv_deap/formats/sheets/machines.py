"""The table of machines: how much a batch holds, and the working hours."""

from scheddeliv_deap.errors import suggestion, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.amounts import amounts
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.downtime import daily_span
from scheddeliv_deap.formats.sheets.explanation import explain_table
from scheddeliv_deap.formats.sheets.moments import ends_in
from scheddeliv_deap.formats.sheets.settings import answer_in
from scheddeliv_deap.formats.sheets.table import Names, Table
from scheddeliv_deap.model.clock import DAY
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.wording import counted, listed


def add_machines(draft: Draft, table: Table, conventions: Conventions) -> None:
    columns = Columns(table, titles.MACHINES, "machine", conventions)
    known, names = Names(draft.machines), columns.names("machine", unique=True)
    column = columns.fields.get("batch_capacity")
    capacities = amounts(columns, column) if column else [None] * len(names)
    hours = columns.optional("working_hours", lambda cell: daily_span(draft, *ends_in(cell, "time of work")))
    pauses, unused = columns.optional("pause", answer_in), []
    for row, name, capacity, span, pause in zip(columns.rows, names, capacities, hours, pauses, strict=True):
        if (machine := known.find(name)) is None:
            unused.append(f"{name!r}{suggestion(name, draft.machines)}")
            continue
        if capacity == 0:
            columns.refuse(row, column, "must be above 0; leave it blank for one order at a time")
        elif capacity is not None:
            draft.batch_capacity[machine] = capacity
        if span and span[1] < span[0] + DAY:
            draft.daily_downtime.setdefault(machine, []).append(Downtime(span[1], span[0] + DAY, bool(pause)))
    if unused:
        warn(table.source, f"no table gives a time on the {listed('machine', unused)}")
    explain_table(columns, counted(len(names), "machine"))
