"""What a replanning has changed, in words: by order, by machine and by driver."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.steps import OrderStep, step_label
from scheddeliv_deap.model.timetable import TimetableEntry, queues
from scheddeliv_deap.replanning.record import Changes, Scrapped
from scheddeliv_deap.replanning.situation import CUT_SHORT, SPOILED, STRANDED
from scheddeliv_deap.wording import figure, listed

Item = TypeVar("Item")
REMADE = {
    CUT_SHORT: "made again, since the breakdown cut it short",
    SPOILED: "made again, since it would spoil",
    STRANDED: "made again, since its vehicle broke down with it",
}


class _Side(NamedTuple):
    """The old plan, or the new one. An order that is left out has no entry."""

    instance: Instance
    entries: Mapping[str, TimetableEntry]
    making: Mapping[OrderStep, Making]
    queues: Mapping[str, Sequence[OrderStep]]
    stops: Mapping[str, list[str]]
    # By vehicle, when the breaks on its list start.
    breaks: Mapping[str, list[str]]


def changes_between(
    old: Instance, old_plan: Plan, new: Instance, new_plan: Plan, scrapped: Sequence[Scrapped]
) -> Changes:
    """`scrapped` is the making that this replanning gave up.

    Orders that come or go stand first, and those with only a new time last.
    """
    before, after, clock = _side(old, old_plan), _side(new, new_plan), new._clock
    causes = {OrderStep(each.order, each.step): each.cause for each in scrapped}
    known, kept = old._orders_by_id, new._orders_by_id
    were_begun = {key.order for key in causes}
    orders, moved, retimed = {}, {}, {}
    for name in dict.fromkeys([*kept, *known]):
        was, now = before.entries.get(name), after.entries.get(name)
        begun = "; its making had begun" if name in were_begun else ""
        if name not in kept:
            orders[name] = f"cancelled{begun}"
        elif now is None and (was or name not in known):
            orders[name] = f"now left out{begun}" if was else "new, and left out"
        elif now and was is None:
            made = f"made on {now.machine} from {_time(clock, now.start)}"
            delivered = f"delivered by {now.vehicle} at {_time(clock, now.delivery)}"
            orders[name] = f"{'now served' if name in known else 'new'}: {made}, and {delivered}"
        elif now and was:
            moves = [*_making_changes(before, after, name, causes), *_moves(was, now)]
            times = [_time(clock, entry.delivery) for entry in (now, was)]
            delivery = ["delivered at {}, not {}".format(*times)] if times[0] != times[1] else []
            if moves:
                moved[name] = "; ".join(moves + delivery)
            elif delivery:
                retimed[name] = delivery[0]
    return Changes(orders | moved | retimed, _machine_changes(before, after), _driver_changes(before, after))


def _side(instance: Instance, plan: Plan) -> _Side:
    stops: dict[str, list[str]] = {vehicle.id: [] for vehicle in instance.vehicles}
    for route in plan.routes:
        stops[route.vehicle] += route.orders
    pricing = priced(instance, plan)
    breaks: dict[str, list[str]] = {name: [] for name in stops}
    for trip in pricing._trips:
        breaks[trip.vehicle.id] += (_time(instance._clock, rest.start) for rest in trip.own_breaks)
    made = queues(pricing._making, instance.machines)
    return _Side(instance, pricing._entries_by_order, pricing._making, made, stops, breaks)


def _making_changes(before: _Side, after: _Side, name: str, causes: Mapping[OrderStep, str]) -> Iterator[str]:
    for step in after.instance._steps_of[name]:
        subject = "" if step.is_only else f"{step_label(step.key.step, step.name)} "
        if remade := REMADE.get(causes.get(step.key, "")):
            yield subject + remade
        was, now = before.making.get(step.key), after.making[step.key]
        if was and now.machine != was.machine:
            yield f"{subject}made on {now.machine}, not {was.machine}"


def _moves(was: TimetableEntry, now: TimetableEntry) -> Iterator[str]:
    if now.vehicle != was.vehicle:
        yield f"goes with {now.vehicle}, not {was.vehicle}"
    elif now.trip != was.trip and now.departure != was.departure:
        yield f"goes on trip {now.trip}, not {was.trip}"


def _machine_changes(before: _Side, after: _Side) -> dict[str, str]:
    changes = {}
    for name in dict.fromkeys([*after.queues, *before.queues]):
        old, new = (side.queues.get(name, ()) for side in (before, after))
        pairs = [(before.making[key], after.making[key]) for key in _kept(new, old)]
        parts = list(_list_changes(old, new, lambda key: key.order))
        if any(
            (a.batch.place == c.batch.place) != (b.batch.place == d.batch.place)
            for (a, b), (c, d) in pairwise(pairs)
        ):
            parts.append("the batches are filled differently")
        parts += _shift(after.instance._clock, [(was.start, now.start) for was, now in pairs])
        changes[name] = "; ".join(parts)
    return {name: text for name, text in changes.items() if text}


def _driver_changes(before: _Side, after: _Side) -> dict[str, str]:
    changes = {}
    for name in dict.fromkeys([*after.stops, *before.stops]):
        old, new = (side.stops.get(name, []) for side in (before, after))
        pairs = [(before.entries[order], after.entries[order]) for order in _kept(new, old)]
        parts = list(_list_changes(old, new, str))
        if any((a.trip == c.trip) != (b.trip == d.trip) for (a, b), (c, d) in pairwise(pairs)):
            parts.append("the trips are split differently")
        if (breaks := after.breaks.get(name)) and breaks != before.breaks.get(name):
            parts.append(f"takes a break at {' and '.join(breaks)}")
        times = [
            (getattr(was, at), getattr(now, at)) for was, now in pairs for at in ("departure", "delivery")
        ]
        changes[name] = "; ".join(parts + _shift(after.instance._clock, times))
    return {name: text for name, text in changes.items() if text}


def _kept(items: Sequence[Item], others: Sequence[Item]) -> list[Item]:
    return list(filter(set(others).__contains__, items))


def _list_changes(old: Sequence[Item], new: Sequence[Item], order_of: Callable[[Item], str]) -> Iterator[str]:
    for verb, items, others in (("gains", new, set(old)), ("loses", old, set(new))):
        if orders := dict.fromkeys(repr(order_of(item)) for item in items if item not in others):
            yield f"{verb} {listed('order', list(orders))}"
    if _kept(old, new) != _kept(new, old):
        yield "the sequence changes"


def _shift(clock: Clock, times: list[tuple[float, float]]) -> list[str]:
    if not (shifts := [abs(a - b) for a, b in times if _time(clock, a) != _time(clock, b)]):
        return []
    most = figure(max(shifts), 3) if clock.minutes is None else f"{max(1, round(max(shifts)))} min"
    return [f"times move by up to {most}"]


def _time(clock: Clock, time: float) -> str:
    return clock.text(time, dated=False)
