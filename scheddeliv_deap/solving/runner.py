"""One run of any method, from its settings to its result."""

import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import Any

from scheddeliv_deap.baselines.choice import BASELINES, DISPATCH, baselines_of, left_out_by_dispatch
from scheddeliv_deap.bounds import lower_bound
from scheddeliv_deap.bounds.exact import Proof
from scheddeliv_deap.errors import LOG, InputError
from scheddeliv_deap.genetic.completion import encode_start, require_fitting
from scheddeliv_deap.genetic.encoding import decode, shape_of
from scheddeliv_deap.genetic.guard import CHECKS
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.genetic.naming import (
    arguments_of,
    as_plain_data,
    is_built_in,
    name_of,
    without_arguments,
)
from scheddeliv_deap.genetic.toolbox import WITHOUT_ARGUMENTS, Toolbox, make_toolbox
from scheddeliv_deap.limits import MAX_GENES
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.postponing import postponed
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.parallel.choice import choose_workers
from scheddeliv_deap.solving import pacing
from scheddeliv_deap.solving.bounding import Bounding
from scheddeliv_deap.solving.budget import Budget
from scheddeliv_deap.solving.callbacks import Progress
from scheddeliv_deap.solving.comparison import BASELINE_TITLES
from scheddeliv_deap.solving.compiling import load_kernels
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.engines.compiled_engine import CompiledEngine
from scheddeliv_deap.solving.engines.deap_engine import DeapEngine
from scheddeliv_deap.solving.engines.engine import Engine
from scheddeliv_deap.solving.methods import EXACT, require_engine
from scheddeliv_deap.solving.objective import Objective
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.storage.front_files import FrontPoint
from scheddeliv_deap.storage.history import History

ENGINES: dict[str, Callable[..., Engine]] = {"deap": DeapEngine, "compiled": CompiledEngine}
# The brief search that gives the exact method a plan to beat.
FIRST_GUESS = Settings(seed=0, generations=2, population=4)


def run(instance: Instance, planner: Toolbox | str, settings: Settings, context: RunContext) -> Result:
    """`solve`, with a toolbox or the name of a method that has none."""
    require_engine(planner, settings.engine)
    if isinstance(planner, Toolbox):
        _warn_of_unused_entries(planner, context)
        return _evolve(instance, planner, settings, context)
    if given := context.callbacks.per_generation:
        raise InputError(f"the method {planner} is no genetic algorithm, and takes no {given[0]}")
    if planner == EXACT:
        return _prove(instance, settings, context)
    return _follow_rule(instance, planner, context)


def starting_from(
    instance: Instance, plan: Plan, planner: Toolbox | str, settings: Settings, context: RunContext
) -> RunContext:
    """`context` with a user's start."""
    require_fitting(instance, plan)
    method = planner if isinstance(planner, str) else planner.method
    context = compiled_for(instance, method, settings, context)
    return replace(context, start=encode_start(instance, plan), start_plan=plan)


def compiled_for(
    instance: Instance, method: str, settings: Settings, context: RunContext, bounded: bool = False
) -> RunContext:
    """`context`, once the kernels are loaded. Compiling counts only against a limit that outlasts it."""
    if not load_kernels(instance, method, settings.engine, bounded):
        return context
    now = time.perf_counter()
    if settings.time_limit is not None:
        if now < context.started + settings.time_limit:
            return context
        LOG.warning("Compiling used up the time limit, so it starts again.")
    return replace(context, started=now)


def _follow_rule(instance: Instance, method: str, context: RunContext) -> Result:
    if context.start is not None:
        raise InputError(f"the method {method} follows a fixed rule, and takes no start")
    plans, baselines = baselines_of(instance)
    plan = postponed(instance, plans.get(method) or BASELINES[method](instance))
    if (pricing := check(instance, plan)).violations:
        message = f"{BASELINE_TITLES[method]} does not apply, since its plan breaks these rules"
        raise InfeasibleError(message, replace(plan, cost=pricing.cost), pricing.violations)
    return _result(
        instance,
        plan,
        context.started,
        _bounding(instance, context),
        method=method,
        baselines=baselines,
        _by_dispatch=left_out_by_dispatch(instance, plans),
    )


