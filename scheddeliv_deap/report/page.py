"""`report.html`: one file, which needs no network."""

import base64
import hashlib
from pathlib import Path

import jinja2

from scheddeliv_deap import __version__
from scheddeliv_deap.errors import require_type
from scheddeliv_deap.formats.files import AnyPath, write_text
from scheddeliv_deap.formats.timetable_files import write_timetable
from scheddeliv_deap.report import drawings, palette, timeline
from scheddeliv_deap.report.details import Details
from scheddeliv_deap.report.ticks import time_ticks
from scheddeliv_deap.solving.result import Result

PARTS = Path(__file__).with_name("page_parts")
# It stands in the head of every report, so that one can be told from a user's own page.
SIGNATURE = b'<meta name="generator" content="scheddeliv-deap'
ZOOMS = (1, 2, 4, 8, 16)
# Up to so many orders, the lists start out open.
ORDERS_UNFOLDED = 60


def save_report(result: Result, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write the result as an HTML page. An existing file is refused unless `overwrite` is set."""
    require_type("the result", result, Result)
    write_text(path, page_text(result), overwrite=overwrite)


def save_timetable(result: Result, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write the timetable: as Excel if `path` ends in .xlsx, and otherwise as CSV."""
    require_type("the result", result, Result)
    write_timetable(result.instance, result.plan, result._entries, result.unserved, path, overwrite)


def page_text(result: Result) -> str:
    instance, details, lanes = result.instance, Details(result), timeline.lanes(result)
    low, high = timeline.span(lanes, result.now)
    facts = {entry.order: details.facts(entry) for entry in result._entries}
    facts |= {
        name: {title: fact for title, fact in details.unserved_facts(name).items() if fact}
        for name in result.unserved
    }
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
    return environment.get_template("report.html").render(
        version=__version__,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        result=result,
        instance=instance,
        headlines=details.headlines(),
        styles=[palette.style(number) for number in range(details.vehicles_used)],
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
            "Drivers": details.driver_lists(),
            "Machines": details.machine_lists(),
        },
        now=None if result.now is None else details.time(result.now),
        breached=details.breaches,
        unfolded=len(instance.orders) <= ORDERS_UNFOLDED,
        facts=[[order.id, facts[order.id]] for order in instance.orders],
    )
