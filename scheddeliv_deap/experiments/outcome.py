"""Making one run of a grid, on whichever worker, and what comes of it."""

import time
from typing import Any, NamedTuple

from scheddeliv_deap import __version__
from scheddeliv_deap.errors import InputError, RunError
from scheddeliv_deap.experiments.configuration import NUMBERS
from scheddeliv_deap.experiments.spec import Run
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.genetic.fitness import directions_of
from scheddeliv_deap.genetic.naming import Operator
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.objective_option import weights_in
from scheddeliv_deap.solving import runner
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.operator_names import BUILT_IN, is_imported, short_name
from scheddeliv_deap.storage.front_files import front_text
from scheddeliv_deap.storage.run_record import logbook_text

DONE, INFEASIBLE, FAILED = "done", "infeasible", "failed"
COLUMNS: tuple[str, ...] = (
    *("run", "instance", "configuration", "method", "seed", "status", "cost", "baseline", "baseline_nearest"),
    *("improvement", "seconds", "generations_run", "engine", "mate", "mutate", "select", *NUMBERS),
    *("version", "error"),
)
# Format 2 adds these, for a spec that states one of the first three. `value` is the first objective's.
OBJECTIVE_COLUMNS = ("evaluate", "improve", "fitness", "value")
# Format 3 adds these too, for a spec that states one of the first two.
FURTHER_COLUMNS = ("objective", "evaluations", "evaluations_run")


class Outcome(NamedTuple):
    """A row of results.csv, and the text of the run's plan, logbook and front if it has them."""

    row: dict[str, Any]
    plan: str = ""
    logbook: str = ""
    front: str = ""


def perform(case: tuple[Run, Instance, dict[str, Operator]]) -> Outcome:
    """Solve on one core. A run's seconds leave out loading and compiling, and its failure is an outcome."""
    run, instance, found = case
    configuration = run.configuration
    try:
        instance = configuration.adjusted(instance)
        planner = configuration.planner(instance, found)
        runner.load_kernels(instance, configuration.method, configuration.engine)
        # Without a bound, each run has all of its budget, and uses all of it.
        context = RunContext(started=time.perf_counter(), threads=1, bounded=False, counts_compiling=False)
        result = runner.run(instance, planner, configuration.settings(run.seed), context)
    except InfeasibleError as error:
        return unsolved(run, f"no feasible plan; in the closest, {error.violations[0]}", INFEASIBLE)
    except Exception as error:
        kind = "" if isinstance(error, InputError | RunError) else f"{type(error).__name__}: "
        return unsolved(run, f"{kind}{error}")
    used = {name: result.settings.get(name) for name in ("engine", *NUMBERS)}
    used |= {role: short_name(role, result.settings[role]) for role in BUILT_IN if role in result.settings}
    used.setdefault("improve", "none" if result.settings else None)
    used["fitness"] = directions_of(result.weights)
    figures = {
        "cost": result.cost,
        "value": result.fitness[0],
        "baseline": result.baselines["wspt"],
        "baseline_nearest": result.baselines["wspt-nearest"],
        "improvement": None if (gain := result.improvement()) is None else round(gain, 4),
        "seconds": round(result.seconds, 3),
        "generations_run": result.generations,
        "evaluations_run": result.evaluations,
    }
    objective, front = configuration.choices.get("objective"), ""
    if objective and "evaluate" not in configuration.choices:
        figures["evaluate"] = objective
        if result.front:
            front = front_text(result.front)
        elif not is_imported(objective) and list(weights_in(objective).values()) == [None]:
            (figures["value"],) = result._terms.values()
    row = used | _row(run, DONE) | figures
    return Outcome(row, plan_text(result.plan), logbook_text(result.logbook), front)


def unsolved(run: Run, cause: str, status: str = FAILED) -> Outcome:
    """The outcome of a run that gave no plan."""
    return Outcome(_row(run, status) | {"error": " ".join(cause.split())})


def _row(run: Run, status: str) -> dict[str, Any]:
    names = {"run": run.number, "instance": run.instance, "configuration": run.configuration.label}
    return (
        names | dict(run.configuration.choices) | {"seed": run.seed, "status": status, "version": __version__}
    )
