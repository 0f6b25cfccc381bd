"""Stopping before a generation that could pass a number of evaluations."""

from typing import NamedTuple

from scheddeliv_deap.solving.stop.criterion import Status


class MaxEvaluations(NamedTuple):
    limit: int
    offspring: int

    def __call__(self, status: Status) -> str | None:
        return "evaluations" if status.evaluations + self.offspring > self.limit else None
