"""A plan omits scrapped jobs. These changes to its instance let the other jobs keep their times even so."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scheddeliv_deap.model.downtime import TOLERANCE, earliest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, batches_of, starts_of
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.steps import OrderStep, with_step_fields
from scheddeliv_deap.replanning.record import Replanning, Scrapped


def without_scrapped(
    instance: Instance, plan: Plan, planned: Mapping[OrderStep, Making], record: Replanning
) -> Instance:
    """`plan` states its starts, and `planned` has the times of the old plan."""
    for machine in dict.fromkeys(each.machine for each in record.scrapped):
        own = [each for each in record.scrapped if each.machine == machine]
        if machine in instance.batch_capacity:
            instance = _with_batch_times(instance, plan, planned, own, set(record.late_steps))
        if machine in instance.setups:
            instance = _with_setups(instance, plan, planned, own)
    return instance


def _with_batch_times(
    instance: Instance,
    plan: Plan,
    planned: Mapping[OrderStep, Making],
    scrapped: list[Scrapped],
    late: set[OrderStep],
) -> Instance:
    """Where a batch has lost its longest step, another gets that time. A `late` one has moved since."""
    machine, starts = scrapped[0].machine, starts_of(plan)
    column = instance.machines.index(machine)
    for batch in batches_of(plan).get(machine, ()):
        was = planned.get(batch[0])
        if was is None or was.start != starts[batch[0]]:
            continue
        if late.intersection(batch) or any(each.start == was.start for each in scrapped):
            times = list(instance._steps[batch[0]].processing)
            if _duration(instance, batch, column) < was.batch.duration:
                times[column] = was.batch.duration
                instance = _with_fields(instance, batch[:1], processing=tuple(times))
    return instance


def _with_setups(
    instance: Instance, plan: Plan, planned: Mapping[OrderStep, Making], scrapped: list[Scrapped]
) -> Instance:
    """A set-up counts from the batch before the scrapped jobs. One that does not fit gets its true time."""
    machine, starts, free, before = scrapped[0].machine, starts_of(plan), 0.0, list[OrderStep]()
    column, downtime = instance.machines.index(machine), instance.downtime.get(machine, ())
    for batch in batches_of(plan).get(machine, ()):
        family, start = instance._steps[batch[0]].setup_family, starts[batch[0]]
        between = [each for each in scrapped if free - TOLERANCE <= each.start <= start]
        setup = instance._setup_between(
            machine, instance._steps[before[0]].setup_family if before else "start", family
        )
        if between and earliest_work(downtime, free, setup)[1] > start:
            last = max(each.start for each in between)
            true = min(
                instance._setup_between(machine, each.family, family)
                for each in between
                if each.start == last
            )
            if last == start and (was := planned.get(batch[0])) and was.start == start:
                # The scrapped job shared this batch, and may have been the one that it was set up for.
                true = min(true, was.setup)
            instance = _with_setup(instance, machine, before, family, min(setup, true))
        free, before = earliest_work(downtime, start, _duration(instance, batch, column))[1], batch
    return instance


def _with_setup(
    instance: Instance, machine: str, before: list[OrderStep], after: str, time: float
) -> Instance:
    """The batch `before` gets a family of its own for that."""
    table, own = {family: dict(row) for family, row in instance.setups[machine].items()}, "start"
    if before:
        step = instance._steps[before[0]]
        usual = step.setup_family
        own = f"{usual} ({step.key.order}{'' if step.is_only else f', step {step.key.step}'})"
        for row in table.values():
            row[own] = row.get(usual, 0)
        table[own], instance = dict(table[usual]), _with_fields(instance, before, family=own)
    table[own][after] = time
    return replace(instance, setups={**instance.setups, machine: table})


def _duration(instance: Instance, batch: list[OrderStep], column: int) -> float:
    return max(instance._steps[key].processing[column] or 0 for key in batch)


def _with_fields(instance: Instance, keys: list[OrderStep], **fields: Any) -> Instance:
    def changed(order: Order) -> Order:
        return with_step_fields(order, lambda number, _: fields if (order.id, number) in keys else {})

    return replace(instance, orders=tuple(map(changed, instance.orders)))
