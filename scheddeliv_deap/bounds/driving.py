"""A lower bound on Σ weight × time on the road: a Lagrangian one, over at most r ng-routes."""

from collections.abc import Iterator

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.bounds import ng_routes

MOST_ORDERS = 300
# Weights are rounded down to about so many units in all, and an average order's to within these.
UNITS, FEWEST_UNITS, MOST_UNITS = 420, 2, 12
REMEMBERED = 4
# The volume algorithm: a new subgradient's share in the direction, and how the step's length changes.
NOVELTY, FIRST_STEP, GROWTH, SHRINKAGE, PATIENCE, LAST_STEP = 0.1, 0.01, 1.3, 0.6, 8, 1e-6


def driving_bounds(weight: Floats, travel: Floats, vehicles: int) -> Iterator[float]:
    """A bound for each set of prizes that is tried. They tend to rise, but not steadily."""
    if vehicles >= np.count_nonzero(weight) or len(weight) > MOST_ORDERS:
        return
    times = travel.copy()
    for by_way_of in range(1, len(times)):
        np.minimum(times, times[:, by_way_of, None] + times[by_way_of], out=times)
        yield 0.0
    unit = _unit(weight)
    units = np.floor(weight / unit * (1 + 1e-13)).astype(np.int64)
    # What rounding leaves of each weight takes at least the quickest drive.
    remainder = float((weight - unit * units).clip(0) @ times[0, 1:])
    stops = np.flatnonzero(np.append(1, units))
    net = ng_routes.network(units[units > 0], times[np.ix_(stops, stops)], REMEMBERED)
    for bound in _ascent(net, vehicles):
        yield remainder + unit * bound


def _unit(weight: Floats) -> float:
    """Of the units near the wanted size, and those that divide a usual weight, the one that loses least."""
    count = np.count_nonzero(weight)
    wanted = float(weight.sum() / np.clip(UNITS, FEWEST_UNITS * count, MOST_UNITS * count))
    usual = np.unique(weight[weight >= wanted])
    units = np.concatenate([[wanted], *(usual / parts for parts in range(1, MOST_UNITS + 1))])
    units = np.sort(units[units >= wanted])[::-1]
    kept = units * np.floor(weight / units[:, None] * (1 + 1e-13)).sum(axis=1)
    return float(units[(kept >= kept.max() * (1 - 1e-9)).argmax()])


def _ascent(net: ng_routes.Network, vehicles: int) -> Iterator[float]:
    """Raise the prizes of orders that the cheapest routes leave out, and lower those they visit twice."""
    work, visits = ng_routes.tables(net, vehicles), np.empty(len(net.units))

    def bound_for(prizes: Floats) -> float:
        return float(prizes.sum() + ng_routes.cheapest_routes(net, work, prizes, visits))

    centre = net.units * net.from_depot
    best, step, failures = bound_for(centre), FIRST_STEP, 0
    direction = 1 - visits
    yield best
    while step > LAST_STEP and (length := direction @ (net.units * direction)) > 1e-12:
        prizes = centre + step * best / length * net.units * direction
        bound = bound_for(prizes)
        yield bound
        onward = (1 - visits) @ (net.units * direction) >= 0
        direction += NOVELTY * (1 - visits - direction)
        if bound > best:
            best, centre, failures, step = bound, prizes, 0, min(1, step * (GROWTH if onward else 1))
        elif (failures := failures + 1) % PATIENCE == 0:
            step *= SHRINKAGE
