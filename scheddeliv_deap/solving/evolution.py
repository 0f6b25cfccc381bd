"""Running DEAP's `eaMuPlusLambda`, unmodified, until the budget says stop."""

import math
import random
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from deap import algorithms

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.genetic.diversity import SpacedRoulette
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.halloffame import costs_of
from scheddeliv_deap.genetic.improvement import Pace
from scheddeliv_deap.genetic.individual import Individual, clone, retired
from scheddeliv_deap.genetic.selection import Roulette
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.solving import pacing
from scheddeliv_deap.solving.bounding import Bounding
from scheddeliv_deap.solving.call import Call, Progress
from scheddeliv_deap.solving.history import History
from scheddeliv_deap.solving.snapshot import Snapshot
from scheddeliv_deap.solving.stopping import Budget

# Progress is reported this often during a long generation.
HEARTBEAT_SECONDS = 0.5
SHORTEST_GENERATION_SECONDS = 0.04


class _Stop(Exception):
    """`eaMuPlusLambda` has no early stop, so this is raised through it."""


class Evolution:
    """One run. It watches the loop by standing in for its hall of fame and its statistics."""

    fields: Sequence[str] = []

    def __init__(
        self, toolbox: Toolbox, budget: Budget, call: Call, bounding: Bounding | None = None
    ) -> None:
        self.toolbox, self.budget, self.call, self.bounding = toolbox, budget, call, bounding
        self.history = History()
        self.best: Individual | None = None
        self.stopped = "interrupted"
        self._stalled = 0
        self._seconds = budget.seconds()
        self._reported = -math.inf
        self._least = math.inf
        self._thread = threading.current_thread()
        evaluator = getattr(toolbox.evaluate, "func", None)
        self._fitness_is_cost = isinstance(evaluator, Evaluator)
        self._ceiling = evaluator.ceiling if isinstance(evaluator, Evaluator) else math.inf
        self._select = getattr(toolbox.select, "func", None)
        # Until the loop has passed over it again, the generation that a resumed run had reached.
        self._resumed = call.keeper.resumed if call.keeper else None

    def run(self) -> None:
        try:
            with _seeded(self.budget.settings.seed), self.budget.catching_interrupts():
                if self._resumed:
                    random.setstate(self._resumed.random_state)
                    self.history = History(self._resumed.log.copy())
                    self._stalled = int(self._resumed.numbers["stalled"])
                    (self.best,) = self._resumed.groups["best"]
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
        if not self._resumed:
            self._stalled = 0 if self._adopt(offspring[costs_of(offspring).argmin()]) else self._stalled + 1

    def compile(self, population: list[Individual]) -> dict[str, Any]:
        """As statistics: log the generation, and end the run if it is time."""
        assert self.best is not None
        if not self._resumed:
            mean, fitness = self._feasible_mean(costs_of(population)), self.best.fitness.values[0]
            self.history.record(
                len(self.toolbox.map.evaluated), self._as_cost(fitness), mean, self.budget.seconds()
            )
            if self.call.keeper:
                groups, numbers = self._select._memory() if isinstance(self._select, Roulette) else ({}, {})
                state = {"population": population.copy(), **groups}, numbers
                # An interrupt cuts annealings short, and a counted run must not go on from those.
                is_whole = self.budget.interrupted_at is None or self._is_paced()
                self._keep((lambda: state) if is_whole else None)
        self._resumed = None
        self._stop_if_due()
        self._set_pace(self.history.generation)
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

    def _adopt(self, champion: Individual) -> bool:
        """Whether `champion` is the new best."""
        is_better = self.best is None or is_lower(champion.fitness.values[0], self.best.fitness.values[0])
        if is_better:
            self.best = clone(champion)
        return is_better

    def _keep(self, state: Callable[[], tuple[dict[str, list[Individual]], dict[str, float]]] | None) -> None:
        """Hand this generation to the keeper. `state` gives the engine's own groups and numbers."""
        assert self.best is not None
        assert self.call.keeper is not None
        best, stalled, chance, rows = self.best, self._stalled, random.getstate(), self.history.rows
        count, last = len(rows), rows[-1]

        def snapshot() -> Snapshot:
            assert state is not None
            groups, numbers = state()
            return Snapshot(
                groups | {"best": [best]}, numbers | {"stalled": stalled}, chance, [*rows[: count - 1], last]
            )

        self.call.keeper.note(best, snapshot if state else None)

    def _feasible_mean(self, costs: Floats) -> float:
        feasible = costs[costs < self._ceiling]
        return float(feasible.mean()) if len(feasible) else math.inf

    def _stop_if_due(self) -> None:
        generation, cost, seconds = (self.history.rows[-1][name] for name in ("gen", "best", "seconds"))
        self._report(generation, cost)
        # A paced generation fits itself into the time that is left.
        expected = (
            SHORTEST_GENERATION_SECONDS if hasattr(self.toolbox, "improve") else seconds - self._seconds
        )
        if self.bounding and self.bounding.proves(cost if self._fitness_is_cost else math.inf, self.budget):
            raise _Stop("optimal")
        self._seconds = self.budget.seconds()
        if reason := self.budget.reason_to_stop(generation, self._stalled, expected):
            raise _Stop(reason)

    def _first_population(self) -> list[Individual]:
        if self._resumed:
            if isinstance(self._select, Roulette):
                self._select._recall(self._resumed.groups, self._resumed.numbers)
            return self._resumed.groups["population"].copy()
        population = self.toolbox.population(n=self.budget.settings.population)
        if self.call.start is not None:
            population[-1] = clone(self.call.start)
        self._set_pace(0)
        return population

    def _is_paced(self) -> bool:
        return self.budget.settings.generation_share is not None

    def _set_pace(self, generation: int) -> None:
        self.toolbox.map.pace = Pace(
            pacing.seconds_for(generation, self.budget), self._is_paced(), self._watch
        )
        if isinstance(self._select, SpacedRoulette):
            limit = self.budget.settings.generations
            # The clock must not sway a run that a number of generations is to decide.
            done = self.budget.used(generation) if self._is_paced() else generation / limit if limit else None
            self._select.progress = SpacedRoulette().progress if done is None else done

    def _watch(self, cost: float) -> bool:
        """Annealings in this process call this, from any thread. True tells them to stop."""
        self._least = min(self._least, self._as_cost(cost))
        due = self.budget.seconds() > self._reported + HEARTBEAT_SECONDS
        if cost < math.inf and threading.current_thread() is self._thread:
            if due:
                self._report(self.history.generation, self._least)
            # A counted run must not stop here, where the clock would decide which optimal plan it gives.
            if self.bounding and self._is_paced() and self._fitness_is_cost:
                self.bounding.cut_short_if_met(self._least, self.budget)
        return self.budget.overrun()

    def _as_cost(self, fitness: float) -> float:
        return fitness if fitness < self._ceiling else math.inf

    def _report(self, generation: int, cost: float) -> None:
        self._least, self._reported = cost, self.budget.seconds()
        if self.call.progress:
            self.call.progress(Progress(generation, cost, self._reported, self.budget.used(generation)))


def is_lower(cost: float, least: float) -> bool:
    """By more than rounding, which must not swap an optimal plan for its equal."""
    return cost < least and not math.isclose(cost, least, rel_tol=1e-14)


@contextmanager
def _seeded(seed: int | None) -> Iterator[None]:
    """DEAP draws from the global `random`. Seed it for the run, and leave it to the caller as it was."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
