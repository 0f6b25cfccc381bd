"""Reading a chromosome that puts an order on a machine which cannot make it."""

import numpy as np

from scheddeliv_deap.array_types import Genes
from scheddeliv_deap.search.compiling import kernel
from scheddeliv_deap.search.data import NEVER, ProblemData, Rules


def repaired(data: ProblemData, rules: Rules | None, chromosomes: Genes) -> Genes:
    """Read-only rows in which such an order comes last on its quickest machine."""
    if rules is None:
        return chromosomes
    copy = chromosomes.copy()
    repair_all(data, copy)
    copy.flags.writeable = False
    return copy


@kernel
def repair_all(data: ProblemData, chromosomes: Genes) -> None:
    orders, machines = data.processing.shape
    split = orders + machines - 1
    # A gene's rank is twice its machine, plus one if it goes behind the orders that are there already.
    ranks, places = np.empty(split, np.int64), np.empty(2 * machines + 1, np.int64)
    for chromosome in chromosomes:
        layer, machine, misplaced = chromosome[:split].copy(), 0, False
        places[:] = 0
        for place, gene in enumerate(layer):
            if gene >= orders:
                machine += 1
            ranks[place] = 2 * machine
            if gene < orders and data.processing[gene, machine] >= NEVER:
                ranks[place], misplaced = 2 * data.orders[gene].quickest + 1, True
            places[ranks[place] + 1] += 1
        if misplaced:
            for rank in range(2 * machines):
                places[rank + 1] += places[rank]
            for place, gene in enumerate(layer):
                chromosome[places[ranks[place]]] = gene
                places[ranks[place]] += 1
