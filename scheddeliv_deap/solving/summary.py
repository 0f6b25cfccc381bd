"""The lists in a result's summary: its terms, its trips, and the orders that expire or are left out."""

import math
from collections.abc import Mapping, Sequence

from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.terms import MAXIMA, TERMS
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.report.lists.listings import Lists
from scheddeliv_deap.report.lists.stop_texts import plant_text
from scheddeliv_deap.wording import counted, section, short

TRIPS_LISTED = UNSERVED_LISTED = 50
EXPIRIES_LISTED = 30


def term_lines(instance: Instance, values: Mapping[str, float]) -> list[str]:
    return [
        f"{TERMS[term].capitalize()}: {term_text(instance, term, values[term])}, with a weight of {weight:g}"
        for term, weight in instance.objective.items()
    ]


def term_text(instance: Instance, term: str, value: float) -> str:
    if term == "max_lateness":
        return instance._clock.lengths(value)[0]
    return _time(instance, value) if term in MAXIMA else str(value)


def choice_lines(instance: Instance) -> list[str]:
    """Where windows say when to deliver, a planner may not want each delivery as early as it can be."""
    if instance.objective or all(order._closes == math.inf for order in instance.orders):
        return []
    how = "give --objective {}, or that as `objective` in the plant file's settings"
    if any(order.weight for order in instance.orders):
        return [
            "This plan is made for early deliveries, even where that takes more vehicles and driving.",
            f"  For little driving within the windows, {how.format('little-driving')}",
        ]
    late = ", or after its due time" * any(order.due < math.inf for order in instance.orders)
    return [
        f"This plan is made for little driving, so a delivery may come at any time in its window{late}.",
        f"  For early deliveries, {how.format('early-deliveries')}",
    ]


def trip_lines(instance: Instance, trips: Sequence[Trip], now: float) -> list[str]:
    lines = [
        f"{trip.name} {'left' if trip.stops[0].departure < now else 'leaves'}"
        f"{plant_text(instance, trip.vehicle)}"
        f" at {_time(instance, trip.stops[0].departure)} with {counted(len(trip.stops), 'order')},"
        + "".join(f" takes a break at {_time(instance, rest.start)}," for rest in trip.own_breaks)
        + f" and delivers the last at {_time(instance, trip.stops[-1].delivery)}"
        for trip in trips
    ]
    return section("Trips:", lines, TRIPS_LISTED, "the timetable")


def expiry_lines(lists: Lists) -> list[str]:
    orders = (lists.orders[entry.order] for entry in lists.entries)
    lines = [
        f"{order.id}: expires at {lists.time(lists.steps.expiry(order))}, and is due at {lists.due(order)}"
        for order in orders
        if lists.steps.expires_early(order)
    ]
    title = (
        "Warning: these expire before they are due. If they must last until then, give that time as used_at:"
    )
    return section(title, lines, EXPIRIES_LISTED, "the lists")


def unserved_lines(reasons: Mapping[str, str], cost_of_rest: float) -> list[str]:
    title = f"Left out: {counted(len(reasons), 'order')}; the rest cost {cost_of_rest:.2f}"
    lines = [f"{name}: {reason}" for name, reason in reasons.items()]
    return section(title, lines, UNSERVED_LISTED, "the report")


def _time(instance: Instance, time: float) -> str:
    """With its date only if that is not the start's. A number has the decimals of the cost."""
    clock = instance._clock
    if not clock.shows(time):
        return short(time, 2 if time >= 1 else None)
    return clock.text(time, dated=clock.brief(time).endswith("d"))
