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
    for name in context.callbacks.per_generation:
        raise InputError(f"the method {planner} is no genetic algorithm, and takes no {name}")
    if planner == EXACT:
        return _prove(instance, settings, context)
    if context.start is not None:
        raise InputError(f"the method {planner} follows a fixed rule, and takes no start")
    plans, baselines = baselines_of(instance)
    plan = postponed(instance, plans.get(planner) or BASELINES[planner](instance))
    if (pricing := check(instance, plan)).violations:
        message = f"{BASELINE_TITLES[planner]} does not apply, since its plan breaks these rules"
        raise InfeasibleError(message, replace(plan, cost=pricing.cost), pricing.violations)
    facts = {"baselines": baselines, "method": planner, "logbook": History().logbook()}
    facts["_by_dispatch"] = left_out_by_dispatch(instance, plans)
    return _result(instance, plan, context.started, _bounding(instance, context), **facts)


def starting_from(
    instance: Instance, plan: Plan, planner: Toolbox | str, settings: Settings, context: RunContext
) -> RunContext:
    """`context` with a user's start."""
    require_fitting(instance, plan)
    context = compiled_for(
        instance, planner if isinstance(planner, str) else planner.method, settings, context
    )
    return replace(context, start=encode_start(instance, plan), start_plan=plan)


def compiled_for(instance: Instance, method: str, settings: Settings, context: RunContext) -> RunContext:
    """`context`, once the kernels are loaded. This is for a caller who needs some of them before the run."""
    if load_kernels(instance, method, settings.engine):
        return replace(context, started=_after_compiling(context.started, settings.time_limit))
    return context


def _evolve(instance: Instance, toolbox: Toolbox, settings: Settings, context: RunContext) -> Result:
    workers = choose_workers(context.threads)
    if settings.engine == "compiled":
        workers = choose_workers(1)
    objective, checkpointer, stated_limit = Objective(toolbox), context.checkpointer, settings.time_limit
    functions = {name: getattr(context.callbacks, name) for name in ("crossover_rate", "mutation_rate")}
    varying = {name: name_of(function) for name, function in functions.items() if function}
    settings = _completed(instance, toolbox, settings, workers.size, bool(varying))
    if checkpointer:
        checkpointer.begin(asdict(settings), objective.is_cost)
    started, refines = context.started, context.bounded and objective.is_cost and bool(settings.bound_share)
    if load_kernels(instance, toolbox.method, settings.engine, refines):
        started = _after_compiling(started, stated_limit)
    # A replanning is compared with the old plan.
    plans, baselines = ({}, {}) if instance._former is not None else baselines_of(instance)
    if checkpointer and (objective.is_cost or not checkpointer.resumed):
        if toolbox.method == "memetic":
            # The first generation can take minutes, so store a baseline plan like those it starts from.
            checkpointer.offer(plans.get(DISPATCH, plans["wspt-nearest"]))
        if context.start is not None:
            checkpointer.offer(decode(instance, context.start))
    bounding = _bounding(instance, context)
    # The bound is on the cost. A run for another objective spends no time on raising it, nor stops at it.
    refined = bounding if objective.is_cost else None
    if checkpointer and checkpointer.resumed:
        started -= checkpointer.resumed.log[-1]["seconds"]
    budget = Budget(settings, started, context.reserve)
    workers.give_up = budget.overrun
    engine = ENGINES[settings.engine](toolbox.on(workers), budget, context, refined)
    try:
        with nullcontext() if context.counts_compiling else budget.paused_for_compiling():
            engine.run()
    finally:
        if (
            checkpointer
            and checkpointer.has_progress
            and (checkpointer.outlives_run or engine.stopped == "interrupted")
        ):
            checkpointer.write()
    assert engine.best is not None
    best = engine.best
    if context.start is not None:
        best = objective.best_or_start(best, context.start, settings.seed or 0)
    plan, fitness = objective.plan_of(best), tuple(best.fitness.values)
    if objective.is_cost and (given := context.start_plan) and given.breaks:
        cost = check(instance, given)._feasible_cost
        if cost < check(instance, plan)._feasible_cost - TOLERANCE:
            plan, fitness = given, (cost,)
    if plan.unserved and toolbox._own:
        toolbox._own.warn_if_skipping_is_free()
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
        weights=tuple(map(float, best.fitness.weights)),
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
    if isinstance(improver := without_arguments(operators.get("improve", len)), Improver):
        return names | {"arguments": arguments, "annealing": as_plain_data(vars(improver.params))}
    return names | {"arguments": arguments}


def _prove(instance: Instance, settings: Settings, context: RunContext) -> Result:
    started = context.started
    if load_kernels(instance, EXACT, settings.engine):
        started = _after_compiling(started, settings.time_limit)
    quietly = RunContext(started=started, start=context.start, threads=1, bounded=False)
    guess = _evolve(instance, make_toolbox(instance), FIRST_GUESS, quietly)
    budget, bound, proof = (
        Budget(settings, started, context.reserve),
        lower_bound.LowerBound(instance),
        Proof(instance, guess.cost),
    )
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
    facts = {
        "baselines": guess.baselines,
        "method": EXACT,
        "stopped": stopped,
        "logbook": History().logbook(),
    }
    return _result(
        instance, postponed(instance, proof.plan() or guess.plan), started, Bounding(bound, 0), **facts
    )


def _completed(
    instance: Instance, toolbox: Toolbox, settings: Settings, workers: int, rates_vary: bool
) -> Settings:
    unpaced = not settings.is_counted and settings.generation_share is None
    if toolbox.method == "memetic" and unpaced:
        settings = pacing.timed(
            settings, instance, workers, pacing.params_of(toolbox), pacing.own_values(toolbox)
        )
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
    started = time.perf_counter()
    return (
        Bounding(lower_bound.LowerBound(instance), time.perf_counter() - started) if context.bounded else None
    )


def _after_compiling(started: float, time_limit: float | None) -> float:
    """When the clock starts. Compiling counts only against a stated limit, and only if it leaves time."""
    now = time.perf_counter()
    if time_limit is not None:
        if now < started + time_limit:
            return started
        LOG.warning("Compiling used up the time limit, so it starts again.")
    return now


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
        **{"fitness": (pricing.cost,), **facts},
    )
