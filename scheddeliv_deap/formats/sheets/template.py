"""The workbook that a planner starts from: a bakery's orders, vans and break."""

from pathlib import Path
from typing import Any

from scheddeliv_deap.bundled import bundled_folder
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.formats.sheets.delimited import delimited_table
from scheddeliv_deap.formats.sheets.numbers import readings
from scheddeliv_deap.formats.sheets.settings import TEMPLATE_FORMAT

SETTINGS = [
    ("setting", "value", "note"),
    ("vehicles", None, "How many, in place of the count in the sheet fleet"),
    ("speed", "20 km/h", "In a straight line. With x and y, give a plain number: distance per minute"),
    ("start_time", None, "Like 2026-03-02 08:00, in place of the depot's earliest"),
    ("return_to_depot", "yes", "Whether the last drive back counts, in travel_cost and in the shift"),
    ("name", None, "The title of the report"),
    ("format", TEMPLATE_FORMAT, "The version of this layout; leave it as it is"),
]
FLEET = [
    (
        "id",
        "count",
        "capacity",
        "fixed_cost",
        "travel_cost",
        "max_trips",
        "loading",
        "shift_start",
        "shift_end",
        "skills",
    ),
    ("Van", 3, 12, 200, 10, 2, 5, "06:15", "11:00", "fridge"),
]
DOWNTIME = [("machine", "from", "to", "pause"), ("Deck oven", "07:30", "07:45", "no")]
# Only the workbook's orders of this family need a skill, since the CSV file comes without vans.
CHILLED = "cake"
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
    ("orders", "shelf_life", "The most minutes from the end of its making to its delivery"),
    ("orders", "batch_load", "Add this column for how much of an oven's batch it takes"),
    ("orders", "used_at", "Add this column for when it is used, if its shelf life must last until then"),
    ("orders", "window", "In place of earliest and latest, one or several, like 08:00-10:00; 14:00-16:00"),
    ("orders", "parking", "Add this column for the minutes on arrival. Orders to one address share them"),
    ("orders", "pickup", "Add this column for a load that is collected there, in the unit of size"),
    ("orders", "skills", "What its vehicle must have, such as fridge. Put commas between several"),
    ("orders", "skip_cost", "What it costs to leave it out. Blank means that it must be delivered"),
    (
        "orders",
        "pin machine, pin vehicle",
        "Add these columns to name the machine or the vehicle that an order must get",
    ),
    ("orders", "any other", "A note for the lists, such as address, phone or remarks"),
    ("fleet", "id, count", "A row for each vehicle, or for each kind with its count"),
    ("fleet", "capacity", "The most that its orders' sizes may add up to. Blank is no limit"),
    ("fleet", "fixed_cost, travel_cost", "The cost of using it, and of each minute of driving"),
    (
        "fleet",
        "max_trips, loading",
        "How many trips it may make, or any; and the minutes to load it for each",
    ),
    ("fleet", "shift_start, shift_end", "When its driver works"),
    ("fleet", "skills", "What it has, such as fridge"),
    (
        "fleet",
        "break, break_start",
        "Add these for a break's minutes and when it may start, like 11:30-13:00",
    ),
    (
        "fleet",
        "max_duration, max_orders",
        "Add these for the most minutes that it works, and the most orders",
    ),
    (
        "fleet",
        "travel_factor, profile",
        "Add these for a slower vehicle, like 1.5; and on roads, bicycle or foot",
    ),
    ("fleet", "plant", "With a sheet plants, add this for where its trips start and end"),
    (
        "plants",
        "id, lat, lon, machines",
        "Add this sheet for several plants. Put commas between the machines",
    ),
    ("downtime", "machine, from, to", "When a machine cannot work. No machine means all"),
    ("downtime", "pause", "yes if work that is under way may wait and go on afterwards"),
    ("downtime", "daily", "In a column of this title, yes if it repeats each day"),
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
    ("all", "size, capacity", "For several units, add a column for each, like size (kg) and size (crates)"),
    ("all", "", "Delete the columns and sheets that you have no use for, or leave them blank"),
]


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
            "setups": [("machine", "from", "to", "time")],
            "travel": [("from/to", "depot")],
            "settings": SETTINGS,
            "help": HELP,
        }
        content = workbook_bytes(
            sheets, text_columns=("id", "family", "from", "to", "from/to", "shift_start", "shift_end")
        )
    elif suffix != ".csv":
        raise InputError(f"{path}: the template's name must end in .xlsx or .csv")
    write_bytes(path, content)


def _typed(cell: str) -> str | float:
    return readings(cell).get(".", cell)
