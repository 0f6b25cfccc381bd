"""From a situation to the instance that is searched, and from a plan of that back to one for the whole day.

Steps that have begun stand on one more machine of their plant, where they take no time and are released when
they are finished. Their shelf life then is a limit on the delivery, and the waits after them limit starts.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.day_options import most_cost, prohibitive_cost
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.obstacles import obstacles
from scheddeliv_deap.model.plan import (
    Plan,
    batches_of,
    restricted,
    starts_of,
    steps_in,
    steps_on_able_machines,
    with_batches,
    with_starts,
)
from scheddeliv_deap.model.pricing import priced, term_values
from scheddeliv_deap.model.records import Break, Order, Step, Vehicle
from scheddeliv_deap.model.steps import OrderStep, with_step_fields
from scheddeliv_deap.model.terms import MAXIMA
from scheddeliv_deap.replanning.availability import back_at, returns_at
from scheddeliv_deap.replanning.delays import with_times_stated
from scheddeliv_deap.replanning.locked_trips import (
    stand_in_order,
    stand_in_route,
    stand_in_vehicle,
    true_route,
)
from scheddeliv_deap.replanning.remaining_day import RemainingDay
from scheddeliv_deap.replanning.situation import Situation
from scheddeliv_deap.replanning.spoilage import latest_starts, made_perishables
from scheddeliv_deap.replanning.whole_instance import planned_downtime


def remaining_day(situation: Situation) -> RemainingDay:
    """The instance for the rest of the day. It may have no orders, or no vehicles."""
    instance = situation.instance
    settled = situation.departed.union(situation.kept_out)
    orders = [order for order in instance.orders if order.id not in settled]
    free, made = [situation.free_from(machine) for machine in instance.machines], _made(instance)
    places = [*range(len(made)), *(_place(situation, order.id) for order in orders)]
    vehicles = filter(None, (_vehicle(situation, vehicle) for vehicle in instance.vehicles))
    trips = [trip for vehicle in instance.vehicles for trip in situation.fixed_trips(vehicle)]
    terms = term_values([entry for trip in trips for entry in trip.stops], [trip.end for trip in trips])
    day = RemainingDay(
        name=instance.name,
        machines=(*instance.machines, *made),
        free_from=(*(time if time < math.inf else 0.0 for time in free), *[0.0] * len(made)),
        vehicles=(*vehicles, *map(stand_in_vehicle, situation.locks.trips)),
        orders=tuple(_order(situation, order, free) for order in orders),
        depot=instance.depot,
        plants=tuple(
            replace(p, machines=(*p.machines, m)) for p, m in zip(instance.plants, made, strict=False)
        ),
        travel=instance.travel if isinstance(instance.travel, str) else _between(instance.travel, places),
        profiles={name: _between(times, places) for name, times in instance.profiles.items()},
        speed=instance.speed,
        return_to_depot=instance.return_to_depot,
        setups={machine: _setups(situation, machine) for machine in instance.setups},
        start_time=instance.start_time,
        downtime=instance.downtime,
        objective=instance.objective,
        reached={term: value for term, value in terms.items() if term in MAXIMA and instance.objective},
        former=Plan({}, ()),
        batch_capacity=instance.batch_capacity,
        just_in_time=instance.just_in_time,
        latest_starts=latest_starts(situation),
    )
    day = replace(day, former=_fitted(situation, day, situation.former))
    return _with_scrap_costs(situation, day) if day.orders and day.vehicles else day


def _made(instance: Instance) -> list[str]:
    """For each plant, the machine of its steps that have begun. No instance can have such a name."""
    return [" " * index for index in range(len(instance._plants))]


def _place(situation: Situation, order: str) -> int:
    trip, instance = situation.locked_trip_of.get(order), situation.instance
    return instance._places[order] if trip is None else instance._plant_indices[trip.vehicle.plant]


def _between(times: Floats, places: list[int]) -> Floats:
    part = times[np.ix_(places, places)]
    part[np.equal.outer(places, places)] = 0
    part.flags.writeable = False
    return part


def with_change_cost(situation: Situation, day: RemainingDay, change_cost: float) -> RemainingDay:
    """A skip cost that outweighs the cost of serving all orders, as with --allow-unserved, is a last resort.

    The search raises such costs in proportion, until they also outweigh all changes and the time lost.
    A change to what is kept is the last resort before that.
    """
    # Each step and each delivery counts as one change at most, and as two if it is kept.
    all_changes = change_cost * (len(day._steps) + len(day.orders) + 1)
    kept = situation.kept | situation.locks.freed
    subjects: list[str | OrderStep] = [
        *filter(day._steps.__contains__, kept.steps),
        *filter(day._steps_of.__contains__, kept.orders),
    ]
    kept_cost = most_cost(day, with_skip_costs=False) + all_changes + 1 if subjects else 0
    day = replace(day, change_cost=change_cost, kept_costs=dict.fromkeys(subjects, kept_cost))
    optional = [order for order in day.orders if order.skip_cost]
    if not optional:
        return day
    blocked = {obstacle.order for obstacle in obstacles(day, optional)}
    usual = _undisturbed_cost(situation, day)
    costs = {
        o.id: o.skip_cost for o in optional if o.skip_cost and o.skip_cost > usual and o.id not in blocked
    }
    if not costs:
        return day
    others = tuple(replace(o, skip_cost=0) if o.id in costs or o.id in blocked else o for o in day.orders)
    least = most_cost(replace(day, orders=others)) + all_changes + 2 * kept_cost * len(subjects) + 1
    share = max(0, least / min(costs.values()) - 1)
    return replace(day, skip_surcharges={name: share * cost for name, cost in costs.items()})


def start_for(situation: Situation, day: RemainingDay, plan: Plan) -> Plan:
    """What a plan for the whole day says of the remaining one."""
    start, begun = _fitted(situation, day, plan), (key for key in situation.begun if key in day._steps)
    batches = batches_of(start)
    for key in sorted(begun, key=lambda key: (situation.making[key].finish, key)):
        batches.setdefault(day.machines[day._steps[key].processing.index(0)], []).append([key])
    return with_batches(day, start, batches)


def displaced(situation: Situation) -> set[str]:
    """The orders that the old plan has a machine make, or a vehicle take, while that is out."""
    record = situation.record
    waiting = ((key, own) for key, own in situation.making.items() if key not in situation.begun)
    staying = (entry for name, entry in situation.entries.items() if name not in situation.departed)
    return {key.order for key, own in waiting if own.start < back_at(record.down, own.machine)} | {
        entry.order for entry in staying if entry.departure < back_at(record.off, entry.vehicle)
    }


def fixed_cost(situation: Situation) -> float:
    """What the remaining day's cost lacks: the past, the locked trips, and what is kept out."""
    made = restricted(situation.former, {*situation.begun, *situation.locked_trip_of}, ())
    routes = (*situation.past.routes, *map(true_route, situation.locks.trips))
    fixed = replace(made, routes=routes, unserved=situation.kept_out, breaks=situation.breaks)
    return priced(situation.instance, fixed).cost or 0


