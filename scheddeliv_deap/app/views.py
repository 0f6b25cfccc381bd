"""What the screen shows of a day: its plan, what needs attention, and the form for events."""

import math
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from scheddeliv_deap.app.days import Day
from scheddeliv_deap.app.editing import shown_cost
from scheddeliv_deap.app.messages import for_screen
from scheddeliv_deap.app.news import KINDS, time_text
from scheddeliv_deap.app.rush_form import rush_form
from scheddeliv_deap.app.searches import Job
from scheddeliv_deap.app.worker import FirstPlan
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.replanning.changes import changes_between
from scheddeliv_deap.replanning.record import Changes, Replanning
from scheddeliv_deap.report.details import Headline
from scheddeliv_deap.report.driver_pages import page_names
from scheddeliv_deap.report.lists.listings import Listing, Lists
from scheddeliv_deap.report.lists.overview import overview
from scheddeliv_deap.report.page import all_lists, chart_values
from scheddeliv_deap.solving.result import Result, edited_result

HINT = "Click an order for its details, or drag it to another place."


class Concern(NamedTuple):
    """`kind` is "rule", "left out" or "late". `order` is the one to show for it."""

    kind: str
    order: str
    text: str


def shown_result(day: Day, job: Job | None) -> Result | None:
    """A proposal, or the best plan of a first search, or else the current plan."""
    if job and job.result:
        return job.result
    if job and isinstance(job.task, FirstPlan) and job.plan:
        plan = replace(job.plan, cost=None)
        with suppress(InputError):
            result = edited_result(job.task.instance, plan, check(job.task.instance, plan))
            return replace(result, method="memetic", _shows_fleet=True)
    return day.result(number) if (number := day.current) else None


def plan_values(day: Day, job: Job | None) -> dict[str, Any]:
    number, result = day.current, shown_result(day, job)
    version = day.version(number) if number else None
    values: dict[str, Any] = {"day": day, "number": number, "version": version, "job": job, "result": result}
    if result is None:
        return values | {"data": {"version": 0}}
    lists, values = result._lists, values | chart_values(result)
    printed = day.printed
    changed = changes_since(day, number, printed) if number and printed != number and not job else None
    cost = Headline(
        "Cost",
        f"{shown_cost(result.parts):,.0f}",
        "without the orders left out" if result.unserved else "a score; less is better",
    )
    data = {
        "version": number,
        "canUndo": bool(version and version.parent),
        "now": time_text(result.now or 0, result),
        "hasClock": result.instance.start_time is not None,
        "isToday": result.instance._clock.day == date.today(),
        "labels": [lists.notes.label(order) for order in lists.orders.values()],
        "steps": [[step.title for step in steps] for steps in result.instance._steps_of.values()],
        "pinned": [values["numbers"][name] for name in result._kept.names if name in lists.orders],
        "lanes": [lane.name for lane in values["lanes"]],
    }
    return values | {
        "hint": HINT,
        "headlines": [*(each for each in values["headlines"] if each.title != "Planned again at"), cost],
        "remarks": [
            for_screen(remark, day.folder.path)
            for remark in values["remarks"]
            if "as a cost of" not in remark
        ],
        "concerns": _concerns(result),
        "comparison": _comparison(day.result(job.base), result) if job and job.base and job.result else [],
        "changed": changed and [*changed.vehicles, *changed.machines],
        "printed": printed,
        "facts": [
            [name, {title: text for title, text in own.items() if title != "Skip cost"}]
            for name, own in values["facts"]
        ],
        "driver_pages": page_names(result),
        "data": data,
    }


def changes_since(day: Day, number: int, since: int) -> Changes:
    old, new = day.result(since), day.result(number)
    return changes_between(old.instance, old.plan, new.instance, new.plan, ())


