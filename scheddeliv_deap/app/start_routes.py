"""The routes that lead to a day: the start page, examples, exports and the plant."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from starlette.responses import FileResponse, Response

from scheddeliv_deap.app import plant_sheets
from scheddeliv_deap.app.days import Day, Version, days_in
from scheddeliv_deap.app.dispatch import Dispatch
from scheddeliv_deap.app.folder import PLANT, ConflictError, MissingError, digest_of, numbers_in
from scheddeliv_deap.app.plant_sheets import Rows
from scheddeliv_deap.app.responses import PAGES, Page, freeing_memory, route
from scheddeliv_deap.app.sources import Source
from scheddeliv_deap.bundled import bundled_folder
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PHONE, PRODUCT, UNIT
from scheddeliv_deap.formats.tables.columns.conventions import IGNORE, NOTE
from scheddeliv_deap.formats.tables.fields import ORDERS, SHEETS, TABLES
from scheddeliv_deap.report.page import PARTS

# By its export in `instances/exports`, each example's title and what it shows.
EXAMPLES = {
    "kitchen.xlsx": (
        "A community kitchen",
        "Lunches for schools and care homes, on two ovens, a kettle and three vans",
    ),
    "bakery.csv": ("A bakery", "Bread that is mixed, proved, baked in shared ovens and packed"),
    "german.csv": ("A sheet-metal shop", "A German export, with decimal commas and times in hours"),
    "taiwanese.xlsx": ("A carton plant", "A Chinese export, with delivery windows"),
}
STATIC = {
    path.name: path
    for each in (PARTS, PAGES)
    for path in each.iterdir()
    if path.suffix in (".css", ".js", ".svg")
}
# Windows takes these from its registry, where they are often wrong.
MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# What a column of the export can mean, besides the fields of an order.
MEANINGS = {
    **dict.fromkeys((CUSTOMER, PRODUCT), "For the lists, and to look the order up in the plant's sheet"),
    **dict.fromkeys((ADDRESS, PHONE, NOTE), "Text for the lists"),
    "time": "The time to make the order, on the machine that you name",
    "time per unit": "The time to make each unit, on the machine that you name",
    UNIT: "The unit of the quantity, the size or the time in that row",
    IGNORE: "It is not read, and is on no list",
}


@dataclass(frozen=True)
class Setup:
    """Without `sheets`, the stored plant holds. `digest` is that of the plant which the sheets began as."""

    date: str = ""
    sheets: dict[str, Rows] | None = None
    digest: str = ""
    is_checked: bool = False


@dataclass(frozen=True)
class Choice:
    name: str


def start(dispatch: Dispatch) -> Page:
    folder, days = dispatch.folder, list[tuple[str, int, Version | None]]()
    for day in days_in(folder):
        try:
            days.append((day.name, day.current, day.version(day.current)))
        except InputError:
            days.append((day.name, day.current, None))
    own = (
        number for number in reversed(numbers_in(folder.file("exports"))) if _uses_the_plant(dispatch, number)
    )
    values = {
        "days": days,
        "planning": [name for name, job in dispatch.jobs.items() if not job.base and job.is_running],
        "examples": EXAMPLES,
        "runs": folder.runs(),
        "folder": folder.path,
        "digest": digest_of(folder.file(PLANT)),
        "last_export": next(own, 0),
        "today": date.today() if plant_sheets.needs_date(folder.file(PLANT)) else None,
    }
    return Page("start.html", values)


def _uses_the_plant(dispatch: Dispatch, number: int) -> bool:
    with suppress(InputError):
        return dispatch.folder.plant_for(dispatch.folder.export(number)) == dispatch.folder.file(PLANT)
    return False


def static(_: Dispatch, name: str) -> Response:
    if name not in STATIC:
        raise MissingError(f"there is no file {name!r}")
    return FileResponse(STATIC[name], media_type=MEDIA_TYPES[STATIC[name].suffix])


def example(dispatch: Dispatch, body: Choice) -> dict[str, str]:
    if body.name not in EXAMPLES:
        raise MissingError(f"there is no example {body.name!r}")
    path = bundled_folder() / "exports" / body.name
    plant = path.with_name(f"{path.stem}-plant.xlsx")
    with dispatch.lock:
        number = dispatch.folder.add_export(path.name, path.read_bytes(), plant)
    return _leading_to(dispatch.plan(Source(export=number)))


def open_run(dispatch: Dispatch, body: Choice) -> dict[str, str]:
    return _leading_to(dispatch.open_run(body.name))


def add_export(dispatch: Dispatch, name: str, body: bytes, beside: int = 0) -> dict[str, int]:
    """If the export of the number `beside` has a plant file of its own, this one gets a copy."""
    folder = dispatch.folder
    with dispatch.lock:
        plant = folder.plant_for(folder.export(beside) if beside else None)
        return {"export": folder.add_export(name, body, None if plant == folder.file(PLANT) else plant)}


@freeing_memory()
def setup_page(dispatch: Dispatch, export: int, date: str = "") -> Page:
    path = _export(dispatch, export)
    data = plant_sheets.editor_data(dispatch.folder, path) | {
        "export": path.name if path else "",
        "digest": digest_of(dispatch.folder.plant_for(path)),
        "meanings": {name: field.help for name, field in ORDERS.items()} | MEANINGS,
        "help": {name: field.help for name, field in SHEETS.items()},
        "fields": {
            name: {field.name: field.help for field in table.described} for name, table in TABLES.items()
        },
    }
    return Page("setup.html", {"data": data, "date": date})


@freeing_memory()
def check(dispatch: Dispatch, export: int, body: Setup) -> dict[str, Any]:
    found = plant_sheets.check(dispatch.folder, Source(export=export, date=body.date), body.sheets)
    return found._asdict() | {"findings": [each._asdict() for each in found.findings]}


def save(dispatch: Dispatch, export: int, body: Setup) -> dict[str, str]:
    plant = dispatch.folder.plant_for(_export(dispatch, export))
    with dispatch.lock:
        dispatch.folder.save_plant(plant, plant_sheets.plant_bytes(body.sheets or {}), body.digest)
        return {"digest": digest_of(plant)}


@freeing_memory()
def plan(dispatch: Dispatch, export: int, body: Setup) -> dict[str, str]:
    """An export that cannot be read leads to the page that shows why."""
    dispatch.folder.export(export)
    try:
        return _leading_to(dispatch.plan(Source(export=export, date=body.date), body.is_checked))
    except ConflictError:
        raise
    except InputError:
        return {"url": f"exports/{export}/"}


@freeing_memory()
def add_plant(dispatch: Dispatch, body: bytes, digest: str = "") -> None:
    plant_sheets.require_plant(dispatch.folder, body)
    with dispatch.lock:
        dispatch.folder.save_plant(dispatch.folder.file(PLANT), body, digest)


def _export(dispatch: Dispatch, number: int) -> Path | None:
    """0 stands for none, to edit the plant on its own."""
    return dispatch.folder.export(number) if number else None


def _leading_to(day: Day) -> dict[str, str]:
    return {"url": f"days/{day.name}/"}


ROUTES = [
    route("GET", "/", start),
    route("GET", "/static/{name}", static),
    route("POST", "/examples", example),
    route("POST", "/runs", open_run),
    route("POST", "/plant", add_plant),
    route("POST", "/exports", add_export),
    route("GET", "/exports/{export:int}/", setup_page),
    *(route("POST", f"/exports/{{export:int}}/{each.__name__}", each) for each in (check, save, plan)),
]
