"""Reading a chromosome that asks for what the instance rules out."""

import numpy as np

from scheddeliv_deap.array_types import Genes
from scheddeliv_deap.genetic.pricing import first_reload
from scheddeliv_deap.search.compiling import kernel
from scheddeliv_deap.search.data import NEVER, ProblemData, Rules
from scheddeliv_deap.search.day.data import Day

# The parts of a repaired vehicle layer, in order.
SERVED, POOL_SEPARATOR, UNSERVED, SPARE_RELOAD = range(4)


def repaired(data: ProblemData, rules: Rules | None, day: Day | None, chromosomes: Genes) -> Genes:
    """Read-only rows that stand for plans which can be carried out."""
    if rules is None:
        return chromosomes
    copy = chromosomes.copy()
    repair_machines(data, copy)
    if day is not None:
        repair_vehicles(day, copy, sum(data.processing.shape) - 1)
    copy.flags.writeable = False
    return copy


@kernel
def repair_machines(data: ProblemData, chromosomes: Genes) -> None:
    """An order that its machine cannot make comes last on its quickest machine."""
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


@kernel
def repair_vehicles(day: Day, chromosomes: Genes, split: int) -> None:
    """Reloads that open no trip, or one too many, go to the end.

    An unserved order without a skip cost comes last on the last vehicle. One that no machine can make is
    unserved.
    """
    orders, vehicles = len(day.orders), len(day.shifts)
    parts = np.empty(chromosomes.shape[1] - split, np.int64)
    for chromosome in chromosomes:
        layer, vehicle, trips, has_orders = chromosome[split:].copy(), 0, 1, False
        for place, gene in enumerate(layer):
            if gene >= first_reload(day):
                opens = has_orders and vehicle < vehicles and trips < day.shifts[vehicle].max_trips
                parts[place] = SERVED if opens else SPARE_RELOAD
                trips, has_orders = trips + opens, has_orders and not opens
            elif gene >= orders:
                vehicle, trips, has_orders = vehicle + 1, 1, False
                parts[place] = SERVED if vehicle < vehicles else POOL_SEPARATOR
            elif day.orders[gene].skip_cost >= NEVER or (
                vehicle < vehicles and day.orders[gene].soonest < NEVER
            ):
                parts[place], has_orders = SERVED, True
            else:
                parts[place] = UNSERVED
        filled = split
        for part in range(SPARE_RELOAD + 1):
            for place, gene in enumerate(layer):
                if parts[place] == part:
                    chromosome[filled] = gene
                    filled += 1
