"""Finding the tables in a file or a DataFrame, each under its role: orders, fleet and so on."""

import os
from typing import Any

from scheddeliv_deap.errors import InputError, require_type, suggestion, warn, within
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.files import read_bytes
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.columns import find_header
from scheddeliv_deap.formats.sheets.delimited import delimited_table
from scheddeliv_deap.formats.sheets.frames import frame_table, is_frame
from scheddeliv_deap.formats.sheets.table import Table
from scheddeliv_deap.formats.sheets.workbook import Workbook, is_workbook
from scheddeliv_deap.wording import listed


def workbook_tables(content: bytes, source: str) -> dict[str, Table]:
    """The orders, and each other sheet with a role's name that holds more than a header."""
    workbook = Workbook(content, source)
    names = _roles(workbook, source)
    others = [name for name in workbook.sheets if name not in names.values()]
    tables = {role: workbook.sheets[name](role) for role, name in names.items() if role != "help"}
    if "orders" not in tables:
        visible = {name: workbook.sheets[name]() for name in others if name not in workbook.hidden}
        filled = {name: table for name, table in visible.items() if table.rows}
        headed = [
            name for name, table in filled.items() if find_header(table, titles.ORDERS, "id") is not None
        ]
        likely = [name for name in headed if _has_depot(filled[name])] or headed or list(filled)
        if len(likely) != 1:
            cause = (
                f"{listed('sheet', [repr(name) for name in likely])} may each hold"
                if likely
                else "no sheet holds"
            )
            raise InputError(f"{source}: {cause} the orders; name the right sheet 'orders'")
        tables["orders"] = filled[likely[0]]
        others = [
            name for name in others if name != likely[0] and (name in filled or name in workbook.hidden)
        ]
    if others:
        unused = [role for role in titles.SHEETS if role not in tables]
        notes = {
            name: " (hidden)" if name in workbook.hidden else suggestion(name, unused) for name in others
        }
        warn(source, "ignored the " + listed("sheet", [f"{name!r}{note}" for name, note in notes.items()]))
    return {
        role: table
        for role, table in tables.items()
        if role in ("orders", "settings") or not _is_blank(table)
    }


def side_table(source: Any, role: str, encoding: str | None) -> Table:
    """The table that was given for `role`. Of a workbook, that is the sheet of that name, or the only one."""
    if is_frame(source):
        return frame_table(source, f"the DataFrame for {role}", "from" if role == "setups" else "id")
    require_type(role, source, str, os.PathLike, hint="; a DataFrame will also do")
    name = os.fspath(source)
    with within(name):
        content = read_bytes(name)
    if not is_workbook(content):
        return delimited_table(decode(content, name, encoding), name)
    workbook = Workbook(content, name)
    if sheet := _roles(workbook, name).get(role):
        return workbook.sheets[sheet](role)
    tables = [table for read in workbook.sheets.values() if (table := read(role)).rows]
    if len(tables) != 1:
        raise InputError(f"{name}: there is no sheet named {role!r}")
    return tables[0]


def _roles(workbook: Workbook, source: str) -> dict[str, str]:
    names: dict[str, str] = {}
    for name in (name for name in workbook.sheets if name not in workbook.hidden):
        meaning = titles.meaning(name, titles.SHEETS)
        # Excel names the copy of a sheet "orders (2)".
        if meaning.field and not meaning.unit and names.setdefault(meaning.field, name) != name:
            raise InputError(
                f"{source}: the sheets {names[meaning.field]!r} and {name!r} mean the same; rename one"
            )
    return names


def _is_blank(table: Table) -> bool:
    return len(table.rows) < 2 and all(any(map(titles.is_known, row.cells)) for row in table.rows)


def _has_depot(table: Table) -> bool:
    return any(
        isinstance(cell, str) and cell.casefold() == "depot" for row in table.rows for cell in row.cells
    )
