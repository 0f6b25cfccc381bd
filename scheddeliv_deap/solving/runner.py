"""One run of any method, from its settings to its result."""

import random
import time
from dataclasses import asdict, replace
from typing import Any

from scheddeliv_deap.baselines.wspt import BASELINES
from scheddeliv_deap.bounds import lower_bound
from scheddeliv_deap.bounds.exact import Proof
from scheddeliv_deap.errors import LOG, InfeasibleError, InputError
from scheddeliv_deap.formats.generator import generate
from scheddeliv_deap.genetic.encoding import decode, shape_of
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.guard import CHECKS, name_of
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.genetic.toolbox import Toolbox, make_toolbox
from scheddeliv_deap.limits import MAX_GENES
from scheddeliv_deap.model.features import is_extended
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.parallel.choice import choose_workers
from scheddeliv_deap.search.compiling import announced
from scheddeliv_deap.solving import pacing
from scheddeliv_deap.solving.bounding import Bounding
from scheddeliv_deap.solving.call import Call, Progress
from scheddeliv_deap.solving.compiled_evolution import CompiledEvolution
from scheddeliv_deap.solving.evolution import Evolution
from scheddeliv_deap.solving.history import History
from scheddeliv_deap.solving.planners import EXACT, require_engine
from scheddeliv_deap.solving.result import BASELINE_TITLES, Result
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.solving.stopping import Budget

EVOLUTIONS = {"deap": Evolution, "compiled": CompiledEvolution}
# The brief search that gives the exact method a plan to beat.
FIRST_GUESS = Settings(seed=0, generations=2, population=4)


def run(instance: Instance, planner: Toolbox | str, settings: Settings, call: Call) -> Result:
    """`solve`, with a toolbox or the name of a method that has none."""
    require_engine(planner, settings.engine)
    if isinstance(planner, Toolbox):
        return _evolve(instance, planner, settings, call)
    if planner == EXACT:
        return _prove(instance, settings, call)
    if call.start is not None:
        raise InputError(f"the method {planner} follows a fixed rule, and takes no start")
    plans, baselines = _baselines(instance)
    if (pricing := check(instance, plans[planner])).violations:
        message = f"{BASELINE_TITLES[planner]} does not apply, since its plan breaks these rules"
        raise InfeasibleError(message, replace(plans[planner], cost=pricing.cost), pricing.violations)
    facts = {"baselines": baselines, "method": planner, "logbook": History().logbook()}
    return _result(instance, plans[planner], call.started, _bounding(instance, call), **facts)


def load_kernels(instance: Instance, method: str, engine: str, bounded: bool = False) -> bool:
    """Run the method's kernels once, on a toy, before any worker needs them. True if they had to compile."""
    if method in BASELINES:
        return False
    state = random.getstate()
    with announced() as compilation:
        toy = generate(2, 1, fields=["capacity"] * is_extended(instance))
        toolbox = make_toolbox(toy, "memetic" if method == EXACT else method).on(choose_workers(1))
        child, _ = toolbox.mate(*toolbox.population(n=2))
        toolbox.map(toolbox.evaluate, toolbox.mutate(child))
        if engine == "compiled":
            brief = Settings(seed=0, generations=1, population=2).completed(toolbox.defaults)
            CompiledEvolution(toolbox, Budget(brief, time.monotonic()), Call(started=0)).run()
        if method == EXACT:
            lower_bound.load_proof()
        elif bounded:
            lower_bound.load_kernels(instance)
    random.setstate(state)
    return compilation.happened


