"""An order's fields from a row: of the orders, or of a table of processing times, products or customers."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats import pins
from scheddeliv_deap.formats.draft import Draft, Extras
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import PRODUCT, QUANTITY
from scheddeliv_deap.formats.sheets import moments, notes, plausibility, titles
from scheddeliv_deap.formats.sheets.amounts import amounts, unit_of
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.durations import durations
from scheddeliv_deap.formats.sheets.header import Column
from scheddeliv_deap.formats.sheets.later_fields import faulty_as_notes, free_text_as_notes, make_note
from scheddeliv_deap.formats.sheets.load_columns import loads_in
from scheddeliv_deap.formats.sheets.places import split_coordinates
from scheddeliv_deap.formats.sheets.spans import has_several_windows, windows_in
from scheddeliv_deap.formats.sheets.table import Names, Table, keyword, name_in
from scheddeliv_deap.limits import MAX_MACHINES
from scheddeliv_deap.model.clock import clock_from
from scheddeliv_deap.model.record_fields import DURATIONS

ONLY_MACHINE = "M1"
PER_UNIT = ("unit_size", "unit_batch_load")


class Stated(NamedTuple):
    """What one row says. `pins` have no order yet."""

    fields: dict[str, Any]
    extras: Extras
    pins: list[pins.Pin]


def order_columns(
    table: Table, conventions: Conventions, role: str | None = None, ids: Names | None = None
) -> Columns:
    """`role` is that of the notes which may name the rows, in place of an id. `ids` are the known orders'."""
    columns = Columns(table, titles.ORDERS, "id", conventions, role, ids)
    for field, group in (("processing", columns.machines), ("unit_processing", columns.unit_times)):
        single = columns.fields.pop(field, None)
        if (single and {*columns.machines, *columns.unit_times} - {ONLY_MACHINE}) or (single and group):
            refuse(columns.place(columns.header, single), "is for one machine, and there are others")
        elif single:
            group[ONLY_MACHINE] = single._replace(field="")
    if (count := len({*columns.machines, *columns.unit_times})) > MAX_MACHINES:
        raise InputError(f"{table.source}: there are {count} machines, and the limit is {MAX_MACHINES}")
    free_text_as_notes(columns)
    split_coordinates(columns)
    moments.join_dates(columns)
    _settle_windows(columns)
    moments.split_windows(columns)
    notes.take_notes(columns)
    for title in (title for title in columns.notes if role and keyword(title) == "name"):
        columns.notes[title] = columns.notes[title]._replace(role=role)
    return columns


def _settle_windows(columns: Columns) -> None:
    """A column in which some cell has several windows is read as `windows`."""
    ends = columns.fields.keys() & {"earliest", "latest"}
    if "windows" in columns.fields and (others := ends | (columns.fields.keys() & {"window"})):
        place = columns.place(columns.header, columns.fields["windows"])
        make_note(columns, "windows", f"{place}: there is a column for {min(others)} too")
    if (
        (column := columns.fields.get("window"))
        and not ends
        and any(map(has_several_windows, columns.filled(column)))
    ):
        columns.fields["windows"] = columns.fields.pop("window")._replace(field="windows", is_confirmed=True)


def read_rows(draft: Draft, columns: Columns, day_first: bool | None, needs_quantity: bool) -> list[Stated]:
    """The table's machines, units and kinds of note are added to the `draft`."""
    clock = clock_from(draft.start_time)
    if faulty_as_notes(columns, lambda alone: _values(replace(draft, further_units=[]), alone, day_first)):
        notes.take_notes(columns)
    for size in (columns.fields[field] for field in ("size", "unit_size") if field in columns.fields):
        if (
            "quantity" in columns.fields
            and not size.is_confirmed
            and keyword(size.title).startswith("weight")
        ):
            draft.size_place = columns.place(columns.header, size)
    _note_quantity(columns, needs_quantity or bool(columns.unit_times or columns.fields.keys() & PER_UNIT))
    draft.roles |= {title: column.role for title, column in columns.notes.items() if column.role}
    sizes = [columns.fields[field] for field in ("size", "unit_size") if field in columns.fields]
    draft.has_sizes |= any(column.field == "size" or any(columns.filled(column)) for column in sizes)
    values = _values(draft, columns, day_first) | {"notes": notes.read_notes(columns)}
    times, unit_times = (_times(draft, columns, group) for group in (columns.machines, columns.unit_times))
    plausibility.question_machines(columns, times if not unit_times else {})
    rows = []
    for position, row in enumerate(columns.rows):
        fields = _at(values, position)
        apart = {name: fields.pop(name, None) for name in (*PER_UNIT, "quantity", "batch_load")}
        extras = Extras(_at(times, position), _at(unit_times, position), **apart)
        if fields.get("latest", float("inf")) < fields.get("earliest", 0):
            opens, closes = clock.texts(fields["earliest"], fields["latest"])
            columns.refuse(
                row, columns.fields["latest"], f"the window closes at {closes}, before it opens at {opens}"
            )
        if columns.is_faulty(row):
            read = [*columns.fields.values(), *columns.machines.values(), *columns.unit_times.values()]
            extras.refused = {
                column.field or "processing" for column in read if columns.is_faulty(row, column)
            }
        pinned = [
            pins.Pin("", field, fields.pop(field), columns.place(row, columns.fields[field]))
            for field in pins.FIELDS
            if field in fields
        ]
        rows.append(Stated(fields, extras, pinned))
    return rows


