"""The rules of a working day, as arrays. Kernels take them as `day`, which is None where there is none."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats, Indices, Records
from scheddeliv_deap.model import features
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.remaining_day import RemainingDay
from scheddeliv_deap.search.data import LEEWAY, NEVER, NONE, data_of, no_road_time, once_per_instance

DAY_ORDER = np.dtype(
    [
        ("shelf_life", "f8"),
        ("skip_cost", "f8"),  # NEVER if it must be served.
        ("soonest", "f8"),  # No plan has it made earlier. NEVER or more if no machine can make it.
        ("skills", "i8"),  # Its row of `can_carry`.
    ],
    align=True,
)
SHIFT = np.dtype(
    [("start", "f8"), ("end", "f8"), ("loading", "f8"), ("fixed_cost", "f8"), ("max_trips", "i8")], align=True
)
DOWNTIME = np.dtype([("start", "f8"), ("end", "f8"), ("pause", "i8")], align=True)
# An order's place in the plan that a replanning sets out from, or NONE. Trips count through all vehicles.
FORMER = np.dtype([(name, "i8") for name in ("machine", "slot", "vehicle", "trip", "stop")], align=True)


class Day(NamedTuple):
    orders: Records
    # By vehicle.
    shifts: Records
    # By set of skills and vehicle.
    can_carry: NDArray[np.bool_]
    # That of all machines, end to end, and where each machine's begins.
    downtime: Records
    first_downtime: Indices
    # By machine.
    free_from: Floats
    # By order, and empty unless there is a `change_cost`.
    former: Records
    change_cost: float
    # The time that the travel matrix gives a leg which has no road.
    no_road: float
    returns: bool
    has_shelf_lives: bool
    has_pool: bool
    # Whether the cost depends on when orders are delivered.
    has_time_costs: bool


@once_per_instance
def day_of(instance: Instance) -> Day | None:
    if not features.is_day(instance):
        return None
    data, fleet, count = data_of(instance), instance.vehicles, len(instance.orders)
    skills = {skills: row for row, skills in enumerate(dict.fromkeys(o.skills for o in instance.orders))}
    orders = np.zeros(count, DAY_ORDER)
    orders["shelf_life"] = [min(order.shelf_life + LEEWAY, NEVER) for order in instance.orders]
    orders["skip_cost"] = [NEVER if order.skip_cost is None else order.skip_cost for order in instance.orders]
    free_from = np.array(instance._free_from, float)
    orders["soonest"] = (np.maximum(data.orders["release"][:, None], free_from) + data.processing).min(axis=1)
    former, change_cost = np.zeros(0, FORMER), 0.0
    if isinstance(instance, RemainingDay):
        orders["skip_cost"] += [instance.skip_surcharges.get(order.id, 0) for order in instance.orders]
    if isinstance(instance, RemainingDay) and instance.change_cost:
        former, change_cost = _former_places(instance), float(instance.change_cost)
        # Leaving out an order that was to be served is a change too.
        orders["skip_cost"] += change_cost * (former["vehicle"] != NONE)
    orders["skills"] = [skills[order.skills] for order in instance.orders]
    shifts = [
        (v.shift_start, v.shift_end + LEEWAY, v.loading, v.fixed_cost, min(v.max_trips or count, count))
        for v in fleet
    ]
    downtime = [instance.downtime.get(machine, ()) for machine in instance.machines]
    late_costs = data.orders["late_cost"][data.orders["due"] < np.inf]
    return Day(
        orders=orders,
        shifts=np.array(shifts, SHIFT),
        can_carry=np.array([[set(needed) <= set(each.skills) for each in fleet] for needed in skills]),
        downtime=np.array([(s.start, s.end, s.pause) for stops in downtime for s in stops], DOWNTIME),
        first_downtime=np.cumsum([0, *map(len, downtime)], dtype=np.int64),
        free_from=free_from,
        former=former,
        change_cost=change_cost,
        no_road=no_road_time(instance),
        returns=bool(instance.return_to_depot),
        has_shelf_lives=bool((orders["shelf_life"] < NEVER).any()),
        has_pool=features.has_optional_orders(instance),
        has_time_costs=bool(data.orders["weight"].any() or late_costs.any()),
    )


def _former_places(instance: RemainingDay) -> Records:
    index = {order.id: number for number, order in enumerate(instance.orders)}
    fleet = {vehicle.id: number for number, vehicle in enumerate(instance.vehicles)}
    places = np.full(len(index), NONE, FORMER)
    for machine, name in enumerate(instance.machines):
        queue = [index[order] for order in instance.former.machines.get(name, ())]
        places["machine"][queue], places["slot"][queue] = machine, range(len(queue))
    for trip, route in enumerate(instance.former.routes):
        stops = [index[order] for order in route.orders]
        places["vehicle"][stops], places["trip"][stops] = fleet[route.vehicle], trip
        places["stop"][stops] = range(len(stops))
    return places
