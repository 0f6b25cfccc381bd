"""What a caller gives a run, besides the instance, the method and the settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.solving.keeper import Keeper


class Progress(NamedTuple):
    """A run's state. `done` goes from 0 to 1, and is None when the end is unknown.

    `cost` is infinite until there is a feasible plan.
    """

    generation: int
    cost: float
    seconds: float
    done: float | None


@dataclass(frozen=True, kw_only=True)
class Call:
    """`started` is when the clock began. `reserve` seconds of a time limit are left to the caller."""

    started: float
    start: Individual | None = None
    threads: int | None = None
    progress: Callable[[Progress], object] | None = None
    reserve: float = 0
    # Whether the run has a lower bound, and stops if it meets that.
    bounded: bool = True
    keeper: Keeper | None = None
