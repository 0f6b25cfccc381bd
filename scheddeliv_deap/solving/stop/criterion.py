"""What every stopping criterion looks like."""

from typing import NamedTuple, Protocol


class Status(NamedTuple):
    """Where a run stands at the end of a generation."""

    generation: int
    # Generations in a row without a better plan.
    stalled: int
    # The best plan's. It is infinite if there is no feasible one, or if the objective is the user's own.
    cost: float
    evaluations: int


class StoppingCriterion(Protocol):
    def __call__(self, status: Status) -> str | None:
        """The reason to stop now, as `Result.stopped` gives it, or None to go on."""