def _evolve(instance: Instance, toolbox: Toolbox, stated: Settings, context: RunContext) -> Result:
    workers = choose_workers(context.threads)
    if stated.engine == "compiled":
        workers = choose_workers(1)
    objective, checkpointer = Objective(toolbox), context.checkpointer
    settings = _completed(instance, toolbox, stated, workers.size, bool(context.callbacks.rates))
    if checkpointer:
        checkpointer.begin(asdict(settings), objective.is_cost)
    # The bound is on the cost. A run for another objective spends no time on raising it, nor stops at it.
    raises_bound = context.bounded and objective.is_cost and bool(settings.bound_share)
    started = compiled_for(instance, toolbox.method, stated, context, raises_bound).started
    # A replanning is compared with the old plan.
    plans, baselines = ({}, {}) if instance._former is not None else baselines_of(instance)
    if checkpointer and (objective.is_cost or not checkpointer.resumed):
        if toolbox.method == "memetic":
            # The first generation can take minutes, so store a baseline plan like those it starts from.
            checkpointer.offer(plans.get(DISPATCH, plans["wspt-nearest"]))
        if context.start is not None:
            checkpointer.offer(decode(instance, context.start))
    bounding = _bounding(instance, context)
    if checkpointer and checkpointer.resumed:
        started -= checkpointer.resumed.log[-1]["seconds"]
    budget = Budget(settings, started, context.reserve)
    workers.give_up = budget.overrun
    engine = ENGINES[settings.engine](
        toolbox.on(workers), budget, context, bounding if objective.is_cost else None
    )
    _run_engine(engine)
    assert engine.best is not None
    plan, fitness = _best_plan(engine, engine.best)
    if plan.unserved and toolbox._own:
        toolbox._own.warn_if_skipping_is_free()
    varying = {name: name_of(function) for name, function in context.callbacks.rates.items()}
    how = {
        "parallel": workers.kind,
        "workers": workers.size,
        "batches_elsewhere": workers.batches_elsewhere,
        "bound_seconds": bounding and round(bounding.spent, 3),
    }
    return _result(
        instance,
        plan,
        budget.started,
        bounding,
        baselines=baselines,
        _by_dispatch=left_out_by_dispatch(instance, plans),
        method=toolbox.method,
        objective=objective.name,
        weights=tuple(map(float, engine.best.fitness.weights)),
        fitness=fitness,
        population=engine.population(),
        seed=settings.seed,
        generations=max(0, engine.history.generation - 1),
        evaluations=engine.history.evaluations,
        front=tuple(_point(instance, objective, one) for one in engine.front),
        stopped=engine.stopped,
        logbook=engine.history.logbook(),
        settings=asdict(settings) | varying | _operator_settings(toolbox) | how,
    )


def _run_engine(engine: Engine) -> None:
    """However it ends, leave a checkpoint if the run may go on."""
    checkpointer = engine.context.checkpointer
    try:
        with nullcontext() if engine.context.counts_compiling else engine.budget.paused_for_compiling():
            engine.run()
    finally:
        if (
            checkpointer
            and checkpointer.has_progress
            and (checkpointer.outlives_run or engine.stopped == "interrupted")
        ):
            checkpointer.write()


def _best_plan(engine: Engine, best: Individual) -> tuple[Plan, tuple[float, ...]]:
    """The search's best, or the caller's start if that is better; and its fitness."""
    objective, context, instance = engine.objective, engine.context, engine.toolbox.instance
    if context.start is not None:
        best = objective.best_or_start(best, context.start, engine.settings.seed or 0)
    plan = objective.plan_of(best)
    if objective.is_cost and (given := context.start_plan) and given.breaks:
        cost = check(instance, given)._feasible_cost
        if cost < check(instance, plan)._feasible_cost - TOLERANCE:
            return given, (cost,)
    return plan, tuple(best.fitness.values)


def _point(instance: Instance, objective: Objective, individual: Individual) -> FrontPoint:
    plan = objective.plan_of(individual)
    return FrontPoint(tuple(individual.fitness.values), replace(plan, cost=check(instance, plan).cost))