def _evolve(instance: Instance, toolbox: Toolbox, settings: Settings, call: Call) -> Result:
    workers = choose_workers(call.threads)
    if settings.engine == "compiled":
        workers = choose_workers(1)
    stated_limit, keeper = settings.time_limit, call.keeper
    settings = _completed(instance, toolbox, settings, workers.size)
    if keeper:
        keeper.begin(settings)
    plans, baselines = _baselines(instance)
    if keeper and toolbox.method == "memetic":
        # Its first generation can take minutes, and sets out from plans like this.
        keeper.offer(plans["wspt-nearest"])
    if keeper and call.start is not None:
        keeper.offer(decode(instance, call.start))
    bounding, started = _bounding(instance, call), call.started
    if load_kernels(instance, toolbox.method, settings.engine, call.bounded and settings.bound_share > 0):
        started = _after_compiling(started, stated_limit)
    if keeper and keeper.resumed:
        started -= keeper.resumed.log[-1]["seconds"]
    budget = Budget(settings, started, call.reserve)
    workers.give_up = budget.overrun
    evolution = EVOLUTIONS[settings.engine](toolbox.on(workers), budget, call, bounding)
    try:
        evolution.run()
    finally:
        if keeper and keeper.has_progress and evolution.stopped == "interrupted":
            keeper.write()
    assert evolution.best is not None
    operators = {role: name_of(getattr(toolbox, role)) for role in CHECKS if hasattr(toolbox, role)}
    spread = {
        "parallel": workers.kind,
        "workers": workers.size,
        "batches_elsewhere": workers.batches_elsewhere,
    }
    return _result(
        instance,
        _better(instance, evolution.best, call.start),
        started,
        bounding,
        baselines=baselines,
        method=toolbox.method,
        seed=settings.seed,
        generations=max(0, evolution.history.generation - 1),
        stopped=evolution.stopped,
        logbook=evolution.history.logbook(),
        settings=asdict(settings)
        | operators
        | spread
        | {"bound_seconds": bounding and round(bounding.spent, 3)},
    )


def _prove(instance: Instance, settings: Settings, call: Call) -> Result:
    started = call.started
    if load_kernels(instance, EXACT, settings.engine):
        started = _after_compiling(started, settings.time_limit)
    quietly = Call(started=started, start=call.start, threads=1, bounded=False)
    guess = _evolve(instance, make_toolbox(instance), FIRST_GUESS, quietly)
    budget, bound, proof = (
        Budget(settings, started, call.reserve),
        lower_bound.LowerBound(instance),
        Proof(instance, guess.cost),
    )
    stopped = "interrupted"
    with budget.catching_interrupts():
        for least in proof.bounds() if guess.stopped != "interrupted" else ():
            bound.know(least)
            if call.progress:
                call.progress(Progress(0, proof.ceiling, budget.seconds(), budget.used(0)))
            if budget.overrun() and not proof.is_complete:
                stopped = "time" if budget.interrupted_at is None else "interrupted"
                break
            stopped = "optimal" if proof.is_complete else "memory"
    facts = {
        "baselines": guess.baselines,
        "method": EXACT,
        "stopped": stopped,
        "logbook": History().logbook(),
    }
    return _result(instance, proof.plan() or guess.plan, started, Bounding(bound, 0), **facts)


def _completed(instance: Instance, toolbox: Toolbox, settings: Settings, workers: int) -> Settings:
    unpaced = settings.generations is None and settings.stall is None and settings.generation_share is None
    if toolbox.method == "memetic" and unpaced:
        settings = pacing.timed(settings, instance, workers)
    settings = settings.completed(toolbox.defaults)
    if (settings.population or 0) > (most := MAX_GENES // sum(shape_of(instance).lengths)):
        raise InputError(
            f"population: the limit for an instance of this size is {most}, not {settings.population}"
        )
    return settings


def _baselines(instance: Instance) -> tuple[dict[str, Plan], dict[str, float | None]]:
    """Their plans, and the costs of those that are feasible."""
    plans = {name: baseline(instance) for name, baseline in BASELINES.items()}
    pricings = {name: check(instance, plan) for name, plan in plans.items()}
    return plans, {name: None if pricing.violations else pricing.cost for name, pricing in pricings.items()}


def _bounding(instance: Instance, call: Call) -> Bounding | None:
    started = time.monotonic()
    return Bounding(lower_bound.LowerBound(instance), time.monotonic() - started) if call.bounded else None


def _after_compiling(started: float, time_limit: float | None) -> float:
    """When the clock starts. Compiling counts only against a stated limit, and only if it leaves time."""
    now = time.monotonic()
    if time_limit is not None:
        if now < started + time_limit:
            return started
        LOG.warning("Compiling used up the time limit, so it starts again.")
    return now


def _better(instance: Instance, best: Individual, start: Individual | None) -> Plan:
    """The search is a little stricter on limits than `check`, so `check` says whether the start is beaten."""
    if start is None:
        return decode(instance, best)
    plans = [decode(instance, each) for each in sorted((best, start), key=Evaluator(instance))]
    return min(plans, key=lambda plan: check(instance, plan)._feasible_cost)


def _result(
    instance: Instance, plan: Plan, started: float, bounding: Bounding | None, **facts: Any
) -> Result:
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
        lower_bound=None if bounding is None else bounding.bound.beside(pricing.cost),
        _entries=pricing.entries,
        seconds=time.monotonic() - started,
        **facts,
    )
