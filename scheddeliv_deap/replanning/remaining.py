"""From a situation to the instance that is searched, and from a plan of that back to one for the whole day.

Orders whose making has begun stand on one more machine, where they take no time and are released when they
are finished. Their shelf life then is a limit on their delivery.
"""

import math
from dataclasses import replace

import numpy as np

from scheddeliv_deap.model.day_options import most_cost, prohibitive_cost
from scheddeliv_deap.model.obstacles import obstacles
from scheddeliv_deap.model.plan import Plan, restricted
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.records import Order, Vehicle
from scheddeliv_deap.model.terms import MAXIMA
from scheddeliv_deap.replanning.delays import with_times_stated
from scheddeliv_deap.replanning.events import back_at
from scheddeliv_deap.replanning.remaining_day import RemainingDay
from scheddeliv_deap.replanning.situation import Situation
from scheddeliv_deap.replanning.whole_instance import planned_downtime

# No instance can have a machine of this name.
MADE = ""


def remaining_day(situation: Situation) -> RemainingDay:
    """The instance for the rest of the day. It may have no orders, or no vehicles."""
    instance = situation.instance
    stops = [0, *(stop for stop, o in enumerate(instance.orders, 1) if o.id not in situation.departed)]
    free = [situation.free_from(machine) for machine in instance.machines]
    travel = instance.travel
    if not isinstance(travel, str):
        travel = travel[np.ix_(stops, stops)]
        travel.flags.writeable = False
    past_terms = priced(instance, situation.past).terms if instance.objective else {}
    day = RemainingDay(
        name=instance.name,
        machines=(*instance.machines, MADE),
        free_from=(*(time if time < math.inf else 0.0 for time in free), 0.0),
        vehicles=tuple(filter(None, (_vehicle(situation, vehicle) for vehicle in instance.vehicles))),
        orders=tuple(_order(situation, instance.orders[stop - 1], free) for stop in stops[1:]),
        depot=instance.depot,
        travel=travel,
        speed=instance.speed,
        return_to_depot=instance.return_to_depot,
        setups={machine: _setups(situation, machine) for machine in instance.setups},
        start_time=instance.start_time,
        downtime=instance.downtime,
        objective=instance.objective,
        reached={term: value for term, value in past_terms.items() if term in MAXIMA},
        former=Plan({}, ()),
    )
    day = replace(day, former=_fitted(situation, day, situation.former))
    return _with_scrap_costs(situation, day) if day.orders and day.vehicles else day


def with_change_cost(situation: Situation, day: RemainingDay, change_cost: float) -> RemainingDay:
    """A skip cost that outweighs the cost of serving all orders, as with --allow-unserved, is a last resort.

    The search raises such costs in proportion, until they also outweigh all changes and the time lost.
    """
    day = replace(day, change_cost=change_cost)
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
    # An order counts as at most two changes: one in making, and one in delivery.
    least = most_cost(replace(day, orders=others)) + change_cost * (2 * len(others) + 1) + 1
    share = max(0, least / min(costs.values()) - 1)
    return replace(day, skip_surcharges={name: share * cost for name, cost in costs.items()})


def start_for(situation: Situation, day: RemainingDay, plan: Plan) -> Plan:
    """What a plan for the whole day says of the remaining one."""
    start, begun = _fitted(situation, day, plan), situation.past.starts.keys() - situation.departed
    made = sorted(begun, key=lambda name: (situation.entries[name].finish, name))
    return replace(start, machines={**start.machines, MADE: tuple(made)})


def displaced(situation: Situation) -> set[str]:
    """The orders that the old plan has a machine make, or a vehicle take, while that is out."""
    record = situation.record
    return {
        name
        for name, entry in situation.entries.items()
        if (name not in situation.past.starts and entry.start < back_at(record.down, entry.machine))
        or (name not in situation.departed and entry.departure < back_at(record.off, entry.vehicle))
    }


def surely_spoiled(situation: Situation, day: RemainingDay) -> list[str]:
    """The orders that have been begun, and that no plan can deliver fresh."""
    perishable = made_perishables(situation)
    orders = [order for order in day.orders if order.id in perishable]
    blocked = {obstacle.order for obstacle in obstacles(day, orders)} if day.vehicles else set()
    return [order.id for order in orders if order.id in blocked or order.latest < order.earliest]


def made_perishables(situation: Situation) -> set[str]:
    """The orders that are begun or made, have not left, and whose shelf life ends before their window."""
    return {
        order.id
        for order in situation.instance.orders
        if order.id in situation.past.starts
        and order.id not in situation.departed
        and situation.entries[order.id].finish + order.shelf_life < order.latest
    }


