"""Plots of any grid: how its configurations' results spread, and how they converge."""

import io
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.experiments.comparison import judged
from scheddeliv_deap.experiments.measures import first_signs
from scheddeliv_deap.experiments.results_table import load_results
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.report import palette
from scheddeliv_deap.report.plots import as_text, new_axes
from scheddeliv_deap.solving.operator_names import is_imported
from scheddeliv_deap.storage.history import evaluations_in
from scheddeliv_deap.storage.run_record import read_logbook

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AXES = ("seconds", "generation", "evaluations")
POINTS, MOST_IN_LEGEND, MOST_RUNS_DRAWN = 200, 14, 200


def plot_boxes(results: pd.DataFrame, ax: "Axes | None" = None) -> "Axes":
    """Draw a box for each configuration, of how many per cent its runs are worse than the best.

    That is the known cost if all runs have a `gap`, and otherwise the best run on the same instance.

    Args:
        results: What `run_grid` or `load_results` returned.
        ax: The Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.
    """
    runs = judged(results)
    if _has_gaps(runs.dropna(subset="score")) and "hypervolume" not in runs:
        gaps, title = runs["gap"], "per cent worse than the known cost"
    else:
        gaps, names = _per_cent(runs["score"], *_references(runs["score"], runs)), runs["judged_by"].unique()
        title = f"{names[0] if len(names) == 1 else 'own objective'}, per cent worse than the best run"
    groups = {
        str(label): own[np.isfinite(own)] for label, own in gaps.groupby(runs["configuration"], sort=False)
    }
    ax = ax or new_axes(7, _height(len(groups)))
    if groups:
        ax.boxplot(list(groups.values()), orientation="horizontal", medianprops={"color": palette.COLOURS[0]})
    ax.set_yticks(range(1, len(groups) + 1), list(groups), **as_text(groups))
    ax.set_xlabel(title, **as_text([title]))
    ax.invert_yaxis()
    return ax


def plot_grid_convergence(folder: AnyPath, ax: "Axes | None" = None, *, by: str = "seconds") -> "Axes":
    """Draw for each configuration how many per cent its runs are worse than the best, on average, over time.

    A curve begins when all of its runs have a feasible plan. It shows the cost, with any terms, or the
    first value of an own objective.

    Args:
        folder: The grid's folder, with its logbooks.
        ax: The Matplotlib axes to draw on. By default a new figure is made.
        by: What the horizontal axis counts: "seconds", "generation" or "evaluations".

    Returns:
        The axes.

    Raises:
        InputError: `by` is none of these, or the folder holds no grid.
    """
    if by not in AXES:
        raise InputError(f"by must be one of {', '.join(AXES)}, not {by!r}")
    runs = load_results(folder).dropna(subset="cost")
    runs = runs[runs.groupby("configuration")["run"].rank() % _strides(runs) == 0]
    curves = dict(_curves(runs, Path(folder), by))
    runs = runs.loc[list(curves)]
    ends = pd.Series({index: values[-1] for index, (_, values) in curves.items()}, dtype=float)
    best, sizes = _references(ends, runs)
    # A logbook holds the cost, also where a run is judged by one of its terms.
    is_known = _has_gaps(runs) and np.allclose(ends.abs(), runs.get("value", runs["cost"]).abs())
    if is_known:
        best = runs["known"] * first_signs(runs)
        sizes = best.abs().where(best != 0, sizes)
    ax, labels = ax or new_axes(7, 4.5), []
    for number, (label, own) in enumerate(runs.groupby("configuration", sort=False)):
        steps = np.linspace(
            max(curves[i][0][0] for i in own.index), max(curves[i][0][-1] for i in own.index), POINTS
        )
        rows = [
            _per_cent(curves[i][1][np.searchsorted(curves[i][0], steps, "right") - 1], best[i], sizes[i])
            for i in own.index
        ]
        style, mean = palette.style(number), np.mean(rows, axis=0)
        ax.step(steps, mean, where="post", color=style.colour, marker=style.marker, markevery=[-1])
        labels.append(str(label))
    is_own = "evaluate" in runs and runs["evaluate"].fillna("").map(is_imported).any()
    ax.set_xlabel(by)
    measure, reference = "first value" if is_own else "cost", "known" if is_known else "best run"
    ax.set_ylabel(f"{measure}, per cent worse than the {reference}")
    ax.set_yscale("symlog", linthresh=1)
    ax.yaxis.set_major_formatter("{x:.3g}")
    if 0 < len(labels) <= MOST_IN_LEGEND:
        legend = ax.legend(ax.lines[-len(labels) :], [" "] * len(labels))
        for text, label in zip(legend.texts, labels, strict=True):
            text.set(text=label, **as_text([label]))
    return ax


def write_plots(results: pd.DataFrame, folder: Path) -> None:
    boxes = Figure(figsize=(7, _height(results["configuration"].nunique())), layout="constrained")
    curves = Figure(figsize=(7, 4.5), layout="constrained")
    plot_boxes(results, boxes.subplots())
    write_png(boxes, folder / "boxes.png", dpi=100)
    if plot_grid_convergence(folder, curves.subplots()).lines:
        write_png(curves, folder / "convergence.png", dpi=100)


def write_png(figure: Figure, path: Path, dpi: int) -> None:
    figure.savefig(picture := io.BytesIO(), format="png", dpi=dpi)
    write_bytes(path, picture.getvalue(), overwrite=True)


def _curves(runs: pd.DataFrame, folder: Path, by: str) -> Iterator[tuple[int, tuple[Floats, Floats]]]:
    """For each run that has a logbook: its steps, and its best values so far as ones to minimise."""
    for (index, number), sign in zip(runs["run"].items(), first_signs(runs), strict=True):
        with suppress(InputError):
            log = read_logbook(folder / "logbooks" / f"{number}.csv")
            columns = (*log.select("seconds", "gen"), list(evaluations_in(log)))
            steps, best = np.array(columns[AXES.index(by)]), np.array(log.select("best"))
            if (known := np.isfinite(best)).any():
                yield index, (steps[known], sign * best[known])


def _strides(runs: pd.DataFrame) -> pd.Series:
    """Of a configuration with very many runs, every n-th is drawn."""
    return np.ceil(runs.groupby("configuration")["run"].transform("size") / MOST_RUNS_DRAWN)


def _has_gaps(runs: pd.DataFrame) -> bool:
    return "gap" in runs and bool(runs["gap"].notna().all())


def _references(values: pd.Series, runs: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """For each run: the least value on its instance and objective, and what counts as 100 per cent there."""
    groups = [runs["instance"], runs.get("evaluate", runs["instance"]).fillna("cost")]
    best, typical = values.groupby(groups).transform("min"), values.abs().groupby(groups).transform("mean")
    return best, best.abs().where(best != 0, typical).replace(0, 1)


def _per_cent(
    values: "pd.Series | Floats", best: "pd.Series | float", sizes: "pd.Series | float"
) -> pd.Series:
    return 100 * (values - best) / sizes


def _height(configurations: int) -> float:
    return min(1.5 + 0.35 * configurations, 60)