def _values(draft: Draft, columns: Columns, day_first: bool | None) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {**moments.read_moments(columns, clock_from(draft.start_time), day_first)}
    if "windows" in columns.fields:
        values |= windows_in(columns, clock_from(draft.start_time), day_first)
    # A pickup is converted to the sizes' unit, so it comes after them.
    for field, column in sorted(columns.fields.items(), key=lambda item: item[0] == "pickup"):
        if field != "id" and field not in values:
            values[field] = _column_values(draft, columns, column)
    return values


def _at(values: dict[str, list[Any]], position: int) -> dict[str, Any]:
    return {name: each[position] for name, each in values.items() if each[position] is not None}


def _note_quantity(columns: Columns, is_needed: bool) -> None:
    """A quantity is shown as a note, unless it is just the size of an order that has no product."""
    if (column := columns.fields.get("quantity")) is None:
        return
    if is_needed or "size" in columns.fields or any(note.role == PRODUCT for note in columns.notes.values()):
        title = notes.note_text(column.title)
        columns.notes[title] = column._replace(role=QUANTITY)
        columns.notes = dict(sorted(columns.notes.items(), key=lambda item: item[1].position))
    if "size" in columns.fields and not is_needed:
        del columns.fields["quantity"]


def _column_values(draft: Draft, columns: Columns, column: Column) -> list[Any]:
    field = column.field
    if field == "family":
        spellings: dict[str, str] = {}
        return [
            name and spellings.setdefault(name.casefold(), name) for name in columns.read(column, name_in)
        ]
    if field in pins.FIELDS:
        return columns.read(column, name_in)
    if field == "skills":
        return columns.read(column, notes.skills_in)
    if field in ("size", "quantity", "unload", "skip_cost"):
        plausibility.question_merged(columns, column)
    if field in DURATIONS:
        values = durations(columns, column)
        if field == "unload":
            plausibility.question_outliers(columns, column, values, plausibility.TIME_FACTOR)
        return values
    if field in ("x", "y"):
        draft.length_unit = draft.length_unit or unit_of(columns, column)
        return amounts(columns, column, draft.length_unit)
    if field == "quantity" and not draft.has_sizes:
        draft.quantity_unit = unit_of(columns, column)
    if field in ("size", "unit_size"):
        draft.size_unit = draft.size_unit or unit_of(columns, column)
    if field == "weight":
        plausibility.question_priority(columns, column)
        if keyword(column.title) == "weight" and not column.is_confirmed:
            draft.weight_place = columns.place(columns.header, column)
    values = loads_in(draft, columns, column) if field in titles.LOAD_FIELDS else amounts(columns, column)
    if field in ("size", "quantity", "weight") and not draft.further_units:
        plausibility.question_outliers(columns, column, values, plausibility.AMOUNT_FACTOR)
    return values


def _times(draft: Draft, columns: Columns, group: dict[str, Column]) -> dict[str, list[float | None]]:
    """By the name that the machine has in the `draft`."""
    times = {}
    for machine, column in zip(machines_named(draft, group), group.values(), strict=True):
        if titles.PER_BATCH.search(str(column.title)):
            draft.batch_times[machine] = columns.place(columns.header, column)
        times[machine] = durations(columns, column)
        plausibility.question_merged(columns, column)
        plausibility.question_outliers(columns, column, times[machine], plausibility.TIME_FACTOR)
    return times


def machines_named(draft: Draft, names: Iterable[str]) -> list[str]:
    """As the `draft` spells them. It gets those that it lacks."""
    known, machines = Names(draft.machines), []
    for name in names:
        if (machine := known.find(name)) is None:
            draft.machines.append(machine := name)
            known = Names(draft.machines)
        machines.append(machine)
    return machines
