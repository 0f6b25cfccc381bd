"""Random steps and batches. See `optional_fields` for the witness that limits are drawn around."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from numpy.random import RandomState

from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Order, Step
from scheddeliv_deap.model.steps import OrderStep, with_step_fields

STAGES = ("prepare", "cook", "pack")
Witness = Mapping[OrderStep, Making]


def _steps(instance: Instance, rng: RandomState) -> Instance:
    """The machines take the stages by turns. Half of the orders must cool before they are packed."""
    count = min(len(STAGES), len(instance.machines))

    def step(order: Order, stage: int) -> Step:
        quickest = min(time for time in order.processing if time is not None)
        times = [time if k % count == stage % count else None for k, time in enumerate(order.processing)]
        times[stage % count] = times[stage % count] or quickest
        shares = tuple(time and math.ceil(time / len(STAGES)) for time in times)
        cools = STAGES[stage] == "pack" and rng.rand() < 0.5
        return Step(name=STAGES[stage], processing=shares, min_wait=round(rng.rand() * quickest) * cools)

    orders = (
        replace(order, processing=(), steps=tuple(step(order, stage) for stage in range(len(STAGES))))
        for order in instance.orders
    )
    return replace(instance, orders=tuple(orders))


def _batches(instance: Instance, rng: RandomState) -> Instance:
    """On the machines that cook, or else on the only one."""
    ovens = instance.machines[1 :: len(STAGES)] or instance.machines
    orders = tuple(replace(order, load=1 + int(3 * rng.rand())) for order in instance.orders)
    return replace(instance, orders=orders, batch_capacity={name: 4 + int(5 * rng.rand()) for name in ovens})


def _max_wait(instance: Instance, rng: RandomState, witness: Witness) -> Instance:
    def limited(order: Order) -> Order:
        def fields(number: int, _: Order | Step) -> dict[str, Any]:
            if number == 1 or rng.rand() < 0.7:
                return {}
            wait = (
                witness[OrderStep(order.id, number)].start - witness[OrderStep(order.id, number - 1)].finish
            )
            return {"max_wait": math.ceil(wait * rng.uniform(1, 2))}

        return with_step_fields(order, fields)

    return replace(instance, orders=tuple(map(limited, instance.orders)))


def _used_at(instance: Instance, rng: RandomState, witness: Witness) -> Instance:
    def used(order: Order) -> Order:
        expiry = witness[instance._steps_of[order.id][-1].key].finish + order.shelf_life
        return (
            replace(order, used_at=math.floor(expiry * rng.uniform(0.7, 1))) if expiry < math.inf else order
        )

    return replace(instance, orders=tuple(map(used, instance.orders)))


# What a field would have no effect without.
NEEDS = {"max-wait": "steps", "used-at": "shelf-life"}
FREE: dict[str, Callable[[Instance, RandomState], Instance]] = {"steps": _steps, "batches": _batches}
LIMITING: dict[str, Callable[[Instance, RandomState, Witness], Instance]] = {
    "max-wait": _max_wait,
    "used-at": _used_at,
}
