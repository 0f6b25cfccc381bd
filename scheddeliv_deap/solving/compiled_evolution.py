"""The compiled engine: a run of the paper method whose generations never return to Python."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic import compiled_loop, crossover, mutation
from scheddeliv_deap.genetic.compiled_loop import Flock, Recipe
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.guard import name_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, clone, packed
from scheddeliv_deap.genetic.selection import REPLACEMENTS, Roulette
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.parallel.workers import Workers
from scheddeliv_deap.search.problem import GENE, Floats, as_problem
from scheddeliv_deap.search.randomness import SEED_BITS
from scheddeliv_deap.solving.evolution import Evolution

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
        settings, shape = self.budget.settings, shape_of(self.toolbox.instance)
        genes = packed(self._first_population(), shape)
        costs = self.toolbox.evaluate.func.price(genes)
        assert settings.offspring is not None
        flock = compiled_loop.new_flock(shape, as_rows(genes, shape), costs, settings.offspring)
        recipe, seed = self._recipe(), random.getrandbits(SEED_BITS)
        if recipe.replacement == compiled_loop.FULL and settings.offspring != len(costs):
            raise InputError("the compiled engine's full replacement needs as many offspring as parents")
        log = np.array([[len(costs), costs.min(), self._feasible_mean(costs)]])
        while True:
            self._take_in(flock, log)
            log = np.empty((self._stretch(flock), 3))
            if shape.extended:
                self._evolve_extended(flock, recipe, seed, log)
            else:
                problem = as_problem(self.toolbox.instance)
                compiled_loop.evolve(problem, flock, recipe, seed, len(self.logbook), log)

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
            counts.append(settings.generations + 1 - len(self.logbook))
        if settings.stall is not None:
            counts.append(settings.stall - self._stalled)
        return min(counts)

    def _evolve_extended(self, flock: Flock, recipe: Recipe, seed: int, log: Floats) -> None:
        """The same steps, with the optional fields' pricing between them."""
        scratch = np.empty((2, len(flock.keys)), GENE)
        for generation, line in enumerate(log, len(self.logbook)):
            changed = compiled_loop.breed(flock, recipe, scratch, seed, generation)
            genes = flock.genes[flock.offspring].tobytes()
            flock.costs[flock.offspring] = self.toolbox.evaluate.func.price(genes)
            mean = compiled_loop.select(flock, recipe, self._ceiling, seed, generation)
            line[:] = changed, flock.costs[-1], mean

    def _take_in(self, flock: Flock, log: Floats) -> None:
        """Log a stretch, whose time is shared evenly among its generations, and stop if it is time."""
        least = np.inf if self.best is None else self.best.fitness.values[0]
        best = Individual(shape_of(self.toolbox.instance), flock.genes[-1].tobytes())
        best.fitness.values = (float(flock.costs[-1]),)
        self.best = best
        times = np.linspace(self._seconds, self.budget.seconds(), len(log) + 1)[1:].tolist()
        for (nevals, fitness, mean), seconds in zip(log.tolist(), times, strict=True):
            self._stalled, least = 0 if fitness < least else self._stalled + 1, fitness
            self._record(int(nevals), fitness, mean, seconds)
        self._stop_if_due()
