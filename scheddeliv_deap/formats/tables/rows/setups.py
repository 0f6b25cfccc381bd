"""The table of set-ups: a row for each pair of families, or a matrix of them."""

import math
from collections.abc import Iterator
from itertools import product
from operator import itemgetter

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft, Setups
from scheddeliv_deap.formats.findings import explain
from scheddeliv_deap.formats.tables.cells.words import is_nothing
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.duration_columns import durations, unit_above
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.header_search import find_header
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.fields import SETUPS
from scheddeliv_deap.formats.tables.table import Names, Row, Table, keyword, name_in
from scheddeliv_deap.limits import MAX_VALUES
from scheddeliv_deap.wording import counted

ANY = ("*", "any", "all", "other", "others", "alle")


def read_setups(table: Table, draft: Draft, conventions: Conventions) -> Setups:
    """A row for one machine goes before one for all, and a row for one family before one for any."""
    if table.rows and table.rows[0].at(0) == "" and find_header(table, SETUPS, "from", conventions) is None:
        table.rows[0].cells[0] = "from"
    columns = Columns(table, SETUPS, "from", conventions)
    machines = Names(draft.machines)
    of_steps = (step.family for order in draft.orders for step in order.get("steps", ()) if step.family)
    families = Names(["start", *(order.get("family", order["id"]) for order in draft.orders), *of_steps])
    stated: dict[tuple[str | None, str, str], tuple[Row, float]] = {}
    for row, machine, before, after, time in _entries(columns):
        machine = None if machine and machine.lower() in ANY and not machines.find(machine) else machine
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
    wildcards = {
        name for key in stated for name in key[1:] if name.lower() in ANY and not families.find(name)
    }
    known = list(families.exact)[1:]
    entries = [
        (draft.machines if machine is None else [machine], *(known if n in wildcards else [n] for n in pair))
        for machine, *pair in stated
    ]
    if sum(math.prod(map(len, entry)) for entry in entries) > MAX_VALUES:
        raise InputError(
            f"{table.source}: over all machines, these are more than the limit of {MAX_VALUES:,} set-ups"
        )
    setups: Setups = {}
    ranks = [(key[0] is not None, key[2] not in wildcards, key[1] not in wildcards) for key in stated]
    for rank, entry, (_, time) in sorted(
        zip(ranks, entries, stated.values(), strict=True), key=itemgetter(0)
    ):
        for each, before, after in product(*entry):
            # A family needs no set-up after itself, unless a row says so.
            if before != after or all(rank[1:]):
                setups.setdefault(each, {}).setdefault(before, {})[after] = time
    return setups


def _entries(columns: Columns) -> Iterator[tuple[Row, str | None, str, str, float]]:
    befores = columns.names("from")
    machines = columns.optional("machine", name_in)
    if {"to", "time"} & columns.fields.keys():
        columns.require("to", "time")
        blocks = [(columns.names("to"), durations(columns, columns.fields["time"]))]
        explain_table(columns, counted(len(columns.rows), "set-up"))
    else:
        blocks, above = [], unit_above(columns.above)
        unit = columns.fields["from"].unit or (above.name.split()[0] if above else "")
        for column in columns.others:
            cells = [
                ""
                if (is_nothing(cell) or cell in ("x", "X")) and keyword(name) == keyword(column.title)
                else cell
                for name, cell in zip(befores, columns.cells(column), strict=True)
            ]
            times = durations(columns, column._replace(unit=unit), cells)
            if column.title == "" and set(times) - {None}:
                raise InputError(f"{columns.title_place(column)}: needs a family as its title")
            with columns.at(columns.header):
                blocks.append(([name_in(column.title)] * len(times), times))
        read_as = " or ".join(sorted(set(columns.units.values())))
        explain(f"Read {columns.table.source}: set-ups from each row's family to each column's, in {read_as}")
    for position, row in enumerate(columns.rows):
        for afters, times in blocks:
            if (time := times[position]) is not None:
                yield row, machines[position], befores[position], afters[position], time
