"""No needless waiting: trips leave, and perishable orders are made, as late as the deliveries allow."""

import math
from collections.abc import Mapping
from dataclasses import replace

from scheddeliv_deap.model.downtime import latest_work, start_to_finish_from
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.model.timetable import TimetableEntry

# A delay passes through each trip once. Downtime can start it anew, and paused work many times.
FURTHER_ROUNDS = 200


def timed(instance: Instance, plan: Plan, fixed_before: float = 0) -> Plan:
    """`plan` with the earliest times that keep its shelf lives, if there are any such, and then postponed."""
    orders, trial, pricing = {order.id: order for order in instance.orders}, plan, check(instance, plan)
    others = sum(breach.field != "shelf_life" for breach in pricing._breaches)
    movable = {entry.order for entry in pricing.entries if entry.start >= fixed_before}
    for _ in range(len(plan.routes) + FURTHER_ROUNDS):
        stale = {breach.owner for breach in pricing._breaches if breach.field == "shelf_life"}
        if pricing.cost is None or len(pricing._breaches) - len(stale) > others:
            break
        if not (stale := stale & movable):
            return postponed(instance, trial, fixed_before)
        starts = dict(trial.starts)
        for entry in (entry for entry in pricing.entries if entry.order in stale):
            order, downtime = orders[entry.order], instance.downtime.get(entry.machine, ())
            needed = order.processing[instance.machines.index(entry.machine)] or 0
            starts[order.id] = start_to_finish_from(downtime, entry.delivery - order.shelf_life, needed)
        trial = replace(trial, starts=starts)
        pricing = check(instance, trial)
    return postponed(instance, plan, fixed_before)


def postponed(instance: Instance, plan: Plan, fixed_before: float = 0) -> Plan:
    """`plan` with those times stated. No delivery or cost changes, nor what begins before `fixed_before`."""
    if not any(order.earliest or order.shelf_life < math.inf for order in instance.orders):
        return plan
    before = check(instance, plan)
    if before.cost is None:
        return plan
    entries = {entry.order: entry for entry in before.entries}
    loading = {vehicle.id: vehicle.loading for vehicle in instance.vehicles}
    routes, ready_by = [], dict[str, float]()
    for route in (route for route in plan.routes if route.orders):
        first = entries[route.orders[0]]
        wait = first.delivery - first.arrival if first.departure >= fixed_before else 0
        departure = _later(first.departure, first.departure + wait)
        routes.append(replace(route, departure=departure) if departure > first.departure else route)
        ready_by |= dict.fromkeys(route.orders, departure - loading[route.vehicle])
    starts = {**plan.starts, **_latest_starts(instance, plan, entries, ready_by, fixed_before)}
    later = replace(plan, routes=tuple(routes), starts=starts)
    # With times so large that their rounding passes the tolerance, the later times can break a rule.
    return later if len(check(instance, later).violations) <= len(before.violations) else plan


def _latest_starts(
    instance: Instance,
    plan: Plan,
    entries: Mapping[str, TimetableEntry],
    ready_by: Mapping[str, float],
    fixed_before: float,
) -> dict[str, float]:
    """Of the perishable orders. Other orders wait only where one of these is ahead of them."""
    makespan = max((entry.finish for entry in entries.values()), default=0)
    all_made_by = makespan if "makespan" in instance.objective else math.inf
    orders, starts = {order.id: order for order in instance.orders}, {}
    for column, machine in enumerate(instance.machines):
        downtime, free_by = instance.downtime.get(machine, ()), all_made_by
        for name in reversed(plan.machines.get(machine, ())):
            order, entry = orders[name], entries[name]
            if entry.start < fixed_before:
                break
            start, _ = latest_work(downtime, min(free_by, ready_by[name]), order.processing[column] or 0)
            start = _later(entry.start, start)
            free_by, _ = latest_work(downtime, start, entry.setup)
            if order.shelf_life < math.inf:
                starts[name] = start
    return dict(reversed(starts.items()))


def _later(time: float, latest: float) -> float:
    """`latest` without the noise of floating point, unless that is before `time`."""
    return max(time, math.floor(latest * 1e9 + 1e-3) / 1e9)