def whole_plan(situation: Situation, day: RemainingDay, plan: Plan) -> Plan:
    """The past, the locked trips and `plan`, with all times. The past must lack what `plan` leaves out."""
    past, plan = situation.past, with_times_stated(day, plan)
    before, after = batches_of(past), batches_of(plan)
    batches = {m: [*before.get(m, ()), *after.get(m, ())] for m in situation.instance.machines}
    rank = {vehicle.id: number for number, vehicle in enumerate(situation.instance.vehicles)}
    locked, searched = map(true_route, situation.locks.trips), (r for r in plan.routes if r.vehicle in rank)
    routes = sorted([*past.routes, *locked, *searched], key=lambda route: rank[route.vehicle])
    drivers = {trip.vehicle.id for trip in situation.locks.trips}
    breaks = {name: starts for name, starts in situation.breaks.items() if name in drivers}
    unserved = (*plan.unserved, *situation.kept_out)
    whole = Plan({}, tuple(routes), unserved=unserved, breaks={**past.breaks, **breaks, **plan.breaks})
    whole = with_batches(situation.instance, whole, batches)
    starts = starts_of(plan) | starts_of(past)
    return with_starts(situation.instance, whole, {key: starts[key] for key in steps_in(whole)})


def _order(situation: Situation, order: Order, free: list[float]) -> Order:
    steps, making, begun = situation.instance._steps_of[order.id], situation.making, situation.begun
    plants = situation.instance._plants
    finishes = {step.key: making[step.key].finish for step in steps if step.key in begun}

    def fields(number: int, record: Order | Step) -> dict[str, Any]:
        step = steps[number - 1]
        family = (
            step.family if _family(step.setup_family) == step.setup_family else _family(step.setup_family)
        )
        own: dict[str, Any] = {"family": family, "shelf_life": step.shelf_life}
        if isinstance(record, Step):
            own["after"] = tuple(key.step for key in step.predecessors if key not in begun)
        if step.key in begun:
            is_there = (begun[step.key] in plant.machines for plant in plants)
            return own | {
                "processing": (*[None] * len(free), *(0 if each else None for each in is_there)),
                "release": max(finishes[step.key], returns_at(situation.record.returned, [order.id])),
                "shelf_life": math.inf,
            }
        times = (time if end < math.inf else None for time, end in zip(step.processing, free, strict=True))
        return own | {
            "processing": (*times, *[None] * len(plants)),
            "release": max(step.earliest_start(finishes), situation.record.now),
        }

    expiries = [finishes[step.key] + step.shelf_life for step in steps if step.key in begun]
    rest = _closing_at(with_step_fields(order, fields), min([order._closes, *expiries]))
    return stand_in_order(situation, rest) if order.id in situation.locked_trip_of else rest


