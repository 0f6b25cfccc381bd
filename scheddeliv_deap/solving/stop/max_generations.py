"""Stopping after a number of generations."""

from typing import NamedTuple

from scheddeliv_deap.solving.stop.criterion import Status


class MaxGenerations(NamedTuple):
    """A resumed run may be past its `limit` already."""

    limit: int

    def __call__(self, status: Status) -> str | None:
        return "generations" if status.generation >= self.limit else None
