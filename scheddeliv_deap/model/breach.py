"""A limit that a plan passes."""

import math
from typing import NamedTuple

from scheddeliv_deap.model.amounts import Amount
from scheddeliv_deap.model.steps import FullStep


class Breach(NamedTuple):
    """The `field` of the order, vehicle or machine `owner`, and the value that the plan `needed`.

    `text` is a sentence, and `label` the few words that mark the rows of its `orders` in a list.
    """

    text: str
    label: str
    orders: tuple[str, ...]
    owner: str
    field: str
    needed: Amount = math.nan


def step_limit(name: str, step: FullStep) -> str:
    """The `field` for a step's limit. It has the step's number, unless the order has no other."""
    return name if step.is_only else f"{name} {step.key.step}"


def limit_parts(field: str) -> tuple[str, int]:
    """The name and the step's number in such a field."""
    name, _, number = field.partition(" ")
    return name, int(number or 1)
