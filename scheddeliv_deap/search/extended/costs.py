"""The compiled pricing of chromosomes, with every optional field."""

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.search.compiling import kernel, step
from scheddeliv_deap.search.extended.rules import START, Rules
from scheddeliv_deap.search.problem import NEVER, Genes, Problem


class Judge:
    """The fitness of chromosomes: the cost of a feasible plan, and at least `ceiling` for any other.

    Above the ceiling, fitness grows with the violations, so selection leads towards feasible plans.
    """

    def __init__(self, problem: Problem, rules: Rules) -> None:
        self.problem, self.rules = problem, rules
        orders, vehicles = rules.orders, rules.vehicles
        work = np.where(problem.processing < NEVER, problem.processing, 0).max(axis=1)
        driving = problem.travel.max(axis=0)[1:].sum() + orders["home"].sum()
        horizon = orders["release"].max() + (work + rules.setups.max()).sum()
        horizon += orders["earliest"].max() + driving
        dearest = (orders["weight"] + orders["late_cost"]).sum() * horizon
        dearest += vehicles["fixed_cost"].sum() + vehicles["travel_cost"].max() * driving
        # No plan costs this much.
        self.ceiling = float(2 * dearest + 1)
        # An order's worth of each violation.
        self.size = float(orders["size"].mean()) or 1.0
        self.time = float(np.median(problem.processing.min(axis=1) + problem.travel[0, 1:])) or 1.0

    def __call__(self, chromosomes: Genes) -> Floats:
        problem, rules = self.problem, self.rules
        cost, overload, overdue = price_all(problem, rules, mended(problem, rules, chromosomes)).T
        violation = overload / self.size + overdue / self.time
        return np.where(violation > 0, self.ceiling * (1 + violation), cost)


def mended(problem: Problem, rules: Rules, chromosomes: Genes) -> Genes:
    """A copy in which an order on a machine that cannot make it comes last on its quickest machine."""
    copy = chromosomes.copy()
    mend_all(problem, rules, copy)
    return copy


@kernel
def mend_all(problem: Problem, rules: Rules, chromosomes: Genes) -> None:
    orders, machines = problem.processing.shape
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
            if gene < orders and problem.processing[gene, machine] >= NEVER:
                ranks[place], misplaced = 2 * rules.orders[gene].quickest + 1, True
            places[ranks[place] + 1] += 1
        if misplaced:
            for rank in range(2 * machines):
                places[rank + 1] += places[rank]
            for place, gene in enumerate(layer):
                chromosome[places[ranks[place]]] = gene
                places[ranks[place]] += 1


@kernel
def price_all(problem: Problem, rules: Rules, chromosomes: Genes) -> Floats:
    """For each mended row: its cost, its load over capacities, and its time past windows."""
    orders, machines = problem.processing.shape
    split = orders + machines - 1
    finish, totals = np.empty(orders), np.zeros((len(chromosomes), 3))
    for row, chromosome in enumerate(chromosomes):
        produce(problem, rules, chromosome[:split], finish)
        first, vehicle = split, 0
        for end in range(split, len(chromosome) + 1):
            if end == len(chromosome) or chromosome[end] >= orders:
                if end > first:
                    deliver(problem, rules, vehicle, chromosome[first:end], finish, totals[row])
                first, vehicle = end + 1, vehicle + 1
    return totals


@kernel
def finish_times(problem: Problem, rules: Rules, chromosome: Genes) -> Floats:
    """When each order of a mended chromosome is finished."""
    orders, machines = problem.processing.shape
    finish = np.empty(orders)
    produce(problem, rules, chromosome[: orders + machines - 1], finish)
    return finish


@step
def made_by(problem: Problem, rules: Rules, machine: int, family: int, free: float, order: int) -> float:
    """When `order` is finished on a machine that is `free` then, and last made `family`."""
    record = rules.orders[order]
    start = max(free + rules.setups[machine, family, record.family], record.release)
    return start + problem.processing[order, machine]


@step
def produce(problem: Problem, rules: Rules, layer: Genes, finish: Floats) -> None:
    machine, family, clock = 0, START, 0.0
    for gene in layer:
        if gene >= len(finish):
            machine, family, clock = machine + 1, START, 0.0
        else:
            clock = finish[gene] = made_by(problem, rules, machine, family, clock, gene)
            family = rules.orders[gene].family


@step
def deliver(
    problem: Problem, rules: Rules, vehicle: int, route: Genes, finish: Floats, totals: Floats
) -> None:
    """Add one trip's cost and violations to `totals`."""
    clock = load = driven = 0.0
    for order in route:
        clock = max(clock, finish[order])
    here = 0
    for order in route:
        record, leg = rules.orders[order], problem.travel[here, order + 1]
        clock = max(clock + leg, record.earliest)
        totals[0] += record.weight * clock + record.late_cost * max(0.0, clock - record.due)
        totals[2] += max(0.0, clock - record.latest)
        here, load, driven = order + 1, load + record.size, driven + leg - record.unload
    truck = rules.vehicles[vehicle]
    totals[0] += truck.fixed_cost + truck.travel_cost * max(0.0, driven + rules.orders[here - 1].home)
    totals[1] += max(0.0, load - truck.capacity)


@kernel
def measure(problem: Problem, rules: Rules, chromosome: Genes) -> tuple[Floats, Floats]:
    """Each order's finish, departure and delivery; the cost's parts, makespan, driving and violations."""
    orders, machines = problem.processing.shape
    split = orders + machines - 1
    times, totals = np.empty((3, orders)), np.zeros(8)
    produce(problem, rules, chromosome[:split], times[0])
    first, vehicle = split, 0
    for end in range(split, len(chromosome) + 1):
        if end == len(chromosome) or chromosome[end] >= orders:
            departure = load = driven = 0.0
            for order in chromosome[first:end]:
                departure = max(departure, times[0, order])
            here, clock = 0, departure
            for order in chromosome[first:end]:
                record, leg = rules.orders[order], problem.travel[here, order + 1]
                clock = max(clock + leg, record.earliest)
                times[1, order], times[2, order] = departure, clock
                totals[0] += record.weight * clock
                totals[1] += record.late_cost * max(0.0, clock - record.due)
                totals[7] += max(0.0, clock - record.latest)
                here, load, driven = order + 1, load + record.size, driven + leg - record.unload
            if here:
                truck, driven = rules.vehicles[vehicle], max(0.0, driven + rules.orders[here - 1].home)
                totals[2] += truck.fixed_cost
                totals[3] += truck.travel_cost * driven
                totals[4] = max(totals[4], departure)
                totals[5] += driven
                totals[6] += max(0.0, load - truck.capacity)
            first, vehicle = end + 1, vehicle + 1
    return times, totals
