"""A plant file, drafted from an export: its titles with guesses, its products and its customers."""

import os
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, read_bytes, write_bytes
from scheddeliv_deap.formats.note_roles import CUSTOMER, PRODUCT
from scheddeliv_deap.formats.options import Options
from scheddeliv_deap.formats.sheets.conventions import title_key
from scheddeliv_deap.formats.sheets.delimited import delimited_table
from scheddeliv_deap.formats.sheets.guesses import Guess, guess_columns
from scheddeliv_deap.formats.sheets.header_row import likely_header, units_in
from scheddeliv_deap.formats.sheets.lookups import PLACEHOLDER
from scheddeliv_deap.formats.sheets.notes import note_text
from scheddeliv_deap.formats.sheets.settings import TEMPLATE_FORMAT
from scheddeliv_deap.formats.sheets.sources import sheet_names
from scheddeliv_deap.formats.sheets.summary_rows import SUMS
from scheddeliv_deap.formats.sheets.table import Table
from scheddeliv_deap.formats.sheets.template import DOWNTIME, FLEET, HELP
from scheddeliv_deap.formats.workbooks.workbook import Workbook, is_workbook

SETTINGS = [
    ("setting", "value", "note"),
    ("depot", None, "Where the plant is, like 52.0907, 5.1214. Copy it from a map"),
    ("start_time", None, "When the plant starts, like 06:00"),
    ("roads", None, "A map beside this file, like town.osm.pbf, or your own OSRM server's URL"),
    ("profile", None, "On roads: car, bicycle or foot"),
    ("road_factor", None, "On roads: 1.3 makes each drive 30% longer, for trucks or traffic"),
    ("speed", None, "Without roads: in a straight line, like 25 km/h"),
    ("return_to_depot", "yes", "Whether the last drive back counts, in travel_cost and in the shift"),
    ("objective", None, "What matters most, like last-return or late-orders; or weights, like makespan=10"),
    ("just_in_time", None, "yes to make everything as late as its departure allows"),
    ("driver_columns", None, "What the drivers' lists show, like customer, address, phone, remarks, map"),
    ("operator_columns", None, "What the machines' lists show, like product, quantity, remarks"),
    ("encoding", None, "Of a CSV export, like cp1252 or big5"),
    ("name", None, "The title of the report"),
    ("format", TEMPLATE_FORMAT, "The version of this layout; leave it as it is"),
]
PLANT_HELP = [
    ("sheet", "column", "what to put there"),
    ("columns", "title", "A column's title, as the export has it"),
    (
        "columns",
        "field",
        "What it means: one of the orders' columns below, or time, time per unit or quantity",
    ),
    (
        "columns",
        "field",
        "For the lists: customer, address, phone, product or note. Or ignore, to leave it out",
    ),
    ("columns", "machine", "For the fields time and time per unit, the machine's name"),
    ("columns", "unit", "Such as h, min, s, kg or t. For a priority where 1 is the most urgent, rank"),
    ("columns", "guess", "Clear this once you have checked the row"),
    (
        "products",
        "time NAME",
        "Minutes for each order on the machine NAME. Rename both columns, and add two for each machine",
    ),
    ("products", "time NAME per unit", "Further minutes for each unit of the order's quantity"),
    ("products", "size per unit", "How much of a vehicle's capacity one unit takes"),
    ("products", "batch load", "How much of a batch one unit takes. Blank is 1"),
    ("routings", "product, step, machine", "For a product of several steps: a row for each step and machine"),
    ("routings", "time, time per unit", "Minutes for each order or batch, and further minutes for each unit"),
    ("routings", "after", "The steps that must end first, or none. Blank is the step above"),
    ("routings", "min_wait, max_wait", "The least and the most minutes from their end to its start"),
    ("routings", "family, batch load, shelf_life", "The step's own, in place of the product's"),
    (
        "machines",
        "batch capacity",
        "How much it makes at once, as an oven does. Blank is one order at a time",
    ),
    ("machines", "working hours, pause", "Like 06:00-14:00, each day; and yes if work may wait overnight"),
    ("customers", "coordinates", "Where it is, like 52.0894, 5.1002. Copy it from a map"),
    ("customers", "window, unload", "When it takes deliveries, like 08:00-10:00, and the minutes there"),
    *HELP[1:],
]
ROUTINGS = (
    *(PRODUCT, "step", "machine", "time", "time per unit"),
    *("after", "min_wait", "max_wait", "family", "batch load", "shelf_life"),
)
PLACES = {"lat", "lon", "x", "y", "coordinates"}


