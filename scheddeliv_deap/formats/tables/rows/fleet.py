"""The table of vehicles."""

import math
from dataclasses import replace

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.tables.columns.amounts import unit_of
from scheddeliv_deap.formats.tables.columns.clock_columns import settle_spans
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.note_warnings import question_notes
from scheddeliv_deap.formats.tables.columns.notes import read_notes, take_notes
from scheddeliv_deap.formats.tables.columns.plausibility import question_merged
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import by_row, read_values, unreadable_as_notes
from scheddeliv_deap.formats.tables.fields import FLEET
from scheddeliv_deap.formats.tables.table import Table
from scheddeliv_deap.limits import MAX_VEHICLES
from scheddeliv_deap.model.clock import clock_from
from scheddeliv_deap.model.fleet_validation import validate_vehicle
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.wording import counted


def read_fleet(table: Table, draft: Draft, conventions: Conventions) -> list[Vehicle]:
    """A row with a `count` stands for so many vehicles, numbered after its id.

    Without a capacity, a vehicle has that of the routing file.
    """
    columns, plants = Columns(table, FLEET, "id", conventions), [None, *(plant.id for plant in draft.plants)]
    if draft.plants and "plant" in columns.fields:
        # Beside a sheet of plants, this can be no note of an older table.
        columns.fields["plant"] = columns.fields["plant"]._replace(format=1)
    elif len(draft.plants) > 1:
        warn(table.source, f"there is no column `plant`, so all vehicles are at {draft.plants[0].id!r}")
    unreadable_as_notes(columns, draft)
    settle_spans(columns)
    take_notes(columns)
    question_notes(columns, None)
    if "capacity" in columns.fields:
        draft.capacity_unit = unit_of(columns, columns.fields["capacity"])
    if "count" in columns.fields:
        question_merged(columns, columns.fields["count"])
    records = by_row(columns, read_values(columns, draft) | {"notes": read_notes(columns)})
    fleet: list[Vehicle] = []
    for row, name, stated in zip(columns.rows, columns.names("id", unique=True), records, strict=True):
        count, speed = stated.pop("count", 1), stated.pop("speed", None)
        if stated.get("max_trips") == math.inf:
            stated["max_trips"] = None
        kind = replace(draft.vehicle or Vehicle(id=""), **stated)
        with recovering():
            validate_vehicle(columns.place(row), kind, plants, clock_from(draft.start_time))
        with columns.at(row, "count"):
            if len(fleet) + count > MAX_VEHICLES:
                raise InputError(f"the limit is {MAX_VEHICLES} vehicles")
            names = [name] if count == 1 else [f"{name} {number + 1}" for number in range(int(count))]
            fleet += [replace(kind, id=each) for each in names]
            draft.speeds |= dict.fromkeys(names, speed) if speed else {}
    if not fleet and not any(map(columns.is_faulty, columns.rows)):
        raise InputError(f"{table.source}: {columns.lack_of('vehicle')}")
    explain_table(columns, counted(len(fleet), "vehicle"))
    return fleet
