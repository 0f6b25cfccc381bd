"""The ways in which an updated instance can contradict what has happened."""

import math
from collections.abc import Callable, Iterable, Mapping

from scheddeliv_deap.errors import InputError, fault_list
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.model.downtime import TOLERANCE, earliest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, steps_in
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.production import Making, production
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.timetable import TimetableEntry, trips
from scheddeliv_deap.wording import counted, figures


def require_same_past(
    old: Instance,
    new: Instance,
    past: Plan,
    entries: Mapping[str, TimetableEntry],
    making: Mapping[OrderStep, Making],
) -> None:
    """Refuse `new` unless `past` keeps these times under it. Exceeded limits are not checked."""
    refuse(_making_faults(new, past, making))
    pricing = priced(new, past)
    if pricing.cost is None:
        refuse([f"on a trip that has left, {fault}" for fault in pricing.violations])
    firsts: dict[str, str] = {}
    for stops in trips(pricing.entries):
        for entry in stops:
            if entry.vehicle not in firsts and (fault := _trip_fault(old, new, entries[entry.order], entry)):
                firsts[entry.vehicle] = fault
    refuse(list(firsts.values()))


def refuse(faults: list[str]) -> None:
    if faults:
        raise InputError(fault_list("contradicts what has happened", tuple(faults)))


def require_used_plants(old: Instance, new: Instance, past: Plan) -> None:
    """A plant where work has begun stays. A machine or a vehicle that is deleted keeps its old plant."""
    kept = {plant.id for plant in new._plants}
    drivers = {route.vehicle for route in past.routes} - new._vehicles_by_id.keys()
    homes = {vehicle.plant for vehicle in old.vehicles if vehicle.id in drivers}
    placed = {name for plant in new._plants for name in plant.machines}
    placed |= {name for p in old.plants if p.id in kept for name in p.machines if name not in new.machines}
    strays = {name for name, queue in past.machines.items() if queue and name not in placed}
    refuse(
        [
            f"work has begun at plant {plant.id!r}, so it must stay, with the machines that did it;"
            " to close it, give --down for its machines and --off for its vehicles"
            for plant in old.plants
            if strays.intersection(plant.machines) or plant.id in homes - kept
        ]
    )


def require_same_names(old: Instance, new: Instance) -> None:
    """A name that is only spelled anew would stand for a second machine, vehicle or order."""
    kinds: dict[str, tuple[Iterable[str], Iterable[str], Callable[[str], str]]] = {
        "machine": (old.machines, new.machines, keyword),
        "vehicle": (old._vehicles_by_id, new._vehicles_by_id, keyword),
        "order": (old._orders_by_id, new._orders_by_id, str.casefold),
    }
    for kind, (before, after, plain) in kinds.items():
        gone = {plain(name): name for name in sorted(set(before) - set(after))}
        for name in sorted(set(after) - set(before)):
            if plain(name) and plain(name) in gone:
                raise InputError(
                    f"the {kind} {name!r} is spelled {gone[plain(name)]!r} in the run. Write it as before, or"
                    " give it a clearly different name if it is another"
                )


def has_same_steps(old: Instance, new: Instance, order: str) -> bool:
    """Whether it has as many in both, and each comes after the same ones."""
    before, after = ([step.predecessors for step in each._steps_of[order]] for each in (old, new))
    return before == after


def require_same_steps(old: Instance, new: Instance, past: Plan) -> None:
    """An order that is begun keeps them."""
    faults = []
    for name in past.starts:
        if name in new._steps_of and not has_same_steps(old, new, name):
            before, after = len(old._steps_of[name]), len(new._steps_of[name])
            count = f"{counted(after, 'step')}, not {before}"
            change = "its steps in another sequence" if before == after else count
            faults.append(f"order {name!r} is begun, but now has {change}; make the change a new order")
    refuse(faults)


def _making_faults(new: Instance, past: Plan, planned: Mapping[OrderStep, Making]) -> list[str]:
    """Only the first fault on each machine, since it may cause the rest."""
    making, firsts = production(new, past), dict[str, str]()
    for key, machine in steps_in(past).items():
        if machine not in firsts and (cause := _making_cause(new, planned[key], making[key], key)):
            start, finish = new._clock.texts(planned[key].start, planned[key].finish)
            firsts[machine] = (
                f"{new._steps[key]} is made on {machine!r} from {start} to {finish}, but {cause}"
            )
    return list(firsts.values())


def _making_cause(new: Instance, was: Making, now: Making, key: OrderStep) -> str:
    if new._steps[key].processing[new.machines.index(was.machine)] is None:
        return "its time on that machine is now blank, or it is pinned to another"
    if _is_same(was.start, now.start) and _is_same(was.finish, now.finish):
        return ""
    needed, release = now.batch.duration, max(step.release for step in now.batch.steps)
    if needed != was.batch.duration:
        return "it now takes {}, not {}. If it ran late, give --finished".format(
            *figures(needed, was.batch.duration)
        )
    if release > was.start:
        return f"its release is now {new._clock.texts(release, was.start)[0]}"
    if earliest_work(new.downtime.get(was.machine, ()), was.start, needed) != (was.start, was.finish):
        return "the machine's downtime in that time has changed. For a breakdown, give --down"
    if any(step.predecessors for step in now.batch.steps):
        return "it cannot start then, since a step, a wait or a set-up before it has changed"
    return "there is no time for the set-up before it, since a family, a set-up or downtime has changed"


def _trip_fault(old: Instance, new: Instance, was: TimetableEntry, now: TimetableEntry) -> str:
    clock, name = new._clock, was.order
    has_same_breaks = old._vehicles_by_id[was.vehicle].breaks == new._vehicles_by_id[was.vehicle].breaks
    a_break = "" if has_same_breaks else ", a break"
    if not _is_same(was.departure, now.departure):
        left, possible = clock.texts(was.departure, now.departure)
        return (
            f"order {name!r} left with {was.vehicle!r} at {left}, but the vehicle's shift, its loading"
            f"{a_break} or its trip before now lets it leave only at {possible}"
        )
    if _is_same(was.delivery, now.delivery):
        return ""
    opens = [[start for start, _ in each._orders_by_id[name]._windows] for each in (old, new)]
    if not has_same_breaks:
        cause = "its vehicle's breaks have changed"
    elif opens[0] != opens[1]:
        cause = "its window opens at another time"
    else:
        cause = "the way there takes another time"
    planned, changed = clock.texts(was.delivery, now.delivery)
    return (
        f"order {name!r} has left, for delivery at {planned}, but {cause}, which makes that {changed}."
        " Keep what the trip was planned with; for a late return, give --off"
    )


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12, abs_tol=TOLERANCE / 10)
