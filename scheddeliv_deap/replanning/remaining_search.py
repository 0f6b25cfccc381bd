"""The search of a replanning: a run on the remaining day, which sets out from the old plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic.completion import completed, repaired_start
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.individual import Individual, clone
from scheddeliv_deap.genetic.toolbox import DEFAULT_METHOD, METHODS, Toolbox
from scheddeliv_deap.model.cost_parts import cost_parts
from scheddeliv_deap.model.plan import Plan, restricted
from scheddeliv_deap.model.solvability import ALLOW_UNSERVED, MORE_TRIPS, require_solvable
from scheddeliv_deap.replanning.remaining import displaced, fixed_cost, start_for, with_change_cost
from scheddeliv_deap.replanning.remaining_day import RemainingDay
from scheddeliv_deap.replanning.situation import Situation
from scheddeliv_deap.search.params import DEFAULT_PARAMS
from scheddeliv_deap.search.scales import scales_of
from scheddeliv_deap.solving.callbacks import Progress
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.methods import EXACT, planner_for, require_method
from scheddeliv_deap.solving.objective import Objective
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.runner import compiled_for, run
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.storage.history import History
from scheddeliv_deap.wording import listed

LOCKS_ADVICE = "Part of the plan is locked, and a plan may exist without that."


class Search(NamedTuple):
    """`operators` are as flags name them. None stands for a default."""

    method: str | None
    operators: Mapping[str, str]
    settings: Settings
    context: RunContext
    start: Plan | None
    change_cost: float | None


def search_remaining(situation: Situation, day: RemainingDay, search: Search) -> Result:
    """The result for `day`, whose instance holds the change cost."""
    method, context = search.method or DEFAULT_METHOD, search.context
    require_method(method)
    if method == EXACT:
        raise InputError("the method exact cannot plan the rest of a day; use the default method, memetic")
    try:
        if not day.orders or not day.vehicles:
            return _without_search(day, method)
        require_solvable(day)
    except InputError as error:
        record = situation.record
        lines = [f"from {day._clock.text(record.now)} on: {error}"]
        if out := ", ".join(repr(each.name) for each in (*record.down, *record.off) if each.end is None):
            lines.append(f"Out until further notice: {out}. An order pinned to one needs its pin removed.")
        if situation.locks.until > record.now or situation.locks.trips or situation.locks.vehicles:
            lines.append(LOCKS_ADVICE)
        raise InputError("\n".join(lines)) from None
    if method not in METHODS:
        return run(day, planner_for(day, method, search.operators, "--"), search.settings, context)

    context = compiled_for(day, method, search.settings, context)
    change_cost = usual_change_cost(day) if search.change_cost is None else search.change_cost
    day = with_change_cost(situation, day, change_cost)
    starts = _starts(situation, day, search.start or situation.former)
    toolbox = planner_for(day, method, search.operators, "--")
    assert isinstance(toolbox, Toolbox)
    if method == "memetic":
        toolbox.register("population", _copies, starts, toolbox.fitness)
    if (report := context.callbacks.progress) and Objective(toolbox).is_cost:
        past_cost = fixed_cost(situation)

        def report_whole(state: Progress) -> None:
            report(state._replace(cost=state.cost + past_cost))

        context = replace(context, callbacks=replace(context.callbacks, progress=report_whole))
    return run(day, toolbox, search.settings, replace(context, start=min(starts, key=Evaluator(day))))


def usual_change_cost(day: RemainingDay) -> float:
    """A share of what one order's place is worth, to two digits."""
    trips = max(len(day.former.routes), min(len(day.vehicles), len(day.orders)))
    worth = scales_of(day).temperature(trips, 0)
    return float(f"{DEFAULT_PARAMS.change_share * worth:.2g}")


def _starts(situation: Situation, day: RemainingDay, plan: Plan) -> tuple[Individual, Individual]:
    """`plan` with the new orders; and a copy that reinserts orders which hit an outage or break a rule."""
    plan = start_for(situation, day, plan)
    kept = freed = completed(day, plan)
    if names := displaced(situation):
        everyone = day._orders_by_id.keys()
        freed = completed(day, restricted(plan, everyone, everyone - names))
    return kept, repaired_start(day, freed)


def _copies(starts: Sequence[Individual], fitness: type, n: int) -> list[Individual]:
    """`n` clones of `starts`, taken in turn. The first annealing makes them differ."""
    population = [clone(starts[index % len(starts)]) for index in range(n)]
    for individual in population:
        individual.fitness = fitness()
    return population


def _without_search(day: RemainingDay, method: str) -> Result:
    if required := [repr(order.id) for order in day.orders if order.skip_cost is None]:
        cause = f"no vehicle can go out any more for {listed('order', required)}; {MORE_TRIPS}"
        raise InputError(f"no plan can exist:\n  {cause}\n{ALLOW_UNSERVED}")
    cost = sum(order.skip_cost or 0 for order in day.orders)
    return Result(
        instance=day,
        method=method,
        plan=Plan({}, (), unserved=tuple(order.id for order in day.orders)),
        cost=cost,
        parts=cost_parts(0, 0, 0, 0, cost),
        seconds=0,
        baselines={},
        logbook=History().logbook(),
        _entries=(),
    )
