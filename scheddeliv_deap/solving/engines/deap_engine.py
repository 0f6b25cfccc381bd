"""The default engine: DEAP's `eaMuPlusLambda`, unmodified, for one generation at a time."""

import copy
import math
import threading
from typing import Any

from deap import algorithms

from scheddeliv_deap.genetic.diversity import SpacedRoulette
from scheddeliv_deap.genetic.improvement import Pace
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.genetic.seeding import seed_numba
from scheddeliv_deap.genetic.selection import Survivors, drawn_from
from scheddeliv_deap.solving import pacing
from scheddeliv_deap.solving.engines.engine import Engine, State
from scheddeliv_deap.storage.snapshot import Snapshot

# Progress is reported this often during a long generation.
HEARTBEAT_SECONDS = 0.5


class DeapEngine(Engine):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._population: list[Individual] = []
        self._least = math.inf
        self._thread = threading.current_thread()
        self._is_paced = self.settings.generation_share is not None
        if isinstance(select := getattr(self.toolbox.select, "func", None), SpacedRoulette):
            # The run sets `select.progress`, so it uses a copy and leaves the caller's operator unchanged.
            self.toolbox.register("select", copy.copy(select))

    def run(self) -> None:
        # Any swapped operator may call the annealing, which must then stop at the limit too.
        with Pace(watch=self._watch).imposed():
            super().run()

    def population(self) -> list[Individual]:
        return self._population.copy()

    def _begin(self) -> None:
        self._population = self._first_population()
        self._evolve(0, 0.0, 0.0)

    def _restore(self, snapshot: Snapshot) -> None:
        self._population = snapshot.groups["population"].copy()
        if pool := snapshot.groups.get("pool"):
            Survivors(snapshot.groups["members"], snapshot.numbers.get("spread", 0.0)).hand_out(pool)

    def _advance(self) -> None:
        self._evolve(1, *self._rates())

    def _evolve(self, generations: int, crossover_rate: float, mutation_rate: float) -> None:
        """With 0 generations, DEAP only evaluates the population."""
        self._set_pace()
        seed_numba(self.settings.seed or 0, self.history.generation)
        population, _ = algorithms.eaMuPlusLambda(
            self._population.copy(),
            self.toolbox,
            mu=self.settings.population,
            lambda_=self.settings.offspring,
            cxpb=crossover_rate,
            mutpb=mutation_rate,
            ngen=generations,
            verbose=False,
        )
        self._population, evaluated = population, self.toolbox.map.evaluated
        newcomers = evaluated if generations else population
        is_better = bool(newcomers) and self._adopt(self.objective.fittest(newcomers))
        self._stalled = 0 if is_better else self._stalled + 1
        assert self.best is not None
        best, mean = self.objective.value(self.best), self.objective.mean(population)
        self.history.record(len(evaluated), best, mean, self.budget.seconds())
        # An interrupt cuts annealings short. A run that counts moves must not resume from such a generation.
        is_whole = self._is_paced or not self.budget.interrupt.received
        state = self._state() if self.context.checkpointer and is_whole else None
        self._end_generation(newcomers, (lambda: state) if state else None)

    def _state(self) -> State:
        groups, numbers = {"population": self._population}, {}
        if survivors := drawn_from(self._population[0]):
            groups |= {"pool": survivors.pool.copy(), "members": survivors.members.copy()}
            numbers["spread"] = survivors.spread
        return groups, numbers

    def _set_pace(self) -> None:
        generation, select = self.history.generation, getattr(self.toolbox.select, "func", None)
        self._least = self.history.rows[-1]["best"] if generation else math.inf
        seconds = pacing.seconds_for(generation, self.budget, self.toolbox)
        self.toolbox.map.pace = Pace(seconds, self._is_paced, self._watch)
        if isinstance(select, SpacedRoulette):
            # A run limited by generations must not depend on the clock.
            if self._is_paced:
                select.progress = self.budget.used(generation) or 0.0
            elif planned := self.settings.planned_generations:
                select.progress = min(1, generation / planned)

    def _watch(self, cost: float) -> bool:
        """Annealings in this process call this, from any thread. True tells them to stop."""
        if self.objective.is_cost and cost < self.objective.ceiling:
            self._least = min(self._least, cost)
        if cost < math.inf and threading.current_thread() is self._thread:
            if self.budget.seconds() > self._reported_at + HEARTBEAT_SECONDS:
                self._report(self.history.generation, self._least)
            # Only a timed run stops here. In others, timing must not decide which optimal plan is returned.
            if self.bounding and self._is_paced:
                self.bounding.cut_short_if_met(self._least, self.budget)
        return self.budget.overrun()
