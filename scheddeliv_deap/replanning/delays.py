"""The old plan as it has really run: with the stated delays, and all that they hold up."""

from dataclasses import replace

from scheddeliv_deap.errors import InputError, warn, within
from scheddeliv_deap.model.downtime import TOLERANCE, latest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.timetable import Entry, trips
from scheddeliv_deap.replanning.news import News


def delayed(instance: Instance, plan: Plan, news: News) -> tuple[Plan, dict[str, float]]:
    """The plan with every time stated; and for each vehicle that is yet to leave, when it will."""
    entries = {entry.order: entry for entry in priced(instance, plan).entries}
    starts, departures, held = dict(plan.starts), {}, {}
    for name, finish in news.finished.items():
        with within(f"--finished: order {name!r}"):
            starts[name] = _late_start(instance, entries.get(name), finish or 0, news.now)
    for name, time in news.left.items():
        departure = time or 0
        with within(f"--left: {name!r}"):
            first = _late_trip(instance, entries, name, departure)
        departures[first.order] = departure
        if departure >= news.now:
            held[first.vehicle] = departure
    routes = [
        replace(route, departure=departures.get(route.orders[0], route.departure))
        for route in plan.routes
        if route.orders
    ]
    plan = with_times_stated(instance, replace(plan, starts=starts, routes=tuple(routes)))
    _require_stated_departures(instance, plan, departures, news.now)
    return plan, held


def with_times_stated(instance: Instance, plan: Plan) -> Plan:
    """Every order gets its start, and every route its departure."""
    entries = {entry.order: entry for entry in priced(instance, plan).entries}
    routes = (replace(r, departure=entries[r.orders[0]].departure) for r in plan.routes if r.orders)
    starts = {name: entries[name].start for queue in plan.machines.values() for name in queue}
    return replace(plan, routes=tuple(routes), starts=starts, cost=None)


def _late_start(instance: Instance, entry: Entry | None, finish: float, now: float) -> float:
    """The job keeps its length, so it is moved to end at `finish`."""
    clock = instance._clock
    if entry is None:
        raise InputError("the plan leaves it out")
    if entry.start >= now and finish > now:
        raise InputError(
            f"it is not begun before {clock.text(entry.start)}; to hold it back, give it a release"
        )
    if finish <= entry.finish:
        if clock.text(finish) != clock.text(entry.finish):
            warn(
                f"order {entry.order!r}",
                f"only delays count, so it keeps its finish, {clock.text(entry.finish)}",
            )
        return entry.start
    order = next(order for order in instance.orders if order.id == entry.order)
    needed = order.processing[instance.machines.index(entry.machine)] or 0
    start, end = latest_work(instance.downtime.get(entry.machine, ()), finish, needed)
    if end < finish - TOLERANCE:
        raise InputError(
            f"it cannot have been made until {clock.text(finish)}, since {entry.machine!r} has downtime from"
            f" {clock.text(end)}. To have it made again, give --down"
        )
    return start


def _late_trip(instance: Instance, entries: dict[str, Entry], name: str, departure: float) -> Entry:
    """The first stop of the order's trip, or of the vehicle's last one that was to leave by `departure`."""
    every, clock = trips(list(entries.values())), instance._clock
    own = [stops[0] for stops in every if stops[0].vehicle == name]
    own = own or [stops[0] for stops in every if any(entry.order == name for entry in stops)]
    if not own:
        raise InputError("it is on no trip of the plan")
    due = [e for e in own if e.departure <= departure or clock.text(e.departure) == clock.text(departure)]
    if not due:
        raise InputError(f"it was not to leave before {clock.text(own[0].departure)}, and only delays count")
    return due[-1]


def _require_stated_departures(instance: Instance, plan: Plan, stated: dict[str, float], now: float) -> None:
    """A trip cannot have left before another stated delay lets it."""
    clock = instance._clock
    for route in plan.routes:
        time, possible = stated.get(route.orders[0], now), route.departure or 0
        if time < now and time < possible and clock.text(time) != clock.text(possible):
            raise InputError(
                f"--left: {route.vehicle!r} cannot have left at {clock.text(time)} with order"
                f" {route.orders[0]!r}: the other delays hold it until {clock.text(possible)}"
            )
