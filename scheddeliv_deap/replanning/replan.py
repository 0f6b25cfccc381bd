"""`replan`: from a result and the events to a result for the whole day."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from scheddeliv_deap.baselines.choice import LeftOut
from scheddeliv_deap.errors import InputError, fault_list, require_type, warn
from scheddeliv_deap.formats.files import AnyPath
from scheddeliv_deap.genetic.completion import require_fitting
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.model.validation import LARGEST
from scheddeliv_deap.replanning import remaining
from scheddeliv_deap.replanning.changes import changes_between
from scheddeliv_deap.replanning.edits import PAST
from scheddeliv_deap.replanning.events import events_from
from scheddeliv_deap.replanning.kept import still_kept
from scheddeliv_deap.replanning.locks import with_locks, without_agreed_trips
from scheddeliv_deap.replanning.overruns import with_limits, with_overruns
from scheddeliv_deap.replanning.record import Kept, Replanning
from scheddeliv_deap.replanning.remaining_day import RemainingDay
from scheddeliv_deap.replanning.remaining_search import LOCKS_ADVICE, Search, search_remaining
from scheddeliv_deap.replanning.scrapped import without_scrapped
from scheddeliv_deap.replanning.situation import LEFT_OUT, SPOILED, Situation, situation_at
from scheddeliv_deap.replanning.spoilage import made_perishables, surely_spoiled
from scheddeliv_deap.solving.callbacks import Callbacks, Progress
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.result import COST, EDITED, Result
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.solving.stored_run import stored_result, without_violations
from scheddeliv_deap.wording import counted, listed


def replan(
    result: Result | AnyPath,
    instance: Instance | None = None,
    *,
    now: Any,
    down: Any = None,
    off: Any = None,
    finished: Any = None,
    left: Any = None,
    delivered: Any = None,
    absent: Any = None,
    broken: Any = None,
    lock_until: Any = None,
    lock: Any = None,
    free_edits: bool = False,
    change_cost: float | None = None,
    method: str | None = None,
    start: Plan | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    evaluations: int | None = None,
    population: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    engine: str = "deap",
    bound_share: float = Settings.bound_share,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Plan the rest of a day again. Making that has begun and trips that have left stay as they are.

    Each time is a clock time like "10:30", or a number in the instance's unit.

    Args:
        result: The result that is being carried out, or its run's folder.
        instance: The updated problem, with all of the day's orders. By default it is the result's.
        now: The time from which the plan may change.
        down: The machines that are out, as a list of names, or a mapping from each name to the time when it
            is back.
        off: The vehicles that are out, in the same way.
        finished: By order, the time at which a late job ends. That is its step begun last, unless the key
            names one, like "A7:bake" or "A7:2".
        left: By vehicle, or by an order of the trip, the time at which a late trip leaves.
        delivered: By an order that has left, the time of its delivery. Its trip runs late from there.
        absent: The orders whose customers are absent. They come back to the plant, and go out again.
        broken: The vehicles that have broken down, as a list of names, so that their loads are made again.
            Or a mapping from each name to the time when its load is back at the plant.
        lock_until: A time until which the plan stays as it is.
        lock: The vehicles whose trips stay as they are.
        free_edits: Whether the search may undo what was edited or pinned by hand.
        change_cost: What each change to the old plan must save. With 0 the plan is the cheapest found. By
            default it is scaled to the instance.
        method: As for `solve`.
        start: A plan for the search to start from, in place of the old one.
        seed: As for `solve`.
        time_limit: As for `solve`.
        generations: As for `solve`.
        stall: As for `solve`.
        evaluations: As for `solve`.
        population: As for `solve`.
        crossover_rate: As for `solve`, but only a number.
        mutation_rate: As for `solve`, but only a number.
        engine: As for `solve`.
        bound_share: As for `solve`.
        workers: As for `solve`.
        progress: As for `solve`.

    Returns:
        A result for the whole day, the past included. Its `changes` say what is new.

    Raises:
        InputError: An argument cannot be used, or contradicts what has already happened.
        InfeasibleError: No feasible plan was found for the rest of the day.
    """
    started = time.perf_counter()
    require_type("the result", result, Result, str, PathLike)
    if isinstance(result, Result):
        old = result
    else:
        old = without_violations(stored_result(Path(result), goes_on=True), result)
    limits: dict[str, Any] = {"time_limit": time_limit, "generations": generations, "stall": stall}
    limits["evaluations"] = evaluations
    rates: dict[str, Any] = {"crossover_rate": crossover_rate, "mutation_rate": mutation_rate}
    settings = Settings(
        seed=seed, population=population, engine=engine, bound_share=bound_share, **limits, **rates
    )
    context = RunContext(started=started, threads=workers, callbacks=Callbacks(progress=progress))
    news = {"down": down, "off": off, "finished": finished, "left": left, "delivered": delivered}
    news |= {"absent": absent, "broken": broken, "lock_until": lock_until, "lock": lock}
    situation = situation_for(old, instance, now, "the instance", free_edits, **news)
    return replanned(old, situation, Search(method, {}, settings, context, start, change_cost))


