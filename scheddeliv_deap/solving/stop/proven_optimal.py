"""Stopping when the best plan meets the lower bound."""

from typing import NamedTuple

from scheddeliv_deap.solving.bounding import Bounding
from scheddeliv_deap.solving.budget import Budget
from scheddeliv_deap.solving.stop.criterion import Status


class ProvenOptimal(NamedTuple):
    """Each call also raises the bound, within its share of the time."""

    bounding: Bounding
    budget: Budget

    def __call__(self, status: Status) -> str | None:
        return "optimal" if self.bounding.proves(status.cost, self.budget) else None
