"""`solve`: from an instance to a result."""

import time
from collections.abc import Callable

from scheddeliv_deap.errors import InputError, require_type
from scheddeliv_deap.genetic.encoding import encode
from scheddeliv_deap.genetic.toolbox import DEFAULT_METHOD, Toolbox
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.solving.call import Call, Progress
from scheddeliv_deap.solving.planners import planner_for
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.runner import run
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
    population: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    engine: str = "deap",
    bound_share: float = Settings.bound_share,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Plan `instance` by `method`, or with a `toolbox` from `make_toolbox`.

    The run ends at the first limit that it meets: `time_limit` seconds from this call, `generations`, or
    `stall` generations without a better plan. With no limit, it runs the method's own budget. Ctrl-C ends it
    too, and the result then says "interrupted". `progress` is called as the run goes on. The result is never
    worse than the plan `start`, and always feasible: without such a plan, an InfeasibleError is raised.
    Up to `bound_share` of the time goes to the result's lower bound, and a plan that meets it ends the run.

    One `seed` and a number of generations give one plan, on any `workers`. Those are threads; by default
    there is one per core, or SCOOP's workers are used if SCOOP started the program. The `engine`
    "compiled" runs the paper method's loop as compiled code, on one core, in place of DEAP's.
    """
    started = time.monotonic()
    settings = Settings(
        seed=seed,
        time_limit=time_limit,
        generations=generations,
        stall=stall,
        population=population,
        crossover_rate=crossover_rate,
        mutation_rate=mutation_rate,
        engine=engine,
        bound_share=bound_share,
    )
    planner = _planner(instance, method, toolbox)
    first = None if start is None else encode(instance, start)
    return run(
        instance, planner, settings, Call(started=started, start=first, threads=workers, progress=progress)
    )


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
