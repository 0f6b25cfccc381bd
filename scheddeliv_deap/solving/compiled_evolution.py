"""The compiled engine: a run of the paper method whose generations never return to Python."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic import compiled_loop, crossover, mutation
from scheddeliv_deap.genetic.compiled_loop import Flock, Recipe
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.guard import name_of
from scheddeliv_deap.genetic.halloffame import costs_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, clone, packed, row_bytes
from scheddeliv_deap.genetic.selection import REPLACEMENTS, Roulette
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.parallel.workers import Workers
from scheddeliv_deap.search.problem import GENE, as_problem
from scheddeliv_deap.search.randomness import SEED_BITS
from scheddeliv_deap.solving.evolution import Evolution, is_lower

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
GENES_PER_STRETCH = 4_000_000
LONGEST_STRETCH = 1000


def require_compilable(toolbox: Toolbox) -> None:
    """Refuse a toolbox that holds anything but the operators that the compiled loop has."""
    if toolbox.method != "paper":
        raise InputError(f"the compiled engine runs only the method paper, not {toolbox.method}")
    runs = {
        "mate": any(toolbox.mate.func is known for known in CROSSOVERS),
        "mutate": any(toolbox.mutate.func is known for known in MUTATIONS),
        "select": type(toolbox.select.func) is Roulette,
        "evaluate": type(toolbox.evaluate.func) is Evaluator,
        "map": isinstance(toolbox.map.func, Workers),
        "clone": toolbox.clone.func is clone,
        "improve": not hasattr(toolbox, "improve"),
    }
    for role in (role for role, can in runs.items() if not can):
        raise InputError(
            f"the compiled engine cannot run the {role} operator {name_of(getattr(toolbox, role))};"
            " the default engine, deap, can"
        )


class CompiledEvolution(Evolution):
    """One run on one core. A seed gives one plan here too, though not the one that DEAP's loop gives."""

    def _loop(self) -> None:
        flock, seed = self._restored_flock() if self._resumed else self._first_flock()
        recipe, instance = self._recipe(), self.toolbox.instance
        while True:
            self._stop_if_due()
            log = np.empty((self._stretch(flock), 3))
            # The flock changes in place, so no interrupt may come between it and its log.
            with self.budget.unbroken():
                if shape_of(instance).extended:
                    self._evolve_extended(flock, recipe, seed, log)
                else:
                    compiled_loop.evolve(
                        as_problem(instance), flock, recipe, seed, self.history.generation, log
                    )
                self._take_in(flock, seed, log)

    def _first_flock(self) -> tuple[Flock, int]:
        shape = shape_of(self.toolbox.instance)
        genes = packed(self._first_population(), shape)
        costs = self.toolbox.evaluate.func.price(genes)
        offspring = self.budget.settings.offspring or len(costs)
        if self._recipe().replacement == compiled_loop.FULL and offspring != len(costs):
            raise InputError("the compiled engine's full replacement needs as many offspring as parents")
        flock = compiled_loop.new_flock(shape, as_rows(genes, shape), costs, offspring)
        seed = random.getrandbits(SEED_BITS)
        self._take_in(flock, seed, np.array([[len(costs), costs.min(), self._feasible_mean(costs)]]))
        return flock, seed

    def _restored_flock(self) -> tuple[Flock, int]:
        assert self._resumed is not None
        shape, groups = shape_of(self.toolbox.instance), self._resumed.groups
        members, pool = groups["members"], groups["pool"]
        padded = [*members, *members[:1] * (len(pool) - len(members))]
        rows, offspring = as_rows(packed(padded, shape), shape), self.budget.settings.offspring or len(pool)
        flock = compiled_loop.new_flock(shape, rows, costs_of(padded), offspring)
        flock.members[:] = [*range(len(members)), *[compiled_loop.NOBODY] * (len(pool) - len(members))]
        place = {id(member): index for index, member in enumerate(members)}
        flock.pool[:] = [place[id(member)] for member in pool]
        # What `name_of` gives, which only compiled code can call.
        hashes = np.minimum(rows, shape.orders).astype(np.uint64) @ flock.keys
        flock.names[: len(rows)] = hashes | np.uint64(1)
        flock.genes[-1] = as_rows(packed(groups["champion"], shape), shape)
        flock.costs[-1] = costs_of(groups["champion"])[0]
        return flock, int(self._resumed.numbers["seed"])

    def _individuals(self, flock: Flock, rows: Indices) -> list[Individual]:
        shape = shape_of(self.toolbox.instance)
        individuals = [Individual(shape, genes) for genes in row_bytes(flock.genes[rows])]
        for individual, cost in zip(individuals, flock.costs[rows].tolist(), strict=True):
            individual.fitness.values = (cost,)
        return individuals

    def _recipe(self) -> Recipe:
        toolbox, settings = self.toolbox, self.budget.settings
        return Recipe(
            crossover=CROSSOVERS[toolbox.mate.func],
            mutation=MUTATIONS[toolbox.mutate.func],
            replacement=REPLACEMENTS.index(toolbox.select.func.replacement),
            crossover_rate=float(settings.crossover_rate or 0),
            mutation_rate=float(settings.mutation_rate or 0),
            gene_rate=float(toolbox.mutate.keywords.get("indpb", mutation.GENE_RATE)),
        )

    def _stretch(self, flock: Flock) -> int:
        """How many generations to run at once, without passing a counted limit."""
        settings = self.budget.settings
        counts = [LONGEST_STRETCH, 1 + GENES_PER_STRETCH // (len(flock.offspring) * len(flock.keys))]
        if settings.generations is not None:
            counts.append(settings.generations + 1 - self.history.generation)
        if settings.stall is not None:
            counts.append(settings.stall - self._stalled)
        return min(counts)

    def _evolve_extended(self, flock: Flock, recipe: Recipe, seed: int, log: Floats) -> None:
        """The same steps, with the optional fields' pricing between them."""
        scratch = np.empty((2, len(flock.keys)), GENE)
        for generation, line in enumerate(log, self.history.generation):
            changed = compiled_loop.breed(flock, recipe, scratch, seed, generation)
            genes = flock.genes[flock.offspring].tobytes()
            flock.costs[flock.offspring] = self.toolbox.evaluate.func.price(genes)
            mean = compiled_loop.select(flock, recipe, self._ceiling, seed, generation)
            line[:] = changed, flock.costs[-1], mean

    def _take_in(self, flock: Flock, seed: int, log: Floats) -> None:
        """Log a stretch, whose time is shared evenly among its generations."""
        least = np.inf if self.best is None else self.best.fitness.values[0]
        champion = self._individuals(flock, np.array([-1]))
        self._adopt(champion[0])
        times = np.linspace(self._seconds, self.budget.seconds(), len(log) + 1)[1:].tolist()
        for (nevals, fitness, mean), seconds in zip(log.tolist(), times, strict=True):
            self._stalled, least = (0, fitness) if is_lower(fitness, least) else (self._stalled + 1, least)
            self.history.record(int(nevals), self._as_cost(fitness), mean, seconds)

        def state() -> tuple[dict[str, list[Individual]], dict[str, float]]:
            members = self._individuals(flock, flock.members[flock.members != compiled_loop.NOBODY])
            pool = [members[place] for place in flock.pool.tolist()]
            return {"members": members, "pool": pool, "champion": champion}, {"seed": seed}

        if self.call.keeper:
            self._keep(state)
