"""The table of vehicles."""

import math
from dataclasses import replace
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.sheets import moments, notes, titles
from scheddeliv_deap.formats.sheets.amounts import amounts, unit_of
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.durations import durations
from scheddeliv_deap.formats.sheets.explanation import explain_table
from scheddeliv_deap.formats.sheets.header import Column
from scheddeliv_deap.formats.sheets.later_fields import BREAK_FIELDS, faulty_as_notes, free_text_as_notes
from scheddeliv_deap.formats.sheets.load_columns import loads_in
from scheddeliv_deap.formats.sheets.plausibility import question_merged
from scheddeliv_deap.formats.sheets.spans import breaks_in
from scheddeliv_deap.formats.sheets.table import Names, Table, keyword, name_in, unformatted
from scheddeliv_deap.limits import MAX_VEHICLES
from scheddeliv_deap.model.clock import Clock, clock_from
from scheddeliv_deap.model.day_options import trips_in
from scheddeliv_deap.model.fleet_validation import TRAVEL_FACTORS, validate_vehicle
from scheddeliv_deap.model.record_fields import DURATIONS
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.roads import PROFILES
from scheddeliv_deap.wording import counted


def read_fleet(table: Table, draft: Draft, conventions: Conventions) -> list[Vehicle]:
    """A row with a `count` stands for so many vehicles, numbered after its id.

    Without a capacity, a vehicle has that of the routing file.
    """
    columns = Columns(table, titles.FLEET, "id", conventions)
    free_text_as_notes(columns, has_start=draft.start_time is not None)
    clock = clock_from(draft.start_time)
    if draft.plants and "plant" in columns.fields:
        # Beside a sheet of plants, this can be no note of an older table.
        columns.fields["plant"] = columns.fields["plant"]._replace(is_confirmed=True)
    elif len(draft.plants) > 1:
        warn(table.source, f"there is no column `plant`, so all vehicles are at {draft.plants[0].id!r}")
    faulty_as_notes(columns, lambda alone: _values(alone, draft, clock))
    notes.take_notes(columns)
    moments.split_windows(columns, "shift")
    values = _values(columns, draft, clock)
    fleet: list[Vehicle] = []
    for position, (row, name) in enumerate(zip(columns.rows, columns.names("id", unique=True), strict=True)):
        stated = {field: value for field, each in values.items() if (value := each[position]) is not None}
        count = stated.pop("count", 1)
        if stated.get("max_trips") == math.inf:
            stated["max_trips"] = None
        kind = replace(draft.vehicle or Vehicle(id=""), **stated)
        with recovering():
            validate_vehicle(columns.place(row), kind, [None, *(plant.id for plant in draft.plants)], clock)
        with columns.at(row, "count"):
            if count % 1:
                raise InputError(f"must be a whole number, not {count}")
            if len(fleet) + count > MAX_VEHICLES:
                raise InputError(f"the limit is {MAX_VEHICLES} vehicles")
            names = [name] if count == 1 else [f"{name} {number + 1}" for number in range(int(count))]
            fleet += [replace(kind, id=each) for each in names]
    if not fleet and not any(map(columns.is_faulty, columns.rows)):
        raise InputError(f"{table.source}: there is no vehicle under the header")
    explain_table(columns, counted(len(fleet), "vehicle"))
    return fleet


def _values(columns: Columns, draft: Draft, clock: Clock) -> dict[str, list[Any]]:
    """By field, a value for each row or None. Any number of trips is infinite."""
    values: dict[str, list[Any]] = {**moments.read_moments(columns, clock, moments.date_order(columns))}
    values["notes"] = notes.read_notes(columns)
    if columns.fields.keys() & BREAK_FIELDS:
        values["breaks"] = breaks_in(columns, clock)
    for field, column in columns.fields.items():
        if field == "plant":
            values[field] = columns.read(column, lambda cell: _plant(draft, cell))
        elif field == "profile":
            values[field] = columns.read(column, _profile)
        elif field in ("max_orders", "travel_factor"):
            values[field] = _checked_numbers(columns, column)
        elif field == "skills":
            values[field] = columns.read(column, notes.skills_in)
        elif field == "max_trips":
            values[field] = columns.read(
                column,
                lambda cell: trips_in(name_in(unformatted(cell))) or math.inf,
            )
        elif field in DURATIONS:
            values[field] = durations(columns, column)
        elif field == "capacity":
            draft.capacity_unit = unit_of(columns, column)
            values[field] = loads_in(draft, columns, column)
        elif field not in ("id", *BREAK_FIELDS, *values):
            values[field] = amounts(columns, column)
        if field == "count":
            question_merged(columns, column)
    return values


def _plant(draft: Draft, cell: Any) -> str:
    if not draft.plants:
        raise InputError(f"there is no sheet 'plants' that says where {name_in(cell)!r} is")
    return Names(plant.id for plant in draft.plants).require(name_in(cell), "a plant")


def _profile(cell: Any) -> str:
    if (profile := {"bike": "bicycle"}.get(keyword(cell), keyword(cell))) not in PROFILES:
        raise InputError(f"must be one of {', '.join(PROFILES)}, not {name_in(cell)!r}")
    return profile


def _checked_numbers(columns: Columns, column: Column) -> list[float | None]:
    values, (least, most) = amounts(columns, column), TRAVEL_FACTORS
    for row, value in (
        (row, value) for row, value in zip(columns.rows, values, strict=True) if value is not None
    ):
        if column.field == "travel_factor" and not least <= value <= most:
            columns.refuse(row, column, f"must lie between {least:g} and {most:g}, like 1.3 for 30% longer")
        elif column.field == "max_orders" and value < math.inf and value % 1:
            columns.refuse(row, column, f"must be a whole number, not {value:g}")
    return [
        None if columns.is_faulty(row, column) else value
        for row, value in zip(columns.rows, values, strict=True)
    ]
