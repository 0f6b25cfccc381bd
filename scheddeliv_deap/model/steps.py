"""Steps with all their defaults filled in. An order without `steps` is one such step."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from scheddeliv_deap.model.records import Order, Step


class OrderStep(NamedTuple):
    """Names a step in a plan.

    Attributes:
        order: The order's id.
        step: Which of its steps it is, from 1.
    """

    order: str
    step: int


class FullStep(NamedTuple):
    key: OrderStep
    name: str
    processing: tuple[float | None, ...]
    # The steps that it comes after, and those that come after it.
    predecessors: tuple[OrderStep, ...]
    successors: tuple[OrderStep, ...]
    min_wait: float
    max_wait: float
    family: str | None
    release: float
    load: float
    shelf_life: float
    # Whether its order has no other step.
    is_only: bool

    @property
    def setup_family(self) -> str:
        return self.key.order if self.family is None else self.family

    @property
    def title(self) -> str:
        """What lists call it within its order."""
        return self.name or f"step {self.key.step}"

    def earliest_start(self, finishes: Mapping[OrderStep, float]) -> float:
        """As far as its release allows, and those of its predecessors that have one of these `finishes`."""
        arrivals = (finishes[key] + self.min_wait for key in self.predecessors if key in finishes)
        return max([self.release, *arrivals])

    def __str__(self) -> str:
        order = f"order {self.key.order!r}"
        return order if self.is_only else f"{step_label(self.key.step, self.name)} of {order}"


def step_label(number: int, name: str) -> str:
    return f"step {number} ({name})" if name else f"step {number}"


def steps_of(order: Order) -> tuple[FullStep, ...]:
    if not order.steps:
        own = order.family, order.release, order.load, order.shelf_life
        return (FullStep(OrderStep(order.id, 1), "", order.processing, (), (), 0, math.inf, *own, True),)
    keys = [OrderStep(order.id, number) for number in range(1, len(order.steps) + 1)]
    predecessors = [
        keys[:index][-1:] if step.after is None else [keys[number - 1] for number in sorted(set(step.after))]
        for index, step in enumerate(order.steps)
    ]
    successors: dict[OrderStep, list[OrderStep]] = {key: [] for key in keys}
    for key, earlier in zip(keys, predecessors, strict=True):
        for other in earlier:
            successors[other].append(key)
    return tuple(
        FullStep(
            key,
            step.name,
            step.processing,
            tuple(earlier),
            tuple(successors[key]),
            step.min_wait,
            step.max_wait,
            _own_or(step.family, order.family),
            _own_or(step.release, order.release),
            _own_or(step.load, order.load),
            _own_or(step.shelf_life, math.inf if successors[key] else order.shelf_life),
            len(keys) == 1,
        )
        for key, step, earlier in zip(keys, order.steps, predecessors, strict=True)
    )


def _own_or(own: Any, usual: Any) -> Any:
    return usual if own is None else own


def with_step_fields(order: Order, fields_of: Callable[[int, Order | Step], dict[str, Any]]) -> Order:
    """`fields_of` is given each step's number and record, which is the order itself if it has no `steps`."""
    if not order.steps:
        return replace(order, **changes) if (changes := fields_of(1, order)) else order
    steps = (replace(step, **fields_of(number, step)) for number, step in enumerate(order.steps, 1))
    return replace(order, steps=tuple(steps))
