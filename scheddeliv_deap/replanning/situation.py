"""The day at the time of a replanning: what is fixed, and where each machine and vehicle stands."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.clock import DAY
from scheddeliv_deap.model.downtime import TOLERANCE, latest_work, working_time
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, members_of, restricted, steps_in
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.timetable import TimetableEntry
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.replanning import whole_instance
from scheddeliv_deap.replanning.availability import back_at, with_outages
from scheddeliv_deap.replanning.contradictions import (
    require_same_names,
    require_same_past,
    require_same_steps,
    require_used_plants,
)
from scheddeliv_deap.replanning.delays import Delays, delayed
from scheddeliv_deap.replanning.events import Events
from scheddeliv_deap.replanning.legs import with_driven_legs, with_stated_travel
from scheddeliv_deap.replanning.overruns import with_overruns, with_stated_limits
from scheddeliv_deap.replanning.record import Kept, Replanning, Scrapped
from scheddeliv_deap.replanning.road_events import OnTheRoad
from scheddeliv_deap.replanning.scrapped import without_scrapped

CANCELLED, CUT_SHORT, SPOILED, LEFT_OUT = "cancelled", "cut short", "spoiled", "left out"
STRANDED = "stranded"


class Locks(NamedTuple):
    """What is locked, and the `breaches` of those trips. `freed` could not be locked."""

    until: float = 0
    vehicles: tuple[str, ...] = ()
    steps: frozenset[OrderStep] = frozenset()
    trips: tuple[Trip, ...] = ()
    breaches: tuple[Breach, ...] = ()
    freed: Kept = Kept()


@dataclass(frozen=True, eq=False)
class Situation:
    """`former` is the old plan as it has run, and `past` its part that is fixed. Both state every time.

    Locked steps count as begun. Locked trips are not in `past`, since their orders may be made anywhere.
    """

    old: Instance
    former: Plan
    entries: Mapping[str, TimetableEntry]
    making: Mapping[OrderStep, Making]
    instance: Instance
    past: Plan
    record: Replanning
    locks: Locks = field(default_factory=Locks)
    kept: Kept = field(default_factory=Kept)

    @property
    def open_from(self) -> float:
        """When the plan may first differ from the old one."""
        return max(self.record.now, self.locks.until)

    @cached_property
    def locked_trip_of(self) -> dict[str, Trip]:
        return {entry.order: trip for trip in self.locks.trips for entry in trip.stops}

    @cached_property
    def kept_out(self) -> tuple[str, ...]:
        """The orders that the planner has left out."""
        optional = {order.id for order in self.instance.orders if order.skip_cost is not None}
        return tuple(name for name in self.former.unserved if name in self.kept.orders and name in optional)

    @cached_property
    def departed(self) -> set[str]:
        return {name for route in self.past.routes for name in route.orders}

    @cached_property
    def begun(self) -> dict[OrderStep, str]:
        """The steps of the past with their machines, in the order of making on each."""
        return steps_in(self.past)

    def scrapping(self, keys: Iterable[OrderStep], cause: str) -> "Situation":
        """With these steps scrapped, and all after them. None has left. A running job stops now."""
        lost, now = set(keys), self.record.now
        if not lost:
            return self
        for key in sorted(self.begun):
            if not lost.isdisjoint(self.old._steps[key].predecessors):
                lost.add(key)
        scrapped = []
        for key in (key for key in self.begun if key in lost and key not in self.locks.steps):
            own, family = self.making[key], self.old._steps[key].setup_family
            times = min(own.start, now), min(own.finish, now)
            scrapped.append(Scrapped(key.order, own.machine, family, *times, cause, key.step))
        past = restricted(self.past, self.begun.keys() - lost, self.departed)
        # Overtime and lateness are the whole batch's.
        late = (*self.record.late_steps, *(job.key for job in self.record.overtime))
        heirs, overtime = {key: self._first_kept(key, lost) for key in late}, []
        for job in self.record.overtime:
            if heir := heirs[job.key]:
                job = replace(job, order=heir.order, step=heir.step)
            else:
                job = replace(job, end=min(job.end, now))
            if job.start < job.end:
                overtime.append(job)
        record = replace(
            self.record,
            scrapped=(*self.record.scrapped, *scrapped),
            overtime=tuple(overtime),
            returned=tuple(each for each in self.record.returned if each.order in past.starts),
        )
        record = record.with_late(filter(None, map(heirs.get, record.late_steps)))
        instance = self.instance
        if record.true_downtime:
            instance = replace(instance, downtime={**instance.downtime, **record.true_downtime})
            instance = whole_instance.with_overtime(instance, overtime)
        return replace(self, instance=instance, past=past, record=record)

    def _first_kept(self, key: OrderStep, lost: set[OrderStep]) -> OrderStep | None:
        """The step, or if that is lost another of its batch."""
        mates = [step.key for step in self.making[key].batch.steps] if key in lost else []
        return next((each for each in (key, *mates) if each not in lost), None)

    def _last_made(self, machine: str) -> list[OrderStep]:
        """The first step of its last batch, if it has made any."""
        return [members_of(job)[0] for job in self.past.machines.get(machine, ())[-1:]]

    def free_from(self, machine: str) -> float:
        """Infinite if it is down until further notice, or has gone."""
        if machine in self.record.gone:
            return math.inf
        finishes = [self.making[key].finish for key in self._last_made(machine)]
        return max(self.open_from, back_at(self.record.down, machine), *finishes)

    def first_setups(self, machine: str) -> dict[str, float]:
        """By family, the set-up that the machine's next order needs. One that has begun goes on."""
        row = dict(self.instance.setups.get(machine, {}).get(self._last_family(machine), {}))
        now, made = self.record.now, self._last_made(machine)
        planned = (members_of(job)[0] for job in self.former.machines.get(machine, ()))
        following = next(
            (key for key in planned if key not in self.begun and self.making[key].start >= now), None
        )
        if following is not None and not self._is_cut_off(machine):
            family = self.old._steps[following].setup_family
            downtime, free = self.instance.downtime.get(machine, ()), self.free_from(machine)
            start, end = latest_work(downtime, self.making[following].start, row.get(family, 0))
            idle_from = self.making[made[0]].finish if made else 0
            if idle_from - TOLERANCE <= start < free and family in row:
                row[family] = working_time(downtime, free, end)
        return row

    def available_from(self, vehicle: Vehicle) -> float:
        """When its next loading can begin, or began. Infinite if it cannot go out again."""
        departures = (route.departure or 0 for route in self.former.routes if route.vehicle == vehicle.id)
        loadings = (time - vehicle.loading for time in departures if time >= self.open_from)
        times = [min([self.open_from, *loadings]), vehicle.shift_start, back_at(self.record.off, vehicle.id)]
        return max([*times, *(trip.back for trip in self.fixed_trips(vehicle)[-1:])])

    def fixed_trips(self, vehicle: Vehicle) -> list[Trip]:
        """Those that have left, and those that are locked."""
        return [trip for trip in (*self._past_trips, *self.locks.trips) if trip.vehicle.id == vehicle.id]

    @cached_property
    def _past_trips(self) -> tuple[Trip, ...]:
        return priced(self.instance, self.past)._trips

    @cached_property
    def breaks(self) -> dict[str, tuple[float, ...]]:
        """When the old plan starts them."""
        return whole_instance.fitted_breaks(self.instance, self.former)

    def _last_family(self, machine: str) -> str:
        jobs = [
            (self.making[key].start, self.instance._steps[key].setup_family)
            for key in self._last_made(machine)
        ]
        jobs += [(each.start, each.family) for each in self.record.scrapped if each.machine == machine]
        return max(jobs, key=lambda job: job[0], default=(0, "start"))[1]

    def _is_cut_off(self, machine: str) -> bool:
        """Whether the machine has just gone down, so that any set-up under way is lost."""
        return any(each.name == machine and each.start == self.record.now for each in self.record.down)


