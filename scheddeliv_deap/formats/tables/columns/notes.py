"""The columns that are no fields. They are notes, and one may give the unit of a number beside it."""

import re

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.note_roles import QUANTITY, UNIT, role_of
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import Shown, letters

NOTE_TITLE = re.compile(r"notes?(?:[\s:_-]+(\S.*))?", re.IGNORECASE | re.DOTALL)


def take_notes(columns: Columns) -> None:
    """Move the columns that are no fields from `others` to `notes`.

    A hidden column is not for drivers' eyes, and numbers without a title tell them nothing.
    """
    for column in list(columns.others):
        title = note_text(column.title)
        stated = NOTE_TITLE.fullmatch(title)
        if not title or re.fullmatch(r"Unnamed: \d+", title):
            if all(not text or numbers.readings(text) for text in map(note_text, columns.filled(column))):
                continue
            title = f"column {letters(column.position)}"
        if column.position in columns.table.hidden_columns and not stated and not column.is_confirmed:
            continue
        title = (stated and stated[1]) or title
        if title in columns.notes:
            title = f"{title} ({letters(column.position)})"
        columns.notes[title] = column._replace(role=column.role or role_of(title))
        columns.others.remove(column)
    columns.notes = dict(sorted(columns.notes.items(), key=lambda item: item[1].position))


def read_notes(columns: Columns) -> list[dict[str, str] | None]:
    """For each row, its notes if it has any."""
    texts = {title: columns.read(column, note_text) for title, column in columns.notes.items()}
    return [
        {title: text for title, each in texts.items() if (text := each[position])} or None
        for position in range(len(columns.rows))
    ]


def apply_units(columns: Columns, counts_units: bool) -> None:
    """`counts_units` says that times or sizes are per unit of a quantity, which then keeps its own unit."""
    for note in columns.notes_of(UNIT):
        if NOTE_TITLE.fullmatch(str(note.title)) or (note.is_confirmed and not _is_stated(columns, note)):
            continue
        title, place = str(note.title).lower(), columns.title_place(note)
        shown = {units.unit_in(note_text(cell)) for cell in columns.filled(note)}
        kinds, quantity = {unit.kind for unit in shown}, columns.fields.get("quantity")
        sizes = columns.of_fields("size", "unit_size")
        times = [*columns.machines.values(), *columns.unit_times.values()]
        times += columns.of_fields("processing", "unit_processing")
        has_quantity = bool(quantity or columns.notes_of(QUANTITY))
        if kinds == {units.TIME} and (note.is_confirmed or re.search("time|duration|zeit", title)):
            _add_unit(columns, note, times)
        elif kinds in ({units.MASS}, {units.VOLUME}):
            if re.search("weight|size|gewicht", title) or not has_quantity:
                _add_unit(columns, note, sizes)
            elif quantity and not (counts_units or sizes):
                _add_unit(columns, note, [quantity])
            if note.position in columns.units and len(shown) > 1:
                warn(place, "holds several units, which are converted to one; give the capacities a unit too")
        elif quantity and units.DOZENS in shown:
            _add_unit(columns, note, [quantity], only=units.DOZENS)
            if len(shown) == 1:
                warn(place, "a dozen counts as 12 units. If times are per dozen, make this column a note")
            elif any(unit != units.DOZENS and unit.kind != units.PIECES for unit in shown):
                warn(place, "a dozen counts as 12 units, and the other units are not converted")


def _is_stated(columns: Columns, note: Column) -> bool:
    return any(each.role == UNIT for each in columns.conventions.meanings(note.title, columns.vocabulary))


def _add_unit(columns: Columns, note: Column, targets: list[Column], only: units.Unit | None = None) -> None:
    for column in (column for column in targets if not column.unit):
        columns.units[note.position] = f"the unit of {column.label}"
        for row in columns.rows:
            cell, unit = row.at(column.position), note_text(row.at(note.position))
            if not unit or only not in (None, units.unit_in(unit)):
                continue
            if isinstance(cell, str) and numbers.readings(cell):
                row.put(column.position, f"{cell} {unit}")
            elif type(cell) in (int, float) and abs(cell) < 1e300:
                row.put(column.position, shown := Shown(cell))
                shown.text, shown.unit = f"{note_text(cell)} {unit}", unit
