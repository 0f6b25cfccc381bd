"""The compiled engine: a run of the paper method whose generations never return to Python."""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import GENE, Floats, Indices
from scheddeliv_deap.compiled.randomness import SEED_BITS
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic import crossover, mutation
from scheddeliv_deap.genetic.compiled_engine.loop import breed, evolve
from scheddeliv_deap.genetic.compiled_engine.population import NOBODY, Operators, Population, new_population
from scheddeliv_deap.genetic.compiled_engine.selection import select
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.evaluation_map import require_cost_weights
from scheddeliv_deap.genetic.individual import Individual, as_rows, clone, packed, row_bytes
from scheddeliv_deap.genetic.naming import name_of
from scheddeliv_deap.genetic.ranking import costs_of, is_close
from scheddeliv_deap.genetic.selection import REPLACEMENTS, Roulette
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.solving.engines.engine import Engine, State
from scheddeliv_deap.storage.snapshot import Snapshot
from scheddeliv_deap.timing.filling import problem_of

CROSSOVERS: dict[Callable[..., Any], int] = {
    crossover.cx_pmx: crossover.PMX,
    crossover.cx_one_point: crossover.ONE_POINT,
    crossover.cx_two_point: crossover.TWO_POINT,
    crossover.cx_uniform: crossover.UNIFORM,
}
MUTATIONS: dict[Callable[..., Any], int] = {
    mutation.mut_2mu2: mutation.ANY_TWO,
    mutation.mut_2mu1: mutation.NEIGHBOURS,
    mutation.mut_shift: mutation.SHIFT,
    mutation.mut_per_gene: mutation.PER_GENE,
}
# About 20 ms of work, after which Python looks at the clock and at Ctrl-C.
GENES_PER_CALL = 4_000_000
GENERATIONS_PER_CALL = 1000


def require_compilable(toolbox: Toolbox) -> None:
    """Refuse a toolbox that holds anything but the operators that the compiled loop has."""
    if toolbox.method != "paper":
        raise InputError(f"the compiled engine runs only the method paper, not {toolbox.method}")
    runs = {
        "mate": any(toolbox.mate.func is known for known in CROSSOVERS),
        "mutate": any(toolbox.mutate.func is known for known in MUTATIONS),
        "select": type(toolbox.select.func) is Roulette,
        "evaluate": type(toolbox.evaluate.func) is Evaluator,
        "map": toolbox.map.workers is not None,
        "clone": toolbox.clone.func is clone,
        "improve": not hasattr(toolbox, "improve"),
    }
    for role, can_run in runs.items():
        if not can_run:
            raise InputError(
                f"the compiled engine cannot run the {role} operator {name_of(getattr(toolbox, role))};"
                " the default engine, deap, can"
            )


