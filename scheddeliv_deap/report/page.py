"""`report.html` and the pages of lists. Each is one file, which needs no network."""

import base64
import hashlib
import io
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from scheddeliv_deap import __version__
from scheddeliv_deap.errors import InputError, require_type, suggestion
from scheddeliv_deap.formats.files import AnyPath, write_text
from scheddeliv_deap.formats.note_roles import PRODUCT
from scheddeliv_deap.replanning.summary import replanning_remarks
from scheddeliv_deap.report import drawings, labels, palette, timeline
from scheddeliv_deap.report.details import Details
from scheddeliv_deap.report.lists.listings import Listing, Lists
from scheddeliv_deap.report.lists.timetable_files import write_timetable
from scheddeliv_deap.report.ticks import time_ticks
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.wording import columns_taken

PARTS = Path(__file__).with_name("page_parts")
# It stands in the head of every report, so that one can be told from a user's own page.
SIGNATURE = b'<meta name="generator" content="scheddeliv-deap'
ZOOMS = (1, 2, 4, 8, 16, 32)
LONGEST_PRODUCT = 40
# Up to so many orders, the lists start out open.
ORDERS_UNFOLDED = 60


def save_report(
    result: Result, path: AnyPath, *, overwrite: bool = False, vehicle: str | None = None
) -> None:
    """Write a result as one HTML page, which needs no network.

    Args:
        result: The result to show.
        path: The file to write.
        overwrite: Whether an existing file may be replaced.
        vehicle: A vehicle's id, for a page that holds only its driver's stops.

    Raises:
        InputError: The file exists and `overwrite` is not set, its folder does not exist, or the vehicle
            makes no trip.
    """
    require_type("the result", result, Result)
    text = page_text(result) if vehicle is None else driver_page_text(result, str(vehicle))
    write_text(path, text, overwrite=overwrite)


def save_timetable(result: Result, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write a result's timetable, with a row for each order, or for each step.

    Args:
        result: The result to list.
        path: The file to write. It is an Excel workbook if it ends in .xlsx, and otherwise CSV.
        overwrite: Whether an existing file may be replaced.

    Raises:
        InputError: The file exists and `overwrite` is not set, or its folder does not exist.
    """
    require_type("the result", result, Result)
    write_timetable(result._lists, result.unserved, path, overwrite)


def is_our_page(path: Path) -> bool:
    """Such a page can always be made again from its plan, so nothing is lost with it."""
    return path.is_file() and SIGNATURE in path.read_bytes()[:500]


def page_text(result: Result) -> str:
    details, lists = Details(result), result._lists
    sections = {"Left out": details.unserved_lists()} | all_lists(lists)
    own = {"costs": details.costs(), "convergence": drawings.convergence(result), "sections": sections}
    return _whole_page(
        "report.html", ("elements.js", "charts.js", "report.js", "printing.js"), chart_values(result) | own
    )


def all_lists(lists: Lists) -> dict[str, list[Listing]]:
    return {"Drivers": lists.of_drivers, "Loading": lists.of_loading, "Machines": lists.of_machines}


def driver_page_text(result: Result, vehicle: str) -> str:
    """It has no customer and no goods of any other vehicle."""
    lists = result._lists
    own = [each for each in lists.of_drivers if each.trip and each.trip.vehicle.id == vehicle]
    if not own:
        raise InputError(
            f"the plan has no trip for a vehicle {vehicle!r}{suggestion(vehicle, lists.vehicles)}"
        )
    return lists_page_text(lists, vehicle, {"Drivers": own})


def lists_page_text(lists: Lists, title: str, sections: Mapping[str, Sequence[Listing]]) -> str:
    values = _list_values(lists) | {"title": title, "sections": sections, "unfolded": True}
    return _whole_page("lists_page.html", ("printing.js",), values)


def chart_values(result: Result) -> dict[str, Any]:
    """What the templates of the headlines, the timeline, the map and the changes need."""
    instance, lists, details, lanes = result.instance, result._lists, Details(result), timeline.lanes(result)
    low, high = timeline.span(lanes, result.now)
    facts = {entry.order: details.facts(entry) for entry in result._entries}
    facts |= {name: details.unserved_facts(name) for name in result.unserved}
    lane_names = labels.lane_names([lane.name for lane in lanes])
    kinds = {bar.kind for lane in lanes for bar in lane.bars}
    return _list_values(lists) | {
        "result": result,
        "headlines": details.headlines(),
        "remarks": replanning_remarks(instance, result._replanning),
        "lanes": lanes,
        "lane_names": lane_names,
        "names_width": max(map(columns_taken, lane_names)),
        "bar_names": dict(zip(lists.orders, labels.order_names(list(lists.orders)), strict=True)),
        "products": {
            name: lists.notes.text(order, PRODUCT)[:LONGEST_PRODUCT] for name, order in lists.orders.items()
        },
        "low": low,
        "high": high,
        "scale": 100 / (high - low),
        "axes": {zoom: time_ticks(low, high, instance._clock, 8 * zoom) for zoom in ZOOMS},
        "kinds": {kind: title for kind, title in timeline.KINDS.items() if kind in kinds},
        "map": drawings.route_map(result),
        "now": None if result.now is None else lists.time(result.now),
        "unfolded": len(instance.orders) <= ORDERS_UNFOLDED,
        "facts": [[order.id, facts[order.id]] for order in instance.orders],
    }


@cache
def templates(*folders: Path) -> jinja2.Environment:
    """Those in these folders, and the report's. Whatever they are given is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, PARTS]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.globals["version"] = __version__
    return environment


def _list_values(lists: Lists) -> dict[str, Any]:
    return {
        "instance": lists.instance,
        "lists": lists,
        "word": lists.word,
        "numbers": {name: number for number, name in enumerate(lists.orders)},
        "styles": [palette.style(number) for number in range(len(lists.vehicles))],
        "breached": lists.breached,
    }


def _whole_page(template: str, scripts: Sequence[str], values: Mapping[str, Any]) -> str:
    script = "".join((PARTS / name).read_text(encoding="utf-8") for name in scripts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # `render` would hold all pieces at once, and a large page has millions.
    page = io.StringIO()
    page.writelines(templates().get_template(template).generate(values, script=script, script_hash=digest))
    return page.getvalue()
