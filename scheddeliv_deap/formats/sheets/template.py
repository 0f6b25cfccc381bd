"""The workbook that a planner starts from: the bundled example's orders, and the other sheets left blank."""

from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.formats.sheets.delimited import delimited_table
from scheddeliv_deap.formats.sheets.numbers import readings
from scheddeliv_deap.formats.sheets.settings import FORMAT
from scheddeliv_deap.formats.thesis import bundled_folder

SETTINGS = [
    ("setting", "value", "note"),
    ("vehicles", None, "How many, if the sheet fleet is blank and you give no --vehicles"),
    ("speed", "20 km/h", "In a straight line. With x and y, give a plain number: distance per minute"),
    ("start_time", None, "Like 2026-03-02 08:00, in place of the depot's earliest"),
    ("return_to_depot", "no", "Whether the drive back counts towards travel_cost"),
    ("name", None, "The title of the report"),
    ("format", FORMAT, "The version of this layout; leave it as it is"),
]
HELP = [
    ("sheet", "column", "what to put there"),
    ("orders", "id", "A name for each order. The row named depot is the plant"),
    ("orders", "lat, lon", "Where it goes. Or rename these x and y, or fill in the sheet travel"),
    (
        "orders",
        "time NAME",
        "Minutes to make it on the machine NAME; blank if that cannot. A column for each machine",
    ),
    ("orders", "weight", "How much it matters that it arrives early. Blank is 1"),
    ("orders", "size", "How much of a vehicle's capacity it takes. Blank is 1"),
    ("orders", "family", "Its kind, for the sheet setups"),
    ("orders", "release", "When making it may begin"),
    ("orders", "unload", "Minutes at the customer"),
    (
        "orders",
        "earliest, latest",
        "The window that delivery must keep. The depot's earliest is the start of the plan",
    ),
    ("orders", "due, late_cost", "A time that delivery should keep, and the cost of each minute after it"),
    ("fleet", "id, count", "A row for each vehicle, or for each kind with its count"),
    ("fleet", "capacity", "The most that its orders' sizes may add up to. Blank is no limit"),
    ("fleet", "fixed_cost, travel_cost", "The cost of using it, and of each minute of driving"),
    (
        "setups",
        "machine, from, to, time",
        "Minutes between two families; from start is the first. No machine means all",
    ),
    (
        "travel",
        "",
        "Minutes from each row to each column, with depot and every id along the top and down the side",
    ),
    ("all", "", "Delete the columns and sheets that you have no use for, or leave them blank"),
]


def write_template(path: AnyPath) -> None:
    """As a workbook, or only its orders if `path` ends in .csv."""
    content, suffix = (bundled_folder() / "orders.csv").read_bytes(), Path(path).suffix.lower()
    if suffix == ".xlsx":
        orders = [list(map(_typed, row.cells)) for row in delimited_table(content.decode(), "").rows]
        sheets: dict[str, Any] = {
            "orders": orders,
            "fleet": [("id", "count", "capacity", "fixed_cost", "travel_cost")],
            "setups": [("machine", "from", "to", "time")],
            "travel": [("from/to", "depot")],
            "settings": SETTINGS,
            "help": HELP,
        }
        content = workbook_bytes(sheets, text_columns=("id", "family", "from", "to", "from/to"))
    elif suffix != ".csv":
        raise InputError(f"{path}: the template's name must end in .xlsx or .csv")
    write_bytes(path, content)


def _typed(cell: str) -> str | float:
    return readings(cell).get(".", cell)
