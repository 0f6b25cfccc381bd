"""The compiled pricing of chromosomes.

A chromosome is the machine layer followed by the vehicle layer. Each layer is a permutation of 0, 1, 2…
in which the genes below the number of orders are orders, and the rest are separators.
"""

import numpy as np

from scheddeliv_deap.array_types import Floats, Genes
from scheddeliv_deap.search.compiling import kernel, step
from scheddeliv_deap.search.data import START, ProblemData, Rules
from scheddeliv_deap.search.production.sequences import start_time

# A plan's totals. OVERDUE is the time by which deliveries miss their windows.
COST, OVERLOAD, OVERDUE, DELIVERY, LATENESS, FIXED, DRIVING_COST, DRIVING = range(8)
TOTALS = 8


@kernel
def price_all(data: ProblemData, rules: Rules | None, chromosomes: Genes) -> Floats:
    """The totals of each repaired row. In the base model, only the cost is filled in."""
    orders, machines = data.processing.shape
    split = orders + machines - 1
    times, totals = np.empty((3, orders)), np.zeros((len(chromosomes), TOTALS))
    for row in range(len(chromosomes)):
        produce(data, rules, chromosomes[row, :split], times[0])
        if rules is None:
            totals[row, COST] = weighted_delivery(data, chromosomes[row, split:], times[0])
        else:
            deliver(data, rules, chromosomes[row, split:], times, totals[row])
    return totals


@kernel
def measure(data: ProblemData, rules: Rules | None, chromosome: Genes) -> tuple[Floats, Floats]:
    """All totals of a repaired chromosome, and rows of each order's finish, departure and delivery."""
    orders, machines = data.processing.shape
    split = orders + machines - 1
    times, totals = np.empty((3, orders)), np.zeros(TOTALS)
    produce(data, rules, chromosome[:split], times[0])
    deliver(data, rules, chromosome[split:], times, totals)
    return totals, times


@step
def produce(data: ProblemData, rules: Rules | None, layer: Genes, finish: Floats) -> None:
    """Fill in when each order is finished."""
    machine, family, clock = 0, START, 0.0
    for gene in layer:
        if gene >= len(finish):
            machine, family, clock = machine + 1, START, 0.0
        else:
            clock = (
                start_time(data.orders, rules, machine, family, clock, gene) + data.processing[gene, machine]
            )
            finish[gene], family = clock, data.orders[gene].family


@step
def weighted_delivery(data: ProblemData, layer: Genes, finish: Floats) -> float:
    """The base model's cost in one pass: Σ weight × departure, plus Σ weight × time on the road."""
    cost = departure = weight = driven = unload = 0.0
    here = 0
    for gene in layer:
        if gene >= len(finish):
            cost += weight * departure
            departure = weight = driven = unload = 0.0
            here = 0
        else:
            order = data.orders[gene]
            driven += data.travel[here, gene + 1] + unload
            cost += order.weight * driven
            weight += order.weight
            here, unload, departure = gene + 1, order.unload, max(departure, finish[gene])
    return cost + weight * departure


@step
def deliver(data: ProblemData, rules: Rules | None, layer: Genes, times: Floats, totals: Floats) -> None:
    """From the finishes in the first row of `times`, fill in its other rows and `totals`."""
    first, vehicle = 0, 0
    for end in range(len(layer) + 1):
        if end == len(layer) or layer[end] >= len(data.orders):
            if end > first:
                add_trip(data, rules, vehicle, layer[first:end], times, totals)
            first, vehicle = end + 1, vehicle + 1


@step
def add_trip(
    data: ProblemData, rules: Rules | None, vehicle: int, route: Genes, times: Floats, totals: Floats
) -> None:
    departure = load = driven = unload = 0.0
    for gene in route:
        departure = max(departure, times[0, gene])
    here, clock = 0, departure
    for gene in route:
        order, leg = data.orders[gene], data.travel[here, gene + 1] + unload
        clock = max(clock + leg, order.earliest)
        times[1, gene], times[2, gene] = departure, clock
        delivery, lateness = order.weight * clock, order.late_cost * max(0.0, clock - order.due)
        totals[COST] += delivery + lateness
        totals[DELIVERY] += delivery
        totals[LATENESS] += lateness
        totals[OVERDUE] += max(0.0, clock - order.latest)
        here, unload, load, driven = gene + 1, order.unload, load + order.size, driven + leg - order.unload
    driven = max(0.0, driven + (unload + data.orders[here - 1].back))
    totals[DRIVING] += driven
    if rules is not None:
        truck = rules.vehicles[vehicle]
        totals[COST] += truck.fixed_cost + truck.travel_cost * driven
        totals[FIXED] += truck.fixed_cost
        totals[DRIVING_COST] += truck.travel_cost * driven
        totals[OVERLOAD] += max(0.0, load - truck.capacity)
