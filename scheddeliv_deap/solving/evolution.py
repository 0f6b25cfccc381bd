"""Running DEAP's `eaMuPlusLambda`, unmodified, until the budget says stop."""

import gc
import random
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from deap import algorithms, tools

from scheddeliv_deap.genetic.halloffame import costs_of
from scheddeliv_deap.genetic.individual import Individual, clone
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.solving.stopping import Budget

LOG_COLUMNS = ("gen", "nevals", "best", "mean", "seconds")


class Progress(NamedTuple):
    """A run's state after a generation. `done` goes from 0 to 1, and is None when the end is unknown."""

    generation: int
    cost: float
    seconds: float
    done: float | None


class _Stop(Exception):
    """`eaMuPlusLambda` has no early stop, so this is raised through it."""


class Evolution:
    """One run. It watches the loop by standing in for its hall of fame and its statistics."""

    fields: Sequence[str] = []

    def __init__(
        self, toolbox: Toolbox, budget: Budget, progress: Callable[[Progress], object] | None
    ) -> None:
        self.toolbox = toolbox
        self.budget = budget
        self.progress = progress
        self.logbook = tools.Logbook()
        self.logbook.header = list(LOG_COLUMNS)
        self.best: Individual | None = None
        self.stopped = "interrupted"
        self._stalled = 0
        self._seconds = budget.seconds()

    def run(self) -> None:
        settings = self.budget.settings
        try:
            with (
                _seeded(settings.seed),
                _rare_collections(settings.population or 0),
                self.budget.catching_interrupts(),
            ):
                algorithms.eaMuPlusLambda(
                    self.toolbox.population(n=settings.population),
                    self.toolbox,
                    mu=settings.population,
                    lambda_=settings.offspring,
                    cxpb=settings.crossover_rate,
                    mutpb=settings.mutation_rate,
                    ngen=sys.maxsize,
                    stats=self,
                    halloffame=self,
                    verbose=False,
                )
        except _Stop as stop:
            self.stopped = str(stop)
        except KeyboardInterrupt:
            if self.best is None:
                raise

    def update(self, offspring: list[Individual]) -> None:
        """As a hall of fame: keep the best individual, which a swapped `select` may lose."""
        champion = offspring[costs_of(offspring).argmin()]
        if self.best is None or champion.fitness > self.best.fitness:
            self.best, self._stalled = clone(champion), 0
        else:
            self._stalled += 1

    def compile(self, population: list[Individual]) -> dict[str, Any]:
        """As statistics: log the generation, and end the run if it is time."""
        assert self.best is not None
        generation, cost, seconds = len(self.logbook), self.best.fitness.values[0], self.budget.seconds()
        mean = float(costs_of(population).mean())
        self.logbook.record(
            gen=generation, nevals=self.toolbox.map.evaluated, best=cost, mean=mean, seconds=seconds
        )
        if self.progress:
            self.progress(Progress(generation, cost, seconds, self.budget.used(generation)))
        reason = self.budget.reason_to_stop(generation, self._stalled, seconds - self._seconds)
        self._seconds = seconds
        if reason:
            raise _Stop(reason)
        return {}


@contextmanager
def _seeded(seed: int | None) -> Iterator[None]:
    """DEAP draws from the global `random`. Seed it for the run, and leave it to the caller as it was."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)


@contextmanager
def _rare_collections(population: int) -> Iterator[None]:
    """Offspring hold no cycles, yet each generation would send the garbage collector through them all."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], 20 * population), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
