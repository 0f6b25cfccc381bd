"""What both engines do around a generation: keep the best, log, checkpoint, call back and stop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.genetic import seeding
from scheddeliv_deap.genetic.front import front_of
from scheddeliv_deap.genetic.individual import Individual, clone, old_offspring
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.solving.bounding import Bounding
from scheddeliv_deap.solving.budget import Budget
from scheddeliv_deap.solving.callbacks import Generation, Progress
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.objective import Objective, with_fitness_like
from scheddeliv_deap.solving.settings import completed_rates
from scheddeliv_deap.storage.history import History
from scheddeliv_deap.storage.snapshot import Snapshot

# What an engine needs to go on: groups of individuals, and numbers, by name.
State = tuple[dict[str, list[Individual]], dict[str, float]]
# A generation that anneals fits itself into the time that is left, down to this.
SHORTEST_GENERATION_SECONDS = 0.04


class Engine(ABC):
    """One run. A subclass makes the generations. Only a run that minimises the cost has `bounding`."""

    def __init__(
        self, toolbox: Toolbox, budget: Budget, context: RunContext, bounding: Bounding | None = None
    ) -> None:
        self.toolbox, self.budget, self.context, self.bounding = toolbox, budget, context, bounding
        self.settings, self.callbacks = budget.settings, context.callbacks
        self.objective = Objective(toolbox)
        self.history = History()
        self.best: Individual | None = None
        # With several objectives.
        self.front: list[Individual] = []
        self.stopped = "interrupted"
        self._stalled = 0
        self._reported_at = -math.inf
        self._checked_at = budget.seconds()
        self._callback_stops = False

    @abstractmethod
    def population(self) -> list[Individual]:
        """The last one: what `select` returned."""

    @abstractmethod
    def _begin(self) -> None:
        """Make and evaluate the first population, which is generation 0."""

    @abstractmethod
    def _restore(self, snapshot: Snapshot) -> None:
        """Take up the state that `_end_generation` was given."""

    @abstractmethod
    def _advance(self) -> None:
        """Make one generation or more."""

    def run(self) -> None:
        assert self.settings.seed is not None
        snapshot = self.context.checkpointer.resumed if self.context.checkpointer else None
        try:
            with seeding.state_kept(), self.budget.interrupt.caught():
                seeding.seed_generators(self.settings.seed)
                if snapshot:
                    self._resume(snapshot)
                else:
                    self._begin()
                while not (reason := self._reason_to_stop()):
                    self._advance()
                self.stopped = reason
        except KeyboardInterrupt:
            if self.best is None:
                raise
        finally:
            old_offspring.clear()

    def _reason_to_stop(self) -> str | None:
        """As `Result.stopped` gives it, or None to go on. A resumed run may be past a limit already."""
        settings = self.settings
        generation = self.history.rows[-1]["gen"]
        best = self.history.rows[-1]["best"]
        self._report(generation, best)
        if self.bounding and self.bounding.proves(best, self.budget):
            return "optimal"
        if self.budget.interrupt.received:
            return "interrupted"
        if self._callback_stops:
            return "callback"
        if settings.generations is not None and generation >= settings.generations:
            return "generations"
        if (
            settings.evaluations
            and self.history.evaluations + (settings.offspring or 0) > settings.evaluations
        ):
            return "evaluations"
        if settings.stall and self._stalled >= settings.stall:
            return "stall"
        return "time" if self._is_out_of_time() else None

    def _is_out_of_time(self) -> bool:
        """Whether the deadline lies nearer to this generation's end than to the next one's."""
        before, self._checked_at = self._checked_at, self.budget.seconds()
        is_annealing = hasattr(self.toolbox, "improve")
        next_takes = SHORTEST_GENERATION_SECONDS if is_annealing else self._checked_at - before
        return self.budget.remaining() <= next_takes / 2

    def _resume(self, snapshot: Snapshot) -> None:
        snapshot.set_fitness_class(type(self.toolbox.population(n=1)[0].fitness))
        seeding.restore_state(snapshot.random_state)
        self.history = History(snapshot.log.copy())
        self.history.evaluations = int(snapshot.numbers.get("evaluations", self.history.evaluations))
        self._stalled = int(snapshot.numbers["stalled"])
        (self.best,) = snapshot.groups["best"]
        if (own := self.toolbox._own) and not np.allclose(own(self.best), self.best.fitness.values, 1e-9, 0):
            raise InputError(
                f"the objective {own.function.name} gives other values than when the checkpoint was written;"
                " give the same, or another folder"
            )
        if len(self.best.fitness.weights) > 1:
            # The first two releases kept no front.
            self.front = snapshot.groups.get("front") or front_of(
                [], self.objective.feasible(snapshot.everyone())
            )
        if self.callbacks.halloffame is not None:
            self.callbacks.halloffame.update(snapshot.groups.get("halloffame") or [self.best])
        self._restore(snapshot)

    def _first_population(self) -> list[Individual]:
        population = list(self.toolbox.population(n=self.settings.population))
        if self.context.start is not None:
            population[-1] = with_fitness_like(self.context.start, population[0])
        return population

    def _rates(self) -> tuple[float, float]:
        """The crossover and mutation rates of the next generation."""
        generation = self.history.generation
        rates = {"crossover_rate": self.settings.crossover_rate, "mutation_rate": self.settings.mutation_rate}
        with within(f"generation {generation}"):
            for name, function in self.callbacks.rates.items():
                rates[name] = function(generation)
                if rates[name] is None:
                    raise InputError("a rate's function must return a number, and returned None")
            return completed_rates(rates["crossover_rate"], rates["mutation_rate"], self.toolbox.defaults)

    def _adopt(self, candidate: Individual) -> bool:
        """Whether `candidate` is the new best. A swapped `select` may lose it, so it is kept here."""
        is_better = self.best is None or self.objective.is_better(candidate, self.best)
        if is_better:
            self.best = clone(candidate)
        return is_better

    def _end_generation(self, newcomers: Sequence[Individual], state: Callable[[], State] | None) -> None:
        """The generation is logged. There is no `state` if a run must not go on from it."""
        assert self.best is not None
        callbacks = self.callbacks
        if len(self.best.fitness.weights) > 1 and newcomers:
            self.front = front_of(self.front, self.objective.feasible(newcomers))
        if callbacks.halloffame is not None and newcomers:
            callbacks.halloffame.update(newcomers)
        if callbacks.stats is not None:
            self.history.add_statistics(callbacks.stats.compile(self.population()))
        if self.context.checkpointer:
            self.context.checkpointer.note(self.best, state and self._snapshot_of(state))
        if callbacks.callback:
            record = self.history.last_record()
            told = Generation(record["gen"], self.population(), clone(self.best), record, record["seconds"])
            self._callback_stops = bool(callbacks.callback(told))

    def _snapshot_of(self, state: Callable[[], State]) -> Callable[[], Snapshot]:
        """Most snapshots are never written, so the work is left to the function that is returned."""
        kept: dict[str, Any] = {"best": [self.best]} | ({"front": self.front} if self.front else {})
        if self.callbacks.halloffame is not None:
            kept["halloffame"] = list(self.callbacks.halloffame)
        counts = {"stalled": self._stalled, "evaluations": self.history.evaluations}
        random_state, rows = seeding.current_state(), self.history.rows
        count, last = len(rows), rows[-1]

        def snapshot() -> Snapshot:
            groups, numbers = state()
            log = [*rows[: count - 1], last]
            return Snapshot(groups | kept, numbers | counts, random_state, log)

        return snapshot

    def _report(self, generation: int, best: float) -> None:
        self._reported_at = self.budget.seconds()
        if self.callbacks.progress:
            self.callbacks.progress(
                Progress(generation, best, self._reported_at, self.budget.used(generation))
            )
