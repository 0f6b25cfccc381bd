"""Asking OSRM in this process, on a prepared map."""

from collections.abc import Sequence
from typing import Any

import osrm

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.roads import Line, Point
from scheddeliv_deap.roads import streets
from scheddeliv_deap.roads.preparing import GRAPH, prepared
from scheddeliv_deap.roads.router import Router

# Python sees Ctrl-C only between two tables.
BLOCK = 1000


class MapFile(Router):
    def __init__(self, path: str, profile: str) -> None:
        self.name, self.block, self._folder = path, BLOCK, prepared(path, profile)
        try:
            self._engine = osrm.OSRM(storage_config=str(self._folder / GRAPH), use_shared_memory=False)
        except RuntimeError as error:
            raise InputError(f"{path}: OSRM cannot open its prepared copy, {self._folder}: {error}") from None

    def ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        request = getattr(osrm, f"{service.title()}Parameters")
        try:
            answer = getattr(self._engine, service.title())(
                request(coordinates=points, generate_hints=False, **options)
            )
        except RuntimeError as error:
            raise InputError(f"{self.name}: OSRM answers: {error}") from None
        return _plain(answer)

    def close(self) -> None:
        # The bindings report an engine that is still held at exit as a leak.
        del self._engine

    def streets(self, low: Point, high: Point) -> dict[str, list[Line]]:
        return streets.between(self._folder, low, high)


def _plain(value: Any) -> Any:
    if isinstance(value, osrm.Array):
        return [item if type(item) is float else _plain(item) for item in value]
    return {key: _plain(value[key]) for key in value} if isinstance(value, osrm.Object) else value