def changed_lists(day: Day, number: int, since: int) -> tuple[Lists, dict[str, list[Listing]]]:
    """Those of the drivers and machines for whom something has changed, without the trips that are over."""
    result, changes = day.result(number), changes_since(day, number, since)
    lists = replace(result._lists, machine_changes=changes.machines, vehicle_changes=changes.vehicles)
    printed = {_as_printed(lists, trip) for trip in day.result(since)._lists.trips}

    def is_changed(title: str, listing: Listing) -> bool:
        if (trip := listing.trip) is None:
            return listing.name in changes.machines
        end = trip.stops[0].departure if title == "Loading" else trip.stops[-1].delivery
        is_over = lists.is_past(end)
        return not is_over and trip.vehicle.id in changes.vehicles and _as_printed(lists, trip) not in printed

    sections = {
        title: [each for each in own if is_changed(title, each)] for title, own in all_lists(lists).items()
    }
    drivers = {listing.trip.vehicle.id for listing in sections["Drivers"] if listing.trip}
    without_list = {name: text for name, text in changes.vehicles.items() if name not in drivers}
    sections["Drivers"] += (Listing(name, None, text, [], []) for name, text in without_list.items())
    return lists, sections


def _as_printed(lists: Lists, trip: Trip) -> tuple[str, ...]:
    times = (trip.stops[0].departure, *(e.delivery for e in trip.stops), *(b.start for b in trip.own_breaks))
    return trip.name, *(entry.order for entry in trip.stops), *map(lists.time, times)


def event_values(day: Day) -> dict[str, Any]:
    result, source = day.result(day.current), day.version(day.current).source
    lists, record = result._lists, result._replanning or Replanning()
    entries, orders = {entry.order: entry for entry in lists.entries}, {}
    for name, order in lists.orders.items():
        entry = entries.get(name)
        state = f"{entry.vehicle} at {lists.time(entry.delivery)}" if entry else "left out"
        orders[name] = " · ".join(filter(None, (name, lists.notes.label(order), state)))
    out = [each.name for each in (*record.down, *record.off) if (each.end or math.inf) > record.now]
    vehicles = [vehicle.id for vehicle in result.instance.vehicles]
    names = {"machine": result.instance.machines, "vehicle": vehicles, "outage": out}
    return {
        "kinds": KINDS,
        "subjects": {"order": orders}
        | {kind: dict(zip(own, own, strict=True)) for kind, own in names.items()},
        "drivers": list(page_names(result)),
        "rush": rush_form(day.folder, source),
        "rush_id": f"Rush {len(source.added) + 1}",
        "source": source,
        "has_clock": result.instance.start_time is not None,
    }


def _concerns(result: Result) -> list[Concern]:
    lists = result._lists
    concerns = [
        Concern("rule", breach.orders[0], breach.text)
        for breach in lists.breaches
        if breach.field != "latest"
    ]
    concerns += (Concern("left out", name, reason) for name, reason in result.unserved.items())
    for entry in (entry for entry in lists.entries if lists.lateness(entry)):
        order, time = lists.orders[entry.order], lists.time
        limit = (
            f"it is due at {lists.due(order)}"
            if entry.late
            else f"its window closes at {time(order._closes)}"
        )
        text = f"It arrives at {time(entry.delivery)}, {lists.length(lists.lateness(entry))} late: {limit}."
        text += f" It is made by {time(entry.finish)}, leaves with {entry.vehicle} at {time(entry.departure)}"
        concerns.append(Concern("late", entry.order, f"{text}, and is stop {entry.stop}"))
    return concerns


def _comparison(old: Result, new: Result) -> list[tuple[str, str, str, bool]]:
    """Each figure's title, its value before and after, and whether that is worse."""
    before, after = overview(old._lists), overview(new._lists)
    figures = [
        ("On time", str(before.on_time), str(after.on_time), False),
        ("Late", str(before.late), str(after.late), after.late > before.late),
        ("Left out", str(before.unserved), str(after.unserved), after.unserved > before.unserved),
        ("Driving", before.driving, after.driving, False),
    ]
    # An order that is left out costs nothing here, so fewer deliveries would seem a saving.
    if before.unserved == after.unserved:
        figures.append(("Cost", f"{shown_cost(old.parts):,.0f}", f"{shown_cost(new.parts):,.0f}", False))
    return figures