def situation_at(
    old: Instance, plan: Plan, earlier: Replanning, updated: Instance, events: Events, source: str
) -> Situation:
    """Refuses what contradicts the past. Messages name `updated` as `source`."""
    with within(source):
        require_same_names(old, updated)
        updated = whole_instance.on_old_clock(stated_instance(updated, old, earlier), old, earlier)
    now = events.now
    if now < earlier.now:
        given, last = updated._clock.texts(now, earlier.now)
        raise InputError(
            f"--now: {given} is before the last replanning, at {last}; the past cannot be planned again"
        )
    old = with_stated_limits(old, old, earlier)
    delays = delayed(old, plan, events, earlier)
    road = OnTheRoad(whole_instance.with_overtime(old, delays.overtime), delays.plan, now, earlier)
    road.apply(events, with_stated_travel(old, old, earlier), updated)
    old, former = road.instance, road.plan
    pricing, record = priced(old, former), _record(updated, earlier, events, delays, road)
    entries, making = pricing._entries_by_order, pricing._making
    begun = _begun(old, making, record)
    departed = {name for name, entry in entries.items() if entry.departure < now}
    past = replace(restricted(former, begun, departed), unserved=())
    cancelled = {key for key in begun if key.order not in departed and key.order not in updated._steps_of}
    unfinished = {key for key in begun - cancelled if making[key].finish > now + TOLERANCE}
    cut_short = {key for key in unfinished if back_at(record.down, making[key].machine) > now}
    situation = Situation(old, former, entries, making, updated, past, record)
    stranded = {key for key in begun - cancelled if key.order in road.stranded}
    for keys, cause in ((cancelled, CANCELLED), (cut_short, CUT_SHORT), (stranded, STRANDED)):
        situation = situation.scrapping(keys, cause)
    with within(source):
        return _with_whole_instance(situation)


