"""The compiled pricing of chromosomes.

A chromosome is the machine layer followed by the vehicle layer. Each layer is a permutation of 0, 1, 2…
in which the genes below the number of orders are orders, and the rest are separators.
"""

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.search.compiling import kernel, step
from scheddeliv_deap.search.problem import Genes, Problem


@kernel
def price_all(problem: Problem, chromosomes: Genes) -> Floats:
    """The cost of each row."""
    orders, machines = problem.processing.shape
    split = orders + machines - 1
    finish = np.empty(orders)
    costs = np.empty(len(chromosomes))
    for row in range(len(chromosomes)):
        produce(problem, chromosomes[row, :split], finish)
        costs[row] = deliver(problem, chromosomes[row, split:], finish)
    return costs


@step
def produce(problem: Problem, layer: Genes, finish: Floats) -> None:
    """Fill in when each order is finished."""
    machine, clock = 0, 0.0
    for gene in layer:
        if gene >= len(finish):
            machine, clock = machine + 1, 0.0
        else:
            clock += problem.processing[gene, machine]
            finish[gene] = clock


@step
def deliver(problem: Problem, layer: Genes, finish: Floats) -> float:
    """The weighted delivery time. A trip costs its weight × departure, plus weight × driving time."""
    cost = departure = weight = driven = 0.0
    here = 0
    for gene in layer:
        if gene >= len(finish):
            cost += weight * departure
            departure = weight = driven = 0.0
            here = 0
        else:
            driven += problem.travel[here, gene + 1]
            cost += problem.weight[gene] * driven
            weight += problem.weight[gene]
            departure = max(departure, finish[gene])
            here = gene + 1
    return cost + weight * departure
