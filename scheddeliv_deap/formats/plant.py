"""The plant file: a workbook of what seldom changes. An instance's own sheets override it."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, require_type, within
from scheddeliv_deap.formats.files import read_bytes
from scheddeliv_deap.formats.findings import explain
from scheddeliv_deap.formats.options import FILES, Options
from scheddeliv_deap.formats.tables import sources
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.fields import SHEETS
from scheddeliv_deap.formats.tables.rows.columns_and_rules import read_own_titles, read_rules
from scheddeliv_deap.formats.tables.rows.headings import read_headings
from scheddeliv_deap.formats.tables.rows.settings import read_settings
from scheddeliv_deap.formats.tables.table import Table
from scheddeliv_deap.formats.workbooks.workbook import Workbook, is_workbook
from scheddeliv_deap.model.roads import Roads


@dataclass(frozen=True)
class Sheets:
    """What a workbook holds besides orders. `tables` are by role."""

    tables: dict[str, Table] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    conventions: Conventions = field(default_factory=Conventions)


def read_plant(options: Options, orders: str | None = None) -> Sheets:
    """Addresses are kept beside it. If the options name none, they are kept beside the file of `orders`."""
    if options.plant is None:
        return Sheets({}, _kept_beside(orders) if orders else {}, Conventions(options.decimal))
    require_type("plant", options.plant, str, os.PathLike)
    path = os.fspath(options.plant)
    with within(path):
        content = read_bytes(path)
    if not is_workbook(content):
        raise InputError(f"{path}: a plant file is a workbook, with sheets such as 'columns' and 'fleet'")
    workbook = Workbook(content, path)
    names = sources.sheet_names(workbook)
    if not names.keys() - {"orders", "help"}:
        known = ", ".join(role for role in SHEETS if role not in ("orders", "help"))
        raise InputError(f"{path}: no sheet has the name of one in a plant file: {known}")
    sources.name_ignored_sheets(workbook, names.values(), names)
    sheets = read_sheets(workbook, names, Conventions(options.decimal))
    return replace(sheets, settings=_kept_beside(path) | sheets.settings)


def _kept_beside(path: str) -> dict[str, Any]:
    return {"addresses": os.path.join(os.path.dirname(path), f"{Path(path).stem}-addresses.csv")}


def read_sheets(workbook: Workbook, names: dict[str, str], conventions: Conventions) -> Sheets:
    """The sheets `columns` and `rules` take the place of those in `conventions`.

    A file's path counts from the workbook's folder.
    """
    tables, settings = sources.further_tables(workbook, names), {}
    if table := tables.pop("settings", None):
        settings = read_settings(table, conventions.decimal)
        conventions = replace(conventions, decimal=conventions.decimal or settings.get("decimal"))
        for name in (name for name in FILES if name in settings and not Roads(settings[name]).is_server):
            settings[name] = os.path.join(os.path.dirname(workbook.source), settings[name])
        if settings:
            explain(f"Read {table.source}: {', '.join(settings)}")
    if (table := tables.pop("headings", None)) and (headings := read_headings(table)):
        settings["headings"] = headings
    if table := tables.pop("columns", None):
        conventions = replace(conventions, own=read_own_titles(table))
    if table := tables.pop("rules", None):
        conventions = replace(conventions, rules=read_rules(table))
    return Sheets(tables, settings, conventions)


def not_overridden(plant: Sheets, own: Sheets) -> Sheets:
    """What is left of the plant's sheets once the instance's `own` override them."""
    stated = {*own.tables, *own.settings}
    if "fleet" in stated:
        stated.add("vehicles")
    if stated & {"travel", "roads"}:
        stated |= {"travel", "roads"}
    return replace(
        plant,
        tables={role: table for role, table in plant.tables.items() if role not in stated},
        settings={name: value for name, value in plant.settings.items() if name not in stated},
    )