def write_plant_draft(export: AnyPath, path: AnyPath, encoding: str | None) -> list[str]:
    """Returns a line for each column."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a plant file's name must end in .xlsx")
    table = _export_table(os.fspath(export), encoding)
    if (position := likely_header(table)) is None or position + 1 == len(table.rows):
        raise InputError(f"{table.source}: no row of titles was found, with orders under it")
    header = table.rows[position]
    titled = {
        title_key(text): (n, text)
        for n, cell in reversed(list(enumerate(header.cells)))
        if (text := note_text(cell))
    }
    positions, titles = zip(*sorted(titled.values()), strict=True) if titled else ((), ())
    rows = [
        row for row in table.rows[position + 1 :] if _is_order(row.cells, header.cells) and not units_in(row)
    ]
    cells = [[cell for row in rows if (cell := row.at(column)) != ""] for column in positions]
    under = units_in(table.rows[position + 1])
    guesses = guess_columns(titles, [under.get(column, "") for column in positions], cells)
    columns: list[Any] = [("title", "field", "machine", "unit", "guess", "example")]
    for title, guess, column in zip(titles, guesses, cells, strict=True):
        columns.append((title, *guess, note_text(column[0])[:60] if column else ""))
    sheets = {
        "columns": columns,
        "products": _products(guesses, cells),
        "routings": [ROUTINGS],
        "machines": [("machine", "batch capacity", "working hours", "pause")],
        "customers": _customers(guesses, cells),
        "fleet": [FLEET[0], ("Van", 1)],
        "downtime": [(*DOWNTIME[0], "daily")],
        "setups": [("machine", "from", "to", "time")],
        "settings": SETTINGS,
        "help": PLANT_HELP,
    }
    text_columns = ("title", "field", "machine", PRODUCT, CUSTOMER, "coordinates", "window", "id", "value")
    write_bytes(path, workbook_bytes(sheets, text_columns=text_columns))
    return [
        f"{title!r}: {' on '.join(filter(None, guess[:2]))}"
        + (f", in {guess.unit}" if guess.unit else "")
        + (f" (a guess: {guess.reason})" if guess.reason else "")
        for title, guess in zip(titles, guesses, strict=True)
    ]


def _export_table(path: str, encoding: str | None) -> Table:
    """Of a workbook, the sheet `orders`, or else the longest."""
    Options(encoding=encoding)
    with within(path):
        content = read_bytes(path)
    if not is_workbook(content):
        return delimited_table(decode(content, path, encoding), path)
    workbook = Workbook(content, path)
    names = [name] if (name := sheet_names(workbook).get("orders")) else workbook.visible
    return max(map(workbook.table, names), key=lambda table: len(table.rows), default=Table(path, []))


def _is_order(cells: list[Any], header: list[Any]) -> bool:
    texts = [text for text in map(note_text, cells) if text]
    is_full = 2 * len(texts) > len(header) - header.count("")
    return (
        is_full and cells != header and not SUMS.fullmatch(texts[0][:100]) and texts[0].casefold() != "depot"
    )


def _names(role: str, guesses: list[Guess], cells: list[list[Any]]) -> list[tuple[str]]:
    """From the column that tells the most apart, as a building site does more than its owner."""
    columns = (column for guess, column in zip(guesses, cells, strict=True) if guess.field == role)
    names = max((dict.fromkeys(map(note_text, column)) for column in columns), key=len, default={})
    return [(name,) for name in names if name]


def _products(guesses: list[Guess], cells: list[list[Any]]) -> list[Any]:
    has_times = any(guess.machine or guess.field == "processing" for guess in guesses)
    times = () if has_times else (f"time {PLACEHOLDER}", f"time {PLACEHOLDER} per unit")
    sizes = () if any(guess.field == "size" for guess in guesses) else ("size per unit",)
    return [(PRODUCT, *times, *sizes, "family", "shelf_life", "skills"), *_names(PRODUCT, guesses, cells)]


def _customers(guesses: list[Guess], cells: list[list[Any]]) -> list[Any]:
    place = () if any(guess.field in PLACES for guess in guesses) else ("coordinates",)
    return [(CUSTOMER, *place, "window", "unload"), *_names(CUSTOMER, guesses, cells)]
