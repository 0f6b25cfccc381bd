"""A lower bound on Σ weight × time on the road: a Lagrangian one, over at most one ng-route for each vehicle.

Each leg becomes its shortest path, which raises no plan's cost. Each weight is rounded down to whole units,
and an order without a unit is dropped, which lengthens no route on shortest paths. Then each order gets a
prize, which a route earns at each visit. A plan visits each order once, so it costs the sum of the prizes,
plus its routes' costs less their prizes. That is no less than the same for the cheapest ng-routes that carry
all the units, though those may miss orders or repeat them. This holds for any prizes.
"""

from collections.abc import Iterator

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.bounds import ng_routes
from scheddeliv_deap.bounds.load_units import best_unit, in_units
from scheddeliv_deap.bounds.volume import Relaxation, ascent
from scheddeliv_deap.compiled.decorators import hot_kernel

# Weights are rounded down to about UNITS in all. An average order gets from FEWEST_UNITS to MOST_UNITS.
UNITS, FEWEST_UNITS, MOST_UNITS = 420, 2, 12


def driving_bounds(weight: Floats, travel: Floats, vehicles: int) -> Iterator[float]:
    """A bound for each set of prizes that is tried. They tend to rise, but not steadily."""
    count = np.count_nonzero(weight)
    if vehicles >= count:
        return
    times = travel.copy()
    for by_way_of in range(1, len(times)):
        np.minimum(times, times[:, by_way_of, None] + times[by_way_of], out=times)
        yield 0.0
    unit = best_unit(weight, float(weight.sum() / np.clip(UNITS, FEWEST_UNITS * count, MOST_UNITS * count)))
    units = in_units(weight, unit)
    # What rounding leaves of each weight takes at least the quickest drive.
    remainder = float((weight - unit * units).clip(0) @ times[0, 1:])
    stops = np.flatnonzero(np.append(1, units))
    # The drive back delays no delivery.
    times[:, 0] = 0
    net = ng_routes.network(units[units > 0], times[np.ix_(stops, stops)], by_load=True)
    for bound in ascent(_relaxation(net, vehicles), net.units * net.from_depot, net.units.astype(float)):
        yield remainder + unit * bound


def _relaxation(net: ng_routes.Network, vehicles: int) -> Relaxation:
    work = ng_routes.tables(net, int(net.units.sum()))
    fleet, loads = np.empty((vehicles + 1, len(work.route))), np.empty(vehicles, np.int64)

    def solved(prizes: Floats) -> tuple[float, Floats]:
        ng_routes.price_routes(net, work, prizes)
        cost, visits = _split_load(work.route, fleet, loads), np.zeros(len(prizes))
        for load in loads[loads > 0]:
            ng_routes.count_visits(net, work.tail, load, 1.0, visits)
        return float(prizes.sum() + cost), 1 - visits

    return solved


@hot_kernel
def _split_load(route: Floats, fleet: Floats, loads: Indices) -> float:
    """The least cost of routes that carry all the units. `loads` gets each one's part."""
    total = len(route) - 1
    fleet[0, :] = np.inf
    fleet[0, 0] = 0
    for used in range(1, len(fleet)):
        fleet[used, :] = np.inf
        for load in range(total + 1):
            others, together, cost = fleet[used - 1], fleet[used, load:], route[load]
            for rest in range(len(together)):
                together[rest] = min(together[rest], others[rest] + cost)
    left = total
    for used in range(len(fleet) - 1, 0, -1):
        best = 0
        for load in range(left + 1):
            if route[load] + fleet[used - 1, left - load] < route[best] + fleet[used - 1, left - best]:
                best = load
        loads[used - 1] = best
        left -= best
    return fleet[-1, total]
