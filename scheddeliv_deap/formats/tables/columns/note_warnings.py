"""A note changes no plan, so each one that looks as if it should draws a warning."""

import re
from contextlib import suppress
from datetime import date
from typing import Any

from scheddeliv_deap.errors import InputError, suggestion, warn
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PRODUCT, is_delivery_date, is_past_date
from scheddeliv_deap.formats.tables.cells import units
from scheddeliv_deap.formats.tables.cells.clock_times import is_date
from scheddeliv_deap.formats.tables.cells.spans import has_clock_time
from scheddeliv_deap.formats.tables.cells.statuses import status_in
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.conventions import IGNORE
from scheddeliv_deap.formats.tables.columns.date_warnings import BY_A_RULE
from scheddeliv_deap.formats.tables.columns.header import DATED, Column
from scheddeliv_deap.formats.tables.columns.notes import NOTE_TITLE
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.rules import day_in
from scheddeliv_deap.formats.tables.fields import FLEET
from scheddeliv_deap.formats.tables.table import Row
from scheddeliv_deap.wording import listed

LOADS = (units.MASS, units.VOLUME)
# A note whose title has the hints of one of these fields may be a limit of the plan.
LIMITS = ("capacity", "max_orders", "speed", "unload", "setup", "batch_size")
# The titles of further columns are not compared with those of the fields, since that is slow.
TITLES_COMPARED = 300


def question_notes(columns: Columns, today: date | None) -> None:
    """A row that should not be planned is named even if the plant file ignores the column that says so."""
    for column in (*columns.notes.values(), *columns.others, *columns.ignored):
        title, place = note_text(column.title), columns.title_place(column)
        if column.role in (ADDRESS, CUSTOMER, PRODUCT) or column.field in columns.fields:
            continue
        rows = [row for row in columns.rows if (id(row), column.position) not in columns.accepted]
        _question_statuses(columns, column, rows)
        has_days = columns.sheet == "orders" and is_delivery_date(title)
        if has_days and _question_days(columns, column, rows, today):
            continue
        is_stated = not title or column.field == IGNORE or NOTE_TITLE.fullmatch(title)
        if not is_stated and (warning := _warning(columns, column, columns.filled(column))):
            warn(place, warning)


def _question_statuses(columns: Columns, column: Column, rows: list[Row]) -> None:
    title, by_cell = note_text(column.title), dict[Any, list[str]]()
    for row in rows:
        by_cell.setdefault(row.at(column.position), []).append(str(row.number))
    found = [cell for cell in by_cell if cell != "" and status_in(title, cell, columns.sheet == "orders")]
    if found:
        words = ", ".join(repr(note_text(cell)[:40]) for cell in found[:5]) + "…" * (len(found) > 5)
        numbers = listed("row", [number for cell in found for number in by_cell[cell]])
        cause = f"says {words}, but the plan counts every row; delete {numbers}. {BY_A_RULE}"
        warn(columns.title_place(column), cause)


def _question_days(columns: Columns, column: Column, rows: list[Row], today: date | None) -> bool:
    """For a column of delivery dates. True if it has warned."""
    days = []
    with suppress(InputError):
        days = [(row, day) for row in rows if (day := day_in(columns, row, column))]
    planned = today or min((day for _, day in days), default=None)
    if other := [f"{row.number} ({day})" for row, day in days if day != planned]:
        cause = f"is only a note, so what is meant for another day than {planned} is planned too"
        warn(columns.title_place(column), f"{cause}: {listed('row', other)}. {BY_A_RULE}")
    return bool(other)


def _warning(columns: Columns, column: Column, cells: list[Any]) -> str | None:
    title, is_fleet = str(column.title)[:100], columns.vocabulary is FLEET
    texts = set(map(str, cells)) if column.position not in columns.units else set()
    shown = set(map(units.unit_in, texts)) if all(len(text) < 12 for text in texts) else set()
    are_units = len(shown) > 1 and all(unit.kind != units.UNKNOWN for unit in shown)
    if are_units and (not column.is_confirmed or all(unit.factor for unit in shown)):
        names = ", ".join(sorted(unit.name for unit in shown))
        return f"holds several units ({names}), but is only a note: the numbers beside it are not converted"
    if column.is_confirmed or not cells or column.position >= TITLES_COMPARED:
        return None
    missing = {name: field for name, field in columns.vocabulary.items() if name not in columns.fields}
    words = [w for f in missing.values() for w, _, since in f.spellings() if len(w) > 2 and since == f.format]
    if title.casefold() not in words and (hint := suggestion(title, words, cutoff=0.8)):
        return f"is only a note{hint}"
    if not is_past_date(title) and 2 * sum(map(has_clock_time, cells[:100])) > len(cells[:100]):
        advice = "they are the shift, make it `shift_start`, `shift_end` or `shift`"
        advice = advice if is_fleet else "deliveries must keep them, make it `due` or `window`"
        return f"holds times, but is only a note. If {advice}"
    dates = set(filter(is_date, set(cells))) if any(map(is_date, cells[:10])) else set()
    if len(dates) > 1 and 2 * sum(map(is_date, cells)) > len(cells) and not (is_fleet or is_past_date(title)):
        advice = "If they belong to the times, give both columns one field in a plant file"
        advice = advice if columns.fields.keys() & DATED else BY_A_RULE
        return f"holds several dates, but is only a note. {advice}"
    if len(shown) == 1 and (unit := shown.pop()).kind == units.TIME and unit != units.MINUTES:
        return f"says {unit.name}, but is only a note. If it is the unit of the times, make it `unit`"
    load = "capacity" if is_fleet else "size"
    unit_text = standard_titles.without_brackets(title)[1] or standard_titles.unit_among(title, LOADS)
    if units.unit_in(unit_text).kind in LOADS and title not in ("m2", "m3"):
        is_stated = columns.fields.keys() & {load, "unit_size"}
        return None if is_stated else f"is only a note. If it limits the loads, make it `{load}`"
    spaced = re.sub(r"[\W_]+", " ", title.lower())
    for name in (name for name in LIMITS if name in missing and re.search(missing[name].hints, spaced)):
        return f"is only a note. If the plan must keep to it, make it `{name}`"
    return None
