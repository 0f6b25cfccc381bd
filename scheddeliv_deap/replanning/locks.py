"""What must stay though it has not begun: all until a time, a vehicle's trips, and agreed exceptions.

A lock gives way where the news contradicts it. Its orders are then kept as edits are, and a remark says so.
"""

from collections.abc import Sequence
from dataclasses import replace

from scheddeliv_deap.model.amounts import by_unit
from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.plan import Plan, Route, restricted
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.production import production
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trip_breaches import duty_breaches, missing_roads
from scheddeliv_deap.model.trips import Trip, break_starts, timed_trips, tours_by_vehicle
from scheddeliv_deap.replanning.availability import back_at, earliest_departure
from scheddeliv_deap.replanning.contradictions import has_same_steps
from scheddeliv_deap.replanning.events import Events
from scheddeliv_deap.replanning.overruns import NEVER_RELAXED
from scheddeliv_deap.replanning.record import Kept
from scheddeliv_deap.replanning.scrapped import without_scrapped
from scheddeliv_deap.replanning.situation import Locks, Situation
from scheddeliv_deap.wording import listed

# These are rules of production, or have no limit that the instance could relax.
NEVER_AGREED = (*NEVER_RELAXED, "max_wait", "breaks", "travel")


def with_locks(situation: Situation, events: Events, kept: Kept) -> Situation:
    situation = replace(situation, kept=kept)
    if events.lock_until <= events.now and not events.lock and not kept.rules:
        return situation
    situation = replace(situation, locks=Locks(events.lock_until, tuple(events.lock)))
    hit = _hit_by_news(situation)
    situation, freed_steps = _with_steps_locked(situation, hit)
    hit |= {key.order for key in freed_steps}
    known = [
        b for b in priced(situation.old, situation.former)._breaches if not b.field.startswith(NEVER_AGREED)
    ]
    agreed = {name for b in known if (b.field, b.owner) in kept.rules for name in b.orders}
    trips, breaches, freed = list[Trip](), list[Breach](), list[str]()
    for vehicle in situation.instance.vehicles:
        wanted = _wanted_routes(situation, vehicle, agreed)
        own, own_breaches = _possible_trips(situation, vehicle, wanted, hit, known)
        trips += own
        breaches += own_breaches
        freed += (name for route in wanted[len(own) :] for name in route.orders)
    locks = situation.locks._replace(
        trips=tuple(trips), breaches=tuple(breaches), freed=Kept(tuple(freed_steps), tuple(freed))
    )
    return _with_remarks(situation, locks)


def _hit_by_news(situation: Situation) -> set[str]:
    """The orders with a step that cannot be made as the old plan has it."""
    old, new, hit = situation.old, situation.instance, set[str]()
    for name in new._steps_of.keys() & {key.order for key in situation.making}:
        if not has_same_steps(old, new, name):
            hit.add(name)
            continue
        for step in (step for step in new._steps_of[name] if step.key not in situation.begun):
            own = situation.making[step.key]
            time = dict(zip(new.machines, step.processing, strict=True)).get(own.machine)
            soonest = max(situation.record.now, back_at(situation.record.down, own.machine), step.release)
            if time is None or time > own.batch.duration or own.start < soonest:
                hit.add(name)
    return hit


def _with_steps_locked(situation: Situation, hit: set[str]) -> tuple[Situation, list[OrderStep]]:
    """Those that start before the lock ends join the past. The second result has those that cannot."""
    instance, making, until = situation.instance, situation.making, situation.locks.until
    wanted = [
        key
        for key, own in making.items()
        if situation.record.now <= own.start < until and key not in situation.begun and key in instance._steps
    ]
    locked, lost = set(wanted), {key for key in wanted if key.order in hit}
    while True:
        locked -= lost
        past = restricted(situation.former, locked | situation.begun.keys(), situation.departed)
        past = replace(past, unserved=(), breaks=situation.past.breaks)
        fitted = without_scrapped(instance, past, making, situation.record)
        timed = production(fitted, past)
        # One step that moves may move the others, so the first goes, with the rest of its order.
        moved = (
            key for key in timed if key in locked and abs(timed[key].finish - making[key].finish) > TOLERANCE
        )
        if (first := next(moved, None)) is None:
            break
        lost = {key for key in locked if key.order == first.order}
    locks = situation.locks._replace(steps=frozenset(locked))
    freed = [key for key in wanted if key not in locked]
    return replace(situation, instance=fitted, past=past, locks=locks), freed


