"""`report.html`: one file, which needs no network."""

import base64
import hashlib
import io
from pathlib import Path

import jinja2

from scheddeliv_deap import __version__
from scheddeliv_deap.errors import require_type
from scheddeliv_deap.formats.files import AnyPath, write_text
from scheddeliv_deap.report import drawings, labels, palette, timeline
from scheddeliv_deap.report.details import Details
from scheddeliv_deap.report.lists.timetable_files import write_timetable
from scheddeliv_deap.report.ticks import time_ticks
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.summary import replanning_remarks
from scheddeliv_deap.wording import columns_taken

PARTS = Path(__file__).with_name("page_parts")
# It stands in the head of every report, so that one can be told from a user's own page.
SIGNATURE = b'<meta name="generator" content="scheddeliv-deap'
ZOOMS = (1, 2, 4, 8, 16)
# Up to so many orders, the lists start out open.
ORDERS_UNFOLDED = 60


def save_report(result: Result, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write a result as one HTML page, which needs no network.

    Args:
        result: The result to show.
        path: The file to write.
        overwrite: Whether an existing file may be replaced.

    Raises:
        InputError: The file exists and `overwrite` is not set, or its folder does not exist.
    """
    require_type("the result", result, Result)
    write_text(path, page_text(result), overwrite=overwrite)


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


def page_text(result: Result) -> str:
    instance, details, lanes = result.instance, Details(result), timeline.lanes(result)
    low, high = timeline.span(lanes, result.now)
    facts = {entry.order: details.facts(entry) for entry in result._entries}
    facts |= {name: details.unserved_facts(name) for name in result.unserved}
    lists, lane_names = result._lists, labels.lane_names([lane.name for lane in lanes])
    script = (PARTS / "report.js").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(PARTS),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    kinds = {bar.kind for lane in lanes for bar in lane.bars}
    pieces = environment.get_template("report.html").generate(
        version=__version__,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        result=result,
        instance=instance,
        headlines=details.headlines(),
        costs=details.costs(),
        remarks=replanning_remarks(instance, result._replanning),
        origin=instance._origin,
        styles=[palette.style(number) for number in range(len(lanes) - len(instance.machines))],
        lane_names=lane_names,
        names_width=max(map(columns_taken, lane_names)),
        bar_names=dict(zip(lists.orders, labels.order_names(list(lists.orders)), strict=True)),
        numbers={order.id: number for number, order in enumerate(instance.orders)},
        lanes=lanes,
        low=low,
        scale=100 / (high - low),
        axes={zoom: time_ticks(low, high, instance._clock, 8 * zoom) for zoom in ZOOMS},
        kinds={kind: title for kind, title in timeline.KINDS.items() if kind in kinds},
        map=drawings.route_map(result),
        convergence=drawings.convergence(result),
        lists={
            "Left out": details.unserved_lists(),
            "Drivers": lists.of_drivers,
            "Machines": lists.of_machines,
        },
        now=None if result.now is None else lists.time(result.now),
        breached=lists.breached,
        unfolded=len(instance.orders) <= ORDERS_UNFOLDED,
        facts=[[order.id, facts[order.id]] for order in instance.orders],
    )
    # `render` would hold all pieces at once, and a large page has millions.
    page = io.StringIO()
    page.writelines(pieces)
    return page.getvalue()
