"""The plain timing of production: when each step is made, and which of its rules a plan breaks."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from scheddeliv_deap.model.breach import Breach, step_limit
from scheddeliv_deap.model.downtime import TOLERANCE, earliest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, batches_of, starts_of
from scheddeliv_deap.model.steps import FullStep, OrderStep
from scheddeliv_deap.wording import figures, listed


class Batch(NamedTuple):
    """Steps that a machine makes together, or one on its own. `place` in the machine's line counts from 1."""

    machine: str
    place: int
    steps: list[FullStep]
    duration: float


class Making(NamedTuple):
    machine: str
    setup: float
    start: float
    finish: float
    batch: Batch


class CircleError(ValueError):
    """Steps wait for each other, through their orders and their machines."""


def timing_order(instance: Instance, plan: Plan) -> list[Batch]:
    """The plan's batches, each after all that it waits for. Without such an order, raises `CircleError`."""
    batches, queues = [], batches_of(plan)
    for column, machine in enumerate(instance.machines):
        for place, keys in enumerate(queues.get(machine, ()), 1):
            steps = [instance._steps[key] for key in keys]
            batches.append(Batch(machine, place, steps, max(step.processing[column] or 0 for step in steps)))
    if not instance._has_steps:
        return batches
    index_of = {step.key: index for index, batch in enumerate(batches) for step in batch.steps}
    sorter = TopologicalSorter[int]()
    for index, batch in enumerate(batches):
        earlier = [index_of[key] for step in batch.steps for key in step.predecessors]
        sorter.add(index, *earlier, *([index - 1] if batch.place > 1 else []))
    try:
        return [batches[index] for index in sorter.static_order()]
    except CycleError as error:
        circle = [batches[index] for index in error.args[1][1:]]
        names = [f"{batch.steps[0]} on {batch.machine!r}" for batch in circle]
        raise CircleError(f"{listed('job', names)} wait for each other in a circle") from None


def production(instance: Instance, plan: Plan, batches: list[Batch] | None = None) -> dict[OrderStep, Making]:
    """The plan may be a part, if it makes all that its steps come after. `batches` is its `timing_order`."""
    making: dict[OrderStep, Making] = {}
    starts, finishes = starts_of(plan), dict[OrderStep, float]()
    states = {m: ("start", free) for m, free in zip(instance.machines, instance._free_from, strict=True)}
    for batch in batches or timing_order(instance, plan):
        machine, family = batch.machine, batch.steps[0].setup_family
        (before, clock), downtime = states[machine], instance.downtime.get(machine, ())
        setup = instance._setup_between(machine, before, family)
        _, clock = earliest_work(downtime, clock, setup)
        for step in batch.steps:
            clock = max(clock, step.earliest_start(finishes), starts.get(step.key, 0))
        start, finish = earliest_work(downtime, clock, batch.duration)
        states[machine] = family, finish
        for step in batch.steps:
            making[step.key], finishes[step.key] = Making(machine, setup, start, finish, batch), finish
    return making


def production_breaches(instance: Instance, making: Mapping[OrderStep, Making]) -> Iterator[Breach]:
    for key, own in making.items():
        step, orders = instance._steps[key], (key.order,)
        if step is own.batch.steps[0]:
            yield from _batch_breaches(instance, own.batch)
        wait = max([own.start - making[other].finish for other in step.predecessors], default=0)
        if wait > step.max_wait + TOLERANCE:
            waits, most = instance._clock.lengths(wait, step.max_wait)
            text = f"{step} starts after a wait of {waits}, over its max_wait of {most}"
            yield Breach(text, "waits too long", orders, key.order, step_limit("max_wait", step), wait)
        elif own.start > instance._latest_starts.get(key, own.start) + TOLERANCE:
            start, latest = instance._clock.texts(own.start, instance._latest_starts[key])
            text = f"{step} starts at {start}, and its max_wait ends at {latest}"
            yield Breach(text, "waits too long", orders, key.order, step_limit("max_wait", step))


def _batch_breaches(instance: Instance, batch: Batch) -> Iterator[Breach]:
    machine, capacity = batch.machine, instance.batch_capacity.get(batch.machine)
    if capacity is None and len(batch.steps) == 1:
        return
    orders = tuple(dict.fromkeys(step.key.order for step in batch.steps))
    subject = f"the batch of {', '.join(map(str, batch.steps[:10]))} on {machine!r}"
    if capacity is None:
        text = f"{subject} cannot be made together, since the machine has no batch_capacity"
        yield Breach(text, "batch too large", orders, machine, "batch_capacity")
    elif (load := sum(step.load for step in batch.steps)) > capacity + TOLERANCE:
        text = "{} has a load of {}, over the capacity of {}".format(subject, *figures(load, capacity))
        yield Breach(text, "batch too large", orders, machine, "batch_capacity", load)
    if len(families := dict.fromkeys(step.family for step in batch.steps)) > 1:
        names = ", ".join("none" if family is None else repr(family) for family in families)
        yield Breach(
            f"{subject} mixes the families {names}", "batch of two families", orders, machine, "family"
        )
