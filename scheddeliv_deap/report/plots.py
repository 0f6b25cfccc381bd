"""The report's charts, drawn with Matplotlib."""

import io
import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from scheddeliv_deap.errors import InputError, require_type
from scheddeliv_deap.formats.files import write_bytes
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.model.roads import CREDIT
from scheddeliv_deap.report import palette, timeline
from scheddeliv_deap.report.bar_label import BarLabel
from scheddeliv_deap.report.geography import GLOBE, ROADS, SKETCH, WIDTH, atlas
from scheddeliv_deap.report.labels import ORDERS_NAMED, order_names
from scheddeliv_deap.report.ticks import time_ticks
from scheddeliv_deap.solving.result import Result, edited_result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Matplotlib's own font has no Chinese, so whichever of these is installed stands in.
CHINESE_FONTS = (
    *("Noto Sans CJK TC", "Noto Sans CJK JP", "Noto Sans TC", "Microsoft JhengHei", "Microsoft YaHei"),
    *("PingFang TC", "PingFang HK", "Heiti TC"),
    *("WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
)
VEHICLES_NAMED = 12
# Labels are laid out for the page, whose letters are larger.
POINTS_PER_UNIT = 0.7
HEIGHTS = {
    "make": 0.8,
    "setup": 0.8,
    "scrap": 0.8,
    "drive": 0.12,
    "unload": 0.45,
    "back": 0.05,
    "load": 0.3,
    "park": 0.25,
    "break": 0.6,
    "down": 0.9,
    "off": 0.9,
}
STREETS: dict[str, dict[str, Any]] = {
    "coast": {"color": "#B5D6EA", "linewidth": 1},
    "main": {"color": "#C5CBD2", "linewidth": 1.8},
    "through": {"color": "#CFD4DA", "linewidth": 1.2},
    "local": {"color": "#DADEE3", "linewidth": 0.7},
    "service": {"color": "#E6E9EC", "linewidth": 0.4},
}
# How these kinds of bar look. The others have their vehicle's colour.
FILLS: dict[str, dict[str, Any]] = {
    "setup": {"facecolor": "white", "edgecolor": "#8A929B", "hatch": "/////", "linewidth": 0},
    "scrap": {"facecolor": "white", "edgecolor": "#8A929B", "hatch": "xxxx", "linewidth": 0},
    "down": {"facecolor": "#9AA3AE", "linewidth": 0},
    "break": {"facecolor": "#D9F0DE", "edgecolor": "#1D6B35", "hatch": "....", "linewidth": 0.6},
    "off": {"facecolor": "#DDE1E6", "linewidth": 0},
}
LATE: dict[str, Any] = {
    "marker": "X",
    "markersize": 8,
    "markerfacecolor": "black",
    "markeredgecolor": "white",
    "linestyle": "",
}


def plot_gantt(
    result: Result | Plan, ax: "Axes | None" = None, *, instance: Instance | None = None
) -> "Axes":
    """Draw machines and vehicles on one time axis, with set-ups and waiting.

    Args:
        result: A result, or a plan. A plan is drawn even if it breaks a rule.
        ax: The Matplotlib axes to draw on. By default a new figure is made.
        instance: The problem, which a plan needs.

    Returns:
        The axes.

    Raises:
        InputError: A plan comes without its instance, or cannot be carried out.
    """
    result = _as_result(result, instance)
    lanes = timeline.lanes(result)
    ax = ax or new_axes(11, min(14, 1.6 + 0.35 * len(lanes)))
    (low, high), clock = timeline.span(lanes, result.now), result.instance._clock
    for row, lane in enumerate(lanes):
        _draw_lane(ax, row, lane)
    if len(result.instance.orders) <= ORDERS_NAMED:
        ids = [order.id for order in result.instance.orders]
        shown_as = dict(zip(ids, order_names(ids), strict=True))
        for row, lane in enumerate(lanes):
            for bar in (bar for bar in lane.bars if bar.kind == "make" and bar.parts < 4):
                _name_bar(ax, row, bar, shown_as[bar.order or ""])
    names = [
        lane.name if lane.vehicle is None else f"{lane.name} {palette.style(lane.vehicle).symbol}"
        for lane in lanes
    ]
    ax.set_yticks(range(len(lanes)), names, fontsize=10 if len(lanes) <= 30 else 7, **as_text(names))
    ax.set(xlim=(low, high), ylim=(len(lanes) - 0.4, -0.6), xlabel="time")
    if ticks := time_ticks(low, high, clock, 10):
        ax.set_xticks(*zip(*ticks, strict=True))
    ax.axhline(len(result.instance.machines) - 0.5, color="0.7", linewidth=0.8)
    if result.now is not None:
        ax.axvline(result.now, color="black", linewidth=1.5)
        ax.annotate(" now", (result.now, 1), xycoords=("data", "axes fraction"), va="top", size=8)
    ax.grid(axis="x", color="0.92")
    ax.set_axisbelow(True)
    keys = {
        **{kind: Patch(**fill) for kind, fill in FILLS.items()},
        "wait": Line2D([], [], color="0.3", linestyle=":"),
        "late": Line2D([], [], **LATE),
    }
    if shown := [kind for kind in keys if any(bar.kind == kind for lane in lanes for bar in lane.bars)]:
        titles = [timeline.KINDS[kind] for kind in shown]
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": len(shown), "frameon": False}
        ax.legend([keys[kind] for kind in shown], titles, **place)
    return ax


def plot_routes(
    result: Result | Plan, ax: "Axes | None" = None, *, instance: Instance | None = None
) -> "Axes":
    """Draw each trip from the plant, along its roads if the instance has any.

    Args:
        result: A result, or a plan. A plan is drawn even if it breaks a rule.
        ax: The Matplotlib axes to draw on. By default a new figure is made.
        instance: The problem, which a plan needs.

    Returns:
        The axes.

    Raises:
        InputError: A plan comes without its instance, or cannot be carried out.
    """
    result = _as_result(result, instance)
    ax, shown, orders = ax or new_axes(7, 7), atlas(result), result.instance.orders
    few, by_vehicle = len(orders) <= ORDERS_NAMED, {}
    frame = shown.frame()
    for kind, streets in reversed(shown.streets.items()):
        ax.add_collection(LineCollection(streets, zorder=1, **STREETS[kind]), autolim=False)
    for trip, tour, legs in zip(shown.trips, shown.tours, shown.legs, strict=True):
        style, count = palette.style(trip.number), len(trip.stops)
        line: dict[str, Any] = {"color": style.colour, "linewidth": 1.3 if shown.streets else 1}
        ax.plot(*legs[0].T, alpha=1 if few else 0.35, **line)
        if count > 1:
            ax.plot(*np.concatenate(legs[1:count]).T, **line)
        if trip.tour.returns:
            ax.plot(*legs[-1].T, linestyle=":", alpha=0.6, **line)
        stops = shown.points[tour[1 : count + 1]].T
        (by_vehicle[trip.number],) = ax.plot(*stops, style.marker, color=style.colour, ms=6 if few else 3)
    if shown.unserved:
        ax.plot(*shown.points[shown.unserved].T, "o", mfc="white", mec="black", ms=6 if few else 3)
    lines = list(by_vehicle.values())
    if 0 < len(lines) <= VEHICLES_NAMED:
        for text, vehicle in zip(
            ax.legend(lines, ["?"] * len(lines)).get_texts(), shown.vehicles, strict=True
        ):
            text.set(text=vehicle, **as_text([vehicle]))
    for label in shown.labels(frame):
        offset = POINTS_PER_UNIT * label.right, -POINTS_PER_UNIT * label.down
        look = {
            "textcoords": "offset points",
            "ha": "center",
            "va": "center",
            "size": 8,
            **as_text([label.text]),
        }
        ax.annotate(label.text, shown.points[label.stop], offset, **look)
    ax.plot(*shown.points[: shown.plants].T, "*", markersize=16, color="black", markeredgecolor="white")
    ax.set(xticks=[], yticks=[], xlabel="sketched from the travel times" if shown.kind == SKETCH else "")
    ax.set_aspect("equal", "datalim")
    ax.margins(0.1)
    if shown.kind in (GLOBE, ROADS):
        ax.add_artist(AnchoredSizeBar(ax.transData, *frame.scale_bar(), "lower left", frameon=False, pad=0.5))
    if shown.kind == ROADS:
        ax.text(0.99, 0.01, CREDIT, transform=ax.transAxes, ha="right", va="bottom", size=7)
        half = np.array([WIDTH, frame.height]) / 2 / frame.scale
        ax.dataLim.set_points(np.array([frame.centre - half, frame.centre + half]))
        ax.margins(0)
    return ax


def plot_convergence(result: Result, ax: "Axes | None" = None, *, by: str = "seconds") -> "Axes":
    """Draw the best value of the run's objective so far.

    Args:
        result: The run's result.
        ax: The Matplotlib axes to draw on. By default a new figure is made.
        by: What the horizontal axis counts, "seconds" or "generation".

    Returns:
        The axes.

    Raises:
        InputError: `by` is neither of these.
    """
    require_type("the result", result, Result)
    if by not in ("seconds", "generation"):
        raise InputError(f"by must be 'seconds' or 'generation', not {by!r}")
    column, end = ("seconds", result.seconds) if by == "seconds" else ("gen", result.generations)
    ax = ax or new_axes(7, 4)
    points = [(record[column], record["best"]) for record in result.logbook if math.isfinite(record["best"])]
    steps, values = zip(*(points or [(end, (*result.fitness, result.cost)[0])]), strict=True)
    ax.step(steps, values, where="post", color=palette.COLOURS[0], marker="o", markevery=[len(values) - 1])
    ax.set_xlabel(by)
    ax.set_ylabel(result._best_title, **as_text([result._best_title]))
    ax.locator_params(axis="x", integer=by == "generation")
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    return ax


def plot_front(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Draw the front of a run with several objectives: the second against the first, and a third as colour.

    Args:
        result: The run's result.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: The run has no front.
    """
    require_type("the result", result, Result)
    if not result.front:
        raise InputError("the run has no front, which takes an objective that returns several values")
    ax, values = ax or new_axes(7, 4.5), np.array([point.values for point in result.front]).T
    titles = [f"value {k} ({'minimised' if w < 0 else 'maximised'})" for k, w in enumerate(result.weights, 1)]
    points = ax.scatter(values[0], values[1], s=18, c=values[2] if len(values) > 2 else palette.COLOURS[0])
    if len(values) > 2:
        ax.figure.colorbar(points, ax=ax, label=titles[2])
    ax.set(xlabel=titles[0], ylabel=titles[1])
    ax.set_title(result.objective, **as_text([result.objective]))
    ax.ticklabel_format(style="plain", useOffset=False)
    return ax


def save_front_plot(result: Result, path: Path) -> None:
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    plot_front(result, figure.subplots())
    figure.savefig(picture := io.BytesIO(), format="png", dpi=100)
    write_bytes(path, picture.getvalue(), overwrite=True)


def _as_result(shown: Result | Plan, instance: Instance | None) -> Result:
    """A plan is drawn even if it breaks a rule."""
    require_type("what is drawn", shown, Result, Plan)
    if isinstance(shown, Result):
        return shown
    if instance is None:
        raise InputError("a plan is drawn with its instance: add instance=…")
    return edited_result(instance, shown, check(instance, shown))


def new_axes(width: float, height: float) -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def _draw_lane(ax: "Axes", row: int, lane: timeline.Lane) -> None:
    for kind in dict.fromkeys(bar.kind for bar in lane.bars):
        bars = [bar for bar in lane.bars if bar.kind == kind]
        starts, ends, level = [bar.start for bar in bars], [bar.end for bar in bars], [row] * len(bars)
        style = palette.style(bars[0].vehicle)
        if kind == "late":
            ax.plot(starts, level, **LATE)
        elif kind == "stop":
            size = 7 if len(bars) < 15 else 4
            ax.plot(starts, level, style.marker, color=style.colour, markersize=size, mec="white", mew=0.5)
        elif kind == "wait":
            ax.hlines(level, starts, ends, color=style.colour, linestyle=":")
        else:
            colours = [palette.style(bar.vehicle).colour for bar in bars]
            coloured = {"facecolor": colours, "edgecolor": "white", "linewidth": 0.4}
            ax.add_collection(
                PolyCollection([_outline(row, bar) for bar in bars], **FILLS.get(kind, coloured))
            )


def _outline(row: int, bar: timeline.Bar) -> list[tuple[float, float]]:
    height = HEIGHTS[bar.kind] / bar.parts
    top = row - HEIGHTS[bar.kind] / 2 + bar.part * height
    return [(bar.start, top), (bar.start, top + height), (bar.end, top + height), (bar.end, top)]


def _name_bar(ax: "Axes", row: int, bar: timeline.Bar, name: str) -> None:
    style, corners = palette.style(bar.vehicle), _outline(row, bar)[::2]
    ax.add_artist(BarLabel(corners, style.symbol, name, color=style.ink, size=8, **as_text([name])))


def as_text(names: Iterable[str]) -> dict[str, Any]:
    """The properties that show a user's names as they are, and never as formulas."""
    chinese = _chinese_fonts() if any(max(name, default="") > "\u2e7f" for name in names) else []
    return {"parse_math": False, "usetex": False, "fontfamily": [*mpl.rcParams["font.family"], *chinese]}


@cache
def _chinese_fonts() -> list[str]:
    # Matplotlib lists the fonts once, and misses those that were installed since.
    for path in font_manager.findSystemFonts():
        if path.endswith(("NotoSansCJK-Regular.ttc", "wqy-zenhei.ttc")):
            font_manager.fontManager.addfont(path)
    installed = set(font_manager.get_font_names())
    return [name for name in CHINESE_FONTS if name in installed][:1]