def whole_plan(situation: Situation, day: RemainingDay, plan: Plan) -> Plan:
    """The past, and then `plan`, with every time stated. The past must lack what `plan` leaves out."""
    past, plan = situation.past, with_times_stated(day, plan)
    machines = {
        m: (*past.machines.get(m, ()), *plan.machines.get(m, ())) for m in situation.instance.machines
    }
    rank = {vehicle.id: number for number, vehicle in enumerate(situation.instance.vehicles)}
    routes = sorted([*past.routes, *plan.routes], key=lambda route: rank[route.vehicle])
    starts = {**plan.starts, **past.starts}
    in_order = {name: starts[name] for queue in machines.values() for name in queue}
    return Plan(machines, tuple(routes), starts=in_order, unserved=plan.unserved)


def _order(situation: Situation, order: Order, free: list[float]) -> Order:
    if order.id not in situation.past.starts:
        times = (time if end < math.inf else None for time, end in zip(order.processing, free, strict=True))
        release = max(order.release, situation.record.now)
        return replace(order, processing=(*times, None), release=release, family=_family(order.setup_family))
    finish = situation.entries[order.id].finish
    return replace(
        order,
        processing=(*[None] * len(free), 0),
        release=finish,
        family=_family(order.setup_family),
        latest=min(order.latest, finish + order.shelf_life),
        shelf_life=math.inf,
    )


def _family(name: str) -> str:
    """The row "start" is for each machine's next set-up, so no order may have that family."""
    return f"{name}'" if name.startswith("start") else name


def _setups(situation: Situation, machine: str) -> dict[str, dict[str, float]]:
    rows = {_family(before): row for before, row in situation.instance.setups[machine].items()}
    rows["start"] = situation.first_setups(machine)
    return {before: {_family(after): time for after, time in row.items()} for before, row in rows.items()}


def _vehicle(situation: Situation, vehicle: Vehicle) -> Vehicle | None:
    trips = sum(route.vehicle == vehicle.id for route in situation.past.routes)
    available = situation.available_from(vehicle)
    if trips == vehicle.max_trips or available == math.inf or available > vehicle.shift_end:
        return None
    fixed_cost = vehicle.fixed_cost
    if trips:
        # The drive back from a last trip may not count, and does once the vehicle goes out again.
        is_counted = situation.instance.return_to_depot
        fixed_cost = 0 if is_counted else vehicle.travel_cost * situation.drive_back(vehicle)
    more = vehicle.max_trips and vehicle.max_trips - trips
    limits = situation.record.limits_of(vehicle.id)
    return replace(vehicle, shift_start=available, max_trips=more, fixed_cost=fixed_cost, **limits)


def _with_scrap_costs(situation: Situation, day: RemainingDay) -> RemainingDay:
    """Making that has begun is given up only as a last resort, and only if it can spoil or be left out."""
    perishable, begun = made_perishables(situation), situation.past.starts
    names = {o.id for o in day.orders if o.id in perishable or (o.id in begun and o.skip_cost is not None)}
    if not names:
        return day
    cost = prohibitive_cost(day)
    orders = (replace(o, skip_cost=cost + (o.skip_cost or 0)) if o.id in names else o for o in day.orders)
    return replace(day, orders=tuple(orders))


def _undisturbed_cost(situation: Situation, day: RemainingDay) -> float:
    """The most that serving the orders of `day` could have cost, from the start and without breakdowns."""
    instance, downtime = situation.instance, planned_downtime(situation.instance, situation.record)
    orders = tuple(replace(o, skip_cost=0) for o in instance.orders if o.id not in situation.departed)
    return most_cost(replace(instance, orders=orders, travel=day.travel, downtime=downtime))


def _fitted(situation: Situation, day: RemainingDay, plan: Plan) -> Plan:
    """Without times, and without the orders, machines and trips that `day` has no room for."""
    orders, trips = (
        {order.id: order for order in day.orders},
        {v.id: v.max_trips or math.inf for v in day.vehicles},
    )
    routes = []
    for route in restricted(plan, (), orders).routes:
        if trips.get(route.vehicle, 0) > 0:
            trips[route.vehicle] -= 1
            routes.append(replace(route, departure=None))
    machines = {
        machine: tuple(
            o for o in plan.machines.get(machine, ()) if o in orders and orders[o].processing[k] is not None
        )
        for k, machine in enumerate(situation.instance.machines)
    }
    return Plan(machines, tuple(routes), unserved=tuple(name for name in plan.unserved if name in orders))
