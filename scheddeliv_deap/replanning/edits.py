"""A planner's edit of a plan. In a replanned run, the edit must agree with what has already happened."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from scheddeliv_deap.errors import LOG, within
from scheddeliv_deap.formats.documents import typed
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.formats.plan_files import load_plan, read_plan
from scheddeliv_deap.formats.workbooks.workbook import is_workbook
from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.downtime import TOLERANCE, earliest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, Route, batches_of, starts_of, with_starts
from scheddeliv_deap.model.plan_faults import structural_faults, too_many_trips
from scheddeliv_deap.model.postponing import timed
from scheddeliv_deap.model.pricing import Pricing, priced
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.timetable import TimetableEntry
from scheddeliv_deap.replanning.availability import back_at, earliest_departure
from scheddeliv_deap.replanning.events import Events
from scheddeliv_deap.replanning.overruns import past_breaches, with_limits
from scheddeliv_deap.replanning.record import Replanning
from scheddeliv_deap.replanning.situation import Situation, situation_at
from scheddeliv_deap.storage.run_record import read_record

# The `field` of a breach that contradicts a replanning.
PAST = "now"


def situation_of(instance: Instance, plan: Plan, record: Replanning) -> Situation:
    """The situation of a replanned run, at the time of its replanning."""
    situation = situation_at(instance, plan, record, instance, Events(record.now), "the instance")
    # The instance may have limits relaxed for locked trips too.
    return replace(situation, record=replace(situation.record, true_limits=record.true_limits))


def stored_situation(folder: Path, instance: Instance) -> Situation | None:
    """The situation of the run in `folder`, if it is a replanning and its plan can be carried out."""
    if not (folder / "run.json").is_file():
        return None
    stored = read_record(folder).get("replanning")
    with within(folder / "run.json"):
        record = typed("replanning", stored, Replanning | None)
    if record is None or checked(instance, plan := load_plan(folder / "plan.json"), None).cost is None:
        return None
    return situation_of(instance, plan, record)


def plan_in(path: AnyPath, instance: Instance, situation: Situation | None) -> Plan:
    """As `load_plan`. In a replanned run, a timetable is retimed with the past held fixed."""
    plan, is_timetable = read_plan(path, instance)
    if not is_timetable:
        return plan
    LOG.warning("%s: its sequences are read, and its times are worked out anew.", path)
    if is_workbook(read_bytes(path)):
        LOG.warning("  Changes in the drivers' and machines' sheets are not read.")
    return retimed(instance, plan, situation)


def retimed(instance: Instance, plan: Plan, situation: Situation | None, is_patient: bool = True) -> Plan:
    """A plan of sequences, with the times that its rules and the past need, as by `timed`."""
    instance = _with_trips_of(instance, plan)
    if situation is None:
        return timed(instance, plan, 0, is_patient)
    return timed(instance, _not_before_now(situation, plan), situation.record.now, is_patient)


def checked(instance: Instance, plan: Plan, situation: Situation | None) -> Pricing:
    """As `check`, but a trip too many is timed. In a replanned run, a change to the past is a breach too."""
    if faults := tuple(structural_faults(_with_trips_of(instance, plan), plan)):
        return Pricing(None, faults)
    if situation is None:
        return priced(instance, plan)
    pricing = priced(with_limits(instance, situation.record.true_limits), plan)
    if pricing.cost is None:
        return pricing
    # These come first, since they tend to cause the others.
    changes = tuple(_changes_to_the_past(situation, pricing))
    # No edit can mend these.
    past = {breach.text for breach in past_breaches(instance, situation.past, situation.record)}
    violations = (
        *(each.text for each in changes),
        *(text for text in pricing.violations if text not in past),
    )
    breaches = (*changes, *(breach for breach in pricing._breaches if breach.text not in past))
    return replace(pricing, violations=violations, _breaches=breaches)


def _with_trips_of(instance: Instance, plan: Plan) -> Instance:
    trips = Counter(route.vehicle for route in plan.routes if route.orders)
    if not any(too_many_trips(vehicle, trips[vehicle.id]) for vehicle in instance.vehicles):
        return instance
    return replace(instance, vehicles=tuple(replace(each, max_trips=None) for each in instance.vehicles))


def _not_before_now(situation: Situation, plan: Plan) -> Plan:
    """Add times to a plan of sequences: the past keeps its own, and the rest gets the earliest from now."""
    instance, now = situation.instance, situation.record.now
    starts = dict[OrderStep, float]()
    for machine, queue in batches_of(plan).items():
        later = [
            key for batch in queue for key in batch if key in instance._steps and key not in situation.begun
        ]
        starts |= dict.fromkeys(later, now)
        if later and (free := situation.free_from(machine)) < math.inf:
            setup = situation.first_setups(machine).get(instance._steps[later[0]].setup_family, 0)
            starts[later[0]] = earliest_work(instance.downtime.get(machine, ()), free, setup)[1]
    routes = [replace(route, departure=_departure(situation, route)) for route in plan.routes]
    return with_starts(
        instance,
        replace(plan, routes=tuple(routes), breaks=situation.breaks),
        starts | starts_of(situation.past),
    )


def _departure(situation: Situation, route: Route) -> float:
    """A trip that cannot go out at all gets the present time, and the check then says why."""
    if left := [situation.entries[name].departure for name in route.orders if name in situation.departed]:
        return min(left)
    record, vehicle = situation.record, situation.instance._vehicles_by_id.get(route.vehicle)
    if vehicle is None:
        return record.now
    loaded = situation.available_from(vehicle) + vehicle.loading
    earliest = max(loaded, earliest_departure(vehicle, route.orders, record.returned))
    return earliest if earliest < math.inf else record.now


def _changes_to_the_past(situation: Situation, pricing: Pricing) -> Iterator[Breach]:
    """Where a plan changes the past, or uses a machine or a vehicle that is out."""
    by_order = pricing._entries_by_order
    for name, steps in situation.instance._steps_of.items():
        faults = [
            (str(step), _making_fault(situation, step.key, pricing._making.get(step.key))) for step in steps
        ]
        for subject, text in (*faults, (f"order {name!r}", _trip_fault(situation, name, by_order.get(name)))):
            if text:
                yield Breach(f"{subject} {text}", "contradicts the replanning", (name,), name, PAST)


def _making_fault(situation: Situation, key: OrderStep, own: Making | None) -> str:
    record, time = situation.record, situation.instance._clock.text
    if key in situation.begun:
        was = situation.making[key]
        is_kept = own and own.machine == was.machine and abs(own.start - was.start) <= TOLERANCE
        return "" if is_kept else f"was begun on {was.machine!r} at {time(was.start)}, which cannot change"
    if own is None:
        return ""
    if own.start < record.now - TOLERANCE:
        return f"is begun at {time(own.start)}, before the replanning at {time(record.now)}"
    if own.start < back_at(record.down, own.machine):
        return f"is made on {own.machine!r}, which is down"
    return ""


def _trip_fault(situation: Situation, name: str, entry: TimetableEntry | None) -> str:
    record, time = situation.record, situation.instance._clock.text
    if name in situation.departed:
        was = situation.entries[name]
        is_kept = entry and (entry.vehicle, entry.trip, entry.stop) == (was.vehicle, was.trip, was.stop)
        if entry and is_kept and abs(entry.departure - was.departure) <= TOLERANCE:
            return ""
        return f"left at {time(was.departure)} as stop {was.stop} of {was.vehicle!r}, which cannot change"
    if entry is None:
        return ""
    if entry.departure < record.now - TOLERANCE:
        return f"leaves at {time(entry.departure)}, before the replanning at {time(record.now)}"
    vehicle = situation.instance._vehicles_by_id[entry.vehicle]
    if entry.departure < earliest_departure(vehicle, (), (), record.off) - TOLERANCE:
        return f"is loaded on {entry.vehicle!r} while that is off"
    if entry.departure < (earliest := earliest_departure(vehicle, [name], record.returned)) - TOLERANCE:
        leaves, loaded = situation.instance._clock.texts(entry.departure, earliest)
        return f"leaves at {leaves}, and is back at the plant and loaded only at {loaded}"
    return ""
