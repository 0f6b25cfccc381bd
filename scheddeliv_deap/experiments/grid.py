"""`run_grid`: from a spec to its results, summaries and figures."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from scheddeliv_deap.experiments.grid_folder import GridFolder, opened
from scheddeliv_deap.experiments.outcome import perform, unsolved
from scheddeliv_deap.experiments.results_table import load_results
from scheddeliv_deap.experiments.spec import Run, Spec, read_spec
from scheddeliv_deap.formats.csv_output import csv_text
from scheddeliv_deap.formats.files import AnyPath, write_text
from scheddeliv_deap.model.features import is_day, is_extended
from scheddeliv_deap.parallel.choice import choose_workers
from scheddeliv_deap.parallel.pool import Lost, Task, spread
from scheddeliv_deap.parallel.workers import Workers
from scheddeliv_deap.solving.compiling import load_kernels
from scheddeliv_deap.wording import file_stem

if TYPE_CHECKING:
    import pandas as pd

SECONDS_BETWEEN_REPORTS = 0.1
# About what a worker takes to start and to load the kernels.
START_SECONDS = 2


class GridProgress(NamedTuple):
    """What the `progress` function of `run_grid` is given.

    Attributes:
        ended: How many runs have ended, those of earlier calls included.
        runs: How many runs the grid has.
        seconds: The time since this call began its runs.
        seconds_left: An estimate of the time to go.
        done: The share of this call's work that is over, from 0 to 1.
    """

    ended: int
    runs: int
    seconds: float
    seconds_left: float
    done: float


Report = Callable[[GridProgress], object]


def run_grid(
    spec: AnyPath,
    out: AnyPath | None = None,
    *,
    engine: str | None = None,
    workers: int | None = None,
    progress: Report | None = None,
) -> "pd.DataFrame":
    """Make a run for each instance, configuration and seed of a spec. The same call resumes a grid.

    Args:
        spec: A TOML file, or "thesis", "thesis-quick" or "parameters".
        out: The folder for the results. Only the runs that it lacks are made. By default it is in `runs/`,
            and named after the spec.
        engine: "deap" or "compiled", to override the engine of every run of the paper method.
        workers: The number of processes. By default there is one per core, or SCOOP's workers are used if
            SCOOP started the program.
        progress: Called with a `GridProgress` as the runs go on.

    Returns:
        A row per run, failed ones included.

    Raises:
        InputError: The spec cannot be used, or the folder holds something else.
    """
    grid, pool = read_spec(spec, engine), choose_workers(workers)
    with opened(folder_for(grid, engine) if out is None else Path(out), grid) as folder:
        return complete(grid, folder, pool, progress)


def folder_for(spec: Spec, engine: str | None) -> Path:
    """The same for each call, so that the same command takes a grid up again."""
    label = file_stem(spec.name)
    return Path("runs", f"grid-{label}-compiled" if engine == "compiled" else f"grid-{label}")


def pending(spec: Spec, folder: GridFolder) -> list[Run]:
    return [run for run in spec.runs() if run.number not in folder.finished]


def expected_seconds(spec: Spec, runs: list[Run], workers: int) -> float:
    """About how long `runs` take on so many workers."""
    seconds = [run.configuration.expected_seconds(spec.instances[run.instance]) for run in runs]
    return START_SECONDS + max([sum(seconds) / workers, *seconds])


def complete(spec: Spec, folder: GridFolder, workers: Workers, progress: Report | None) -> "pd.DataFrame":
    """Make the pending runs, then write what is derived from all results."""
    if runs := pending(spec, folder):
        _compile(spec, runs)
        _make(spec, runs, folder, workers, progress or (lambda _: None))
    folder.finish()
    results = load_results(folder.path)
    _summarise(results, folder.path)
    if spec.thesis_report:
        from scheddeliv_deap.experiments.thesis_figures import write_figures
        from scheddeliv_deap.experiments.thesis_tables import write_tables

        write_tables(results, spec.description, folder.path)
        write_figures(results, spec.description, folder.path)
    return results


def _compile(spec: Spec, runs: list[Run]) -> None:
    """Once here, and not in every worker at the same time."""
    kinds = {(is_extended(each), is_day(each)): each for each in spec.instances.values()}
    for configuration in {run.configuration.label: run.configuration for run in runs}.values():
        for instance in kinds.values():
            load_kernels(configuration.adjusted(instance), configuration.method, configuration.engine)


def _make(spec: Spec, runs: list[Run], folder: GridFolder, workers: Workers, progress: Report) -> None:
    cases = [(run, spec.instances[run.instance], run.configuration.main_functions()) for run in runs]
    tasks = [Task(perform, case, case[0].configuration.expected_seconds(case[1])) for case in cases]
    started, expected = time.perf_counter(), expected_seconds(spec, runs, workers.size)
    ended, total, reported = len(folder.finished), len(folder.finished) + len(runs), -SECONDS_BETWEEN_REPORTS
    # The runs that have ended show how far off the expected times are. Both sums start at one second.
    foreseen = taken = 1.0
    with closing(spread(tasks, workers)) as endings:
        for finished in endings:
            for index, result in finished:
                outcome = unsolved(runs[index], result.cause) if isinstance(result, Lost) else result
                folder.store(outcome)
                ended += 1
                foreseen, taken = foreseen + tasks[index].seconds, taken + outcome.row.get("seconds", 0)
            seconds = time.perf_counter() - started
            if finished or seconds >= reported + SECONDS_BETWEEN_REPORTS:
                unended = max(0.0, expected - (foreseen - 1) / workers.size) * taken / foreseen
                # Runs under way have done some of that, though surely not all.
                left = max(expected * taken / foreseen - seconds, unended / 2) if ended < total else 0.0
                done = 1.0 if ended == total else min(0.99, seconds / (seconds + left))
                progress(GridProgress(ended, total, seconds, left, done))
                reported = seconds


def _summarise(results: "pd.DataFrame", folder: Path) -> None:
    from scheddeliv_deap.experiments.comparison import compare, rank, summarise
    from scheddeliv_deap.experiments.grid_plots import write_plots

    tables = {
        "summary.csv": summarise(results),
        "comparisons.csv": compare(results),
        "ranks.csv": rank(results),
    }
    for name, table in tables.items():
        rows = table.astype(object).where(table.notna(), None).to_numpy()
        write_text(folder / name, csv_text(table.columns, rows, digits=6), overwrite=True)
    write_plots(results, folder)
