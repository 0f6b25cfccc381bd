"""Chromosomes stay in the rows of one array. The population, pool and offspring are lists of its rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import GENE, Floats, Genes, Indices
from scheddeliv_deap.compiled.decorators import inline, kernel
from scheddeliv_deap.genetic.individual import Shape

# In the order of selection.REPLACEMENTS.
ELITE, PARENT, FULL = range(3)
NOBODY = -1


class Operators(NamedTuple):
    """The operators, by their modules' numbers, and their rates."""

    crossover: int
    mutation: int
    replacement: int
    crossover_rate: float
    mutation_rate: float
    gene_rate: float


class Population(NamedTuple):
    """A run's state. The last row of `genes` and `costs` keeps the best chromosome met."""

    orders: int
    steps: int
    split: int
    first_reload: int
    first_batch_end: int
    genes: Genes
    costs: Floats
    # A hash of each row that ignores which separator stands where, and the random keys that make it.
    hashes: NDArray[np.uint64]
    keys: NDArray[np.uint64]
    # The population's rows. An elite is in order of cost, and ends in NOBODY while it is not full.
    members: Indices
    # Places in `members`: the mating pool, and each offspring's first parent.
    pool: Indices
    parents: Indices
    offspring: Indices


def new_population(shape: Shape, rows: Genes, costs: Floats, offspring: int) -> Population:
    """The state for a first population, which is its own mating pool."""
    size, length = rows.shape
    population = Population(
        orders=shape.orders,
        steps=shape.steps,
        split=shape.lengths[0],
        first_reload=shape.first_reload,
        first_batch_end=shape.first_batch_end,
        genes=np.zeros((size + offspring + 1, length), GENE),
        costs=np.zeros(size + offspring + 1),
        hashes=np.zeros(size + offspring, np.uint64),
        keys=np.random.SeedSequence(0).generate_state(length, np.uint64).view(np.uint64),
        members=np.argsort(costs, kind="stable"),
        pool=np.arange(size),
        parents=np.zeros(offspring, np.int64),
        offspring=size + np.arange(offspring),
    )
    population.genes[:size], population.costs[:size] = rows, costs
    population.genes[-1], population.costs[-1] = rows[costs.argmin()], costs.min()
    hash_rows(population, size)
    return population


@kernel
def hash_rows(population: Population, count: int) -> None:
    for row in range(count):
        population.hashes[row] = hash_of(population, row)


@inline
def hash_of(population: Population, row: int) -> np.uint64:
    """Never 0, which marks an empty place in `selection.is_new`'s table."""
    digest = np.uint64(0)
    for place in range(len(population.keys)):
        gene = population.genes[row, place]
        if place < population.split:
            kind = min(gene, population.steps) + (gene >= population.first_batch_end)
        else:
            kind = min(gene, population.orders) + (gene >= population.first_reload)
        digest += np.uint64(kind) * population.keys[place]
    return digest | np.uint64(1)


@inline
def copy(target: Genes, source: Genes) -> None:
    for place in range(len(target)):
        target[place] = source[place]
