"""What `solve` and `replan` share: the flags of a search, its progress, and how it ends."""

import math
import signal
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scheddeliv_deap.cli import progress
from scheddeliv_deap.cli.main import interrupt_once
from scheddeliv_deap.errors import InputError, RunError, within
from scheddeliv_deap.formats.catalogue import save
from scheddeliv_deap.formats.plan_files import read_plan
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.genetic.completion import require_fitting
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.solvability import ALLOW_UNSERVED
from scheddeliv_deap.parallel.hook import under_scoop
from scheddeliv_deap.report.driver_pages import save_pages
from scheddeliv_deap.solving.callbacks import Callbacks, Progress
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.methods import SWAPPABLE, operators_among
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.settings import STATED
from scheddeliv_deap.solving.stored_run import save_run
from scheddeliv_deap.storage import front_files, run_folder
from scheddeliv_deap.wording import counted

# What the report and the timetables take, which is kept back from a time limit.
WRITING_SECONDS, WRITING_SECONDS_PER_STEP = 0.15, 7.5e-4
TOLERATED_OVERRUN = 0.5
# From so many orders on, a first plan and the writing each take seconds.
MANY_ORDERS = 3000
MEMETIC_ADVICE = (
    "A plan may still exist. Try more time, more vehicles, more --trips or longer shifts; or turn each"
    " `latest` into `due` to see which windows clash."
)
OTHER_ADVICE = "The default method, memetic, is far better at finding a feasible plan."


def require_one_kind_of_workers(arguments: Namespace) -> None:
    if arguments.workers is not None and under_scoop():
        raise InputError("--workers is for a run without SCOOP; with it, write `python -m scoop -n N -m …`")


def settings_in(arguments: Namespace) -> dict[str, Any]:
    """Those that are stated, as keywords for `Settings`."""
    return {name: value for name in STATED if (value := getattr(arguments, name)) is not None}


def operators_in(arguments: Namespace) -> dict[str, str]:
    return operators_among({role: getattr(arguments, role) for role in SWAPPABLE})


def start_in(arguments: Namespace, instance: Instance) -> Plan | None:
    if arguments.start is None:
        return None
    plan, _ = read_plan(arguments.start, instance)
    with within(arguments.start):
        require_fitting(instance, plan)
    return plan


@contextmanager
def context_for(instance: Instance, arguments: Namespace) -> Iterator[RunContext]:
    """It shows the run's progress. On roads, the clock starts now, since a map can take long to prepare."""
    arguments.read_at = time.perf_counter()
    if instance._origin.roads:
        arguments.started = arguments.read_at
    with (
        progress.shown(arguments.quiet, _describe) as show,
        progress.waiting("Making a first plan", _is_slow(instance, arguments)) as end_waiting,
    ):

        def report(state: Progress) -> None:
            end_waiting()
            if show:
                show(state)

        yield RunContext(
            started=arguments.started,
            threads=arguments.workers,
            callbacks=Callbacks(progress=report),
            reserve=WRITING_SECONDS + WRITING_SECONDS_PER_STEP * len(instance._steps),
        )


def _is_slow(instance: Instance, arguments: Namespace) -> bool:
    return len(instance.orders) >= MANY_ORDERS and not arguments.quiet


def store_closest(error: InfeasibleError, instance: Instance, method: str, folder: Path) -> None:
    error.add_note(MEMETIC_ADVICE if method == "memetic" else OTHER_ADVICE)
    if not method.startswith("wspt") and any(order.skip_cost is None for order in instance.orders):
        error.add_note(ALLOW_UNSERVED)
    run_folder.write_closest(error, folder)


def store(result: Result, folder: Path, arguments: Namespace) -> None:
    """Write the run's files, and print its summary. Ctrl-C is ignored from here on."""
    planned_at, result = time.perf_counter(), _with_shapes(result)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        if result.now is not None:
            # Making that the search gave up can have changed the set-ups.
            save(result.instance, folder / "instance.json", overwrite=True)
        with progress.waiting("Writing the lists and the report", _is_slow(result.instance, arguments)):
            save_run(result, folder, partial(_save_pictures, result, folder))
        if result.stopped != "interrupted":
            run_folder.close(folder)
    except (OSError, InputError) as error:
        print(result.summary(), plan_text(result.plan), sep="\n", end="", flush=True)
        cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else error
        raise RunError(f"{cause}. The results are not all saved, so the plan is printed above") from None
    print(result.summary())
    if warnings := result.instance._origin.warnings:
        print(f"Before you use the plan, check the {counted(len(warnings), 'warning')} from reading")
    print(f"Saved in {folder}")
    print(
        "  Open report.html to see the plan and print the lists; timetable.xlsx has them as sheets,"
        " and each driver has a page.",
        flush=True,
    )
    if result.front:
        print(
            "  front.png and front.csv show the front, and the folder front has a plan for each point.",
            flush=True,
        )
    _explain_overrun(arguments, planned_at)


def _save_pictures(result: Result, folder: Path) -> None:
    save_pages(result, folder)
    if result.front:
        # Matplotlib is slow to load.
        from scheddeliv_deap.report.plots import save_front_plot

        save_front_plot(result, folder / front_files.PLOT)


def _explain_overrun(arguments: Namespace, planned_at: float) -> None:
    limit, now = arguments.time_limit, time.perf_counter()
    if limit is not None and now - arguments.started > limit + TOLERATED_OVERRUN and not arguments.quiet:
        reading, planning = arguments.read_at - arguments.started, planned_at - arguments.read_at
        print(
            f"That took longer than the limit of {limit:g} s: {reading:.1f} s to start and read,"
            f" {planning:.1f} s to load the solver and plan, and {now - planned_at:.1f} s to write.",
            file=sys.stderr,
        )


def _with_shapes(result: Result) -> Result:
    """Fetch the shapes of its roads. That can be slow, so Ctrl-C gives them up, and nothing else."""
    origin = result.instance._origin
    if origin.roads is None:
        return result
    try:
        signal.signal(signal.SIGINT, interrupt_once)
        if origin.roads.is_server:
            print(f"Asking {origin.roads.source} for the roads to draw", file=sys.stderr)
        _ = result._shapes
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:
        return replace(result, instance=result.instance._with_origin(origin.without_source()))
    return result


def _describe(state: Progress) -> str:
    shown = f"{state.cost:.2f}" if abs(state.cost) >= 1 else f"{state.cost:.4g}"
    best = f"best {shown}" if state.cost < math.inf else "no feasible plan yet"
    return f"generation {state.generation}, {best}, {state.seconds:.1f} s"
