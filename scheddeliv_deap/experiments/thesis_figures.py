"""The figures of the thesis's chapter 4, drawn from a grid's results."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scheddeliv_deap.bundled import bundled_folder
from scheddeliv_deap.errors import LOG
from scheddeliv_deap.experiments.grid_plots import write_png
from scheddeliv_deap.experiments.spec import PRINTED
from scheddeliv_deap.experiments.thesis_tables import cell_means, whole_mean, with_cells
from scheddeliv_deap.generators import thesis

# Okabe and Ito's colours, each with a marker, so that no reader depends on colour.
STYLES = (("#0072B2", "o"), ("#D55E00", "s"), ("#009E73", "^"))
AXIS_TITLES = {"improvement": "Improvement on W_SPT (%)", "seconds": "Seconds"}
CONVERGENCE_CELL = "-n80-m8"
ORDERS_USED = 120
# Labels are users' text, and never formulas.
SETTINGS: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}


def write_figures(results: pd.DataFrame, description: str, folder: Path) -> None:
    """Write a PNG file for each figure that the results have data for."""
    with matplotlib.rc_context(SETTINGS):
        for number, title, figure in _figures(results, folder):
            figure.suptitle(f"Figure {number}: {title}")
            figure.supxlabel(description, fontsize="small", wrap=True)
            write_png(figure, folder / f"figure-{number}.png", dpi=80)


def _figures(results: pd.DataFrame, folder: Path) -> Iterator[tuple[str, str, Figure]]:
    yield "4.1", "the customers", _customer_map()
    means = cell_means(results)
    for number, (scenario, measure) in enumerate(itertools.product(thesis.SCENARIOS, AXIS_TITLES), 2):
        if not (cells := means[means["scenario"] == scenario]).empty:
            figure = _against_orders(cells, measure, "machines", [2, 4, 8])
            yield f"4.{number}", f"{measure} by machines, scenario {scenario}", figure
    for number, measure in enumerate(AXIS_TITLES, 8):
        figure = _against_orders(means, measure, "scenario", list(thesis.SCENARIOS))
        yield f"4.{number}", f"{measure} by scenario, mean over machines", figure
    runs = with_cells(results).dropna(subset="cost")
    runs = runs[runs["instance"].str.contains(CONVERGENCE_CELL)]
    runs = runs[runs["generations_run"] > 0]
    runs = runs[runs["trial"] == runs["trial"].max()].drop_duplicates(["configuration", "scenario"])
    runs = runs[runs["configuration"].isin(runs["configuration"].head(1))]
    if logs := _logbooks([folder / "logbooks" / f"{number}.csv" for number in runs["run"]]):
        title = f"convergence of {runs['configuration'].iloc[0]} at 80 orders and 8 machines"
        yield "4.10", f"{title}, trial {runs['trial'].max()}", _convergence(runs, logs)


def _logbooks(paths: list[Path]) -> list[pd.DataFrame]:
    logs = []
    for path in paths:
        try:
            logs.append(pd.read_csv(path, usecols=["gen", "best"], dtype=float))
        except (OSError, ValueError):
            LOG.warning("%s: cannot be read, so figure 4.10 is not drawn", path)
            return []
    return logs


def _panels(count: int, sharey: bool = False) -> tuple[Figure, list[Axes]]:
    columns, rows = min(count, 3), (count + 2) // 3
    figure = Figure(figsize=(max(7, 4 * columns), 0.8 + 3.4 * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, sharey=sharey).flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def _customer_map() -> Figure:
    points = pd.read_csv(bundled_folder() / "thesis" / "points.csv")
    used, rest = points.iloc[1 : ORDERS_USED + 1], points.iloc[ORDERS_USED + 1 :]
    figure, (axes,) = _panels(1)
    figure.set_size_inches(7, 6)
    axes.scatter(rest["x"], rest["y"], 10, "0.7", marker="x", label="other customers of tai385")
    axes.scatter(used["x"], used["y"], 14, STYLES[0][0], label=f"orders 1 to {ORDERS_USED}")
    axes.scatter(points["x"][0], points["y"][0], 70, STYLES[1][0], marker="s", label="plant")
    axes.set(aspect="equal", xlabel="x", ylabel="y")
    figure.legend(loc="outside right center")
    return figure


def _against_orders(means: pd.DataFrame, measure: str, line_by: str, values: list[int] | list[str]) -> Figure:
    """A panel for the printed figures, and one for each configuration."""
    configurations = means.groupby("configuration", sort=False)
    figure, panels = _panels(len(configurations), sharey=measure == "improvement")
    for axes, (label, cells) in zip(panels, configurations, strict=True):
        for value, (colour, marker) in zip(values, STYLES, strict=True):
            if not (line := cells[cells[line_by] == value].groupby("orders")[measure].agg(whole_mean)).empty:
                name = f"{value} machines" if line_by == "machines" else value
                axes.plot(line.index, line, color=colour, marker=marker, label=name)
        axes.set(title="As printed" if label == PRINTED else label, xlabel="Orders")
        axes.set_xticks(sorted(cells["orders"].unique()))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel(AXIS_TITLES[measure])
    panels[0].legend()
    return figure


def _convergence(runs: pd.DataFrame, logs: list[pd.DataFrame]) -> Figure:
    figure, panels = _panels(len(logs))
    for axes, run, log in zip(panels, runs.itertuples(), logs, strict=True):
        axes.plot(log["gen"], log["best"] / 1000, color=STYLES[0][0], label="best plan")
        axes.axhline(run.baseline / 1000, color="0.3", linestyle="--", label="W_SPT")
        axes.axhline(run.baseline_nearest / 1000, color="0.3", linestyle=":", label="W_SPT-nearest")
        axes.set(title=run.scenario, xlabel="Generation")
    panels[0].set_ylabel("Cost, in thousands")
    panels[0].legend()
    return figure
