"""The generations, and the making of offspring."""

import numpy as np

from scheddeliv_deap.array_types import GENE, Floats, Genes
from scheddeliv_deap.compiled.decorators import hot_kernel, kernel
from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.genetic.compiled_engine.population import Operators, Population, copy
from scheddeliv_deap.genetic.compiled_engine.selection import select
from scheddeliv_deap.genetic.crossover import cross_child
from scheddeliv_deap.genetic.mutation import another, mutate_layer
from scheddeliv_deap.timing.figures import base_cost
from scheddeliv_deap.timing.problem import Problem


@kernel
def evolve(
    problem: Problem, population: Population, operators: Operators, seed: int, first: int, log: Floats
) -> None:
    """On the base model, run a generation for each row of `log`, which gets nevals, best and mean."""
    finishes, scratch = np.empty(population.orders), np.empty((2, len(population.keys)), GENE)
    for line in range(len(log)):
        log[line, 0] = breed(population, operators, scratch, seed, first + line)
        for row in population.offspring:
            population.costs[row] = base_cost(problem, population.genes[row], finishes)
        log[line, 2] = select(population, operators, np.inf, seed, first + line)
        log[line, 1] = population.costs[-1]


@hot_kernel
def breed(population: Population, operators: Operators, scratch: Genes, seed: int, generation: int) -> int:
    """DEAP's `varOr`: each offspring is a cross, a mutant or a copy. Returns how many are no copies."""
    stream, split, changed = bits(seed, 2 * generation), population.split, 0
    for index, row in enumerate(population.offspring):
        draws = bits(stream, index)
        place = below(draws, 0, len(population.pool))
        population.parents[index] = population.pool[place]
        child = population.genes[row]
        copy(child, population.genes[population.members[population.pool[place]]])
        choice = fraction(draws, 1)
        if choice < operators.crossover_rate:
            donor = population.genes[
                population.members[population.pool[another(place, len(population.pool), bits(draws, 2))]]
            ]
            cross_child(operators.crossover, child[:split], donor[:split], scratch, bits(draws, 3))
            cross_child(operators.crossover, child[split:], donor[split:], scratch, bits(draws, 4))
        elif choice < operators.crossover_rate + operators.mutation_rate:
            mutate_layer(operators.mutation, child[:split], operators.gene_rate, bits(draws, 3))
            mutate_layer(operators.mutation, child[split:], operators.gene_rate, bits(draws, 4))
        changed += choice < operators.crossover_rate + operators.mutation_rate
    return changed
