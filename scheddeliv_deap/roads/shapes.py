"""The shapes of the roads that a plan's trips take, and the streets around them."""

import math
from collections.abc import Sequence
from contextlib import closing
from itertools import pairwise

import numpy as np

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.roads import Leg, Line, Point, Shapes
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.roads.choice import router_for
from scheddeliv_deap.roads.router import Router, TooLargeError

# Streets are kept in a square that is so much wider than the routes, and at least so many degrees wide.
SURROUNDINGS, LEAST_WIDTH = 1.5, 0.01


def points_of(instance: Instance) -> list[Point] | None:
    """Of the depot and each order, if all have a latitude and a longitude."""
    stops = (instance.depot, *instance.orders)
    points = [(stop.lon, stop.lat) for stop in stops if stop.lon is not None and stop.lat is not None]
    return points if len(points) == len(stops) else None


def tours_of(instance: Instance, trips: Sequence[Trip]) -> list[list[int]]:
    """The stops of each trip, from the depot, and back to it if that drive counts."""
    stop_of = {order.id: stop for stop, order in enumerate(instance.orders, 1)}
    return [[0, *(stop_of[entry.order] for entry in trip.stops), *[0] * trip.returns] for trip in trips]


def shapes_for(instance: Instance, trips: Sequence[Trip]) -> Shapes | None:
    """None unless the instance is on roads. What is not stored is asked for, and a failure only warns."""
    roads, points = instance._origin.roads, points_of(instance)
    if roads is None or points is None:
        return None
    stored = instance._origin.shapes or Shapes()
    lines, streets = {(leg.start, leg.end): leg.line for leg in stored.legs}, stored.streets
    tours = [[points[stop] for stop in tour] for tour in tours_of(instance, trips)]
    needed = dict.fromkeys(leg for tour in tours for leg in pairwise(tour) if leg[0] != leg[1])
    if roads.source and needed.keys() - lines.keys():
        try:
            with closing(router_for(roads)) as router:
                for tour in tours:
                    _add_lines(router, tour, lines)
                streets = router.streets(*_surroundings(points[0], [lines[leg] for leg in needed]))
        except (InputError, OSError) as error:
            warn("the map of the routes has straight lines in place of roads", str(error))
    return Shapes([Leg(*leg, lines[leg]) for leg in needed if leg in lines], streets)


def lines_along(shapes: Shapes | None, points: Sequence[Point], tours: list[list[int]]) -> list[list[Line]]:
    """For each leg of each tour, from its start to its end. A leg without a shape is a straight line."""
    lines = {(leg.start, leg.end): leg.line for leg in shapes.legs} if shapes else {}
    return [
        [[*a, *lines.get((a, b), ()), *b] for a, b in pairwise(points[stop] for stop in tour)]
        for tour in tours
    ]


def _add_lines(router: Router, tour: list[Point], lines: dict[tuple[Point, Point], Line]) -> None:
    first = 0
    while first < len(tour) - 1:
        part = tour[first : first + router.legs_at_once + 1]
        try:
            if any(leg not in lines and leg[0] != leg[1] for leg in pairwise(part)):
                lines.update(zip(pairwise(part), router.legs(part), strict=True))
            first += len(part) - 1
        except TooLargeError:
            if len(part) == 2:
                raise
            router.legs_at_once = (len(part) - 1) // 2


def _surroundings(depot: Point, lines: list[Line]) -> tuple[Point, Point]:
    every = np.concatenate([depot, *lines]).reshape(-1, 2)
    centre = (every.min(axis=0) + every.max(axis=0)) / 2
    scale = np.array([max(math.cos(math.radians(centre[1])), 0.01), 1])
    half = max(SURROUNDINGS * (np.ptp(every, axis=0) * scale).max(), LEAST_WIDTH) / 2 / scale
    return tuple(centre - half), tuple(centre + half)
