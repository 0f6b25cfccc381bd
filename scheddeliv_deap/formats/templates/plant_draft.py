"""A plant file, drafted from an export: its titles with guesses, its rules, products and customers."""

import os
import re
from datetime import date
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, read_bytes, write_bytes
from scheddeliv_deap.formats.list_columns import HEADINGS
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PRODUCT, address_of, is_delivery_date
from scheddeliv_deap.formats.options import Options
from scheddeliv_deap.formats.tables.cells.clock_times import moment_or_none
from scheddeliv_deap.formats.tables.cells.numbers import is_zero
from scheddeliv_deap.formats.tables.cells.statuses import SURE, status_in
from scheddeliv_deap.formats.tables.cells.words import note_text, words_in
from scheddeliv_deap.formats.tables.columns.conventions import IGNORE, NOTE
from scheddeliv_deap.formats.tables.columns.rules import LEAVE_OUT, TODAY
from scheddeliv_deap.formats.tables.delimited import delimited_table
from scheddeliv_deap.formats.tables.fields import FORMAT, PLACES, SHEETS, TABLES
from scheddeliv_deap.formats.tables.rows.lookups import PLACEHOLDER
from scheddeliv_deap.formats.tables.sources import sheet_names
from scheddeliv_deap.formats.tables.table import Table
from scheddeliv_deap.formats.templates.example import DOWNTIME, FLEET, SETUPS, help_sheet, settings_sheet
from scheddeliv_deap.formats.templates.guesses import Guess, guess_columns
from scheddeliv_deap.formats.templates.samples import Sample, days_of, samples_of
from scheddeliv_deap.formats.workbooks.workbook import Workbook, is_workbook

SETTINGS = (
    *("depot", "start_time", "objective", "roads", "profile", "road_factor", "geocoder", "speed"),
    *("return_to_depot", "just_in_time", "driver_columns", "operator_columns", "warning_words"),
    *("dates", "time_zone", "encoding", "name", "format"),
)
STATED = {"objective": "early deliveries", "return_to_depot": "yes", "format": FORMAT}
ROUTINGS = (
    *(PRODUCT, "step", "machine", "time", "time per unit"),
    *("after", "min_wait", "max_wait", "family", "batch load", "shelf_life"),
)
MOST_STATUSES = 12
NOT_PLANNED = "such rows are not to be planned"
TEXT_COLUMNS = (
    "title",
    "field",
    "machine",
    "column",
    PRODUCT,
    CUSTOMER,
    "coordinates",
    "window",
    "id",
    "value",
)
Columns = list[tuple[Sample, Guess]]


def write_plant_draft(export: AnyPath, path: AnyPath, encoding: str | None) -> list[str]:
    """Returns a line for each column and each rule."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a plant file's name must end in .xlsx")
    sheets = drafted_sheets(*export_tables(os.fspath(export), encoding))
    write_bytes(path, workbook_bytes(sheets, text_columns=TEXT_COLUMNS))
    lines = [
        repr(title)
        + f" in {role}" * (role not in ("", "orders"))
        + f": {' on '.join(filter(None, (field, machine)))}"
        + (f", in {unit}" if unit else "")
        + (f" (a guess: {reason})" if reason else "")
        for title, field, machine, unit, reason, _, role in sheets["columns"][1:]
    ]
    for title, test, value, action, *_ in sheets["rules"][1:]:
        lines.append(f"Where {title!r} {test} {value}".strip() + f": {action or 'to be decided'}")
    return lines


def drafted_sheets(tables: dict[str, Table], names: dict[str, str]) -> dict[str, list[Any]]:
    """The rows of each, for these `export_tables`."""
    columns = {}
    for role, table in tables.items():
        samples = samples_of(table)
        columns[role] = list(zip(samples, guess_columns(samples, TABLES[role]), strict=True))
    if not columns["orders"]:
        raise InputError(f"{tables['orders'].source}: no row of titles was found, with orders under it")
    titles = [
        (
            sample.title,
            *guess,
            note_text(sample.cells[0])[:60] if sample.cells else "",
            role * (len(tables) > 1),
        )
        for role, own in columns.items()
        for sample, guess in own
    ]
    rules = [
        (sample.title, test, value, action, "", reason, role * (role != "orders"))
        for role, own in columns.items()
        for sample, guess in own
        for test, value, action, reason in _rules(sample, guess, role == "orders")
    ]
    sheet_settings = {f"{role} sheet": name for role, name in names.items()}
    return {
        "columns": [("title", "field", "machine", "unit", "guess", "example", "sheet"), *titles],
        "rules": [("column", "if", "value", "then", "to", "guess", "sheet"), *rules],
        "products": _products(columns["orders"]),
        "routings": [ROUTINGS],
        "machines": [("machine", "batch capacity", "working hours", "pause")],
        "customers": _customers(columns["orders"]),
        "fleet": [FLEET[0], *[("Van", 1)] * ("fleet" not in tables)],
        "downtime": [(*DOWNTIME[0], "daily")],
        "setups": list(SETUPS),
        "headings": [("heading", "translation"), *((heading,) for heading in HEADINGS)],
        "settings": settings_sheet(sheet_settings | dict.fromkeys(SETTINGS) | STATED),
        "help": help_sheet(SHEETS),
    }


def export_tables(path: str, encoding: str | None) -> tuple[dict[str, Table], dict[str, str]]:
    """By role, each table and its sheet's own name. The orders are the longest sheet without another role."""
    Options(encoding=encoding)
    with within(path):
        content = read_bytes(path)
    if not is_workbook(content):
        return {"orders": delimited_table(decode(content, path, encoding), path)}, {}
    workbook = Workbook(content, path)
    known = sheet_names(workbook)
    others = {name: workbook.table(name) for name in workbook.visible if name not in known.values()}
    names = {
        role: name
        for name in reversed(others)
        for role, field in SHEETS.items()
        if field.hints
        and re.search(field.hints, name.casefold())
        and role not in known
        and len(workbook.visible) > 1
    }
    spare = [name for name in others if name not in names.values()] or workbook.visible
    orders = known.get("orders") or max(spare, key=lambda name: len(workbook.table(name).rows), default=None)
    if orders is None:
        return {"orders": Table(path, [])}, {}
    names = {"orders": orders} | {role: name for role, name in names.items() if name != orders}
    tables = {role: others.get(name) or workbook.table(name) for role, name in names.items()}
    return tables, names if len(others) > 1 or len(names) > 1 else {}


