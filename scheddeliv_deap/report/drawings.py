"""The map and the convergence chart, in the coordinates of the page's SVG."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.roads import CREDIT, LICENCE_URL
from scheddeliv_deap.report.geography import GLOBE, ROADS, SKETCH, WIDTH, Atlas, atlas
from scheddeliv_deap.report.labels import ORDERS_NAMED
from scheddeliv_deap.report.ticks import number_ticks
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.wording import counted, listed

# The chart's left, right, top and bottom.
CHART = (85, 840, 8, 130)
POINTS_DRAWN = 300


def route_map(result: Result) -> dict[str, Any] | None:
    """None if all stops lie in one place."""
    shown = atlas(result)
    first, count = shown.plants, len(result.instance.orders)
    if not np.ptp(shown.points, axis=0).any():
        return None
    frame = shown.frame()
    places, routes = frame.on_page(shown.points).tolist(), []
    for trip, tour, ways in zip(shown.trips, shown.tours, shown.legs, strict=True):
        legs = [frame.on_page(way) for way in ways]
        outward = legs[: len(trip.stops)]
        routes.append(
            {
                "vehicle": trip.number,
                "out": _path(outward[:1]),
                "between": _path(outward[1:]),
                "home": _path(legs[len(outward) :]),
                "stops": [(stop - first, *places[stop]) for stop in tour if stop >= first],
                "arrows": _arrows(outward) if count <= ORDERS_NAMED else [],
            }
        )
    outside = {stop for stop, (x, y) in enumerate(places) if not (0 <= x <= WIDTH and 0 <= y <= frame.height)}
    beyond = (
        f" Outside this map: {listed('order', [shown.names[stop] for stop in sorted(outside)])}."
        if outside
        else ""
    )
    length, text = frame.scale_bar()
    return {
        "width": WIDTH,
        "height": frame.height,
        "places": places,
        "plants": first,
        "routes": routes,
        "vehicles": {trip.number: trip.vehicle.id for trip in sorted(shown.trips, key=lambda t: t.number)},
        "unserved": [(stop - first, *places[stop]) for stop in shown.unserved],
        "note": _note(shown) + beyond,
        "streets": {
            kind: _path(map(frame.on_page, lines)) for kind, lines in reversed(shown.streets.items())
        },
        "scale": (round(length * frame.scale, 1), text) if shown.kind in (GLOBE, ROADS) else None,
        "credit": (CREDIT, LICENCE_URL) if shown.kind == ROADS else None,
        "labels": [label for label in shown.labels(frame) if label.stop not in outside],
        "mark": round(min(6, max(2, 35 / math.sqrt(count))), 1),
    }


def _note(shown: Atlas) -> str:
    if shown.kind == SKETCH:
        return (
            "There are no coordinates, so this is a sketch: stops lie near each other if the drive is short."
        )
    if shown.kind != ROADS:
        return "Lines join the stops, and are not roads."
    if shown.straight_legs:
        legs = counted(shown.straight_legs, "leg")
        return f"All times are those on the roads, but the map has a straight line for {legs}."
    return "Trips follow their roads."


def _path(lines: Iterable[Floats]) -> str:
    """SVG's data for these lines, without the points that repeat the one before."""
    parts = []
    for line in (line for line in lines if len(line)):
        kept = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
        parts.append("M" + " ".join(f"{value:g}" for value in kept.ravel().tolist()))
    return "".join(parts)


def _arrows(legs: list[Floats]) -> list[tuple[float, float, int]]:
    """The middle and the direction of each leg that has room for an arrow."""
    arrows = []
    for leg in legs:
        along = np.r_[0, np.hypot(*np.diff(leg, axis=0).T).cumsum()]
        if along[-1] > 25:
            x, y = (np.interp(along[-1] / 2 + np.array([-3, 0, 3]), along, axis) for axis in leg.T)
            angle = math.degrees(math.atan2(y[2] - y[0], x[2] - x[0]))
            arrows.append((round(float(x[1]), 1), round(float(y[1]), 1), round(angle)))
    return arrows


def convergence(result: Result) -> dict[str, Any] | None:
    """None for a plan that no search made."""
    records = [(record["seconds"], record["best"]) for record in result.logbook]
    records = [record for record in records if all(map(math.isfinite, record))]
    if not records:
        return None
    seconds, costs = np.array([*records[: -1 : 1 + len(records) // POINTS_DRAWN], records[-1]]).T
    left, right, top, bottom = CHART
    room = max(np.ptp(costs) / 8, abs(costs.min()) / 2000) or 1
    low, high, end = costs.min() - room, costs.max() + room, seconds.max() or 1
    if costs.min() >= 0:
        low = max(0, low)

    def x(second: float) -> float:
        return round(left + (right - left) * second / end, 1)

    def y(cost: float) -> float:
        return round(bottom - (bottom - top) * (cost - low) / (high - low), 1)

    steps = "".join(f"H{x(second)}V{y(cost)}" for second, cost in zip(seconds[1:], costs[1:], strict=True))
    return {
        "box": CHART,
        "path": f"M{x(seconds[0])},{y(costs[0])}{steps}",
        "end": (x(seconds[-1]), y(costs[-1])),
        "seconds": [(x(place), text) for place, text in number_ticks(0, end, 10)],
        "costs": [(y(place), text) for place, text in number_ticks(low, high, 4)],
    }
