"""Stopping after a number of generations without a better plan."""

from typing import NamedTuple

from scheddeliv_deap.solving.stop.criterion import Status


class NoImprovement(NamedTuple):
    """A resumed run may be past its `limit` already."""

    limit: int

    def __call__(self, status: Status) -> str | None:
        return "stall" if status.stalled >= self.limit else None
