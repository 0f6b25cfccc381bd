"""The table of plants: where each is, and its machines."""

import re
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.amounts import amounts
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.explanation import explain_table
from scheddeliv_deap.formats.sheets.places import split_coordinates
from scheddeliv_deap.formats.sheets.table import Names, Table, name_in
from scheddeliv_deap.limits import MAX_PLANTS
from scheddeliv_deap.model.records import Plant
from scheddeliv_deap.model.validation import COORDINATE_LIMITS
from scheddeliv_deap.wording import counted, listed


def add_plants(draft: Draft, table: Table, conventions: Conventions) -> None:
    """They take the place of the depot."""
    columns, known, unused = (
        Columns(table, titles.PLANTS, "id", conventions),
        Names(draft.machines),
        list[str](),
    )
    if not 0 < len(columns.rows) <= MAX_PLANTS:
        raise InputError(f"{table.source}: needs from 1 to {MAX_PLANTS} plants, and has {len(columns.rows)}")
    split_coordinates(columns)
    axes = {
        axis: amounts(columns, column, draft.length_unit if axis in "xy" else None)
        for axis, column in columns.fields.items()
        if axis in COORDINATE_LIMITS
    }

    def machines_in(cell: Any) -> tuple[str, ...]:
        # A machine's own name may hold a comma.
        names = [name_in(cell)] if known.find(name_in(cell)) else re.split(r"\s*[,;\n]\s*", name_in(cell))
        unused.extend(repr(name) for name in names if name and not known.find(name))
        return tuple(filter(None, map(known.find, names)))

    if draft.depot:
        warn(draft.places[0], f"the depot's place is ignored, since {table.source} has the plants")
    draft.plants, draft.plant_places = [], [columns.place(row) for row in columns.rows]
    rows = zip(
        columns.rows, columns.names("id", unique=True), columns.optional("machines", machines_in), strict=True
    )
    for position, (row, name, machines) in enumerate(rows):
        if machines is None:
            columns.refuse(
                row, columns.fields["machines"], "is blank; list the plant's machines, with commas"
            )
        place = {axis: value for axis, values in axes.items() if (value := values[position]) is not None}
        draft.plants.append(Plant(id=name, machines=machines or (), **place))
    draft.depot = {axis: value for axis in axes if (value := getattr(draft.plants[0], axis)) is not None}
    draft.places[0], draft.depot_name = draft.plant_places[0], draft.plants[0].id
    if unused:
        warn(table.source, f"no table gives a time on the {listed('machine', unused)}")
    explain_table(columns, counted(len(draft.plants), "plant"))
