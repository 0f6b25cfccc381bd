"""A crossover that inherits whole trips, with the machines that make their orders.

It follows Nagata and Kobayashi's *selective route exchange* (2010), and needs no distances: the trips that it
exchanges are related by the orders that they share.
"""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import chain

from scheddeliv_deap.genetic.crossover import Pair, require_same_shape
from scheddeliv_deap.genetic.encoding import from_trips
from scheddeliv_deap.genetic.individual import Individual, sealed

MOST_TRIPS = 12


@dataclass(eq=False)
class Trip:
    vehicle: int
    # In its vehicle's duty.
    position: int
    route: list[int]


def cx_routes(a: Individual, b: Individual) -> Pair:
    """Each child takes a few of the other parent's trips, in place of those of its own most like them.

    Args:
        a: One parent, which is changed in place.
        b: The other parent, likewise.

    Returns:
        `(a, b)`, which are now the children.

    Raises:
        OperatorError: The parents belong to instances of different sizes.
    """
    require_same_shape(a, b)
    sealed(a), sealed(b)
    a._genes, b._genes = _child(a, b), _child(b, a)
    return a, b


def _child(base: Individual, donor: Individual) -> bytes:
    own, offered, shape = _trips(base), _trips(donor), base._shape
    if not offered:
        return base._genes
    own_trip = {order: trip for trip in own for order in trip.route}
    donors_trip = {order: trip for trip in offered for order in trip.route}
    differing = [
        trip
        for trip in offered
        if trip.route[0] not in own_trip or own_trip[trip.route[0]].route != trip.route
    ]
    most = max(1, min(MOST_TRIPS, len(offered) // 2))
    inherited = _related(random.choice(differing or offered), own_trip, donors_trip, most)
    given = {order for trip in inherited for order in trip.route}
    replaced = _most_alike(inherited, own_trip)
    loose = [order for trip in replaced.values() for order in trip.route if order not in given]

    duties: list[list[list[int]]] = [[] for _ in range(shape.vehicles)]
    successors = {old: new for new, old in replaced.items()} if shape.reloads or not shape.extended else {}
    for trip in own:
        if trip in successors:
            duties[trip.vehicle].append(successors[trip].route[:])
        elif trip not in replaced.values() and (
            rest := [order for order in trip.route if order not in given]
        ):
            duties[trip.vehicle].append(rest)
    for trip in inherited:
        if trip not in successors.values():
            _add_trip(duties, trip, shape.reloads)
    _add_loose(duties, loose, donors_trip)

    makings, donors = _makings(base), _makings(donor)
    makings |= {step: donors[step] for order in given for step in shape.steps_of(order)}
    queues: list[list[list[int]]] = [[[]] for _ in range(shape.machines)]
    for step, (_, machine, follows_end) in sorted(makings.items(), key=lambda item: item[1]):
        if follows_end:
            queues[machine].append([])
        queues[machine][-1].append(step)
    return from_trips(shape, queues, duties)._genes


def _trips(individual: Individual) -> list[Trip]:
    duties = individual.vehicles.trips()[: individual._shape.vehicles]
    return [
        Trip(vehicle, position, route)
        for vehicle, duty in enumerate(duties)
        for position, route in enumerate(duty)
    ]


def _related(first: Trip, own_trip: dict[int, Trip], donors_trip: dict[int, Trip], most: int) -> list[Trip]:
    """Each further trip of the donor's takes most of what the chosen ones leave of the base's trips."""
    chosen, count = [first], random.randint(1, most)
    while len(chosen) < count:
        shares = Counter(own_trip[order] for trip in chosen for order in trip.route if order in own_trip)
        takers: Counter[Trip] = Counter()
        for trip, share in shares.items():
            for order in trip.route:
                if order in donors_trip and donors_trip[order] not in chosen:
                    takers[donors_trip[order]] += share
        if not takers:
            break
        chosen.append(takers.most_common(1)[0][0])
    return chosen


def _most_alike(inherited: list[Trip], own_trip: dict[int, Trip]) -> dict[Trip, Trip]:
    """For each of the donor's trips, one of the base's that shares many of its orders, if any is left."""
    shared = Counter(
        (trip, own_trip[order]) for trip in inherited for order in trip.route if order in own_trip
    )
    pairs: dict[Trip, Trip] = {}
    for (new, old), _ in shared.most_common():
        if new not in pairs and old not in pairs.values():
            pairs[new] = old
    return pairs


def _add_trip(duties: list[list[list[int]]], trip: Trip, reloads: int) -> None:
    """It keeps its vehicle if it can, or takes the nearest idle one in the list, which is often alike."""
    idle = [vehicle for vehicle, duty in enumerate(duties) if not duty]
    if not duties[trip.vehicle] or sum(len(duty) - 1 for duty in duties if duty) < reloads:
        duties[trip.vehicle].insert(trip.position, trip.route[:])
    elif idle:
        duties[min(idle, key=lambda vehicle: abs(vehicle - trip.vehicle))].append(trip.route[:])
    else:
        duties[trip.vehicle][-1] += trip.route


def _add_loose(duties: list[list[list[int]]], loose: list[int], donors_trip: dict[int, Trip]) -> None:
    """An order without a trip goes beside its nearest companion in the donor, unless unserved there."""
    route_of = {order: route for duty in duties for route in duty for order in route}
    for order in (order for order in loose if order in donors_trip):
        theirs = donors_trip[order].route
        at = theirs.index(order)
        placed = [position for position, other in enumerate(theirs) if other in route_of]
        if placed:
            nearest = min(placed, key=lambda position: abs(position - at))
            route = route_of[order] = route_of[theirs[nearest]]
            route.insert(route.index(theirs[nearest]) + (nearest < at), order)
        else:
            _add_trip(duties, Trip(donors_trip[order].vehicle, donors_trip[order].position, [order]), 0)
            route_of[order] = next(route for duty in duties for route in duty if order in route)


def _makings(individual: Individual) -> dict[int, tuple[float, int, bool]]:
    """By step: how far down its queue it is, from 0 to 1; its machine; and whether it follows a batch end."""
    makings: dict[int, tuple[float, int, bool]] = {}
    for machine, parts in enumerate(individual.machines.trips()):
        queue, after_ends = list(chain(*parts)), {part[0] for part in parts[1:]}
        makings |= {
            step: ((at + 0.5) / len(queue), machine, step in after_ends) for at, step in enumerate(queue)
        }
    return makings
