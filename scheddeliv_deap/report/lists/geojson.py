"""A plan's routes and stops as GeoJSON, for other maps."""

from typing import Any

from scheddeliv_deap.formats.documents import layout
from scheddeliv_deap.model.roads import CREDIT, Line, Point, Shapes
from scheddeliv_deap.report.lists.listings import Lists
from scheddeliv_deap.roads.shapes import lines_along, points_of

FORMAT = 2


def geojson_text(lists: Lists, shapes: Shapes | None) -> str | None:
    """None unless all stops have a latitude and a longitude."""
    instance, trips = lists.instance, lists.trips
    if (points := points_of(instance)) is None:
        return None

    def time(minutes: float) -> str | float:
        return instance._clock.text(minutes) if instance._clock.shows(minutes) else minutes

    features = []
    for trip, lines in zip(trips, lines_along(shapes, instance, trips), strict=True):
        first, orders = trip.stops[0], [entry.order for entry in trip.stops]
        facts = {"vehicle": first.vehicle, "trip": first.trip, "departure": time(first.departure)}
        features.append(_feature("LineString", _joined(lines), "route", **facts, orders=orders))
    for plant, point in zip(instance._plants, points, strict=False):
        features.append(_feature("Point", point, "depot", **({"plant": plant.id} if plant.id else {})))
    entries = {entry.order: entry for entry in lists.entries}
    for order, point in zip(instance.orders, points[len(instance._plants) :], strict=True):
        facts = {"order": order.id}
        if entry := entries.get(order.id):
            facts |= {"vehicle": entry.vehicle, "trip": entry.trip, "stop": entry.stop}
            facts["delivery"] = time(entry.delivery)
        features.append(
            _feature("Point", point, "stop" if entry else "unserved", **facts, notes=dict(order.notes))
        )
    credit = {"attribution": CREDIT} if shapes else {}
    return layout({"type": "FeatureCollection", "format": FORMAT, **credit, "features": features})


def _feature(shape: str, coordinates: Any, kind: str, **facts: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": {"kind": kind, **facts}, "geometry": geometry}


def _joined(lines: list[Line]) -> list[Point]:
    """GeoJSON wants two points in a line, even if they are alike."""
    points = [point for line in lines for point in zip(line[::2], line[1::2], strict=True)]
    kept = [point for n, point in enumerate(points) if n == 0 or point != points[n - 1]]
    return kept if len(kept) > 1 else points[:2]
