"""Quick lower bounds on the vehicles' fixed and travel costs, for instances of any size."""

import math
from collections.abc import Container

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.carrying import loads_of
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.timing.filling import once_per_instance


def sizes_of(instance: Instance) -> Floats:
    """In the scarcest unit."""
    return loads_of(instance).sizes[:, 0]


def capacities_of(instance: Instance) -> Floats:
    """The most that each vehicle can have aboard, with a margin for rounding."""
    loads = loads_of(instance)
    return (np.minimum(loads.capacities[:, 0], math.fsum(loads.sizes[:, 0])) + 2 * TOLERANCE) * (1 + 1e-12)


def least_fixed_costs(instance: Instance) -> float:
    """A lower bound on the fixed costs of the vehicles needed for the orders that must be served."""
    sizes = sizes_of(instance)[[order.skip_cost is None for order in instance.orders]]
    if not len(sizes):
        return 0.0
    load, costs = math.fsum(sizes), np.array([vehicle.fixed_cost for vehicle in instance.vehicles], float)
    capacities = capacities_of(instance) * [vehicle.max_trips or len(sizes) for vehicle in instance.vehicles]
    fewest = 1 + np.searchsorted(np.sort(capacities)[::-1].cumsum(), load)
    # A second bound fills the vehicles that cost least for their capacity, and pays for the last in part.
    order = np.argsort(costs / capacities)
    in_part = np.interp(load, np.append(0, capacities[order].cumsum()), np.append(0, costs[order].cumsum()))
    return max(math.fsum(np.sort(costs)[:fewest]), float(in_part))


def travel_cost_shares(instance: Instance) -> list[Floats]:
    """Ways to charge each order for the driving, so that no trip costs less than its orders' shares."""
    rates = np.array([vehicle.travel_cost for vehicle in instance.vehicles], float)
    if not rates.all():
        return [np.zeros(len(instance.orders))]
    sizes = sizes_of(instance)
    # A trip is at least as long as the way to its farthest order, and so as the mean way, by size.
    radial = _reach(instance) * sizes * (rates / capacities_of(instance)).min()
    legs = travel.shortest_legs(instance)
    return [radial, np.where(legs < math.inf, legs, 0) * rates.min()]


def radial_cost(instance: Instance) -> float:
    """The radial shares of the orders that must be served, where the cheapest vehicles cannot carry them all.

    The farthest loads go to the vehicles with the lowest travel cost for their capacity.
    """
    capacities = capacities_of(instance)
    rates = np.array([vehicle.travel_cost for vehicle in instance.vehicles], float) / capacities
    if rates.min() == rates.max():
        return 0.0
    sizes = sizes_of(instance) * [order.skip_cost is None for order in instance.orders]
    reach = _reach(instance)
    room = capacities * [vehicle.max_trips or len(sizes) for vehicle in instance.vehicles]
    cheapest, farthest = np.argsort(rates), np.argsort(-reach)
    filled, paid = np.append(0, room[cheapest].cumsum()), np.append(0, (room * rates)[cheapest].cumsum())
    per_time = np.diff(np.interp(np.append(0, sizes[farthest].cumsum()), filled, paid))
    return float(per_time @ reach[farthest])


@once_per_instance
def _reach(instance: Instance) -> Floats:
    """By order, the least driving of a trip that serves it; or 0 if none can."""
    reach = travel.least_driving(instance, instance.return_to_depot)[1:]
    return np.where(reach < math.inf, reach, 0)


def forced_skip_costs(instance: Instance, left_out: Container[str]) -> float:
    """The least skip costs of the orders that all trips together have no room for, those `left_out` aside."""
    capacities = zip(loads_of(instance).capacities[:, 0].tolist(), instance.vehicles, strict=True)
    room = sum(capacity * (vehicle.max_trips or math.inf) for capacity, vehicle in capacities if capacity)
    sizes = zip(sizes_of(instance).tolist(), instance.orders, strict=True)
    orders = [(size, order.skip_cost) for size, order in sizes if size and order.id not in left_out]
    room -= sum(size for size, skip_cost in orders if skip_cost is None)
    # The room goes to the orders with the highest skip cost for their size, and one may take it in part.
    total = 0.0
    for rate, size in sorted(((cost / size, size) for size, cost in orders if cost), reverse=True):
        total += rate * min(size, max(0, size - room))
        room -= size
    return total