class CompiledEngine(Engine):
    """One run on one core. A seed gives one plan here too, though not the one that DEAP's loop gives."""

    _rows: Population
    _seed: int
    _logged_at = 0.0

    def population(self) -> list[Individual]:
        return self._state()[0]["pool"]

    def _begin(self) -> None:
        self._logged_at = self.budget.seconds()
        require_cost_weights(self.toolbox.fitness.weights)
        shape, first = shape_of(self.toolbox.instance), self._first_population()
        genes = packed(first, shape)
        costs = self.toolbox.evaluate.func.price(genes)
        offspring = self.settings.offspring or len(costs)
        if self.toolbox.select.func.replacement == "full" and offspring != len(costs):
            raise InputError("the compiled engine's full replacement needs as many offspring as parents")
        self._rows = new_population(shape, as_rows(genes, shape), costs, offspring)
        self._seed = random.getrandbits(SEED_BITS)
        mean = self.objective.mean(self._individuals(np.arange(len(costs))))
        self._take_in(np.array([[len(costs), costs.min(), mean]]))

    def _restore(self, snapshot: Snapshot) -> None:
        shape, groups = shape_of(self.toolbox.instance), snapshot.groups
        members, pool = groups["members"], groups["pool"]
        padded = [*members, *members[:1] * (len(pool) - len(members))]
        genes, offspring = as_rows(packed(padded, shape), shape), self.settings.offspring or len(pool)
        scale = -self.toolbox.fitness.weights[0]
        self._rows = rows = new_population(shape, genes, costs_of(padded) / scale, offspring)
        rows.members[:] = [*range(len(members)), *[NOBODY] * (len(pool) - len(members))]
        place = {id(member): index for index, member in enumerate(members)}
        rows.pool[:] = [place[id(member)] for member in pool]
        rows.genes[-1] = as_rows(packed(groups["champion"], shape), shape)
        rows.costs[-1] = groups["champion"][0].fitness.values[0]
        self._seed, self._logged_at = int(snapshot.numbers["seed"]), self.budget.seconds()

    def _advance(self) -> None:
        instance, operators = self.toolbox.instance, self._operators()
        log = np.empty((self._generations_at_once(), 3))
        # The rows change in place, so no interrupt may come between them and their log.
        with self.budget.interrupt.deferred():
            if shape_of(instance).extended:
                self._evolve_extended(operators, log)
            else:
                first = self.history.generation
                evolve(problem_of(instance), self._rows, operators, self._seed, first, log)
            self._take_in(log)

    def _individuals(self, rows: Indices) -> list[Individual]:
        shape = shape_of(self.toolbox.instance)
        individuals = [Individual(shape, genes) for genes in row_bytes(self._rows.genes[rows])]
        for individual, cost in zip(individuals, self._rows.costs[rows].tolist(), strict=True):
            individual.fitness = self.toolbox.fitness()
            individual.fitness.values = (cost,)
        return individuals

    def _operators(self) -> Operators:
        toolbox, (crossover_rate, mutation_rate) = self.toolbox, self._rates()
        return Operators(
            crossover=CROSSOVERS[toolbox.mate.func],
            mutation=MUTATIONS[toolbox.mutate.func],
            replacement=REPLACEMENTS.index(toolbox.select.func.replacement),
            crossover_rate=float(crossover_rate),
            mutation_rate=float(mutation_rate),
            gene_rate=float(toolbox.mutate.keywords.get("indpb", mutation.GENE_RATE)),
        )

    def _generations_at_once(self) -> int:
        """Generations for one compiled call: within the run's limits, or 1 for callbacks."""
        if self.callbacks.per_generation:
            return 1
        settings, rows = self.settings, self._rows
        counts = [GENERATIONS_PER_CALL, 1 + GENES_PER_CALL // (len(rows.offspring) * len(rows.keys))]
        if settings.generations is not None:
            counts.append(settings.generations + 1 - self.history.generation)
        if settings.evaluations is not None:
            counts.append((settings.evaluations - self.history.evaluations) // len(rows.offspring))
        if settings.stall is not None:
            counts.append(settings.stall - self._stalled)
        return min(counts)

    def _evolve_extended(self, operators: Operators, log: Floats) -> None:
        """The same steps, with the optional fields' pricing between them."""
        rows, seed = self._rows, self._seed
        scratch = np.empty((2, len(rows.keys)), GENE)
        for generation, line in enumerate(log, self.history.generation):
            changed = breed(rows, operators, scratch, seed, generation)
            rows.costs[rows.offspring] = self.toolbox.evaluate.func.price(
                rows.genes[rows.offspring].tobytes()
            )
            mean = select(rows, operators, self.objective.ceiling, seed, generation)
            line[:] = changed, rows.costs[-1], mean

    def _take_in(self, log: Floats) -> None:
        """Log the generations of one call, whose time is shared evenly among them."""
        least = math.inf if self.best is None else self.best.fitness.values[0]
        champion = self._individuals(np.array([-1]))
        self._adopt(champion[0])
        before, self._logged_at = self._logged_at, self.budget.seconds()
        times = np.linspace(before, self._logged_at, len(log) + 1)[1:].tolist()
        for (nevals, cost, mean), seconds in zip(log.tolist(), times, strict=True):
            if cost < least and not is_close(cost, least):
                self._stalled, least = 0, cost
            else:
                self._stalled += 1
            self.history.record(
                int(nevals), cost if cost < self.objective.ceiling else math.inf, mean, seconds
            )
        members = [] if self.callbacks.halloffame is None else self._state()[0]["members"]
        self._end_generation(champion + members, self._state)

    def _state(self) -> State:
        rows = self._rows
        members = self._individuals(rows.members[rows.members != NOBODY])
        pool = [members[place] for place in rows.pool.tolist()]
        groups = {"members": members, "pool": pool, "champion": self._individuals(np.array([-1]))}
        return groups, {"seed": self._seed}