def situation_for(
    old: Result, updated: Instance | None, now: Any, source: str, free_edits: bool = False, **news: Any
) -> Situation:
    """`news` are the NEWS, as for `replan`. `source` names `updated`."""
    updated = old.instance if updated is None else updated
    require_type("the instance", updated, Instance, hint="; read one with load()")
    if faults := tuple(breach.text for breach in old._breaches if breach.field == PAST):
        raise InputError(fault_list("the edited plan contradicts the last replanning", faults))
    if old.instance._origin.roads and not updated._origin.roads:
        if isinstance(updated.travel, str):
            warn(source, "travel is in straight lines, and the run's was on roads; give --roads again")
        else:
            roads, shapes = old.instance._origin.roads, old.instance._origin.shapes
            updated = updated._with_origin(replace(updated._origin, roads=roads, shapes=shapes))
    events = events_from(old.instance, updated, now, **news)
    situation = situation_at(old.instance, old.plan, old._replanning or Replanning(), updated, events, source)
    return with_locks(situation, events, Kept() if free_edits else old._kept)


def replanned(old: Result, situation: Situation, search: Search) -> Result:
    """The result for the whole day."""
    cost = search.change_cost
    if cost is not None and not (isinstance(cost, Real) and 0 <= float(cost) <= LARGEST):
        raise InputError(f"the change cost must be a number of 0 or more, not {cost!r}")
    if search.start is not None:
        require_fitting(situation.instance, search.start)
    try:
        found = _search_until_fresh(situation, search)
    except (InputError, InfeasibleError) as error:
        if getattr(error, "interrupted", False) or (freer := without_agreed_trips(situation)) is None:
            raise
        found = _search_until_fresh(freer, _anew(search))
    return replace(_whole_result(old, *found), seconds=time.perf_counter() - search.context.started)


def _search_until_fresh(situation: Situation, search: Search) -> tuple[Situation, RemainingDay, Result]:
    """Made steps that would spoil are made again. Where only a search shows that, another follows."""
    day = remaining.remaining_day(situation)
    if spoiled := surely_spoiled(situation, day):
        return _search_until_fresh(situation.scrapping(spoiled, SPOILED), search)
    try:
        found = search_remaining(situation, day, search)
    except InfeasibleError as error:
        raise _for_whole_day(error, situation, day) from None
    dropped = {key for key in made_perishables(situation) if key.order in found.plan.unserved}
    if not dropped or not day.vehicles:
        return situation, day, found
    if found.stopped == "interrupted":
        raise KeyboardInterrupt
    return _search_until_fresh(situation.scrapping(dropped, SPOILED), _anew(search))


def _anew(search: Search) -> Search:
    return search._replace(context=replace(search.context, started=time.perf_counter()))


def _merged(situation: Situation, day: RemainingDay, plan: Plan) -> tuple[Situation, Plan]:
    situation = situation.scrapping((key for key in situation.begun if key.order in plan.unserved), LEFT_OUT)
    whole = remaining.whole_plan(situation, day, plan)
    instance = without_scrapped(situation.instance, whole, situation.making, situation.record)
    return replace(situation, instance=instance), whole


def _for_whole_day(error: InfeasibleError, situation: Situation, day: RemainingDay) -> InfeasibleError:
    if check(day, error.plan).cost is None:
        return error
    situation, plan = _merged(situation, day, error.plan)
    pricing = check(situation.instance, plan)
    whole = InfeasibleError(
        error.message, replace(plan, cost=pricing.cost), pricing.violations, error.interrupted
    )
    if situation.locks.trips or situation.locks.steps:
        whole.add_note(LOCKS_ADVICE)
    return whole


