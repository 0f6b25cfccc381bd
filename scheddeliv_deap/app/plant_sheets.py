"""A plant file as the screen edits it: sheets of text, beside the first rows of an export."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from scheddeliv_deap.app.folder import PLANT, Folder
from scheddeliv_deap.app.messages import Finding, findings_in, for_screen
from scheddeliv_deap.app.sources import Source, orders_without_machine, read_source
from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import read_bytes, write_bytes
from scheddeliv_deap.formats.findings import Findings, collecting
from scheddeliv_deap.formats.options import Options
from scheddeliv_deap.formats.plant import Sheets, read_plant
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.header_search import likely_header
from scheddeliv_deap.formats.tables.columns.rules import TODAY
from scheddeliv_deap.formats.tables.fields import FORMAT, ORDERS, OWN_TITLES, PLACES, SETTINGS, SHEETS
from scheddeliv_deap.formats.tables.sources import sheet_names
from scheddeliv_deap.formats.tables.table import Table, keyword
from scheddeliv_deap.formats.templates.example import help_sheet
from scheddeliv_deap.formats.templates.plant_draft import TEXT_COLUMNS, drafted_sheets, export_tables
from scheddeliv_deap.formats.templates.samples import samples_of
from scheddeliv_deap.formats.workbooks.workbook import Workbook
from scheddeliv_deap.model.day_options import ANY
from scheddeliv_deap.wording import listed

Rows = list[list[str]]
FIRST_ROWS, MOST_CHOICES = 6, 500
COLUMN_TITLES = ["title", "field", "machine", "unit", "guess", "sheet"]


class Check(NamedTuple):
    """What reading an export found. `summary` is blank if it was refused. `rows` are those that are named."""

    summary: str
    understood: str
    findings: list[Finding]
    rows: dict[int, list[str]]


def editor_data(folder: Folder, export: Path | None) -> dict[str, Any]:
    """The stored plant, with all that a draft for the export adds."""
    plant, table, drafted = folder.plant_for(export), Table("", []), dict[str, Rows]()
    stored = _stored_sheets(plant) if plant.exists() else {}
    if export is not None:
        with suppress(InputError), collecting(Findings("")):
            tables, names = tables_of(folder, export)
            table = tables["orders"]
            drafted = {name: _as_text(rows) for name, rows in drafted_sheets(tables, names).items()}
    sheets = _extended(stored, drafted) if stored else _first_plant(drafted)
    sheets.pop("help", None)
    if customers := sheets.get("customers"):
        sheets["customers"] = _with_place_column(customers)
    sheets["columns"] = _in_usual_order(sheets.get("columns", [COLUMN_TITLES]))
    sheets["settings"] = _all_settings(sheets.get("settings", []))
    header = likely_header(table) or 0
    return {
        "sheets": sheets,
        "drafted": _in_usual_order(drafted.get("columns", [COLUMN_TITLES]))[1:],
        "values": {each.title: list(dict.fromkeys(each.by_row))[:MOST_CHOICES] for each in samples_of(table)},
        "titles": [note_text(cell) for row in table.rows[header : header + 1] for cell in row.cells],
        "rows": {
            row.number: list(map(note_text, row.cells)) for row in table.rows[header + 1 :][:FIRST_ROWS]
        },
    }


def plant_bytes(sheets: dict[str, Rows]) -> bytes:
    """The user has seen each guess, so it is none any more."""

    def cell(sheet: str, title: str, text: str) -> str | float:
        if title == "guess":
            return ""
        return text if title in TEXT_COLUMNS and sheet != "settings" else _typed(text)

    typed: dict[str, Any] = {
        name: [
            rows[0],
            *([cell(name, *pair) for pair in zip(rows[0], row, strict=False)] for row in rows[1:]),
        ]
        for name, rows in sheets.items()
        if rows and rows[0]
    }
    return workbook_bytes(typed | {"help": help_sheet(SHEETS)}, TEXT_COLUMNS)


def check(folder: Folder, source: Source, sheets: dict[str, Rows] | None) -> Check:
    """With these sheets in place of the stored plant, if there are any."""
    assert source.export is not None
    warnings, understood, unmade, summary, faults = list[str](), list[str](), list[str](), "", ""
    with folder.draft("plant") as draft:
        if sheets is not None:
            write_bytes(draft, plant_bytes(sheets))
        try:
            instance = read_source(
                folder, source, warnings, understood.append, None if sheets is None else draft
            )
            summary, unmade = instance._sizes, list(map(repr, orders_without_machine(instance)))
        except InputError as error:
            faults = for_screen(str(error), folder.path)
    told = (for_screen(warning, folder.path) for warning in warnings)
    findings = [*findings_in(faults.splitlines(), True), *findings_in(told, False)]
    if unmade:
        text = f"No machine has a time for {listed('order', unmade)}. Fill that in, or it is left out"
        findings.append(Finding(text, False, PLANT, "products"))
    export, rows = folder.export(source.export), {}
    if named := {each.row for each in findings if each.file == export.name and each.row}:
        with suppress(InputError), collecting(Findings("")):
            table = tables_of(folder, export)[0]["orders"]
            rows = {row.number: list(map(note_text, row.cells)) for row in table.rows if row.number in named}
    return Check(summary, for_screen("\n".join(understood), folder.path), findings, rows)


def require_plant(folder: Folder, content: bytes) -> None:
    with folder.draft("plant") as draft, collecting(Findings(str(draft))):
        write_bytes(draft, content)
        read_plant(Options(plant=draft))


def tables_of(folder: Folder, export: Path) -> tuple[dict[str, Table], dict[str, str]]:
    """As `export_tables`, in the encoding that its plant states."""
    return export_tables(str(export), readable_plant(folder.plant_for(export)).settings.get("encoding"))


def needs_date(plant: Path) -> bool:
    """Whether one of its rules asks which day is planned."""
    return any(TODAY in rule.value.casefold() for rule in readable_plant(plant).conventions.rules)


def readable_plant(path: Path) -> Sheets:
    """It is empty if there is none that can be read."""
    with suppress(InputError), collecting(Findings("")):
        return read_plant(Options(plant=path))
    return Sheets()


def _stored_sheets(path: Path) -> dict[str, Rows]:
    """By their roles where they have any, and with a cell under each title."""
    with collecting(Findings(str(path))):
        with within(path):
            content = read_bytes(path)
        workbook = Workbook(content, str(path))
        roles = {name: role for role, name in sheet_names(workbook).items()}
        sheets = {}
        for name in workbook.visible:
            table = workbook.table(name)
            header = 0 if roles.get(name) == "settings" else likely_header(table) or 0
            if rows := _as_text([row.cells for row in table.rows[header:]]):
                sheets[roles.get(name, name)] = rows
    return sheets


def _as_text(rows: list[Any]) -> Rows:
    """All of one width."""
    width = max(map(len, rows), default=0)
    return [[*map(_text, row), *[""] * (width - len(row))] for row in rows]


def _text(cell: Any) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    return "" if cell is None else note_text(cell)


def _typed(text: str) -> str | float:
    """Text that is just how a number is shown becomes that number again, whatever the decimal mark is."""
    with suppress(ValueError):
        if math.isfinite(number := float(text)) and _text(number) == text:
            return number
    return text


def _first_plant(drafted: dict[str, Rows]) -> dict[str, Rows]:
    """Its vehicles make any number of trips."""
    for row in drafted.get("fleet", [])[1:]:
        row[drafted["fleet"][0].index("max_trips")] = ANY
    return dict(drafted)


def _extended(stored: dict[str, Rows], drafted: dict[str, Rows]) -> dict[str, Rows]:
    """With a row for each new product and customer, and with the titles of the sheets that it lacks."""
    sheets = dict(stored)
    for name, rows in drafted.items():
        if name in ("products", "customers") and (own := stored.get(name)):
            known, blanks = {keyword(row[0]) for row in own}, [""] * (len(own[0]) - 1)
            sheets[name] = own + [[row[0], *blanks] for row in rows[1:] if keyword(row[0]) not in known]
        elif name not in ("columns", "settings", "fleet"):
            sheets.setdefault(name, rows if name == "headings" else rows[:1])
    return sheets


def _with_place_column(customers: Rows) -> Rows:
    if any(standard_titles.meaning(title, ORDERS).field in PLACES for title in customers[0]):
        return customers
    return [[*customers[0], "coordinates"], *([*row, ""] for row in customers[1:])]


def _in_usual_order(rows: Rows) -> Rows:
    """The sheet `columns`, with just the COLUMN_TITLES."""
    fields = [standard_titles.meaning(title, OWN_TITLES).field or "" for title in rows[0]]
    cells = (dict(zip(fields, row, strict=True)) for row in rows[1:])
    return [COLUMN_TITLES, *([row.get(title, "") for title in COLUMN_TITLES] for row in cells)]


def _all_settings(rows: Rows) -> Rows:
    """A row for each that is stated or usual, with its help."""
    stated = [[cell for cell in row if cell] if not row[0] else row for row in rows]
    values = {
        standard_titles.meaning(row[0], SETTINGS).field or row[0]: [*row, ""][:2]
        for row in stated
        if keyword(row[0]) != "setting"
    }
    usual = {name: [name, ""] for name in SETTINGS if not name.startswith("depot_")} | values
    usual["format"] = ["format", usual["format"][1] or str(FORMAT)]
    helps = {name: SETTINGS[name].help if name in SETTINGS else "" for name in usual}
    return [["setting", "value", "note"], *([*row, helps[name]] for name, row in usual.items())]
