"""No needless waiting: trips leave, and perishable orders are made, as late as the deliveries allow.

With `just_in_time`, all orders are.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from scheddeliv_deap.model.breach import limit_parts
from scheddeliv_deap.model.break_choice import with_duties_retimed, with_duties_timed
from scheddeliv_deap.model.downtime import (
    TOLERANCE,
    Downtime,
    earliest_work,
    latest_work,
    start_to_finish_from,
)
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, starts_of, steps_in, with_starts
from scheddeliv_deap.model.pricing import Pricing, check, priced
from scheddeliv_deap.model.production import Making, production, timing_order
from scheddeliv_deap.model.records import Order, Step
from scheddeliv_deap.model.steps import OrderStep, with_step_fields
from scheddeliv_deap.model.trips import Trip, as_pauses

# A delay passes through each trip and each wait once. Downtime can start it anew, and paused work many times.
FURTHER_ROUNDS = 200
Makings = Mapping[OrderStep, Making]


class _Delayed(NamedTuple):
    """Unless the delays `have_ended` and broke no other rule, `plan` is the one that broke the fewest."""

    plan: Plan
    have_ended: bool = False
    is_circle: bool = False


def timed(instance: Instance, plan: Plan, fixed_before: float = 0, is_patient: bool = True) -> Plan:
    """`plan` with its breaks, and the earliest times that keep its rules, if any do; then postponed.

    Downtime, breaks and windows can make a circle of delays that ends. One that runs without them never does.
    Following a circle can take seconds, and only a call that `is_patient` does so.
    """
    plan = with_duties_timed(instance, plan, fixed_before)
    delayed = _delayed(instance, plan, fixed_before)
    if is_patient and delayed.is_circle:
        is_endless = _delayed(_unhindered(instance), replace(plan, breaks={}), fixed_before).is_circle
        if not is_endless:
            further = _delayed(instance, plan, fixed_before, stops_at_circle=False)
            delayed = further if further.have_ended else delayed
    return postponed(instance, delayed.plan, fixed_before)


def _delayed(instance: Instance, plan: Plan, fixed_before: float, stops_at_circle: bool = True) -> _Delayed:
    """Round by round, the steps that would spoil or wait too long are delayed.

    Each round's delays cause the next's. So they run in a circle once all steps of a round are delayed again.
    """
    pricing = check(instance, plan)
    others, movable = _other_breaches(pricing), _movable(pricing._making, fixed_before)
    best, fewest = plan, len(pricing._breaches)
    # By round, the steps that it was the last to delay.
    rounds: list[set[OrderStep]] = []
    for _ in range(_most_rounds(instance, plan)):
        if len(pricing._breaches) < fewest:
            best, fewest = plan, len(pricing._breaches)
        if pricing.cost is None or _other_breaches(pricing) > others:
            break
        finishes = _finishes_for_waits(instance, pricing._making)
        for entry in pricing.entries:
            needed = max(entry.delivery, instance._orders_by_id[entry.order].used_at)
            for step in instance._steps_of[entry.order]:
                finishes[step.key] = max(needed - step.shelf_life, finishes.get(step.key, 0))
        if not (starts := _later_starts(instance, pricing._making, finishes, movable)):
            return _Delayed(plan, have_ended=True)
        rounds = [*(keys - starts.keys() for keys in rounds), set(starts)]
        if stops_at_circle and not all(rounds):
            return _Delayed(best, is_circle=True)
        plan, pricing = _with_later_starts(instance, plan, pricing, starts, fixed_before)
    return _Delayed(best)


def _with_later_starts(
    instance: Instance, plan: Plan, before: Pricing, starts: dict[OrderStep, float], fixed_before: float
) -> tuple[Plan, Pricing]:
    """Only a vehicle that leaves later for them gets its breaks and its start anew."""
    plan = with_starts(instance, plan, starts_of(plan) | starts)
    pricing = priced(instance, plan)
    pairs = zip(before._trips, pricing._trips, strict=True)
    later = dict.fromkeys(new.vehicle for old, new in pairs if new.loading_from != old.loading_from)
    retimed = with_duties_retimed(instance, plan, pricing, later, fixed_before)
    return retimed, pricing if retimed == plan else priced(instance, retimed)


def _unhindered(instance: Instance) -> Instance:
    """Without downtime, breaks or windows. A step that can pause may begin sooner, so it may wait at will."""
    pausing = [any(stop.pause for stop in instance.downtime.get(name, ())) for name in instance.machines]

    def wait(_: int, record: Order | Step) -> dict[str, Any]:
        may_pause = any(time is not None for time in compress(record.processing, pausing))
        return {"max_wait": math.inf} if may_pause and isinstance(record, Step) else {}

    orders = (
        replace(with_step_fields(o, wait), earliest=0, latest=math.inf, windows=()) for o in instance.orders
    )
    vehicles = (replace(v, breaks=(), shift_end=math.inf, max_duration=math.inf) for v in instance.vehicles)
    return replace(instance, orders=tuple(orders), vehicles=tuple(vehicles), downtime={})


def postponed(instance: Instance, plan: Plan, fixed_before: float = 0) -> Plan:
    """`plan` with those times stated. No delivery or cost changes, nor what begins before `fixed_before`."""
    late = {
        key for key, step in instance._steps.items() if instance.just_in_time or step.shelf_life < math.inf
    }
    if not late and not any(order._opens for order in instance.orders):
        return plan
    before = check(instance, plan)
    if before.cost is None:
        return plan
    trips, routes, ready_by = {trip.stops[0].order: trip for trip in before._trips}, [], dict[str, float]()
    for route in (route for route in plan.routes if route.orders):
        trip = trips[route.orders[0]]
        planned = trip.departure
        departure = _later(planned, _latest_departure(trip)) if planned >= fixed_before else planned
        routes.append(replace(route, departure=departure) if departure > planned else route)
        ready_by |= dict.fromkeys(route.orders, departure - trip.vehicle.loading)
    later, movable = replace(plan, routes=tuple(routes)), _movable(before._making, fixed_before)
    # Waits that cannot be kept would delay one another for all the rounds that are allowed.
    if late and not any(limit_parts(each.field)[0] == "max_wait" for each in before._breaches):
        # Other steps wait only where one of these is ahead of them, or would wait too long for them.
        latest = _postponed_starts(instance, plan, before._making, ready_by, movable)
        starts = {key: latest[key] for key in steps_in(plan) if key in late and key in movable}
        later = _with_waits_kept(instance, with_starts(instance, later, starts_of(plan) | starts), movable)
    # With times so large that their rounding passes the tolerance, the later times can break a rule.
    after = check(instance, later)
    is_same = math.isclose(after.cost or 0, before.cost, rel_tol=1e-9, abs_tol=1e-6)
    return later if is_same and len(after.violations) <= len(before.violations) else plan


def _latest_departure(trip: Trip) -> float:
    """That keeps its first delivery."""
    first, drive = trip.stops[0], trip.tour.legs[0] + trip.tour.parking(0)
    if not trip.breaks:
        return first.departure + (first.delivery - first.arrival)
    leaving, _ = latest_work(as_pauses(trip.breaks), first.delivery, drive)
    return latest_work(trip.breaks, leaving, trip.vehicle.loading)[1]


def _other_breaches(pricing: Pricing) -> int:
    """How many there are that no later start can mend."""
    return sum(limit_parts(each.field)[0] not in ("shelf_life", "max_wait") for each in pricing._breaches)


def _movable(making: Makings, fixed_before: float) -> set[OrderStep]:
    return {key for key, own in making.items() if own.start >= fixed_before}


def _most_rounds(instance: Instance, plan: Plan) -> int:
    waits = sum(step.max_wait < math.inf for step in instance._steps.values())
    return len(plan.routes) + waits + FURTHER_ROUNDS


def _finishes_for_waits(instance: Instance, making: Makings) -> dict[OrderStep, float]:
    """How late steps must end, so that those after them do not wait too long."""
    return {
        key: max(making[other].start - instance._steps[other].max_wait for other in step.successors)
        for key in making
        if (step := instance._steps[key]).successors
    }


def _later_starts(
    instance: Instance, making: Makings, finishes: Mapping[OrderStep, float], movable: set[OrderStep]
) -> dict[OrderStep, float]:
    """For the steps that end before these `finishes`."""
    return {
        key: start_to_finish_from(instance.downtime.get(own.machine, ()), finish, own.batch.duration)
        for key, finish in finishes.items()
        if key in movable and finish > (own := making[key]).finish + TOLERANCE
    }


def _with_waits_kept(instance: Instance, plan: Plan, movable: set[OrderStep]) -> Plan:
    if all(step.max_wait == math.inf for step in instance._steps.values()):
        return plan
    batches = timing_order(instance, plan)
    for _ in range(_most_rounds(instance, plan)):
        making = production(instance, plan, batches)
        if not (starts := _later_starts(instance, making, _finishes_for_waits(instance, making), movable)):
            break
        plan = with_starts(instance, plan, starts_of(plan) | starts)
    return plan


def _postponed_starts(
    instance: Instance, plan: Plan, making: Makings, ready_by: Mapping[str, float], movable: set[OrderStep]
) -> dict[OrderStep, float]:
    """The latest that keep the departures. A wait that grows too long brings its step forward again."""
    makespan = max((own.finish for own in making.values()), default=0)
    all_made_by = makespan if "makespan" in instance.objective else math.inf
    batches, limits = timing_order(instance, plan), dict(instance._latest_starts)
    starts: dict[OrderStep, float] = {}
    finishes: dict[OrderStep, float] = {}
    for _ in range(_most_rounds(instance, plan)):
        free_by = dict.fromkeys(instance.machines, all_made_by)
        for batch in reversed(batches):
            keys, downtime = [step.key for step in batch.steps], instance.downtime.get(batch.machine, ())
            needed_by = [free_by[batch.machine], *(ready_by[key.order] for key in keys)]
            needed_by += (starts[k] - instance._steps[k].min_wait for s in batch.steps for k in s.successors)
            needed_by += (_finish_by(downtime, limits[key], batch.duration) for key in keys if key in limits)
            own, (start, _) = making[keys[0]], latest_work(downtime, min(needed_by), batch.duration)
            start = _later(own.start, start) if keys[0] in movable else own.start
            free_by[batch.machine], _ = latest_work(downtime, start, own.setup)
            starts |= dict.fromkeys(keys, start)
            finishes |= dict.fromkeys(keys, earliest_work(downtime, start, batch.duration)[1])
        too_late = {}
        for key, step in instance._steps.items():
            if step.predecessors and key in starts and starts[key] > making[key].start:
                limit = min(finishes[other] for other in step.predecessors) + step.max_wait
                if limit < starts[key] - TOLERANCE / 10:
                    too_late[key] = limit
        if not too_late:
            break
        limits |= too_late
    return starts


def _finish_by(downtime: Sequence[Downtime], start: float, duration: float) -> float:
    """The latest finish of work that begins by `start`."""
    begins, finish = earliest_work(downtime, start, duration)
    if begins <= start:
        return finish
    stop = next(stop for stop in downtime if stop.end > start and not (stop.pause and stop.start > start))
    return stop.start


def _later(time: float, latest: float) -> float:
    """`latest` without the noise of floating point, unless that is before `time`."""
    return max(time, math.floor(latest * 1e9 + 1e-3) / 1e9)
