"""The faults that keep a plan from being carried out at all."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from numbers import Real

from scheddeliv_deap.model.instance import Instance, Order
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.wording import counted


def structural_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    orders = {order.id: order for order in instance.orders}
    left_out = Counter(plan.unserved)
    for name, count in left_out.items():
        if name not in orders:
            yield f"order {name!r} is listed as unserved, but is not in the instance"
        elif orders[name].skip_cost is None:
            yield f"order {name!r} is not served, and has no skip_cost (--allow-unserved gives it one)"
        elif count > 1:
            yield f"order {name!r} is listed as unserved {count} times"
    made = (name for queue in plan.machines.values() for name in queue)
    yield from _once_each(orders, left_out, made, "made")
    yield from _once_each(orders, left_out, (name for r in plan.routes for name in r.orders), "delivered")
    yield from _machine_faults(instance, plan, orders)
    yield from _vehicle_faults(instance, plan)
    for name, start in plan.starts.items():
        if name not in orders:
            yield f"order {name!r} has a start, but is not in the instance"
        elif not _is_time(start):
            yield f"the start of order {name!r} must be a finite number, not {start!r}"


def _machine_faults(instance: Instance, plan: Plan, orders: dict[str, Order]) -> Iterator[str]:
    for machine, queue in plan.machines.items():
        if machine not in instance.machines:
            yield f"machine {machine!r} is not in the instance"
            continue
        column = instance.machines.index(machine)
        for name in queue:
            if name in orders and orders[name].processing[column] is None:
                yield f"machine {machine!r} cannot make order {name!r}"


def _vehicle_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicles}
    trips = Counter(route.vehicle for route in plan.routes if route.orders)
    for name in dict.fromkeys(route.vehicle for route in plan.routes):
        if name not in fleet:
            yield f"vehicle {name!r} is not in the instance"
        elif (most := fleet[name].max_trips) and trips[name] > most:
            allowed = "one trip" if most == 1 else counted(most, "trip")
            yield f"vehicle {name!r} has {trips[name]} routes, and can make {allowed}"
    for route in plan.routes:
        if route.departure is not None and not _is_time(route.departure):
            yield f"a departure of vehicle {route.vehicle!r} must be a finite number, not {route.departure!r}"


def _is_time(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _once_each(
    orders: dict[str, Order], left_out: Counter[str], listed: Iterable[str], verb: str
) -> Iterator[str]:
    counts = Counter(listed)
    for name in orders:
        if name in left_out:
            if counts[name]:
                yield f"order {name!r} is {verb}, but is listed as unserved"
        elif counts[name] != 1:
            how_often = f"{verb} {counts[name]} times" if counts[name] else f"never {verb}"
            yield f"order {name!r} is {how_often}"
    for name in counts:
        if name not in orders:
            yield f"order {name!r} is {verb}, but is not in the instance"
