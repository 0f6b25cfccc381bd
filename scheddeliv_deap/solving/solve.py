"""`solve`: from an instance to a result."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, require_type
from scheddeliv_deap.formats.files import AnyPath
from scheddeliv_deap.genetic.toolbox import DEFAULT_METHOD, Toolbox
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.solving.callbacks import Callbacks, Generation, Progress, Rate
from scheddeliv_deap.solving.checkpointing import checkpointed
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.methods import planner_for
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.runner import run, starting_from
from scheddeliv_deap.solving.settings import Settings


def solve(
    instance: Instance,
    *,
    method: str | None = None,
    toolbox: Toolbox | None = None,
    start: Plan | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    evaluations: int | None = None,
    population: int | None = None,
    crossover_rate: float | Rate | None = None,
    mutation_rate: float | Rate | None = None,
    engine: str = "deap",
    bound_share: float = Settings.bound_share,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    callback: Callable[[Generation], object] | None = None,
    stats: Any = None,
    halloffame: Any = None,
    checkpoint: AnyPath | None = None,
    raise_on_interrupt: bool = False,
) -> Result:
    """Plan the production and delivery of an instance.

    The run ends at the first limit that it meets, or when its plan is proven optimal. With no limit, it runs
    the method's own budget. Ctrl-C ends it too, and the result then says "interrupted". One `seed` and a
    number of `generations` give one plan, on any number of `workers`.

    Args:
        instance: The problem.
        method: "memetic" (the default), "paper" (the thesis's genetic algorithm), "exact" (for small
            instances), or one of the simple rules "wspt", "wspt-nearest" and "dispatch".
        toolbox: One from `make_toolbox` for this instance, to run with its operators.
        start: A plan to start from. Orders that it lacks are added, and those that the instance lacks are
            dropped. If it is feasible, the result is no worse.
        seed: The seed of all random choices. By default one is drawn, and the result holds it.
        time_limit: The most seconds, from this call.
        generations: The most generations.
        stall: The most generations in a row without a better plan.
        evaluations: The most individuals to evaluate. One that is annealed first counts once.
        population: The number of individuals. By default the method chooses.
        crossover_rate: The chance that an offspring comes from crossover, or a function that gives it for
            each generation, counted from 1.
        mutation_rate: The same for mutation. The two rates add up to at most 1.
        engine: "deap", or "compiled" to run the paper method's loop as compiled code, on one core.
        bound_share: The greatest share of the time that goes to the lower bound, from 0 to 0.9.
        workers: The number of threads. By default there is one per core, or SCOOP's workers are used if SCOOP
            started the program.
        progress: Called with a `Progress` as the run goes on, also within a long generation.
        callback: Called with a `Generation` after each one. It stops the run by returning True.
        stats: DEAP's `Statistics` or `MultiStatistics`, whose values join the logbook.
        halloffame: A hall of fame to update, such as DEAP's `HallOfFame` or `ParetoFront`.
        checkpoint: A folder to keep the run in. The same call goes on from there, with new limits if given.
        raise_on_interrupt: Whether Ctrl-C raises `KeyboardInterrupt`, in place of returning the result.

    Returns:
        The best plan found, which is feasible, and how the run went.

    Raises:
        InputError: An argument cannot be used, or the instance plainly has no feasible plan.
        InfeasibleError: The run found no feasible plan.
        OperatorError: A swapped operator failed.
        KeyboardInterrupt: On Ctrl-C, with `raise_on_interrupt`. Its argument is the result, if there is one.
    """
    started = time.perf_counter()
    given = {
        "seed": seed,
        "time_limit": time_limit,
        "generations": generations,
        "stall": stall,
        "evaluations": evaluations,
        "population": population,
        "crossover_rate": None if callable(crossover_rate) else crossover_rate,
        "mutation_rate": None if callable(mutation_rate) else mutation_rate,
    }
    stated: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    stated |= {"engine": engine, "bound_share": bound_share}
    settings, planner = Settings(**stated), _planner(instance, method, toolbox)
    callbacks = Callbacks(
        progress=progress,
        callback=callback,
        stats=stats,
        halloffame=halloffame,
        crossover_rate=crossover_rate if callable(crossover_rate) else None,
        mutation_rate=mutation_rate if callable(mutation_rate) else None,
    )
    context = RunContext(started=started, threads=workers, callbacks=callbacks)
    if start is not None:
        context = starting_from(instance, start, planner, settings, context)
    with ExitStack() as stack:
        if checkpoint is not None:
            require_type("checkpoint", checkpoint, str, PathLike, hint="; it names a folder")
            if isinstance(planner, str):
                raise InputError(f"the method {planner} is no genetic algorithm, and takes no checkpoint")
            checkpointer, settings = stack.enter_context(
                checkpointed(Path(checkpoint), planner, stated, callbacks, start)
            )
            context = replace(context, checkpointer=checkpointer)
        try:
            result = run(instance, planner, settings, context)
        except InfeasibleError as error:
            if raise_on_interrupt and error.interrupted:
                raise KeyboardInterrupt from error
            raise
    if raise_on_interrupt and result.stopped == "interrupted":
        raise KeyboardInterrupt(result)
    return result


def _planner(instance: Instance, method: str | None, toolbox: Toolbox | None) -> Toolbox | str:
    require_type("the instance", instance, Instance, hint="; read one with load()")
    if toolbox is None:
        return planner_for(instance, DEFAULT_METHOD if method is None else method, {})
    if not isinstance(toolbox, Toolbox) or (
        toolbox.instance is not instance and toolbox.instance != instance
    ):
        raise InputError("the toolbox must come from make_toolbox, for this instance")
    if method not in (None, toolbox.method):
        raise InputError(f"the toolbox was made for the method {toolbox.method!r}, not {method!r}")
    return toolbox
