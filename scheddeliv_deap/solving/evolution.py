"""Running DEAP's `eaMuPlusLambda`, unmodified, until the budget says stop."""

import math
import random
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from deap import algorithms, tools

from scheddeliv_deap.genetic.diversity import SpacedRoulette
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.halloffame import costs_of
from scheddeliv_deap.genetic.improvement import Pace
from scheddeliv_deap.genetic.individual import Individual, clone, retired
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.search.problem import Floats
from scheddeliv_deap.solving import pacing
from scheddeliv_deap.solving.result import LOG_COLUMNS
from scheddeliv_deap.solving.stopping import Budget

# Progress is reported this often during a long generation.
HEARTBEAT_SECONDS = 0.5
SHORTEST_GENERATION_SECONDS = 0.04


class Progress(NamedTuple):
    """A run's state. `done` goes from 0 to 1, and is None when the end is unknown.

    `cost` is infinite until there is a feasible plan.
    """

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
        self,
        toolbox: Toolbox,
        budget: Budget,
        start: Individual | None,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self.start = start
        self.toolbox = toolbox
        self.budget = budget
        self.progress = progress
        self.logbook = tools.Logbook()
        self.logbook.header = list(LOG_COLUMNS)
        self.best: Individual | None = None
        self.stopped = "interrupted"
        self._stalled = 0
        self._seconds = budget.seconds()
        self._reported = -math.inf
        self._least = math.inf
        self._thread = threading.current_thread()
        evaluator = getattr(toolbox.evaluate, "func", None)
        self._ceiling = evaluator.ceiling if isinstance(evaluator, Evaluator) else math.inf

    def run(self) -> None:
        try:
            with _seeded(self.budget.settings.seed), self.budget.catching_interrupts():
                self._loop()
        except _Stop as stop:
            self.stopped = str(stop)
        except KeyboardInterrupt:
            if self.best is None:
                raise
        finally:
            retired.clear()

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
        mean, fitness = self._feasible_mean(costs_of(population)), self.best.fitness.values[0]
        self._record(len(self.toolbox.map.evaluated), fitness, mean, self.budget.seconds())
        self._stop_if_due()
        self._set_pace(len(self.logbook))
        return {}

    def _loop(self) -> None:
        settings = self.budget.settings
        algorithms.eaMuPlusLambda(
            self._first_population(),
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

    def _feasible_mean(self, costs: Floats) -> float:
        feasible = costs[costs < self._ceiling]
        return float(feasible.mean()) if len(feasible) else math.inf

    def _record(self, nevals: int, fitness: float, mean: float, seconds: float) -> None:
        best = self._as_cost(fitness)
        self.logbook.record(gen=len(self.logbook), nevals=nevals, best=best, mean=mean, seconds=seconds)

    def _stop_if_due(self) -> None:
        generation, cost, seconds = (self.logbook[-1][name] for name in ("gen", "best", "seconds"))
        self._report(generation, cost)
        # A paced generation fits itself into the time that is left.
        expected = (
            SHORTEST_GENERATION_SECONDS if hasattr(self.toolbox, "improve") else seconds - self._seconds
        )
        self._seconds = seconds
        if reason := self.budget.reason_to_stop(generation, self._stalled, expected):
            raise _Stop(reason)

    def _first_population(self) -> list[Individual]:
        population = self.toolbox.population(n=self.budget.settings.population)
        if self.start is not None:
            population[-1] = clone(self.start)
        self._set_pace(0)
        return population

    def _set_pace(self, generation: int) -> None:
        timed = self.budget.settings.generation_share is not None
        self.toolbox.map.pace = Pace(pacing.seconds_for(generation, self.budget), timed, self._watch)
        select = getattr(self.toolbox.select, "func", None)
        if isinstance(select, SpacedRoulette):
            limit = self.budget.settings.generations
            # The clock must not sway a run that a number of generations is to decide.
            done = self.budget.used(generation) if timed else generation / limit if limit else None
            select.progress = SpacedRoulette().progress if done is None else done

    def _watch(self, cost: float) -> bool:
        """Annealings in this process call this, from any thread. True tells them to stop."""
        self._least = min(self._least, self._as_cost(cost))
        due = self.budget.seconds() > self._reported + HEARTBEAT_SECONDS
        if due and cost < math.inf and threading.current_thread() is self._thread:
            self._report(len(self.logbook), self._least)
        return self.budget.overrun()

    def _as_cost(self, fitness: float) -> float:
        return fitness if fitness < self._ceiling else math.inf

    def _report(self, generation: int, cost: float) -> None:
        self._least, self._reported = cost, self.budget.seconds()
        if self.progress:
            self.progress(Progress(generation, cost, self._reported, self.budget.used(generation)))


@contextmanager
def _seeded(seed: int | None) -> Iterator[None]:
    """DEAP draws from the global `random`. Seed it for the run, and leave it to the caller as it was."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