def _wanted_routes(situation: Situation, vehicle: Vehicle, agreed: set[str]) -> list[Route]:
    """Those that are to be locked, with all before them that have not left."""
    staying, locks = situation.instance._steps_of.keys() - situation.departed, situation.locks
    routes = [route for route in situation.former.routes if route.vehicle == vehicle.id]
    routes = list(restricted(Plan({}, tuple(routes)), (), staying).routes)
    while routes and vehicle.id not in locks.vehicles:
        if (routes[-1].departure or 0) < locks.until or not agreed.isdisjoint(routes[-1].orders):
            break
        routes.pop()
    return routes


def _possible_trips(
    situation: Situation, vehicle: Vehicle, wanted: Sequence[Route], hit: set[str], known: Sequence[Breach]
) -> tuple[list[Trip], list[Breach]]:
    """These routes as far as they can be driven and break no new rule, with the rules that they do break."""
    instance, record = situation.instance, situation.record
    past = [route for route in situation.past.routes if route.vehicle == vehicle.id]
    starts = break_starts(vehicle, Plan({}, (), breaks=situation.breaks))
    routes: list[Route] = []
    for route in wanted:
        earliest = earliest_departure(vehicle, route.orders, record.returned, record.off)
        if hit.intersection(route.orders) or (route.departure or 0) < earliest - TOLERANCE:
            break
        routes.append(route)
    while routes:
        (tours,) = tours_by_vehicle(instance, Plan({}, (*past, *routes))).values()
        if not any(missing_roads(vehicle, tours)):
            true_vehicle = replace(vehicle, **record.limits_of(vehicle.id))
            trips = timed_trips(instance, true_vehicle, tours, starts, situation.making)
            breaches = duty_breaches(instance, trips, starts, situation.making)
            own = [breach for breach in breaches if not situation.departed.issuperset(breach.orders)]
            if all(any(_is_no_worse(breach, other) for other in known) for breach in own):
                return trips[len(past) :], own
        routes.pop()
    return [], []


def _is_no_worse(breach: Breach, other: Breach) -> bool:
    if (breach.field, breach.owner) != (other.field, other.owner):
        return False
    before = by_unit(other.needed)
    return not any(
        amount > before.get(unit, 0) + TOLERANCE for unit, amount in by_unit(breach.needed).items()
    )


def without_agreed_trips(situation: Situation) -> Situation | None:
    """With its trips no longer locked, if that was only because they break a rule on purpose."""
    locks = situation.locks
    if not locks.trips or locks.vehicles or situation.open_from > situation.record.now:
        return None
    return _with_remarks(situation, Locks(freed=Kept(orders=tuple(situation.locked_trip_of))))


def _with_remarks(situation: Situation, locks: Locks) -> Situation:
    """With these `locks`, and with what the run says of them."""
    remarks = list(situation.record.remarks)
    if locks.until > situation.record.now:
        remarks.append(f"The plan is locked until {situation.instance._clock.text(locks.until)}")
    remarks += (f"The trips of {name} are locked" for name in locks.vehicles)
    if freed := dict.fromkeys([*(key.order for key in locks.freed.steps), *locks.freed.orders]):
        remarks.append(f"The news does not allow the lock for {listed('order', list(map(repr, freed)))}")
    return replace(situation, locks=locks, record=replace(situation.record, remarks=tuple(remarks)))
