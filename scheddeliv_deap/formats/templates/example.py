"""The workbook that a planner starts from: a bakery's orders, vans and break."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from scheddeliv_deap.bundled import bundled_folder
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.formats.tables.cells.numbers import readings
from scheddeliv_deap.formats.tables.delimited import delimited_table
from scheddeliv_deap.formats.tables.fields import SETTINGS, SHEETS, TABLES, TEMPLATE_FORMAT

STATED = {
    "vehicles": None,
    "speed": "20 km/h",
    "start_time": None,
    "objective": None,
    "return_to_depot": "yes",
}
FLEET = [
    (
        *("id", "count", "capacity", "fixed_cost", "travel_cost"),
        *("max_trips", "loading", "shift_start", "shift_end", "skills"),
    ),
    ("Van", 3, 12, 200, 10, 2, 5, "06:15", "11:00", "fridge"),
]
DOWNTIME = [("machine", "from", "to", "pause"), ("Deck oven", "07:30", "07:45", "no")]
SETUPS = [("machine", "from", "to", "time")]
# Only the workbook's orders of this family need a skill, since the CSV file comes without vans.
CHILLED = "cake"


def write_template(path: AnyPath) -> None:
    """As a workbook, or only its orders if `path` ends in .csv."""
    content, suffix = (bundled_folder() / "orders.csv").read_bytes(), Path(path).suffix.lower()
    if suffix == ".xlsx":
        orders = [list(map(_typed, row.cells)) for row in delimited_table(content.decode(), "").rows]
        family, skills = orders[0].index("family"), orders[0].index("skills")
        for row in orders[1:]:
            row[skills] = "fridge" if row[family] == CHILLED else ""
        sheets: dict[str, Any] = {
            "orders": orders,
            "fleet": FLEET,
            "downtime": DOWNTIME,
            "setups": SETUPS,
            "travel": [("from/to", "depot")],
            "settings": settings_sheet(STATED | {"name": None, "format": TEMPLATE_FORMAT}),
            "help": help_sheet(("orders", "fleet", "downtime", "setups", "travel", "plants")),
        }
        content = workbook_bytes(
            sheets, text_columns=("id", "family", "from", "to", "from/to", "shift_start", "shift_end")
        )
    elif suffix != ".csv":
        raise InputError(f"{path}: the template's name must end in .xlsx or .csv")
    write_bytes(path, content)


def settings_sheet(values: dict[str, Any]) -> list[Any]:
    rows = ((name, value, SETTINGS[name].help if name in SETTINGS else "") for name, value in values.items())
    return [("setting", "value", "note"), *rows]


def help_sheet(sheets: Iterable[str]) -> list[Any]:
    rows = [
        ("sheet", "column", "what to put there"),
        ("all", "", "Add the columns that you need, and delete the rest"),
    ]
    for sheet in sheets:
        rows.append((sheet, "", SHEETS[sheet].help))
        rows += (
            (sheet, field.name, field.help) for field in (TABLES[sheet].described if sheet in TABLES else ())
        )
    return rows


def _typed(cell: str) -> str | float:
    return readings(cell).get(".", cell)