def _closing_at(order: Order, time: float) -> Order:
    """With no delivery after `time`, which is no later than it closes."""
    if windows := tuple((opens, min(closes, time)) for opens, closes in order.windows if opens <= time):
        return replace(order, windows=windows)
    return replace(order, earliest=order._opens, latest=time, windows=())


def _family(name: str) -> str:
    """The row "start" is for each machine's next set-up, so no order may have that family."""
    return f"{name}'" if name.startswith("start") else name


def _setups(situation: Situation, machine: str) -> dict[str, dict[str, float]]:
    rows = {_family(before): row for before, row in situation.instance.setups[machine].items()}
    rows["start"] = situation.first_setups(machine)
    return {before: {_family(after): time for after, time in row.items()} for before, row in rows.items()}


def _vehicle(situation: Situation, vehicle: Vehicle) -> Vehicle | None:
    trips, available = situation.fixed_trips(vehicle), situation.available_from(vehicle)
    freed = (situation.entries[name].vehicle for name in situation.locks.freed.orders)
    if vehicle.id in situation.locks.vehicles and vehicle.id not in freed:
        return None
    changes: dict[str, Any] = {"shift_start": available, **situation.record.limits_of(vehicle.id)}
    if trips:
        # The drive back from a last trip may not count, and does once the vehicle goes out again.
        is_counted = situation.instance.return_to_depot
        changes |= {
            "fixed_cost": 0 if is_counted else vehicle.travel_cost * trips[-1].tour.legs[-1],
            "max_orders": max(0, vehicle.max_orders - sum(len(trip.stops) for trip in trips)),
        }
    loadings = [time for name, time in situation.record.empty_trips if name == vehicle.id]
    if loadings := loadings + [trip.loading_from for trip in trips]:
        changes |= {
            "max_trips": vehicle.max_trips and max(0, vehicle.max_trips - len(loadings)),
            "shift_end": min(vehicle.shift_end, min(loadings) + vehicle.max_duration),
            "max_duration": math.inf,
        }
    if starts := situation.breaks.get(vehicle.id):
        fixed_before = max([situation.open_from, *(trip.back for trip in trips)])
        changes["breaks"] = tuple(_breaks(vehicle, starts, fixed_before))
    rest = replace(vehicle, **changes)
    return None if rest.max_trips == 0 or available == math.inf or available > rest.shift_end else rest


def _breaks(vehicle: Vehicle, starts: tuple[float, ...], fixed_before: float) -> Iterator[Break]:
    """One that has begun, or that falls on a trip which has left, keeps its start."""
    for rest, start in zip(vehicle.breaks, starts, strict=True):
        if start < fixed_before:
            yield Break(start, start, rest.duration)
        else:
            yield replace(rest, earliest=min(max(rest.earliest, fixed_before), rest.latest))


def _with_scrap_costs(situation: Situation, day: RemainingDay) -> RemainingDay:
    """Making that has begun is given up only as a last resort, and only if it can spoil or be left out."""
    perishable, begun = {key.order for key in made_perishables(situation)}, situation.past.starts
    names = {o.id for o in day.orders if o.id in perishable or (o.id in begun and o.skip_cost is not None)}
    if not (names := names - situation.locked_trip_of.keys()):
        return day
    cost = prohibitive_cost(day)
    orders = (replace(o, skip_cost=cost + (o.skip_cost or 0)) if o.id in names else o for o in day.orders)
    return replace(day, orders=tuple(orders))


def _undisturbed_cost(situation: Situation, day: RemainingDay) -> float:
    """The most that serving the orders of `day` could have cost, from the start and without breakdowns."""
    instance, downtime = situation.instance, planned_downtime(situation.instance, situation.record)
    orders = tuple(replace(o, skip_cost=0) for o in instance.orders if o.id in day._steps_of)
    return most_cost(
        replace(instance, orders=orders, travel=day.travel, profiles=day.profiles, downtime=downtime)
    )


def _fitted(situation: Situation, day: RemainingDay, plan: Plan) -> Plan:
    """Without times, and without the orders, machines and trips that `day` has no room for."""
    orders, trips = day._orders_by_id, {v.id: v.max_trips or math.inf for v in day.vehicles}
    routes = list(map(stand_in_route, situation.locks.trips))
    for route in restricted(plan, (), orders.keys() - situation.locked_trip_of.keys()).routes:
        if trips.get(route.vehicle, 0) > 0:
            trips[route.vehicle] -= 1
            routes.append(replace(route, departure=None))
    kept = restricted(plan, steps_on_able_machines(day, plan), ()).machines
    machines = {machine: kept.get(machine, ()) for machine in situation.instance.machines}
    return Plan(machines, tuple(routes), unserved=tuple(name for name in plan.unserved if name in orders))