def _whole_result(old: Result, before: Situation, day: RemainingDay, found: Result) -> Result:
    situation, plan = _merged(before, day, found.plan)
    instance, record, locks = situation.instance, situation.record, situation.locks
    if locks.breaches:
        instance, record = with_overruns(
            locks.breaches, with_limits(instance, record.true_limits), plan, record
        )
        record = replace(record, locked=tuple(situation.locked_trip_of))
    pricing, kept = check(instance, plan), still_kept(situation.kept, old.plan, plan)
    rules = ((breach.field, breach.owner) for breach in locks.breaches)
    kept |= Kept(rules=tuple(rule for rule in rules if rule in situation.kept.rules))
    if pricing.violations or pricing.cost is None or pricing.parts is None:
        raise InfeasibleError("the new plan does not fit its past", plan, pricing.violations)
    scrapped = record.scrapped[len(old._replanning.scrapped) if old._replanning else 0 :]
    record = replace(
        record,
        cost_before=old.cost,
        change_cost=getattr(found.instance, "change_cost", 0) or None,
        changes=changes_between(old.instance, old.plan, instance, plan, scrapped),
        remarks=(*record.remarks, *_remarks(old, before, found), *_remarks_on_edits(old, before, kept)),
        reasons=_reasons(old, before, found),
    )
    past_cost, bound = remaining.fixed_cost(before), None
    is_free = situation.open_from == record.now and not (locks.trips or locks.vehicles or situation.kept_out)
    if found.lower_bound is not None and situation.past is before.past and is_free:
        bound = pricing.cost if found.gap == 0 else min(pricing.cost, found.lower_bound + past_cost)
    if found.objective == COST:
        for row in found.logbook:
            row.update(best=row["best"] + past_cost, mean=row["mean"] + past_cost)
    return replace(
        found,
        instance=instance,
        plan=replace(plan, cost=pricing.cost),
        cost=pricing.cost,
        parts=pricing.parts,
        fitness=(pricing.cost,) if found.objective == COST else found.fitness,
        lower_bound=bound,
        baselines=dict.fromkeys(("wspt", "wspt-nearest")),
        population=[],
        front=(),
        _by_dispatch=LeftOut(),
        _entries=pricing.entries,
        _replanning=record,
        _reading=old._reading,
        _kept=kept,
    )


def _remarks(old: Result, situation: Situation, found: Result) -> Iterator[str]:
    """Remarks on inputs that may be mistakes."""
    present = situation.instance._orders_by_id.keys()
    if cancelled := sum(order.id not in present for order in old.instance.orders):
        yield f"Cancelled, since the instance no longer has a row: {counted(cancelled, 'order')}"
    if not present - situation.departed:
        yield "Every order had left by then"
    if found.objective == COST != old.objective:
        yield f"The search minimised the cost, and not the objective {old.objective} of the run before"


def _remarks_on_edits(old: Result, situation: Situation, kept: Kept) -> Iterator[str]:
    if old.method == EDITED and situation.kept == Kept():
        yield "The search set out from the edited plan, and may have changed it"
    asked, staying = situation.kept, situation.instance._steps_of.keys() - situation.departed
    lost = Kept(
        tuple(key for key in asked.steps if key not in kept.steps),
        tuple(name for name in asked.orders if name not in kept.orders),
    )
    if names := [repr(name) for name in kept.names if name in staying and name not in lost.names]:
        yield f"Kept as edited or pinned: {listed('order', names)}"
    if names := [repr(name) for name in lost.names if name in staying]:
        yield f"Edited or pinned, but could not be kept so: {listed('order', names)}"
    for breach in old._breaches:
        if situation.departed.isdisjoint(breach.orders) and (breach.field, breach.owner) not in kept.rules:
            yield f"The new plan keeps a rule that the edited one broke: {breach.text}"


def _reasons(old: Result, situation: Situation, found: Result) -> dict[str, str]:
    by_hand = dict.fromkeys(situation.kept_out, "it was left out by hand")
    if len(found.instance.vehicles) == len(situation.locks.trips):
        return by_hand | dict.fromkeys(found.plan.unserved, "no vehicle can go out any more")
    now = situation.instance._clock.text(situation.open_from, dated=False)
    undelivered = {entry.order for entry in old._entries} - situation.entries.keys()
    causes = dict.fromkeys(undelivered, "it was not delivered on its trip, and ")
    return by_hand | {
        name: f"{causes.get(name, '')}from {now} on, {why}" for name, why in found.unserved.items()
    }
