"""The shapes of the roads that a plan's trips take, and the streets around them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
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
    """Of each plant and each order, if all have a latitude and a longitude."""
    stops = (*instance._plants, *instance.orders)
    points = [(stop.lon, stop.lat) for stop in stops if stop.lon is not None and stop.lat is not None]
    return points if len(points) == len(stops) else None


def tours_of(instance: Instance, trips: Sequence[Trip]) -> list[list[int]]:
    """The places of each trip, from its plant, and back to it if that drive counts."""
    return [
        [plant, *(instance._places[entry.order] for entry in trip.stops), *[plant] * trip.tour.returns]
        for trip in trips
        for plant in [instance._plant_indices[trip.vehicle.plant]]
    ]


def _ways(instance: Instance, trips: Sequence[Trip]) -> list[tuple[str, list[Point]]]:
    """For each trip: its own profile or a blank, and its points."""
    points, tours = points_of(instance) or [], tours_of(instance, trips)
    profiles = (name if (name := trip.vehicle.profile or "") in instance.profiles else "" for trip in trips)
    return [(profile, [points[stop] for stop in tour]) for profile, tour in zip(profiles, tours, strict=True)]


def _by_profile(shapes: Shapes | None) -> dict[str, dict[tuple[Point, Point], Line]]:
    lines = defaultdict[str, dict[tuple[Point, Point], Line]](dict)
    for leg in shapes.legs if shapes else ():
        lines[leg.profile][leg.start, leg.end] = leg.line
    return lines


def shapes_for(instance: Instance, trips: Sequence[Trip]) -> Shapes | None:
    """None unless the instance is on roads. What is not stored is asked for, and a failure only warns."""
    roads, points = instance._origin.roads, points_of(instance)
    if roads is None or points is None:
        return None
    stored, ways = instance._origin.shapes or Shapes(), _ways(instance, trips)
    lines, streets = _by_profile(stored), stored.streets
    needed = dict.fromkeys((name, leg) for name, tour in ways for leg in pairwise(tour) if leg[0] != leg[1])
    lacking = sorted({name for name, leg in needed if leg not in lines[name]}, reverse=True)
    try:
        for profile in lacking if roads.source else ():
            with closing(router_for(replace(roads, profile=profile or roads.profile))) as router:
                for tour in (tour for name, tour in ways if name == profile):
                    _add_lines(router, tour, lines[profile])
                if profile == lacking[-1]:
                    streets = router.streets(
                        *_surroundings(points[0], [lines[name][leg] for name, leg in needed])
                    )
    except (InputError, OSError) as error:
        warn("the map of the routes has straight lines in place of roads", str(error))
    return Shapes([Leg(*leg, lines[name][leg], name) for name, leg in needed if leg in lines[name]], streets)


def lines_along(shapes: Shapes | None, instance: Instance, trips: Sequence[Trip]) -> list[list[Line]]:
    """For each leg of each trip, from its start to its end. A leg without a shape is a straight line."""
    lines = _by_profile(shapes)
    return [
        [[*a, *lines[name].get((a, b), ()), *b] for a, b in pairwise(tour)]
        for name, tour in _ways(instance, trips)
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