def stated_instance(updated: Instance, old: Instance, earlier: Replanning) -> Instance:
    """Without what was changed in `old` to fit its past, wherever `updated` has taken that over."""
    return with_stated_travel(with_stated_limits(updated, old, earlier), old, earlier)


def _begun(instance: Instance, making: Mapping[OrderStep, Making], record: Replanning) -> set[OrderStep]:
    """With all before them, in their orders and on their machines. `making` is in order of timing."""
    begun, late, machines = set[OrderStep](), set(record.late_steps), set[str]()
    for key, own in reversed(list(making.items())):
        batch = [step.key for step in own.batch.steps]
        if (
            own.start < record.now
            or own.machine in machines
            or any(each in late or each in begun for each in batch)
        ):
            begun.update([key, *instance._steps[key].predecessors])
            machines.add(own.machine)
    return begun


def _record(
    instance: Instance, earlier: Replanning, events: Events, delays: Delays, road: OnTheRoad
) -> Replanning:
    loading = {vehicle.id: vehicle.loading for vehicle in instance.vehicles}
    # A vehicle that is to leave late is off until its loading begins.
    held = {name: time - loading.get(name, 0) for name, time in delays.held.items()}
    held = {name: time for name, time in held.items() if max(time, back_at(earlier.off, name)) > events.now}
    with within("--down"):
        down = with_outages(earlier.down, events.down, events.now, instance._clock)
    with within("--off"):
        off = with_outages(earlier.off, {**held, **road.off, **events.off}, events.now, instance._clock)
    record = Replanning(
        now=events.now,
        down=down,
        off=off,
        overtime=tuple(delays.overtime),
        scrapped=earlier.scrapped,
        overruns=earlier.overruns,
        gone=earlier.gone,
        returned=tuple(road.returned.values()),
        broken=tuple(road.broken),
        empty_trips=tuple(road.empty_trips),
        late_stops=tuple(road.late_stops),
        remarks=(*delays.remarks, *road.remarks),
    )
    return record.with_late([*earlier.late_steps, *delays.late])


def _with_whole_instance(situation: Situation) -> Situation:
    old, updated, past, record = situation.old, situation.instance, situation.past, situation.record
    require_same_steps(old, updated, past)
    require_used_plants(old, updated, past)
    instance = whole_instance.with_gone_records(updated, old, past)
    instance, record = with_driven_legs(instance, old, past, record)
    past = replace(past, breaks=whole_instance.fitted_breaks(instance, past))
    last = max([record.now, *(entry.delivery for entry in situation.entries.values())])
    added = whole_instance.breakdown_downtime(updated, record.down, math.ceil(last + DAY))
    instance = whole_instance.with_downtime(instance, added)
    true_downtime = {
        job.machine: tuple(instance.downtime.get(job.machine, ()))
        for job in record.overtime
        if job.machine in instance.machines
    }
    instance = whole_instance.with_overtime(instance, record.overtime)
    instance = without_scrapped(instance, past, situation.making, record)
    require_same_past(old, instance, past, situation.entries, situation.making)

    machines = instance.machines[len(updated.machines) :]
    vehicles = instance.vehicles[len(updated.vehicles) :]
    remarks = [
        f"{name!r} has gone from the instance, and is kept only for the work that it began"
        for name in (*machines, *(vehicle.id for vehicle in vehicles))
    ]
    remarks += (
        f"order {name!r} has gone from the instance, but is on {entry.vehicle!r} and stays on its list;"
        " tell the driver if it is cancelled"
        for name, entry in situation.entries.items()
        if name in instance._steps_of and name not in updated._steps_of and entry.delivery > record.now
    )
    waiting = [step for key, step in updated._steps.items() if key not in situation.begun]
    # A removed machine counts as present again once it can make a step that has not been begun.
    still_gone = [
        name
        for column, name in enumerate(updated.machines)
        if name in record.gone and all(step.processing[column] is None for step in waiting)
    ]
    record = replace(
        record,
        added_downtime=added,
        true_downtime=true_downtime,
        gone=(*still_gone, *machines),
        remarks=(*record.remarks, *remarks),
    )
    instance, record = with_overruns(priced(old, situation.past)._breaches, instance, past, record)
    return replace(situation, instance=instance, past=past, record=record)
