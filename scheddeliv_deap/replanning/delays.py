"""The old plan as it has really run: with the stated delays, and all that they hold up."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, steps_in, with_starts
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.timetable import TimetableEntry, trip_name, trips
from scheddeliv_deap.model.trips import break_starts
from scheddeliv_deap.replanning.events import Events
from scheddeliv_deap.replanning.late_jobs import late_finishes, with_late_jobs
from scheddeliv_deap.replanning.record import Overtime, Replanning
from scheddeliv_deap.replanning.whole_instance import with_overtime


class Delays(NamedTuple):
    """`plan` states every time. `held` has the stated departure of each late vehicle yet to leave."""

    plan: Plan
    held: dict[str, float]
    late: list[OrderStep]
    overtime: list[Overtime]
    remarks: list[str]


def delayed(instance: Instance, plan: Plan, events: Events, earlier: Replanning) -> Delays:
    """Apply the delays in `events`. `instance` has all of its downtime, whatever overtime was worked."""
    before = priced(with_overtime(instance, earlier.overtime), plan)
    planned, finishes = before._entries_by_order, late_finishes(instance, before._making, events, earlier)
    plan, overtime = with_late_jobs(instance, plan, before._making, finishes, earlier)
    instance, time, now = with_overtime(instance, overtime), instance._clock.text, events.now
    entries, departures, held, remarks = priced(instance, plan)._entries_by_order, {}, {}, []
    for name, departure in events.left.items():
        with within(f"--left: {name!r}"):
            first, passed_over = _late_trip(instance, entries, name, departure, now, earlier.now)
        if departure >= now:
            held[name if first is None else first.vehicle] = departure
        if first is None:
            remarks.append(f"{name}: its next trip leaves no earlier than {time(departure)}")
        else:
            departures[first.order] = departure
        if passed_over:
            remarks.append(
                f"{trip_name(instance, passed_over)} counts as having left at {time(passed_over.departure)}."
                f" If that is the late trip, give its order {passed_over.order!r} to --left"
            )
    routes = [replace(r, departure=departures.get(r.orders[0], r.departure)) for r in plan.routes if r.orders]
    plan = with_times_stated(instance, replace(plan, routes=tuple(routes)))

    after = priced(instance, plan)
    entries, making = after._entries_by_order, after._making
    for key, finish in finishes.items():
        was, then = time(before._making[key].finish), time(making[key].finish)
        step = str(instance._steps[key])
        remark = f"{step[0].upper()}{step[1:]}: its finish was to be {was}, and is {then}"
        if then != time(finish):
            remark += f", since its times do not allow {time(finish)}"
        elif any(job.key == key for job in overtime):
            remark += f". It counts as made from {time(making[key].start)}, in spite of downtime"
        remarks.append(remark)
    for name, departure in departures.items():
        with within("--left"):
            _require_possible(instance, entries, name, departure, now)
        was, then = time(planned[name].departure), time(departure)
        then = then if departure < now else f"no earlier than {then}"
        remarks.append(f"{trip_name(instance, planned[name])}: its departure was to be {was}, and is {then}")
    return Delays(plan, held, list(finishes), overtime, remarks)


def with_times_stated(instance: Instance, plan: Plan) -> Plan:
    """Every step gets its start, every route its departure, and every break its start."""
    pricing = priced(instance, plan)
    departures = {entry.order: entry.departure for entry in pricing.entries}
    routes = (replace(route, departure=departures[route.orders[0]]) for route in plan.routes if route.orders)
    starts = {key: pricing._making[key].start for key in steps_in(plan)}
    breaks = {t.vehicle.id: break_starts(t.vehicle, plan) for t in pricing._trips if t.vehicle.breaks}
    return with_starts(instance, replace(plan, routes=tuple(routes), breaks=breaks, cost=None), starts)


def _late_trip(
    instance: Instance,
    entries: Mapping[str, TimetableEntry],
    name: str,
    departure: float,
    now: float,
    last_replanning: float,
) -> tuple[TimetableEntry | None, TimetableEntry | None]:
    """The first stop of the trip that `name`, an order or a vehicle, refers to, and of any nearer one.

    For a vehicle, that is the trip planned nearest to `departure`, of those that can be meant. It is None
    if the vehicle is to leave after now, and the plan has no trip for that.
    """
    every = trips(list(entries.values()))
    own = [stops[0] for stops in every if stops[0].vehicle == name]
    if not own and name in entries:
        return next(stops[0] for stops in every if entries[name] in stops), None
    if not own and (departure < now or name not in instance._vehicles_by_id):
        raise InputError("it is on no trip of the plan")
    left = [first for first in own if first.departure < now]
    if departure >= now:
        # The last trip may still be at the plant, unless it was gone at a replanning or has a stop behind it.
        meant = [first for first in left[-1:] if first.departure >= last_replanning and first.delivery > now]
    else:
        meant = [first for first in left if departure <= last_replanning or first.delivery > last_replanning]
    following = own[len(left) : len(left) + 1]
    if departure < now and not meant + following:
        raise InputError(
            f"by the last replanning, at {instance._clock.text(last_replanning)}, its last trip had made"
            " a delivery. If that trip is meant, name one of its orders in place of the vehicle"
        )
    chosen, nearest = (
        min(firsts + following, key=lambda first: abs(first.departure - departure), default=None)
        for firsts in (meant, left)
    )
    return chosen, None if nearest == chosen else nearest


def _require_possible(
    instance: Instance, entries: Mapping[str, TimetableEntry], name: str, stated: float, now: float
) -> None:
    """`name` is the first order of a trip that is `stated` to leave then."""
    entry, time = entries[name], instance._clock.text
    trip = trip_name(instance, entry)
    if stated < now and stated < entry.departure and time(stated) != time(entry.departure):
        raise InputError(
            f"{trip} cannot have left at {time(stated)}: its orders and its vehicle are ready only at"
            f" {time(entry.departure)}. For another trip, name one of its orders in place of the vehicle"
        )
    earlier = (each for each in entries.values() if each.vehicle == entry.vehicle and each.trip < entry.trip)
    if stated >= now and any(each.departure >= now for each in earlier):
        raise InputError(f"{trip} cannot be held back, since the trip before it has not left either")
