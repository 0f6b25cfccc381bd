"""What the route map shows: where each stop lies, and the stops of each trip."""

from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.solving.result import Result

# So many stops fix a sketch, and the rest are placed by their times to these.
LANDMARKS = 40
WIDTH, MARGIN, LEAST_HEIGHT = 500, 30, 160


class Atlas(NamedTuple):
    """`points` has east and north for the depot, then each order. Each trip's tour lists their indices."""

    points: Floats
    trips: list[Trip]
    tours: list[list[int]]
    # True if the points come from travel times, for want of coordinates.
    sketched: bool

    @property
    def vehicles(self) -> list[str]:
        """By their number."""
        return list(dict.fromkeys(trip.vehicle.id for trip in self.trips))

    @property
    def unserved(self) -> list[int]:
        return sorted(set(range(1, len(self.points))).difference(*self.tours))

    def on_page(self) -> tuple[list[list[float]], float]:
        """The points from the top left of a map of WIDTH, and its height."""
        low, extent = self.points.min(axis=0), np.ptp(self.points, axis=0)
        scale = (WIDTH - 2 * MARGIN) / (extent.max() or 1)
        height = round(max(LEAST_HEIGHT, extent[1] * scale + 2 * MARGIN))
        points = (self.points - low - extent / 2) * (scale, -scale) + (WIDTH / 2, height / 2)
        return points.round(1).tolist(), height


def atlas(result: Result) -> Atlas:
    instance, trips = result.instance, result._lists.trips
    stop_of = {order.id: stop for stop, order in enumerate(instance.orders, 1)}
    points = _located(instance)
    return Atlas(
        _sketched(instance.travel_times) if points is None else points,
        trips,
        [[0, *(stop_of[entry.order] for entry in trip.stops)] for trip in trips],
        points is None,
    )


def _located(instance: Instance) -> Floats | None:
    stops = (instance.depot, *instance.orders)
    plane = np.array([(stop.x, stop.y) for stop in stops], float)
    globe = np.array([(stop.lon, stop.lat) for stop in stops], float)
    on_globe = isinstance(instance.travel, str) and instance.travel == "great-circle"
    if not on_globe and not np.isnan(plane).any():
        return plane
    if np.isnan(globe).any():
        return None
    globe[:, 0] = ((globe[:, 0] - globe[0, 0] + 180) % 360 - 180) * np.cos(np.radians(globe[:, 1].mean()))
    return globe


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
