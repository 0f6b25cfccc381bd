"""The faults that keep a plan from being carried out at all."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from numbers import Real

from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, batches_of
from scheddeliv_deap.model.production import CircleError, timing_order
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.wording import counted


def structural_faults(instance: Instance, plan: Plan) -> list[str]:
    faults = list(_listing_faults(instance, plan))
    if instance._has_steps and not faults:
        try:
            timing_order(instance, plan)
        except CircleError as error:
            return [str(error)]
    return faults


def _listing_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    orders, left_out = instance._orders_by_id, Counter(plan.unserved)
    for name, count in left_out.items():
        if name not in orders:
            yield f"order {name!r} is listed as unserved, but is not in the instance"
        elif orders[name].skip_cost is None:
            yield f"order {name!r} is not served, and has no skip_cost (--allow-unserved gives it one)"
        elif count > 1:
            yield f"order {name!r} is listed as unserved {count} times"
    yield from _once_each(instance._steps, left_out, made_steps(plan), "made")
    delivered = (OrderStep(name, 1) for route in plan.routes for name in route.orders)
    yield from _once_each(
        {OrderStep(name, 1): f"order {name!r}" for name in orders}, left_out, delivered, "delivered"
    )
    yield from machine_faults(instance, plan)
    yield from _unable_machines(instance, plan)
    yield from vehicle_faults(instance, plan)
    yield from _break_faults(instance, plan)
    for name, start in plan.starts.items():
        if name not in orders:
            yield f"order {name!r} has a start, but is not in the instance"
        elif not isinstance(start, tuple):
            if not _is_time(start):
                yield f"the start of order {name!r} must be a finite number, not {start!r}"
        elif len(start) != (count := len(instance._steps_of[name])):
            yield f"order {name!r} has {counted(count, 'step')}, and {counted(len(start), 'start')}"
        elif not all(time is None or _is_time(time) for time in start):
            yield f"the starts of order {name!r} must be finite numbers or None, not {start!r}"


def made_steps(plan: Plan) -> list[OrderStep]:
    """Each as often as the plan lists it."""
    return [key for queue in batches_of(plan).values() for batch in queue for key in batch]


def machine_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    for machine, queue in plan.machines.items():
        if machine not in instance.machines:
            yield f"machine {machine!r} is not in the instance"
        elif () in queue:
            yield f"machine {machine!r} has an empty batch"


def _unable_machines(instance: Instance, plan: Plan) -> Iterator[str]:
    queues = batches_of(plan)
    for column, machine in enumerate(instance.machines):
        for key in chain.from_iterable(queues.get(machine, ())):
            if key in instance._steps and instance._steps[key].processing[column] is None:
                yield f"machine {machine!r} cannot make {instance._steps[key]}"


def vehicle_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    fleet = instance._vehicles_by_id
    trips = Counter(route.vehicle for route in plan.routes if route.orders)
    for name in dict.fromkeys(route.vehicle for route in plan.routes):
        if name not in fleet:
            yield f"vehicle {name!r} is not in the instance"
        elif fault := too_many_trips(fleet[name], trips[name]):
            yield fault
    for route in plan.routes:
        if route.departure is not None and not _is_time(route.departure):
            yield f"a departure of vehicle {route.vehicle!r} must be a finite number, not {route.departure!r}"


def _break_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    fleet = instance._vehicles_by_id
    for name, starts in plan.breaks.items():
        if name not in fleet:
            yield f"vehicle {name!r} has breaks, but is not in the instance"
        elif starts and len(starts) != (count := len(fleet[name].breaks)):
            yield f"vehicle {name!r} has {counted(count, 'break')}, and {counted(len(starts), 'start')}"
        elif not all(map(_is_time, starts)):
            yield f"the breaks of vehicle {name!r} must start at finite numbers, not {starts!r}"


def too_many_trips(vehicle: Vehicle, trips: int) -> str:
    """The fault, or nothing."""
    if vehicle.max_trips is None or trips <= vehicle.max_trips:
        return ""
    allowed = "one trip" if vehicle.max_trips == 1 else counted(vehicle.max_trips, "trip")
    return f"vehicle {vehicle.id!r} has {trips} routes, and can make {allowed}"


def _is_time(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _once_each(
    subjects: Mapping[OrderStep, object], left_out: Counter[str], listed: Iterable[OrderStep], verb: str
) -> Iterator[str]:
    counts = Counter(listed)
    for key, subject in subjects.items():
        if key.order in left_out:
            if counts[key]:
                yield f"{subject} is {verb}, but is listed as unserved"
        elif counts[key] != 1:
            how_often = f"{verb} {counts[key]} times" if counts[key] else f"never {verb}"
            yield f"{subject} is {how_often}"
    for name, number in (key for key in counts if key not in subjects):
        step = "" if number == 1 else f"step {number} of "
        yield f"{step}order {name!r} is {verb}, but is not in the instance"
