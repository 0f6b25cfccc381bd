"""Finding the tables in a file or a DataFrame, each under its role: orders, fleet and so on."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

from scheddeliv_deap.errors import InputError, require_type, suggestion, warn, within
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.files import read_bytes
from scheddeliv_deap.formats.findings import Findings, collecting
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.header import IN_FORMAT_1
from scheddeliv_deap.formats.tables.columns.header_search import find_header
from scheddeliv_deap.formats.tables.delimited import delimited_table
from scheddeliv_deap.formats.tables.fields import MACHINES, ORDERS, PLANTS, ROUTINGS, RULES, SHEETS, TABLES
from scheddeliv_deap.formats.tables.frames import frame_table, is_frame
from scheddeliv_deap.formats.tables.rows.timetable import is_timetable
from scheddeliv_deap.formats.tables.table import ROWS_ABOVE_HEADER, Names, Table, keyword
from scheddeliv_deap.formats.workbooks.workbook import Workbook, is_workbook
from scheddeliv_deap.wording import listed

# The sheets that came with the plant file. An older workbook may have others of these names.
PLANT_SHEETS = ("columns", "products", "customers")
# Those that came later have their roles only with these columns, and with one of those that follow.
NEEDED_COLUMNS = {
    "routings": (ROUTINGS, ("product", "step", "machine"), ("time", "unit_time")),
    "machines": (MACHINES, ("machine",), ("batch_capacity", "working_hours")),
    "plants": (PLANTS, ("id",), ("machines",)),
    "rules": (RULES, ("column", "if"), ("then",)),
    "headings": (TABLES["headings"], ("heading",), ("translation",)),
}


def sheet_names(workbook: Workbook, own_names: Mapping[str, str] | None = None) -> dict[str, str]:
    """By role, the visible sheet that is named for it, or that the plant file's `own_names` give it."""
    sheets, stated = Names(workbook.visible), dict[str, str]()
    for role, name in (own_names or {}).items():
        if found := sheets.find(name):
            stated[role] = found
        else:
            warn(workbook.source, f"has no sheet {name!r}{suggestion(name, sheets.exact)}, for the {role}")
    names = dict(stated)
    for name in (name for name in workbook.visible if name not in stated.values()):
        if (meaning := standard_titles.meaning(name, SHEETS)).field in stated:
            continue
        if meaning.field in NEEDED_COLUMNS and not _has_columns(workbook, name, meaning.field):
            continue
        # Excel names the copy of a sheet "orders (2)".
        if meaning.field and not meaning.unit and names.setdefault(meaning.field, name) != name:
            raise InputError(
                f"{workbook.source}: the sheets {names[meaning.field]!r} and {name!r} mean the same;"
                " rename one"
            )
    return names


def _has_columns(workbook: Workbook, name: str, role: str) -> bool:
    vocabulary, needed, choices = NEEDED_COLUMNS[role]
    with suppress(InputError), collecting(Findings(name)):
        for row in workbook.table(name).rows[:ROWS_ABOVE_HEADER]:
            fields = {standard_titles.meaning(cell, vocabulary).field for cell in row.cells}
            if fields.issuperset(needed) and not fields.isdisjoint(choices):
                return True
    return False


def further_tables(workbook: Workbook, names: dict[str, str]) -> dict[str, Table]:
    """Those of the sheets in `names` that hold more than a header, besides the orders."""
    tables = {role: _table(workbook, name) for role, name in names.items() if role not in ("orders", "help")}
    tables = {role: each for role, each in tables.items() if role == "settings" or not _is_blank(each, role)}
    if "downtime" in tables and tables["downtime"].format == 1:
        warn(tables.pop("downtime").source, f"is ignored, {IN_FORMAT_1}")
    return tables


