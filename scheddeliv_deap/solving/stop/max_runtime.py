"""Stopping at the time limit."""

from scheddeliv_deap.solving.budget import Budget
from scheddeliv_deap.solving.stop.criterion import Status

SHORTEST_GENERATION_SECONDS = 0.04


class MaxRuntime:
    """Stops at whichever generation's end lies nearest to the deadline.

    With `generations_fit`, a generation fits itself into the time that is left.
    """

    def __init__(self, budget: Budget, generations_fit: bool) -> None:
        self._budget, self._generations_fit = budget, generations_fit
        self._last_call = budget.seconds()

    def __call__(self, status: Status) -> str | None:
        before, self._last_call = self._last_call, self._budget.seconds()
        expected = SHORTEST_GENERATION_SECONDS if self._generations_fit else self._last_call - before
        return "time" if self._budget.remaining() <= expected / 2 else None
