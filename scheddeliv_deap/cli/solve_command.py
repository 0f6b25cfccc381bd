"""`scheddeliv solve`."""

import math
import signal
from argparse import Namespace

from scheddeliv_deap.baselines.wspt import BASELINES
from scheddeliv_deap.cli import progress
from scheddeliv_deap.cli.main import DONE, INTERRUPTED
from scheddeliv_deap.cli.reading import reading_options
from scheddeliv_deap.errors import InfeasibleError, InputError, within
from scheddeliv_deap.formats.catalogue import DEFAULT_INSTANCE, load
from scheddeliv_deap.formats.plan_json import load_plan
from scheddeliv_deap.genetic.encoding import encode
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.genetic.toolbox import Toolbox, make_toolbox
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.solvability import require_solvable
from scheddeliv_deap.parallel.hook import under_scoop
from scheddeliv_deap.report.page import save_report
from scheddeliv_deap.solving.evolution import Progress
from scheddeliv_deap.solving.operator_names import BUILT_IN, find_operator
from scheddeliv_deap.solving.run_folder import run_folder, write_run
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.solving.solver import run

SETTINGS = ("seed", "time_limit", "generations", "stall", "population", "crossover_rate", "mutation_rate")
# What the report and the timetables take, which is kept back from a time limit.
WRITING_SECONDS_PER_ORDER = 2.5e-4
MEMETIC_ADVICE = (
    "A plan may still exist. Try more time, or another vehicle, or turn each `latest` into `due` to see"
    " which windows clash."
)
OTHER_ADVICE = "The default method, memetic, is far better at finding a feasible plan."


def execute(arguments: Namespace) -> int:
    require_one_kind_of_workers(arguments)
    settings = Settings(engine=arguments.engine, **{name: getattr(arguments, name) for name in SETTINGS})
    instance = _instance(arguments)
    planner = _planner(instance, arguments)
    start = _start(instance, arguments.start)
    reserve = WRITING_SECONDS_PER_ORDER * len(instance.orders)
    with run_folder(arguments.out, instance) as folder, progress.shown(arguments.quiet, _describe) as report:
        try:
            result = run(
                instance, planner, settings, arguments.started, start, arguments.workers, report, reserve
            )
        except InfeasibleError as error:
            error.add_note(MEMETIC_ADVICE if arguments.method == "memetic" else OTHER_ADVICE)
            raise
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        write_run(result, folder)
        save_report(result, folder / "report.html")
    finally:
        print(result.summary())
    print(f"Saved in {folder}")
    print(
        "  Open report.html to see the plan and print the lists; timetable.xlsx has every time.", flush=True
    )
    return INTERRUPTED if result.stopped == "interrupted" else DONE


def require_one_kind_of_workers(arguments: Namespace) -> None:
    if arguments.workers is not None and under_scoop():
        raise InputError("--workers is for a run without SCOOP; with it, write `python -m scoop -n N -m …`")


def _describe(state: Progress) -> str:
    best = f"best {state.cost:.2f}" if state.cost < math.inf else "no feasible plan yet"
    return f"generation {state.generation}, {best}, {state.seconds:.1f} s"


def _instance(arguments: Namespace) -> Instance:
    source = DEFAULT_INSTANCE if arguments.instance is None else arguments.instance
    instance = load(source, **reading_options(arguments))
    with within(source):
        require_solvable(instance)
    return instance


def _start(instance: Instance, path: str | None) -> Individual | None:
    if path is None:
        return None
    plan = load_plan(path)
    with within(path):
        return encode(instance, plan)


def _planner(instance: Instance, arguments: Namespace) -> Toolbox | str:
    swapped = {role: name for role in BUILT_IN if (name := getattr(arguments, role)) is not None}
    if arguments.method in BASELINES:
        if swapped:
            raise InputError(f"--{min(swapped)} does not apply to --method {arguments.method}")
        return arguments.method
    toolbox = make_toolbox(instance, arguments.method)
    for role, name in swapped.items():
        with within(f"--{role} {name}"):
            toolbox.register(role, find_operator(role, name))
    return toolbox
