"""The day at the time of a replanning: what is fixed, and where each machine and vehicle stands."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.clock import DAY
from scheddeliv_deap.model.downtime import TOLERANCE, latest_work, working_time
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, restricted
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.records import Order, Vehicle
from scheddeliv_deap.model.timetable import TimetableEntry
from scheddeliv_deap.replanning import whole_instance
from scheddeliv_deap.replanning.contradictions import require_same_names, require_same_past
from scheddeliv_deap.replanning.delays import Delays, delayed
from scheddeliv_deap.replanning.events import Events, back_at, with_outages
from scheddeliv_deap.replanning.overruns import as_stated, with_overruns
from scheddeliv_deap.replanning.record import Replanning, Scrapped

CANCELLED, CUT_SHORT, SPOILED, LEFT_OUT = "cancelled", "cut short", "spoiled", "left out"


@dataclass(frozen=True, eq=False)
class Situation:
    """`former` is the old plan as it has run, and `past` its part that is fixed. Both state every time."""

    old: Instance
    former: Plan
    entries: Mapping[str, TimetableEntry]
    instance: Instance
    past: Plan
    record: Replanning

    @cached_property
    def departed(self) -> set[str]:
        return {name for route in self.past.routes for name in route.orders}

    def scrapping(self, names: Collection[str], cause: str) -> "Situation":
        """A copy with the production of these orders scrapped. None has left. A running job stops now."""
        if not names:
            return self
        families, now = {order.id: order.setup_family for order in self.old.orders}, self.record.now
        scrapped = [
            Scrapped(e.order, e.machine, families[e.order], min(e.start, now), min(e.finish, now), cause)
            for e in (self.entries[name] for name in self.past.starts if name in names)
        ]
        past = restricted(self.past, self.past.starts.keys() - names, self.departed)
        late = tuple(name for name in self.record.late if name not in names)
        ended = (replace(j, end=min(j.end, now)) if j.order in names else j for j in self.record.overtime)
        overtime = tuple(job for job in ended if job.start < job.end)
        record = replace(
            self.record, scrapped=(*self.record.scrapped, *scrapped), late=late, overtime=overtime
        )
        instance = self.instance
        if record.true_downtime:
            instance = replace(instance, downtime={**instance.downtime, **record.true_downtime})
            instance = whole_instance.with_overtime(instance, overtime)
        return replace(self, instance=instance, past=past, record=record)

    def free_from(self, machine: str) -> float:
        """Infinite if it is down until further notice, or has gone."""
        if machine in self.record.gone:
            return math.inf
        finishes = [self.entries[name].finish for name in self.past.machines.get(machine, ())[-1:]]
        return max(self.record.now, back_at(self.record.down, machine), *finishes)

    def first_setups(self, machine: str) -> dict[str, float]:
        """By family, the set-up that the machine's next order needs. One that has begun goes on."""
        row = dict(self.instance.setups.get(machine, {}).get(self._last_family(machine), {}))
        now, made = self.record.now, self.past.machines.get(machine, ())
        planned = [name for name in self.former.machines.get(machine, ()) if name not in self.past.starts]
        following = next((name for name in planned if self.entries[name].start >= now), None)
        if following is not None and not self._is_cut_off(machine):
            family = next(order.setup_family for order in self.old.orders if order.id == following)
            downtime, free = self.instance.downtime.get(machine, ()), self.free_from(machine)
            start, end = latest_work(downtime, self.entries[following].start, row.get(family, 0))
            idle_from = self.entries[made[-1]].finish if made else 0
            if idle_from - TOLERANCE <= start < free and family in row:
                row[family] = working_time(downtime, free, end)
        return row

    def available_from(self, vehicle: Vehicle) -> float:
        """When its next loading can begin, or began. Infinite if it cannot go out again."""
        now, routes = self.record.now, [r for r in self.former.routes if r.vehicle == vehicle.id]
        done = [route for route in routes if route.orders[0] in self.departed]
        begun = [(route.departure or 0) - vehicle.loading for route in routes[len(done) : len(done) + 1]]
        times = [min([now, *begun]), vehicle.shift_start, back_at(self.record.off, vehicle.id)]
        if done:
            last = self._order(done[-1].orders[-1])
            times.append(self.entries[last.id].delivery + last.unload + self.drive_back(vehicle))
        return max(times)

    def drive_back(self, vehicle: Vehicle) -> float:
        """The drive to the plant from the last stop of the vehicle's latest departed trip, or 0."""
        lasts = [route.orders[-1] for route in self.past.routes if route.vehicle == vehicle.id]
        return float(travel.between(self.instance, self._stops[lasts[-1]], 0)) if lasts else 0.0

    @cached_property
    def _stops(self) -> dict[str, int]:
        return {order.id: stop for stop, order in enumerate(self.instance.orders, 1)}

    def _order(self, name: str) -> Order:
        return self.instance.orders[self._stops[name] - 1]

    def _last_family(self, machine: str) -> str:
        made = self.past.machines.get(machine, ())[-1:]
        jobs = [(self.entries[name].start, self._order(name).setup_family) for name in made]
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
        updated = whole_instance.on_old_clock(as_stated(updated, old, earlier), old, earlier)
    now = events.now
    if now < earlier.now:
        given, last = updated._clock.texts(now, earlier.now)
        raise InputError(
            f"--now: {given} is before the last replanning, at {last}; the past cannot be planned again"
        )
    old = as_stated(old, old, earlier)
    delays = delayed(old, plan, events, earlier)
    old, former = whole_instance.with_overtime(old, delays.overtime), delays.plan
    entries = {entry.order: entry for entry in priced(old, former).entries}
    record = _record(updated, earlier, events, delays)
    begun: set[str] = set()
    for queue in former.machines.values():
        places = [n for n, name in enumerate(queue, 1) if entries[name].start < now or name in record.late]
        begun.update(queue[: max(places, default=0)])
    departed = {name for name, entry in entries.items() if entry.departure < now}
    past = replace(restricted(former, begun, departed), unserved=())
    cancelled = begun - departed - {order.id for order in updated.orders}
    unfinished = {name for name in begun - cancelled if entries[name].finish > now + TOLERANCE}
    cut_short = {name for name in unfinished if back_at(record.down, entries[name].machine) > now}
    situation = Situation(old, former, entries, updated, past, record)
    with within(source):
        return _with_whole_instance(situation.scrapping(cancelled, CANCELLED).scrapping(cut_short, CUT_SHORT))


