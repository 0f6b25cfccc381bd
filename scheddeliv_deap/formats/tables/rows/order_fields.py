"""An order's fields from a row: of the orders, or of a table of processing times, products or customers."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats import pins
from scheddeliv_deap.formats.draft import Draft, Extras
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import ADDRESS, PRODUCT, QUANTITY, address_of
from scheddeliv_deap.formats.tables.cells.words import is_nothing, note_text, words_in
from scheddeliv_deap.formats.tables.columns import notes, plausibility, standard_titles
from scheddeliv_deap.formats.tables.columns.amounts import unit_of
from scheddeliv_deap.formats.tables.columns.clock_columns import settle_spans
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.duration_columns import durations
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.note_warnings import question_notes
from scheddeliv_deap.formats.tables.columns.place_columns import settle_coordinates
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import by_row, read_values, unreadable_as_notes
from scheddeliv_deap.formats.tables.fields import ORDERS
from scheddeliv_deap.formats.tables.table import Names, Row, Table, keyword
from scheddeliv_deap.limits import MAX_MACHINES
from scheddeliv_deap.model.clock import clock_from

ONLY_MACHINE = "M1"
PER_UNIT = ("unit_size", "unit_batch_load")
# These go into an order's `Extras`.
EXTRA_FIELDS = (*PER_UNIT, "quantity", "batch_load", "batch_size", "setup")


class Stated(NamedTuple):
    """What one row says."""

    fields: dict[str, Any]
    extras: Extras


def order_columns(
    table: Table, conventions: Conventions, sheet: str, role: str | None = None, ids: Names | None = None
) -> Columns:
    """`role` is that of the notes which may name the rows, in place of an id. `ids` are the known orders'."""
    columns = Columns(table, ORDERS, "id", conventions, role, ids, sheet)
    _settle_machines(columns)
    settle_coordinates(columns)
    settle_spans(columns)
    notes.take_notes(columns)
    for title in (title for title in columns.notes if role and keyword(title) == "name"):
        columns.notes[title] = columns.notes[title]._replace(role=role)
    return columns


def _settle_machines(columns: Columns) -> None:
    """`processing` is for the machines under `machine`, or else for the only one."""
    groups = {"processing": columns.machines, "unit_processing": columns.unit_times}
    singles = columns.of_fields(*groups)
    named = set[str]()
    if column := columns.fields.get("machine"):
        timed = [row for row in columns.rows if any(row.at(each.position) != "" for each in singles)]
        blank = next((row for row in timed if not _machines_in(note_text(row.at(column.position)))), None)
        if not singles:
            cause = "is only a note, since no column is `processing`"
            warn(columns.title_place(column), f"{cause}. To force an order, make it `pin machine`")
            columns.others.append(columns.fields.pop("machine")._replace(field="", is_confirmed=True))
        elif blank and not column.is_confirmed:
            columns.make_note("machine", columns.place(blank, column), "is blank")
        else:
            named = {name for cell in columns.filled(column) for name in _machines_in(note_text(cell))}
    for single in singles if "machine" not in columns.fields else ():
        if {*columns.machines, *columns.unit_times} - {ONLY_MACHINE} or groups[single.field]:
            refuse(columns.title_place(single), "is for one machine, and there are others")
        else:
            groups[single.field][ONLY_MACHINE] = single._replace(field="")
        del columns.fields[single.field]
    if (count := len({*columns.machines, *columns.unit_times, *named})) > MAX_MACHINES:
        raise InputError(
            f"{columns.table.source}: there are {count} machines, and the limit is {MAX_MACHINES}"
        )


def _machines_in(text: str) -> list[str]:
    return [name for name in words_in(text) if not is_nothing(name)]


