"""Moving one step or one stop by hand: the places that it can go to, and the sequences that result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, Route, batches_of, restricted, steps_in, with_batches
from scheddeliv_deap.model.pricing import Pricing
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trips import Trip

NAMES_SHOWN = 3


class Place(NamedTuple):
    """In the `line` of a machine or a vehicle, once the step or the stop is taken out of it.

    That is a `position` in the batch or trip of the index `group`, or with None a new one before that.
    `time` is about where it lies in the present plan.
    """

    line: str
    group: int
    position: int | None
    time: float
    label: str


LEFT_OUT = Place("", 0, None, 0, "leave it out")


def step_places(
    instance: Instance, plan: Plan, pricing: Pricing, key: OrderStep, now: float
) -> Iterator[Place]:
    """On each machine of its plant that can do it, after all that has begun."""
    queues, making = batches_of(_without(plan, key)), pricing._making
    for machine, time in zip(instance.machines, instance._steps[key].processing, strict=True):
        shares_plant = any({machine, making[key].machine} <= set(p.machines) for p in instance._plants)
        if time is None or not shares_plant:
            continue
        queue, free = queues.get(machine, []), now
        for group, batch in enumerate(queue):
            own, names = making[batch[0]], _names([each.order for each in batch])
            if own.start >= now:
                yield Place(machine, group, None, (min(free, own.start) + own.start) / 2, f"before {names}")
            if own.start >= now and machine in instance.batch_capacity:
                yield Place(machine, group, 0, (own.start + own.finish) / 2, f"in the batch of {names}")
            free = max(free, own.finish)
        yield Place(machine, len(queue), None, free, "last" if queue else "on its own")


def stop_places(vehicle: Vehicle, trips: Sequence[Trip], order: str, now: float) -> Iterator[Place]:
    """On the vehicle's trips that have not left, and on a new one if it may make another."""
    others = [(trip, [entry for entry in trip.stops if entry.order != order]) for trip in trips]
    others = [(trip, stops) for trip, stops in others if stops]
    has_room = len(others) < max(vehicle.max_trips or len(others) + 1, len(trips))
    free = max(now, vehicle.shift_start)
    for group, (trip, stops) in enumerate(others):
        name, time = f"trip {stops[0].trip}", trip.departure
        if time >= now:
            if has_room:
                middle = (min(free, time) + trip.loading_from) / 2
                yield Place(vehicle.id, group, None, middle, f"a new trip before {name}")
            for position, entry in enumerate(stops):
                middle, time = (time + entry.delivery) / 2, entry.delivery
                yield Place(vehicle.id, group, position, middle, f"{name}, before {entry.order}")
            yield Place(vehicle.id, group, len(stops), (time + trip.end) / 2, f"{name}, last")
        free = max(free, trip.end)
    if has_room:
        yield Place(vehicle.id, len(others), None, free, "a new trip, last" if others else "a new trip")


def with_step_moved(instance: Instance, plan: Plan, key: OrderStep, place: Place) -> Plan:
    batches = batches_of(_without(plan, key))
    queue = batches.setdefault(place.line, [])
    if place.position is None:
        queue.insert(place.group, [])
    queue[place.group].append(key)
    return with_batches(instance, _sequences(plan), batches)


def with_stop_moved(instance: Instance, plan: Plan, order: str, place: Place) -> Plan:
    """An order that is not made at the vehicle's plant goes last on the quickest machines there."""
    others = instance._steps_of.keys() - {order}
    if place == LEFT_OUT:
        rest = _sequences(restricted(plan, others, others))
        return replace(rest, unserved=(*rest.unserved, order))
    rest = replace(_sequences(restricted(plan, instance._steps_of, others)), breaks=plan.breaks)
    own = [list(route.orders) for route in rest.routes if route.vehicle == place.line]
    if place.position is None:
        own.insert(place.group, [])
    own[place.group].insert(place.position or 0, order)
    routes = [route for route in rest.routes if route.vehicle != place.line]
    rest = replace(rest, routes=(*routes, *(Route(place.line, tuple(stops)) for stops in own)))
    return _with_making(instance, rest, order, place.line)


def _with_making(instance: Instance, plan: Plan, order: str, vehicle: str) -> Plan:
    plant = instance._plant_of(instance._vehicles_by_id[vehicle])
    made_on, steps = steps_in(plan), instance._steps_of[order]
    if all(made_on.get(step.key) in plant.machines for step in steps):
        return plan
    batches = batches_of(restricted(plan, instance._steps_of.keys() - {order}, ()))
    for step in steps:
        times = zip(instance.machines, step.processing, strict=True)
        ranks = {name: (name not in plant.machines, time) for name, time in times if time is not None}
        machine = min(ranks, key=ranks.__getitem__, default=instance.machines[0])
        batches.setdefault(machine, []).append([step.key])
    return with_batches(instance, plan, batches)


def _without(plan: Plan, key: OrderStep) -> Plan:
    return restricted(plan, steps_in(plan).keys() - {key}, ())


def _sequences(plan: Plan) -> Plan:
    routes = tuple(replace(route, departure=None) for route in plan.routes)
    return replace(plan, routes=routes, starts={}, cost=None)


def _names(orders: Sequence[str]) -> str:
    return ", ".join(orders[:NAMES_SHOWN]) + ("…" if len(orders) > NAMES_SHOWN else "")
