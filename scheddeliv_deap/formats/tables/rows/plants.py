"""The table of plants: where each is, and its machines."""

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.tables.cells.words import words_in
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.place_columns import settle_coordinates
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import by_row, read_values
from scheddeliv_deap.formats.tables.fields import PLANTS
from scheddeliv_deap.formats.tables.table import Names, Table
from scheddeliv_deap.limits import MAX_PLANTS
from scheddeliv_deap.model.records import Plant
from scheddeliv_deap.wording import counted, listed


def add_plants(draft: Draft, table: Table, conventions: Conventions) -> None:
    """They take the place of the depot."""
    columns, known, unused = Columns(table, PLANTS, "id", conventions), Names(draft.machines), list[str]()
    if not 0 < len(columns.rows) <= MAX_PLANTS:
        raise InputError(f"{table.source}: needs from 1 to {MAX_PLANTS} plants, and has {len(columns.rows)}")
    settle_coordinates(columns)
    records = by_row(columns, read_values(columns, draft))
    if draft.depot:
        warn(draft.places[0], f"the depot's place is ignored, since {table.source} has the plants")
    draft.plants, draft.plant_places = [], [columns.place(row) for row in columns.rows]
    for row, name, stated in zip(columns.rows, columns.names("id", unique=True), records, strict=True):
        text, address = stated.pop("machines", ""), stated.pop("address", "")
        if not text:
            columns.refuse(
                row, columns.fields["machines"], "is blank; list the plant's machines, with commas"
            )
        if address and not stated:
            draft.plant_addresses[len(draft.plants)] = address
        # A machine's own name may hold a comma.
        names = [text] if known.find(text) else words_in(text)
        unused += (repr(each) for each in names if not known.find(each))
        draft.plants.append(Plant(id=name, machines=tuple(filter(None, map(known.find, names))), **stated))
    draft.depot = records[0]
    draft.places[0], draft.depot_name = draft.plant_places[0], draft.plants[0].id
    if unused:
        warn(table.source, f"no table gives a time on the {listed('machine', unused)}")
    explain_table(columns, counted(len(draft.plants), "plant"))