def read_rows(draft: Draft, columns: Columns, needs_quantity: bool) -> list[Stated]:
    """The table's machines, units and kinds of note are added to the `draft`."""
    unreadable_as_notes(columns, draft)
    notes.take_notes(columns)
    counts_units = bool(
        columns.unit_times or columns.fields.keys() & {*PER_UNIT, "unit_processing", "batch_size"}
    )
    _note_quantity(draft, columns, needs_quantity or counts_units)
    notes.apply_units(columns, needs_quantity or counts_units)
    question_notes(columns, clock_from(draft.start_time).day)
    draft.roles |= {title: column.role for title, column in columns.notes.items() if column.role}
    sizes = columns.of_fields("size", "unit_size")
    draft.has_sizes |= any(column.field == "size" or any(columns.filled(column)) for column in sizes)
    if "quantity" in columns.fields and not draft.has_sizes:
        draft.quantity_unit = unit_of(columns, columns.fields["quantity"])
    values = read_values(columns, draft)
    values["notes"] = notes.read_notes(columns)
    plausibility.question_values(draft, columns, values)
    times, unit_times = (_times(draft, columns, group) for group in (columns.machines, columns.unit_times))
    plausibility.question_machines(columns, times if not unit_times else {})
    addresses = [title for title, column in columns.notes.items() if column.role == ADDRESS]
    whole = {
        field
        for field in columns.fields.keys() & {"size", "pickup"}
        if columns.sheet != "products" and (columns.sheet != "orders" or columns.fields[field].is_per_order)
    }
    rows = []
    for row, fields, own, per_unit in zip(
        columns.rows, *(by_row(columns, each) for each in (values, times, unit_times)), strict=True
    ):
        extras = Extras(own, per_unit, **{name: fields.pop(name, None) for name in EXTRA_FIELDS})
        extras.address = address_of(map(fields.get("notes", {}).get, addresses))
        extras.order_loads = fields.keys() & whole
        if "machine" in columns.fields:
            _add_named_machines(draft, columns, row, fields, extras)
        if columns.is_faulty(row):
            read = [*columns.fields.values(), *columns.machines.values(), *columns.unit_times.values()]
            extras.refused = {c.field or "processing" for c in read if columns.is_faulty(row, c)}
        extras.pins = [
            pins.Pin(field, fields.pop(field), columns.place(row, columns.fields[field]))
            for field in pins.FIELDS
            if field in fields
        ]
        rows.append(Stated(fields, extras))
    return rows


def _add_named_machines(
    draft: Draft, columns: Columns, row: Row, fields: dict[str, Any], extras: Extras
) -> None:
    machines = _machines_in(fields.pop("machine", ""))
    if not set(machines) <= set(draft.machines):
        machines = machines_named(draft, machines)
    for field, times in (("processing", extras.times), ("unit_processing", extras.unit_times)):
        if (time := fields.pop(field, None)) is not None:
            times |= dict.fromkeys(machines, time)
            if not machines:
                columns.refuse(
                    row, columns.fields["machine"], "is blank; name the machine that the time is for"
                )


def _note_quantity(draft: Draft, columns: Columns, is_needed: bool) -> None:
    """A quantity is shown as a note, unless it is just the size of an order that has no product."""
    if (column := columns.fields.get("quantity")) is None:
        return
    for size in columns.of_fields("size", "unit_size"):
        if not size.is_confirmed and keyword(size.title).startswith("weight"):
            draft.size_place = columns.title_place(size)
    plausibility.question_nothing_ordered(columns, column)
    if is_needed or "size" in columns.fields or columns.notes_of(PRODUCT):
        columns.notes[note_text(column.title)] = column._replace(role=QUANTITY)
        columns.notes = dict(sorted(columns.notes.items(), key=lambda item: item[1].position))
    if "size" in columns.fields and not is_needed:
        del columns.fields["quantity"]


def _times(draft: Draft, columns: Columns, group: dict[str, Column]) -> dict[str, list[float | None]]:
    """By the name that the machine has in the `draft`."""
    times = {}
    for machine, column in zip(machines_named(draft, group), group.values(), strict=True):
        if standard_titles.PER_BATCH.search(str(column.title)):
            draft.batch_times[machine] = columns.title_place(column)
        times[machine] = durations(columns, column)
        plausibility.question_times(columns, column, times[machine])
    return times


def machines_named(draft: Draft, names: Iterable[str]) -> list[str]:
    """As the `draft` spells them. It gets those that it lacks."""
    known, added = Names(draft.machines), dict[str, str]()
    machines = [known.find(name) or added.setdefault(name.casefold(), name) for name in names]
    draft.machines += added.values()
    return machines
