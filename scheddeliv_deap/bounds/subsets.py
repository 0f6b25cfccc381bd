"""Tables over all sets of orders, for the exact solver. Bit i of a set stands for order i."""

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.compiled.decorators import hot_kernel


def sums(values: Floats) -> Floats:
    """The sum of `values` over each set."""
    table = np.zeros(1)
    for value in values:
        table = np.concatenate([table, table + value])
    return table


@hot_kernel
def fill_drives(travel: Floats, weights: Floats, drives: Floats) -> None:
    """drives[set, stop] is the least Σ weight × driving time in which the set is served from that stop."""
    drives[0, :] = 0
    for aboard in range(1, len(weights)):
        drives[aboard, :] = np.inf
        for first in range(len(travel) - 1):
            if aboard >> first & 1:
                onward = drives[aboard ^ 1 << first, first + 1]
                for here in range(len(travel)):
                    cost = weights[aboard] * travel[here, first + 1] + onward
                    drives[aboard, here] = min(drives[aboard, here], cost)


@hot_kernel
def add_machine(makespans: Floats, loads: Floats) -> None:
    """Lower each set's least makespan by one more machine, which takes `loads` for each set."""
    for made in range(len(loads) - 1, 0, -1):
        least, own = makespans[made], made
        while own:
            least = min(least, max(loads[own], makespans[made ^ own]))
            own = (own - 1) & made
        makespans[made] = least


@hot_kernel
def add_vehicle(
    weights: Floats, routes: Floats, departures: Floats, fewer: Floats, rest_bound: Floats
) -> None:
    """From the least cost of what is left after each set, with `fewer` vehicles, to that with one more.

    Each trip is taken to leave at the `departures` of all orders up to and including its own.
    """
    everything = len(weights) - 1
    for gone in range(everything + 1):
        least, left = fewer[gone], everything ^ gone
        trip = left
        while trip:
            least = min(least, weights[trip] * departures[gone | trip] + routes[trip] + fewer[gone | trip])
            trip = (trip - 1) & left
        rest_bound[gone] = least
