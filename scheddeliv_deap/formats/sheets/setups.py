"""The table of set-ups: a row for each pair of families, or a matrix of them."""

from collections.abc import Iterator

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft, Setups
from scheddeliv_deap.formats.findings import explain
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.durations import durations, unit_above
from scheddeliv_deap.formats.sheets.explanation import explain_table
from scheddeliv_deap.formats.sheets.header_row import find_header
from scheddeliv_deap.formats.sheets.table import Names, Row, Table, name_in
from scheddeliv_deap.limits import MAX_VALUES
from scheddeliv_deap.wording import counted


def read_setups(table: Table, draft: Draft, conventions: Conventions) -> Setups:
    """A row without a machine holds for every machine that has no row of its own for the pair."""
    if (
        table.rows
        and table.rows[0].at(0) == ""
        and find_header(table, titles.SETUPS, "from", conventions) is None
    ):
        table.rows[0].cells[0] = "from"
    columns = Columns(table, titles.SETUPS, "from", conventions)
    machines = Names(draft.machines)
    of_steps = (step.family for order in draft.orders for step in order.get("steps", ()) if step.family)
    families = Names(["start", *(order.get("family", order["id"]) for order in draft.orders), *of_steps])
    stated: dict[tuple[str | None, str, str], tuple[Row, float]] = {}
    for row, machine, before, after, time in _entries(columns):
        if machine is not None and machines.find(machine) is None:
            with columns.at(row, "machine"):
                machines.require(machine, "a machine")
            continue
        key = (
            machine and machines.find(machine),
            families.find(before) or before,
            families.find(after) or after,
        )
        if stated.setdefault(key, (row, time)) != (row, time):
            first = stated[key][0].number
            columns.refuse(row, None, f"the set-up from {before!r} to {after!r} is in row {first} too")
    if sum(1 if machine else len(draft.machines) for machine, _, _ in stated) > MAX_VALUES:
        raise InputError(
            f"{table.source}: over all machines, these are more than the limit of {MAX_VALUES:,} set-ups"
        )
    setups: Setups = {}
    for (machine, before, after), (_, time) in sorted(
        stated.items(), key=lambda item: item[0][0] is not None
    ):
        for each in draft.machines if machine is None else [machine]:
            setups.setdefault(each, {}).setdefault(before, {})[after] = time
    return setups


def _entries(columns: Columns) -> Iterator[tuple[Row, str | None, str, str, float]]:
    befores = columns.names("from")
    machines = columns.optional("machine", name_in)
    if {"to", "time"} & columns.fields.keys():
        for missing in {"to", "time"} - columns.fields.keys():
            raise InputError(f"{columns.place(columns.header)}: there is no column {missing!r}")
        column = columns.fields["time"]
        blocks = [(columns.names("to"), durations(columns, column))]
        explain_table(columns, counted(len(columns.rows), "set-up"))
    else:
        blocks, above = [], unit_above(columns.above)
        unit = columns.fields["from"].unit or (above.name.split()[0] if above else "")
        for column in columns.others:
            times = durations(columns, column._replace(unit=unit))
            if column.title == "" and set(times) - {None}:
                raise InputError(f"{columns.place(columns.header, column)}: needs a family as its title")
            with columns.at(columns.header):
                blocks.append(([name_in(column.title)] * len(times), times))
        read_as = " or ".join(sorted(set(columns.units.values())))
        explain(f"Read {columns.table.source}: set-ups from each row's family to each column's, in {read_as}")
    for position, row in enumerate(columns.rows):
        for afters, times in blocks:
            if (time := times[position]) is not None:
                yield row, machines[position], befores[position], afters[position], time
