"""What the route map shows: where each stop lies, the way of each trip, and the streets around."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Order, Plant
from scheddeliv_deap.model.roads import Line, Point
from scheddeliv_deap.model.travel import EARTH_RADIUS_KM
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.report.labels import ORDERS_NAMED, Label, placed
from scheddeliv_deap.roads.shapes import lines_along, points_of, tours_of
from scheddeliv_deap.solving.result import Result

# So many stops fix a sketch, and the rest are placed by their times to these.
LANDMARKS = 40
WIDTH, MARGIN, LEAST_HEIGHT = 500, 30, 160
SKETCH, PLANE, GLOBE, ROADS = "sketch", "plane", "globe", "roads"


class Atlas(NamedTuple):
    """`points` has east and north for the plants, then each order. On the GLOBE and on ROADS, they are km.

    Each trip has a tour of its stops' indices, and the points along each of its `legs`.
    """

    kind: str
    points: Floats
    trips: list[Trip]
    tours: list[list[int]]
    legs: list[list[Floats]]
    streets: dict[str, list[Floats]]
    # Of each point. A depot has none.
    names: list[str]
    plants: int

    def labels(self, frame: "Frame") -> list[Label]:
        """Of the plants, and of the orders if they are few."""
        few = len(self.names) - self.plants <= ORDERS_NAMED
        return placed(self.names[: None if few else self.plants], frame.on_page(self.points).tolist(), WIDTH)

    @property
    def vehicles(self) -> list[str]:
        """By their number."""
        return list(dict.fromkeys(trip.vehicle.id for trip in self.trips))

    @property
    def unserved(self) -> list[int]:
        return sorted(set(range(self.plants, len(self.points))).difference(*self.tours))

    @property
    def straight_legs(self) -> int:
        """How many have no road's shape."""
        return sum(len(leg) == 2 and bool(np.ptp(leg, axis=0).any()) for legs in self.legs for leg in legs)

    def frame(self) -> "Frame":
        """On roads, it leaves out a stop that is off the map."""
        ways = [leg for legs in self.legs for leg in legs]
        every = np.concatenate(
            [self.points[: self.plants], *ways] if self.kind == ROADS and ways else [self.points]
        )
        extent = np.ptp(every, axis=0)
        scale = (WIDTH - 2 * MARGIN) / (extent.max() or 1)
        height = round(max(LEAST_HEIGHT, extent[1] * scale + 2 * MARGIN))
        return Frame(every.min(axis=0) + extent / 2, scale, height)


class Frame(NamedTuple):
    """A map of WIDTH by `height`, on which a unit of distance is `scale` long."""

    centre: Floats
    scale: float
    height: int

    def on_page(self, points: Floats) -> Floats:
        """From the top left."""
        return ((points - self.centre) * (self.scale, -self.scale) + (WIDTH / 2, self.height / 2)).round(1)

    def scale_bar(self) -> tuple[float, str]:
        """A round number of km that takes up to a quarter of the width, and its text."""
        most = WIDTH / 4 / self.scale
        power = 10.0 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most)
        return length, f"{length:g} km" if length >= 1 else f"{1000 * length:g} m"


def atlas(result: Result) -> Atlas:
    instance, trips = result.instance, result._lists.trips
    tours, degrees = tours_of(instance, trips), points_of(instance)
    places: list[Plant | Order] = [*instance._plants, *instance.orders]
    named = [place.id for place in places], len(instance._plants)
    plane = np.array([(stop.x, stop.y) for stop in places], float)
    has_plane = not np.isnan(plane).any()
    if degrees and (_travels_on_globe(instance) or not has_plane):
        shapes, depot = result._shapes, degrees[0]
        legs = [[_in_km(line, depot) for line in lines] for lines in lines_along(shapes, instance, trips)]
        streets = shapes.streets if shapes else {}
        around = {kind: [_in_km(line, depot) for line in lines] for kind, lines in streets.items()}
        return Atlas(ROADS if shapes else GLOBE, _in_km(degrees, depot), trips, tours, legs, around, *named)
    points = plane if has_plane else _sketched(instance.travel_times)
    legs = [[points[list(leg)] for leg in pairwise(tour)] for tour in tours]
    return Atlas(PLANE if has_plane else SKETCH, points, trips, tours, legs, {}, *named)


def _travels_on_globe(instance: Instance) -> bool:
    if isinstance(instance.travel, str):
        return instance.travel == "great-circle"
    return bool(instance._origin.roads)


def _in_km(degrees: Line | list[Point], depot: Point) -> Floats:
    """East and north of the depot."""
    offsets = np.reshape(degrees, (-1, 2)) - depot
    offsets[:, 0] = ((offsets[:, 0] + 180) % 360 - 180) * math.cos(math.radians(depot[1]))
    return np.radians(offsets) * EARTH_RADIUS_KM


def _sketched(times: Floats) -> Floats:
    """Points whose distances resemble `times`, by landmark multidimensional scaling."""
    if times.max() == np.inf:
        # A leg without a road is drawn as long as the way back, or as the longest leg.
        times = np.where(
            times < np.inf, times, np.minimum(times.T, times.max(where=times < np.inf, initial=0))
        )
    marks = np.unique(np.linspace(0, len(times) - 1, LANDMARKS).astype(int))
    squares = ((times[marks] + times[:, marks].T) / 2) ** 2
    squares[np.arange(len(marks)), marks] = 0
    among = squares[:, marks]
    centring = np.eye(len(marks)) - 1 / len(marks)
    values, vectors = np.linalg.eigh(-centring @ among @ centring / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    usable = values > 1e-9 * abs(values[0])
    axes = np.where(usable, vectors / np.sqrt(np.where(usable, values, 1)), 0)
    return -(squares - among.mean(axis=1, keepdims=True)).T @ axes / 2
