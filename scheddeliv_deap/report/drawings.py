"""The map and the convergence chart, in the coordinates of the page's SVG."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from scheddeliv_deap.report.geography import WIDTH, atlas
from scheddeliv_deap.report.labels import ORDERS_NAMED, placed
from scheddeliv_deap.report.ticks import number_ticks
from scheddeliv_deap.solving.result import Result

# The chart's left, right, top and bottom.
CHART = (85, 840, 8, 130)
POINTS_DRAWN = 300


def route_map(result: Result) -> dict[str, Any] | None:
    """None if all stops lie in one place."""
    shown, names = atlas(result), [order.id for order in result.instance.orders]
    if not np.ptp(shown.points, axis=0).any():
        return None
    places, height = shown.on_page()
    routes = [
        {
            "vehicle": trip.number,
            "returns": trip.returns,
            "stops": [(stop - 1, *places[stop]) for stop in tour[1:]],
            "arrows": _arrows([places[stop] for stop in tour]) if len(names) <= ORDERS_NAMED else [],
        }
        for trip, tour in zip(shown.trips, shown.tours, strict=True)
    ]
    return {
        "width": WIDTH,
        "height": height,
        "places": places,
        "routes": routes,
        "vehicles": shown.vehicles,
        "unserved": [(stop - 1, *places[stop]) for stop in shown.unserved],
        "sketched": shown.sketched,
        "labels": placed(names, places, WIDTH) if len(names) <= ORDERS_NAMED else [],
        "mark": round(min(6, max(2, 35 / math.sqrt(len(names)))), 1),
    }


def _arrows(places: list[list[float]]) -> list[tuple[float, float, int]]:
    """The middle and the direction of each leg that has room for an arrow."""
    return [
        (round((x + u) / 2, 1), round((y + v) / 2, 1), round(math.degrees(math.atan2(v - y, u - x))))
        for (x, y), (u, v) in pairwise(places)
        if math.hypot(u - x, v - y) > 25
    ]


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