def orders_table(workbook: Workbook, names: dict[str, str], conventions: Conventions) -> Table:
    """The sheet of that name, or else the only one without a role that looks like orders."""
    if "orders" in names:
        name_ignored_sheets(workbook, names.values(), names)
        return _table(workbook, names["orders"], "orders")
    others = _tables(workbook, [name for name in workbook.visible if name not in names.values()])
    filled = [name for name, table in others.items() if table.rows]
    if filled and is_timetable(others[filled[0]]):
        return others[filled[0]]
    headed = [name for name in filled if find_header(others[name], ORDERS, "id", conventions) is not None]
    likely = [name for name in headed if _has_depot(others[name])] or headed or filled
    if len(likely) != 1:
        cause = f"{listed('sheet', list(map(repr, likely)))} may each hold" if likely else "no sheet holds"
        raise InputError(f"{workbook.source}: {cause} the orders; name the right sheet 'orders'")
    name_ignored_sheets(workbook, {*names.values(), *likely, *(others.keys() - filled)}, [*names, "orders"])
    return others[likely[0]]


def name_ignored_sheets(workbook: Workbook, used: Collection[str], roles: Collection[str]) -> None:
    spare = [role for role in SHEETS if role not in roles]
    names = [f"{name!r}{_hint(name, spare)}" for name in workbook.visible if name not in used]
    if names := names + [f"{name!r} (hidden)" for name in workbook.hidden]:
        warn(workbook.source, f"ignored the {listed('sheet', names)}")


def _hint(name: str, spare: list[str]) -> str:
    role = standard_titles.meaning(name, SHEETS).field
    if role in NEEDED_COLUMNS:
        _, needed, choices = NEEDED_COLUMNS[role]
        return f" (it needs the columns {', '.join(needed)}, and {' or '.join(choices)})"
    if role in PLANT_SHEETS:
        return " (the orders are complete without it; to use it, give this file as --plant too)"
    return "" if name.casefold() in spare else suggestion(name, spare)


def side_table(source: Any, role: str, encoding: str | None, conventions: Conventions) -> Table:
    """The table that was given for `role`. Of a workbook, that is the sheet of that name, or the only one."""
    if is_frame(source):
        return frame_table(source, f"the DataFrame for {role}", "from" if role == "setups" else "id")
    require_type(role, source, str, os.PathLike, hint="; a DataFrame will also do")
    name = os.fspath(source)
    with within(name):
        content = read_bytes(name)
    if not is_workbook(content):
        return delimited_table(decode(content, name, encoding), name, is_title=conventions.is_known)
    workbook = Workbook(content, name)
    if sheet := sheet_names(workbook).get(role):
        return _table(workbook, sheet)
    tables = [
        table for table in _tables(workbook, workbook.visible or workbook.hidden).values() if table.rows
    ]
    if len(tables) != 1:
        raise InputError(f"{name}: there is no sheet named {role!r}")
    return tables[0]


def _table(workbook: Workbook, name: str, role: str | None = None) -> Table:
    return _tables(workbook, [name], role)[name]


def _tables(workbook: Workbook, names: list[str], role: str | None = None) -> dict[str, Table]:
    """Those sheets, each with the format that the workbook's settings state."""
    settings = sheet_names(workbook).get("settings")
    rows = workbook.table(settings).rows if settings else []
    pairs = (pair for row in rows for pair in pairwise(row.cells))
    stated = (
        int(value)
        for title, value in pairs
        if keyword(title) == "format" and value in (1, "1", 2, "2", 3, "3")
    )
    version = next(stated, None)
    return {name: workbook.table(name, role)._replace(format=version) for name in names}


def _is_blank(table: Table, role: str) -> bool:
    has_titles = role in (*PLANT_SHEETS, *NEEDED_COLUMNS) or all(
        any(map(standard_titles.is_known, row.cells)) for row in table.rows
    )
    return len(table.rows) < 2 and has_titles


def _has_depot(table: Table) -> bool:
    return any(
        isinstance(cell, str) and cell.casefold() == "depot" for row in table.rows for cell in row.cells
    )