def _record(instance: Instance, earlier: Replanning, events: Events, delays: Delays) -> Replanning:
    loading = {vehicle.id: vehicle.loading for vehicle in instance.vehicles}
    # A vehicle that is to leave late is off until its loading begins.
    held = {name: time - loading.get(name, 0) for name, time in delays.held.items()}
    held = {name: time for name, time in held.items() if max(time, back_at(earlier.off, name)) > events.now}
    with within("--down"):
        down = with_outages(earlier.down, events.down, events.now, instance._clock)
    with within("--off"):
        off = with_outages(earlier.off, {**held, **events.off}, events.now, instance._clock)
    return Replanning(
        now=events.now,
        down=down,
        off=off,
        late=tuple(dict.fromkeys([*earlier.late, *events.finished])),
        overtime=tuple(delays.overtime),
        scrapped=earlier.scrapped,
        overruns=earlier.overruns,
        gone=earlier.gone,
        remarks=tuple(delays.remarks),
    )


def _with_whole_instance(situation: Situation) -> Situation:
    old, updated, past, record = situation.old, situation.instance, situation.past, situation.record
    instance = whole_instance.with_gone_records(updated, old, past)
    last = max([record.now, *(entry.delivery for entry in situation.entries.values())])
    added = whole_instance.breakdown_downtime(updated, record.down, math.ceil(last + DAY))
    instance = whole_instance.with_downtime(instance, added)
    true_downtime = {
        job.machine: tuple(instance.downtime.get(job.machine, ()))
        for job in record.overtime
        if job.machine in instance.machines
    }
    instance = whole_instance.with_overtime(instance, record.overtime)
    instance = whole_instance.with_setups_after_scrapped(instance, past, record.scrapped)
    require_same_past(old, instance, past, situation.entries)

    machines, vehicles = (
        instance.machines[len(updated.machines) :],
        instance.vehicles[len(updated.vehicles) :],
    )
    remarks = [
        f"{name!r} has gone from the instance, and is kept only for the work that it began"
        for name in (*machines, *(vehicle.id for vehicle in vehicles))
    ]
    waiting = [order for order in updated.orders if order.id not in past.starts]
    # A removed machine counts as present again once it can make an order that has not been begun.
    still_gone = [
        name
        for column, name in enumerate(updated.machines)
        if name in record.gone and all(order.processing[column] is None for order in waiting)
    ]
    record = replace(
        record,
        added_downtime=added,
        true_downtime=true_downtime,
        gone=(*still_gone, *machines),
        remarks=(*record.remarks, *remarks),
    )
    instance, record = with_overruns(old, instance, past, record)
    return replace(situation, instance=instance, record=record)
