"""The caller's functions and objects that follow a run, and what they are told."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic.individual import Individual

Rate = Callable[[int], float]
# The logbook's columns that plots and reports read, and that no statistic may replace.
RESERVED = ("gen", "nevals", "best", "seconds")


class Progress(NamedTuple):
    """What the `progress` function of `solve` or `replan` is given.

    Attributes:
        generation: The generation that the run has reached.
        cost: The best plan's first objective. It is infinite until there is a feasible plan.
        seconds: The time since the run began.
        done: The share of the run that is over, from 0 to 1, or None if its end is unknown.
    """

    generation: int
    cost: float
    seconds: float
    done: float | None


class Generation(NamedTuple):
    """What the `callback` of `solve` is given at the end of a generation.

    Attributes:
        generation: The generation's number.
        population: Its individuals.
        best: A copy of the best individual so far.
        record: Its row of the logbook.
        seconds: The time since the run began.
    """

    generation: int
    population: list[Individual]
    best: Individual
    record: dict[str, Any]
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Callbacks:
    """The arguments of `solve` that are code."""

    progress: Callable[[Progress], object] | None = None
    callback: Callable[[Generation], object] | None = None
    stats: Any = None
    halloffame: Any = None
    crossover_rate: Rate | None = None
    mutation_rate: Rate | None = None

    def __post_init__(self) -> None:
        for name, method, wanted in (
            ("progress", "__call__", "a function"),
            ("callback", "__call__", "a function"),
            ("stats", "compile", "DEAP's Statistics or MultiStatistics"),
            ("halloffame", "update", "a hall of fame, such as DEAP's HallOfFame or ParetoFront"),
        ):
            if (value := getattr(self, name)) is not None and not hasattr(value, method):
                raise InputError(f"{name} must be {wanted}, not {value!r:.60}")
        for name in getattr(self.stats, "fields", ()):
            if name in RESERVED:
                raise InputError(f"stats: the logbook has a column {name!r} of its own; choose another name")

    @property
    def rates(self) -> dict[str, Rate]:
        """The rates that were given as functions, by name."""
        rates = {"crossover_rate": self.crossover_rate, "mutation_rate": self.mutation_rate}
        return {name: function for name, function in rates.items() if function is not None}

    @property
    def per_generation(self) -> list[str]:
        """The names of those that were given and that each generation must call."""
        names = ("callback", "stats", "halloffame", "crossover_rate", "mutation_rate")
        return [name for name in names if getattr(self, name) is not None]
