"""What we ask of OSRM, and what its answers must look like. A map file and a server answer alike."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from msgspec import Meta, Struct, ValidationError, convert

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.roads import OFF_THE_MAP, Line, Point

NonNegative = Annotated[float, Meta(ge=0, le=1e9)]
Degrees = Annotated[float, Meta(ge=-180, le=180)]
Answer = TypeVar("Answer")


class TooLargeError(InputError):
    """A request with more places than the server takes."""


class Waypoint(Struct):
    distance: NonNegative


class TableAnswer(Struct):
    durations: list[list[NonNegative | None]]
    sources: list[Waypoint]


class NearestAnswer(Struct):
    waypoints: Annotated[list[Waypoint], Meta(min_length=1)]


class Geometry(Struct):
    coordinates: list[tuple[Degrees, Degrees]]


class LegPart(Struct):
    geometry: Geometry


class RouteLeg(Struct):
    steps: list[LegPart]


class RoadRoute(Struct):
    legs: list[RouteLeg]


class RouteAnswer(Struct):
    routes: Annotated[list[RoadRoute], Meta(min_length=1)]
    waypoints: list[Waypoint]


class RoadTable(NamedTuple):
    """`seconds` are infinite where no road leads. `metres` is how far each origin was moved to a road."""

    seconds: Floats
    metres: Floats


class Router(ABC):
    """One table may have `block` origins, and as many destinations. One route may have `legs_at_once`."""

    name: str
    block: int
    legs_at_once = 24

    @abstractmethod
    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        """OSRM's answer, as plain data."""

    @abstractmethod
    def close(self) -> None: ...

    def streets(self, low: Point, high: Point) -> dict[str, list[Line]]:
        """By their kind, those between two corners. Only a map file has them."""
        return {}

    def table(self, points: Sequence[Point]) -> RoadTable:
        """From each point to each. The first is the depot."""
        count = len(points)
        if count == 1:
            return RoadTable(np.zeros((1, 1)), np.array([self.nearest(points[0])]))
        whole = RoadTable(np.empty((count, count)), np.zeros(count))
        while True:
            blocks = [range(first, min(first + self.block, count)) for first in range(0, count, self.block)]
            try:
                for rows in blocks:
                    for columns in blocks:
                        part = self._part(points, rows, columns)
                        whole.seconds[np.ix_(rows, columns)] = part.seconds
                        whole.metres[rows] = np.maximum(whole.metres[rows], part.metres)
                return whole
            except TooLargeError:
                self.block = min(self.block, count) // 2
                if self.block == 0:
                    raise

    def nearest(self, point: Point) -> float:
        """The metres to the nearest road, even one that is cut off from the rest."""
        return self._checked(self.ask("nearest", [point]), NearestAnswer).waypoints[0].distance

    def legs(self, points: Sequence[Point]) -> list[Line]:
        """The way from each point to the next. As in the table, a vehicle may turn round at a stop."""
        options = {"steps": True, "geometries": "geojson", "overview": "false", "continue_straight": False}
        answer = self._checked(self.ask("route", points, **options), RouteAnswer)
        if any(waypoint.distance > OFF_THE_MAP for waypoint in answer.waypoints):
            raise InputError(f"{self.name}: no longer covers the plan's stops")
        legs = answer.routes[0].legs
        if len(legs) != len(points) - 1:
            raise self.nonsense("the route has another number of legs")
        return [_joined(leg.steps) for leg in legs]

    def nonsense(self, cause: str) -> InputError:
        return InputError(f"{self.name}: the answer is not OSRM's ({cause}); check the address and the port")

    def _part(self, points: Sequence[Point], rows: range, columns: range) -> RoadTable:
        # Which road OSRM takes a place to depends on the others in the request, so the depot is in each.
        asked = {stop: position for position, stop in enumerate(sorted({0, *rows, *columns}))}
        sources, destinations = ([asked[stop] for stop in stops] for stops in (rows, columns))
        answer = self.ask(
            "table", [points[stop] for stop in asked], sources=sources, destinations=destinations
        )
        table = self._checked(answer, TableAnswer)
        lengths = [len(row) for row in table.durations]
        if lengths != [len(columns)] * len(rows) or len(table.sources) != len(rows):
            raise self.nonsense("the table has another size")
        seconds = np.nan_to_num(np.array(table.durations, float), nan=np.inf)
        return RoadTable(seconds, np.array([source.distance for source in table.sources]))

    def _checked(self, answer: Any, kind: type[Answer]) -> Answer:
        try:
            return convert(answer, kind)
        except ValidationError as error:
            raise self.nonsense(str(error)[:200]) from None


def _joined(steps: list[LegPart]) -> Line:
    points = [point for step in steps for point in step.geometry.coordinates]
    distinct = (point for n, point in enumerate(points) if n == 0 or point != points[n - 1])
    return [round(degrees, 6) for point in distinct for degrees in point]