def _warn_of_unused_entries(toolbox: Toolbox, context: RunContext) -> None:
    unused = {
        "decode": "the plan is always read from the genes in the built-in way, as evaluate and improve do",
        "halloffame": "pass a hall of fame as solve(halloffame=…)",
    }
    if context.start is not None:
        unused["encode"] = "the start is always encoded in the built-in way"
    if is_built_in(toolbox.population):
        unused["individual"] = "register a population that calls it"
    for entry, advice in unused.items():
        function = without_arguments(getattr(toolbox, entry, decode))
        if hasattr(function, "__wrapped__") or not is_built_in(function):
            LOG.warning("Warning: solve does not call the %s that you registered; %s.", entry, advice)


def _operator_settings(toolbox: Toolbox) -> dict[str, Any]:
    operators = {role: getattr(toolbox, role) for role in CHECKS if hasattr(toolbox, role)}
    for role, operator in operators.items():
        if isinstance(bare := without_arguments(operator), WITHOUT_ARGUMENTS):
            operators[role] = bare
    arguments = {role: stated for role, operator in operators.items() if (stated := arguments_of(operator))}
    names = {role: name_of(operator) for role, operator in operators.items()}
    if "improve" in operators and isinstance(improver := without_arguments(operators["improve"]), Improver):
        return names | {"arguments": arguments, "annealing": as_plain_data(vars(improver.params))}
    return names | {"arguments": arguments}


def _prove(instance: Instance, settings: Settings, context: RunContext) -> Result:
    started = compiled_for(instance, EXACT, settings, context).started
    quietly = RunContext(started=started, start=context.start, threads=1, bounded=False)
    guess = _evolve(instance, make_toolbox(instance), FIRST_GUESS, quietly)
    budget = Budget(settings, started, context.reserve)
    bound, proof = lower_bound.LowerBound(instance), Proof(instance, guess.cost)
    stopped = "interrupted"
    with budget.interrupt.caught():
        for least in proof.bounds() if guess.stopped != "interrupted" else ():
            bound.raise_to(least)
            if context.callbacks.progress:
                context.callbacks.progress(Progress(0, proof.ceiling, budget.seconds(), budget.used(0)))
            if budget.overrun() and not proof.is_complete:
                stopped = "interrupted" if budget.interrupt.received else "time"
                break
            stopped = "optimal" if proof.is_complete else "memory"
    plan = postponed(instance, proof.plan() or guess.plan)
    return _result(
        instance, plan, started, Bounding(bound, 0), method=EXACT, baselines=guess.baselines, stopped=stopped
    )


def _completed(
    instance: Instance, toolbox: Toolbox, settings: Settings, workers: int, rates_vary: bool
) -> Settings:
    unpaced = not settings.is_counted and settings.generation_share is None
    if toolbox.method == "memetic" and unpaced:
        own_values = len(toolbox._own.signs) if toolbox._own else 0
        settings = pacing.timed(settings, instance, workers, pacing.params_of(toolbox), own_values)
    settings = settings.completed(toolbox.defaults, rates_vary)
    if (settings.population or 0) > (most := MAX_GENES // sum(shape_of(instance).lengths)):
        raise InputError(
            f"population: the limit for an instance of this size is {most}, not {settings.population}"
        )
    if (settings.population or 0) > (settings.evaluations or math.inf):
        raise InputError(
            f"evaluations: the first population alone takes {settings.population}, more than the limit of"
            f" {settings.evaluations}; give a smaller population"
        )
    return settings


def _bounding(instance: Instance, context: RunContext) -> Bounding | None:
    if not context.bounded:
        return None
    started = time.perf_counter()
    return Bounding(lower_bound.LowerBound(instance), time.perf_counter() - started)


def _result(
    instance: Instance, plan: Plan, started: float, bounding: Bounding | None, **facts: Any
) -> Result:
    """The result, priced by the plain pricing and not by the search."""
    pricing = check(instance, plan)
    plan = replace(plan, cost=pricing.cost)
    if pricing.violations:
        message = "the search found no feasible plan. The closest breaks these rules"
        raise InfeasibleError(message, plan, pricing.violations, facts["stopped"] == "interrupted")
    assert pricing.cost is not None
    assert pricing.parts is not None
    return Result(
        instance=instance,
        plan=plan,
        cost=pricing.cost,
        parts=pricing.parts,
        lower_bound=None if bounding is None else bounding.bound.stated_for(pricing.cost),
        _entries=pricing.entries,
        seconds=time.perf_counter() - started,
        **{"fitness": (pricing.cost,), "logbook": History().logbook(), **facts},
    )
