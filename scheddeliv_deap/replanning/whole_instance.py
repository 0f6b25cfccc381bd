"""The instance of a replanned run: the planner's updated one, with all that its past needs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.downtime import Downtime, around
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, steps_in
from scheddeliv_deap.model.records import Break, Order, Plant, Step, Vehicle
from scheddeliv_deap.model.steps import OrderStep, with_step_fields
from scheddeliv_deap.model.trip_breaches import may_start
from scheddeliv_deap.replanning.record import DowntimeByMachine, Outage, Overtime, Replanning


def on_old_clock(updated: Instance, old: Instance, earlier: Replanning) -> Instance:
    """`updated` with the old start, and without the breakdowns that an earlier replanning put in."""
    if None not in (old.start_time, updated.start_time) and updated.start_time != old.start_time:
        raise InputError(
            f"starts at {updated.start_time}, and the run at {old.start_time}. Times count"
            " from the start, so keep the run's, and give the present time as --now"
        )
    start_time = updated.start_time or old.start_time
    return replace(updated, start_time=start_time, downtime=planned_downtime(updated, earlier))


def planned_downtime(instance: Instance, record: Replanning) -> DowntimeByMachine:
    """Without the breakdowns that a replanning put in."""
    return {
        machine: tuple(stop for stop in stops if stop not in record.added_downtime.get(machine, ()))
        for machine, stops in instance.downtime.items()
    }


def with_gone_records(updated: Instance, old: Instance, past: Plan) -> Instance:
    """The orders, machines and vehicles of `past` that `updated` lacks come back, but get no further work."""
    gone_machines = [name for name, queue in past.machines.items() if queue and name not in updated.machines]
    fleet = dict(updated._vehicles_by_id)
    for vehicle in old.vehicles:
        if vehicle.id not in fleet and (trips := sum(route.vehicle == vehicle.id for route in past.routes)):
            fleet[vehicle.id] = replace(vehicle, max_trips=trips)
    machines, present = (*updated.machines, *gone_machines), updated._orders_by_id
    carriers = {name: fleet[route.vehicle] for route in past.routes for name in route.orders}
    made_on = steps_in(past)

    def old_time(order: Order, number: int, machine: str) -> float | None:
        if machine not in old.machines:
            return None
        return old._steps[OrderStep(order.id, number)].processing[old.machines.index(machine)]

    def on_gone_machines(order: Order) -> Order:
        def times(number: int, record: Order | Step) -> dict[str, Any]:
            own = made_on.get(OrderStep(order.id, number))
            added = (
                old_time(order, number, machine) if machine == own else None for machine in gone_machines
            )
            return {"processing": (*record.processing, *added)}

        return with_step_fields(order, times) if gone_machines else order

    def as_carried(order: Order) -> Order:
        kept = with_step_fields(
            order, lambda n, _: {"processing": tuple(old_time(order, n, m) for m in machines)}
        )
        return replace(
            kept, skills=tuple(skill for skill in order.skills if skill in carriers[order.id].skills)
        )

    def with_gone_machines(plant: Plant) -> Plant:
        had = old._plants[old._plant_indices.get(plant.id, 0)].machines
        return replace(plant, machines=(*plant.machines, *(name for name in gone_machines if name in had)))

    gone = [as_carried(order) for order in old.orders if order.id in carriers and order.id not in present]
    capacities = {m: old.batch_capacity[m] for m in gone_machines if m in old.batch_capacity}
    with within("orders that have left the plant stay in the instance"):
        return replace(
            updated,
            machines=machines,
            vehicles=tuple(fleet.values()),
            orders=(*map(on_gone_machines, updated.orders), *gone),
            plants=tuple(map(with_gone_machines, updated.plants)),
            travel=updated.travel
            if isinstance(updated.travel, str)
            else _times_with(updated, old, gone, None),
            profiles={name: _times_with(updated, old, gone, name) for name in updated.profiles},
            setups={**updated.setups, **{m: old.setups[m] for m in gone_machines if m in old.setups}},
            downtime={**updated.downtime, **{m: old.downtime.get(m, ()) for m in gone_machines}},
            batch_capacity={**updated.batch_capacity, **capacities},
        )


def _times_with(updated: Instance, old: Instance, gone: Sequence[Order], profile: str | None) -> Floats:
    """Add the `gone` orders to a matrix. Their legs to new places, never driven, go via the first plant."""
    vehicle = Vehicle(id="", profile=profile)
    stated = travel.times_of(updated, vehicle)
    if not gone:
        return stated
    plants = [
        old._plant_indices.get(plant.id, -1 if index else 0) for index, plant in enumerate(updated._plants)
    ]
    known = np.array([*plants, *(old._places.get(order.id, -1) for order in (*updated.orders, *gone))])
    new, places = np.flatnonzero(known < 0), np.where(known < 0, max(0, plants[0]), known)
    times = travel.legs_of(old, vehicle, places[:, None], places)
    times[new] += stated[new, :1]
    times[:, new] += stated[0, new]
    times[: len(stated), : len(stated)] = stated
    return times


def fitted_breaks(instance: Instance, plan: Plan) -> dict[str, tuple[float, ...]]:
    """The plan's, for breaks that may have changed since. One that none of its starts suits is the latest."""

    def start(rest: Break, stated: Sequence[float]) -> float:
        return next((time for time in stated if may_start(rest, time)), rest.latest)

    return {
        vehicle.id: tuple(start(rest, own[index:] + own[:index]) for index, rest in enumerate(vehicle.breaks))
        for vehicle in instance.vehicles
        if vehicle.breaks and (own := plan.breaks.get(vehicle.id))
    }


def breakdown_downtime(instance: Instance, down: Sequence[Outage], horizon: float) -> DowntimeByMachine:
    """The downtime that fills each outage around the machine's own. An open outage lasts until `horizon`."""
    added: DowntimeByMachine = {}
    for outage in (outage for outage in down if outage.name in instance.machines):
        stop = Downtime(outage.start, horizon if outage.end is None else outage.end)
        pieces = around(stop, instance.downtime.get(outage.name, ()))
        added[outage.name] = (*added.get(outage.name, ()), *pieces)
    return added


def with_downtime(instance: Instance, added: DowntimeByMachine) -> Instance:
    more = {machine: (*instance.downtime.get(machine, ()), *stops) for machine, stops in added.items()}
    return replace(instance, downtime={**instance.downtime, **more}) if more else instance


def with_overtime(instance: Instance, overtime: Sequence[Overtime]) -> Instance:
    """Without the downtime that these jobs overlap."""
    downtime = dict(instance.downtime)
    for job in (job for job in overtime if job.machine in downtime):
        worked = [Downtime(job.start, job.end)]
        downtime[job.machine] = tuple(part for stop in downtime[job.machine] for part in around(stop, worked))
    return replace(instance, downtime=downtime) if overtime else instance
