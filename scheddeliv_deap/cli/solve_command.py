"""`scheddeliv solve`."""

import math
import signal
from argparse import Namespace
from pathlib import Path

from scheddeliv_deap.cli import progress, resuming
from scheddeliv_deap.cli.main import DONE, INTERRUPTED
from scheddeliv_deap.cli.reading import reading_options
from scheddeliv_deap.errors import InfeasibleError, InputError, RunError, within
from scheddeliv_deap.formats.catalogue import DEFAULT_INSTANCE, load
from scheddeliv_deap.formats.files import locked
from scheddeliv_deap.formats.plan_json import load_plan, plan_from, plan_text
from scheddeliv_deap.genetic.encoding import encode
from scheddeliv_deap.genetic.toolbox import DEFAULT_METHOD, Toolbox
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.solvability import ALLOW_UNSERVED, require_solvable
from scheddeliv_deap.parallel.hook import under_scoop
from scheddeliv_deap.report.page import save_report
from scheddeliv_deap.solving.callbacks import Callbacks, Progress
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.methods import SWAPPABLE, planner_for
from scheddeliv_deap.solving.operator_names import is_imported
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.runner import run
from scheddeliv_deap.solving.settings import STATED, Settings
from scheddeliv_deap.solving.stored_run import save_run
from scheddeliv_deap.storage import run_folder
from scheddeliv_deap.storage.checkpoint import NAME, Checkpoint, Recipe
from scheddeliv_deap.storage.checkpointer import Checkpointer
from scheddeliv_deap.wording import command_line

# What the report and the timetables take, which is kept back from a time limit.
WRITING_SECONDS, WRITING_SECONDS_PER_ORDER = 0.1, 2e-4
MEMETIC_ADVICE = (
    "A plan may still exist. Try more time, more vehicles, more --trips or longer shifts; or turn each"
    " `latest` into `due` to see which windows clash."
)
OTHER_ADVICE = "The default method, memetic, is far better at finding a feasible plan."


def execute(arguments: Namespace) -> int:
    require_one_kind_of_workers(arguments)
    return _begin(arguments) if arguments.resume is None else _resume(Path(arguments.resume), arguments)


def require_one_kind_of_workers(arguments: Namespace) -> None:
    if arguments.workers is not None and under_scoop():
        raise InputError("--workers is for a run without SCOOP; with it, write `python -m scoop -n N -m …`")


def _begin(arguments: Namespace) -> int:
    settings = Settings(**{name: value for name in STATED if (value := getattr(arguments, name)) is not None})
    source = DEFAULT_INSTANCE if arguments.instance is None else arguments.instance
    instance = load(source, **reading_options(arguments))
    with within(source):
        require_solvable(instance)
    start = None
    if arguments.start is not None:
        plan = load_plan(arguments.start)
        with within(arguments.start):
            encode(instance, plan)
        start = plan_text(plan)
    operators = {role: name for role in SWAPPABLE if (name := getattr(arguments, role)) is not None}
    recipe = Recipe(arguments.method or DEFAULT_METHOD, operators, start)
    planner = planner_for(instance, recipe.method, operators, "--")
    with run_folder.new_folder(arguments.out, instance) as folder:
        return _carry_on(folder, instance, planner, Checkpoint(recipe, {}, None), settings, arguments)


def _resume(folder: Path, arguments: Namespace) -> int:
    instance = resuming.stored_instance(folder, arguments)
    with locked(folder):
        if result := resuming.finished_run(folder, arguments):
            print(result.summary(), f"This run had ended already. It is saved in {folder}", sep="\n")
            return DONE
        checkpoint, settings = resuming.stored_checkpoint(folder, instance, arguments)
        planner = planner_for(instance, checkpoint.recipe.method, checkpoint.recipe.operators, "--")
        run_folder.reopen(folder)
        return _carry_on(folder, instance, planner, checkpoint, settings, arguments)


def _carry_on(
    folder: Path,
    instance: Instance,
    planner: Toolbox | str,
    checkpoint: Checkpoint,
    settings: Settings,
    arguments: Namespace,
) -> int:
    recipe, _, snapshot = checkpoint
    checkpointer = Checkpointer(folder, instance, recipe, snapshot)
    try:
        with progress.shown(arguments.quiet, _describe) as report:
            context = RunContext(
                started=arguments.started,
                start=None if recipe.start is None else encode(instance, plan_from(recipe.start.encode())),
                threads=arguments.workers,
                callbacks=Callbacks(progress=report),
                reserve=WRITING_SECONDS + WRITING_SECONDS_PER_ORDER * len(instance.orders),
                checkpointer=checkpointer,
            )
            result = run(instance, planner, settings, context)
    except InfeasibleError as error:
        error.add_note(MEMETIC_ADVICE if recipe.method == "memetic" else OTHER_ADVICE)
        if not recipe.method.startswith("wspt") and any(order.skip_cost is None for order in instance.orders):
            error.add_note(ALLOW_UNSERVED)
        run_folder.write_closest(error, folder)
        raise
    except BaseException as error:
        if checkpointer.has_progress or arguments.resume is not None:
            error.add_note(_how_to_resume(folder, recipe))
        else:
            run_folder.release(folder, remove=arguments.out is None)
        raise
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _store(result, folder)
    if (folder / NAME).exists():
        print(_how_to_resume(folder, recipe), flush=True)
    return INTERRUPTED if result.stopped == "interrupted" else DONE


def _store(result: Result, folder: Path) -> None:
    try:
        save_run(result, folder)
        save_report(result, folder / "report.html", overwrite=True)
        if result.stopped != "interrupted":
            run_folder.close(folder)
    except (OSError, InputError) as error:
        print(result.summary(), plan_text(result.plan), sep="\n", end="", flush=True)
        cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else error
        raise RunError(f"{cause}. The results are not all saved, so the plan is printed above") from None
    print(result.summary(), f"Saved in {folder}", sep="\n")
    print(
        "  Open report.html to see the plan and print the lists; timetable.xlsx has every time.", flush=True
    )


def _how_to_resume(folder: Path, recipe: Recipe) -> str:
    own = [
        word for role, name in recipe.operators.items() if is_imported(name) for word in (f"--{role}", name)
    ]
    return "To go on from the checkpoint: " + command_line(["scheddeliv", f"--resume={folder}", *own])


def _describe(state: Progress) -> str:
    shown = f"{state.cost:.2f}" if abs(state.cost) >= 1 else f"{state.cost:.4g}"
    best = f"best {shown}" if state.cost < math.inf else "no feasible plan yet"
    return f"generation {state.generation}, {best}, {state.seconds:.1f} s"