def _rules(sample: Sample, guess: Guess, is_order: bool) -> list[tuple[str, ...]]:
    """Each is a test, a value, an action and a reason. A word that may mean several things gets no action."""
    is_day = guess.field == "window" or (guess.field == "due" and is_delivery_date(sample.title))
    if guess.field in ("window", "due") and len(set(days_of(sample))) > 1:
        is_sure = is_day and not sample.says(r"\bdue|\bby$|deadline")
        return [("is not", TODAY, LEAVE_OUT * is_sure, "give the day to plan, like --start-time 2026-03-02")]
    if guess.field == "quantity" and any(map(is_zero, sample.cells)):
        return [("is", "0", LEAVE_OUT, "a refund leaves a quantity of 0")]
    if guess.field not in (NOTE, IGNORE):
        return []
    if is_order and status_in(sample.title, date.min, True) and all(map(moment_or_none, sample.cells)):
        return [("is not blank", "", LEAVE_OUT, NOT_PLANNED)]
    cells = list({note_text(cell).casefold(): cell for cell in reversed(sample.cells)}.values())[::-1]
    found = {cell: status_in(sample.title, cell, is_order) for cell in cells}
    if sum(map(bool, found.values())) > 1 and len(cells) <= MOST_STATUSES:
        # Whatever its title, this is a column of statuses.
        found = {cell: status_in(f"{sample.title} status", cell, is_order) for cell in found if found[cell]}
    rules: list[tuple[str, ...]] = []
    for value, status in ((note_text(cell), status) for cell, status in found.items() if status):
        if status == SURE and words_in(value) == [value]:
            rules.append(("is", value, LEAVE_OUT, NOT_PLANNED))
        else:
            rules.append(("is", value, "", f"write {LEAVE_OUT} or keep under `then`"))
    return rules[:MOST_STATUSES]


def _names(role: str, columns: Columns) -> list[tuple[str]]:
    """From the column that tells the most apart, as a building site does more than its owner."""
    own = (dict.fromkeys(map(note_text, sample.cells)) for sample, guess in columns if guess.field == role)
    return [(name,) for name in max(own, key=len, default={})]


def _products(columns: Columns) -> list[Any]:
    has_times = any(guess.machine or guess.field.startswith("processing") for _, guess in columns)
    times = () if has_times else (f"time {PLACEHOLDER}", f"time {PLACEHOLDER} per unit")
    sizes = () if any(guess.field.startswith("size") for _, guess in columns) else ("size per unit",)
    return [(PRODUCT, *times, *sizes, "family", "shelf_life", "skills"), *_names(PRODUCT, columns)]


def _customers(columns: Columns) -> list[Any]:
    """With its usual address here, an order that goes elsewhere is noticed."""
    if any(guess.field in PLACES for _, guess in columns):
        return [(CUSTOMER, "window", "unload"), *_names(CUSTOMER, columns)]
    parts = [sample.by_row for sample, guess in columns if guess.field == ADDRESS]
    names = next((sample.by_row for sample, guess in columns if guess.field == CUSTOMER), [])
    usual = {
        name: address_of(own) for name, *own in reversed([*zip(names, *parts, strict=False)]) if any(own)
    }
    rows = ((name, usual.get(name)) for (name,) in _names(CUSTOMER, columns))
    return [(CUSTOMER, ADDRESS, "coordinates", "window", "unload"), *rows]
