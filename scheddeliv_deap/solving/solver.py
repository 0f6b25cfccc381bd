"""`solve`: from an instance to a result."""

import logging
import math
import random
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from deap import tools

from scheddeliv_deap.baselines.wspt import BASELINES
from scheddeliv_deap.errors import InfeasibleError, InputError, require_type, suggestion
from scheddeliv_deap.formats.generator import generate
from scheddeliv_deap.genetic.encoding import decode, encode
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.guard import CHECKS, name_of
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.genetic.toolbox import DEFAULT_METHOD, METHODS, Toolbox, make_toolbox
from scheddeliv_deap.model.features import is_extended
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.model.solvability import require_solvable
from scheddeliv_deap.parallel.choice import choose_workers
from scheddeliv_deap.search.compiling import announced
from scheddeliv_deap.solving import pacing
from scheddeliv_deap.solving.compiled_evolution import CompiledEvolution, require_compilable
from scheddeliv_deap.solving.evolution import Evolution, Progress
from scheddeliv_deap.solving.result import BASELINE_TITLES, Result
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.solving.stopping import Budget

EVOLUTIONS = {"deap": Evolution, "compiled": CompiledEvolution}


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
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Plan `instance` by `method`, or with a `toolbox` from `make_toolbox`.

    The run ends at the first limit that it meets: `time_limit` seconds from this call, `generations`, or
    `stall` generations without a better plan. With no limit, it runs the method's own budget. Ctrl-C ends it
    too, and the result then says "interrupted". `progress` is called as the run goes on. The result is never
    worse than the plan `start`, and always feasible: without such a plan, an InfeasibleError is raised.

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
    )
    planner = _planner(instance, method, toolbox)
    first = None if start is None else encode(instance, start)
    return run(instance, planner, settings, started, first, workers, progress)


def run(
    instance: Instance,
    planner: Toolbox | str,
    settings: Settings,
    started: float,
    start: Individual | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    reserve: float = 0,
) -> Result:
    """`solve`, with a toolbox or a baseline's name, on a clock that began at `started`.

    It leaves `reserve` seconds of a time limit to the caller.
    """
    workers = choose_workers(threads)
    require_engine(planner, settings.engine)
    if settings.engine == "compiled":
        workers = choose_workers(1)
    plans = {name: baseline(instance) for name, baseline in BASELINES.items()}
    pricings = {name: check(instance, plan) for name, plan in plans.items()}
    baselines = {name: None if pricing.violations else pricing.cost for name, pricing in pricings.items()}
    if isinstance(planner, str):
        if start is not None:
            raise InputError(f"the method {planner} follows a fixed rule, and takes no start")
        if violations := pricings[planner].violations:
            message = f"{BASELINE_TITLES[planner]} does not apply, since its plan breaks these rules"
            raise InfeasibleError(message, replace(plans[planner], cost=pricings[planner].cost), violations)
        return _result(
            instance, plans[planner], started, baselines=baselines, method=planner, logbook=tools.Logbook()
        )

    if load_kernels(instance, planner.method, settings.engine):
        started = _after_compiling(started, settings.time_limit)
    if planner.method == "memetic" and settings.generations is None and settings.stall is None:
        settings = pacing.timed(settings, instance, workers.size)
    settings = settings.completed(planner.defaults)
    budget = Budget(settings, started, reserve)
    workers.give_up = budget.overrun
    evolution = EVOLUTIONS[settings.engine](planner.on(workers), budget, start, progress)
    evolution.run()
    assert evolution.best is not None
    operators = {role: name_of(getattr(planner, role)) for role in CHECKS if hasattr(planner, role)}
    spread = {
        "parallel": workers.kind,
        "workers": workers.size,
        "batches_elsewhere": workers.batches_elsewhere,
    }
    return _result(
        instance,
        _better(instance, evolution.best, start),
        started,
        baselines=baselines,
        method=planner.method,
        seed=settings.seed,
        generations=max(0, len(evolution.logbook) - 1),
        stopped=evolution.stopped,
        logbook=evolution.logbook,
        settings=asdict(settings) | operators | spread,
    )


def _planner(instance: Instance, method: str | None, toolbox: Toolbox | None) -> Toolbox | str:
    require_type("the instance", instance, Instance, hint="; read one with load()")
    if toolbox is None:
        if method in BASELINES:
            require_solvable(instance)
            return method
        if method not in (None, *METHODS):
            known = [*METHODS, *BASELINES]
            hint = suggestion(str(method), known)
            raise InputError(f"method must be one of {', '.join(known)}, not {method!r}{hint}")
        return make_toolbox(instance, method or DEFAULT_METHOD)
    if not isinstance(toolbox, Toolbox) or (
        toolbox.instance is not instance and toolbox.instance != instance
    ):
        raise InputError("the toolbox must come from make_toolbox, for this instance")
    if method not in (None, toolbox.method):
        raise InputError(f"the toolbox was made for the method {toolbox.method!r}, not {method!r}")
    return toolbox


def require_engine(planner: Toolbox | str, engine: str) -> None:
    """Refuse what `engine` cannot run."""
    if engine == "compiled":
        if isinstance(planner, str):
            raise InputError(f"the method {planner} follows a fixed rule, and needs no engine")
        require_compilable(planner)


def load_kernels(instance: Instance, method: str, engine: str) -> bool:
    """Run the method's kernels once, on a toy, before any worker needs them. True if they had to compile."""
    if method in BASELINES:
        return False
    state = random.getstate()
    with announced() as compilation:
        toy = generate(2, 1, fields=["capacity"] * is_extended(instance))
        toolbox = make_toolbox(toy, method).on(choose_workers(1))
        child, _ = toolbox.mate(*toolbox.population(n=2))
        toolbox.map(toolbox.evaluate, toolbox.mutate(child))
        if engine == "compiled":
            brief = Settings(seed=0, generations=1, population=2).completed(toolbox.defaults)
            CompiledEvolution(toolbox, Budget(brief, time.monotonic()), None, None).run()
    random.setstate(state)
    return compilation.happened


def _after_compiling(started: float, time_limit: float | None) -> float:
    """When the clock starts. Compiling counts only against a stated limit, and only if it leaves time."""
    now = time.monotonic()
    if time_limit is not None:
        if now < started + time_limit:
            return started
        logging.getLogger("scheddeliv_deap").warning("Compiling used up the time limit, so it starts again.")
    return now


def _better(instance: Instance, best: Individual, start: Individual | None) -> Plan:
    """The search is a little stricter on limits than `check`, so `check` says whether the start is beaten."""
    if start is None:
        return decode(instance, best)
    plans = [decode(instance, each) for each in sorted((best, start), key=Evaluator(instance))]
    pricings = [check(instance, plan) for plan in plans]
    costs = [math.inf if each.violations or each.cost is None else each.cost for each in pricings]
    return plans[costs.index(min(costs))]


def _result(instance: Instance, plan: Plan, started: float, **facts: Any) -> Result:
    """The result, priced by the plain pricing and not by the search."""
    pricing = check(instance, plan)
    assert pricing.cost is not None
    assert pricing.parts is not None
    plan = replace(plan, cost=pricing.cost)
    if pricing.violations:
        message = "the search found no feasible plan. The closest breaks these rules"
        raise InfeasibleError(message, plan, pricing.violations, facts["stopped"] == "interrupted")
    return Result(
        instance=instance,
        plan=plan,
        cost=pricing.cost,
        parts=pricing.parts,
        _entries=pricing.entries,
        seconds=time.monotonic() - started,
        **facts,
    )
