"""A crossover that inherits whole routes, with the machines that make their orders."""

import random

from scheddeliv_deap.genetic.crossover import Pair, require_same_shape
from scheddeliv_deap.genetic.encoding import from_groups
from scheddeliv_deap.genetic.individual import Individual, sealed

# A route, with its place in the parent's order of departure.
Trip = tuple[int, list[int]]


def cx_routes(a: Individual, b: Individual) -> Pair:
    """Each child takes a run of the other parent's routes in place of those of its own most like them."""
    require_same_shape(a, b)
    sealed(a), sealed(b)
    a._genes, b._genes = _child(a, b), _child(b, a)
    return a, b


def _child(base: Individual, donor: Individual) -> bytes:
    offered = [trip for trip in enumerate(donor.vehicles.groups()) if trip[1]]
    count = random.randint(1, max(1, len(offered) // 2))
    first = random.randrange(len(offered) - count + 1)
    gifts = offered[first : first + count]
    given = {order for _, route in gifts for order in route}

    own = sorted(enumerate(base.vehicles.groups()), key=lambda trip: -len(given.intersection(trip[1])))
    kept = [(rank, [order for order in route if order not in given]) for rank, route in own[count:]]
    strays = {order for _, route in own[:count] for order in route} - given
    trips = sorted(
        gifts + _with_strays(kept, strays, [route for _, route in offered]), key=lambda trip: trip[0]
    )

    machine_of = {order: machine for machine, queue in enumerate(base.machines.groups()) for order in queue}
    for machine, queue in enumerate(donor.machines.groups()):
        machine_of |= {order: machine for order in queue if order in given or order in strays}
    queues: list[list[int]] = [[] for _ in range(base._shape.machines)]
    for _, route in trips:
        for order in route:
            queues[machine_of[order]].append(order)
    return from_groups(base._shape, queues, [route for _, route in trips])._genes


def _with_strays(kept: list[Trip], strays: set[int], donor_routes: list[list[int]]) -> list[Trip]:
    """Put each order that has lost its route beside the order that it travels with in the donor."""
    before: dict[int, list[int]] = {}
    after: dict[int, list[int]] = {}
    for rank, route in enumerate(donor_routes):
        waiting: list[int] = []
        anchor = None
        for order in route:
            if order not in strays:
                before[order], anchor, waiting = waiting, order, []
            elif anchor is None:
                waiting.append(order)
            else:
                after.setdefault(anchor, []).append(order)
        if waiting:
            # The whole route has strayed: it takes an idle vehicle, or else follows the trip nearest in time.
            index = min(range(len(kept)), key=lambda i: (bool(kept[i][1]), abs(kept[i][0] - rank)))
            kept[index] = (kept[index][0] if kept[index][1] else rank, kept[index][1] + waiting)
    return [
        (rank, [each for order in route for each in (*before.get(order, ()), order, *after.get(order, ()))])
        for rank, route in kept
    ]
