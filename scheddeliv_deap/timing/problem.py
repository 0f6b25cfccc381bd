"""An instance as the arrays that compiled code reads.

Places, orders, steps, machines and vehicles each count from 0. An order is delivered at a place, and made in
a range of steps. An instance gives each order one step, and each vehicle the place 0 as its plant.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from scheddeliv_deap.array_types import GENE, Floats, Records
from scheddeliv_deap.compiled.structs import Matrix, Record, Short, State, Vector
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.features import has_time_costs
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.terms import TERMS

Derived = TypeVar("Derived")
NONE = -1
# It stands for "no limit", and for the time on a machine that cannot do a step. It is finite, since compiled
# code assumes that there is no NaN.
NEVER = 1e100
# The family of an idle machine, and that of all steps which no set-up names.
START, UNNAMED = 0, 1
MAX_SETUPS = 100_000_000
# Limits get half of the plain pricing's tolerance, so that it accepts whatever compiled code does.
LEEWAY = TOLERANCE / 2


class OrderData(Record):
    place: int
    weight: float
    size: float
    unload: float
    earliest: float
    latest: float
    due: float
    late_cost: float
    # No plan has it made earlier. NEVER or more if it cannot be made.
    soonest: float
    # The least of its steps'.
    shelf_life: float
    first_step: int
    end_step: int
    # Its row of `can_carry`.
    skills: int
    skip_cost: float
    is_optional: bool


class StepData(Record):
    order: int
    family: int
    release: float
    shelf_life: float
    quickest: int


class VehicleData(Record):
    plant: int
    capacity: float
    fixed_cost: float
    travel_cost: float
    loading: float
    shift_start: float
    shift_end: float
    max_trips: int


class MachineData(Record):
    free_from: float
    first_downtime: int
    end_downtime: int


class DowntimeData(Record):
    start: float
    end: float
    pause: bool


class Former(Record):
    """Where an order is in the plan that a replanning sets out from, or NONE."""

    machine: int
    position: int
    vehicle: int
    trip: int
    stop: int


class Terms(Record):
    """A number for each term of the objective."""

    makespan: float
    last_delivery: float
    last_return: float
    max_lateness: float
    late_orders: float


class Problem(State):
    orders: Vector[OrderData]
    steps: Vector[StepData]
    vehicles: Vector[VehicleData]
    machines: Vector[MachineData]
    downtime: Vector[DowntimeData]
    # By step and machine.
    processing: Matrix[float]
    # The same for what a step costs there, which only a guide's prices have. Otherwise it has no rows.
    machine_costs: Matrix[float]
    # From place to place.
    travel: Matrix[float]
    # By machine, and by the family before × `families` + the family after.
    setups: Matrix[float]
    families: int
    # By set of skills and vehicle.
    can_carry: Matrix[bool]
    # The steps by release, which is the best sequence where making takes no time.
    by_release: Vector[Short]
    former: Vector[Former]
    change_cost: float
    # The terms' weights, and the values from which they count.
    weights: Terms
    reached: Terms
    has_terms: bool
    # The overload, and the time past a window, that each count as a violation of 1.
    size_unit: float
    time_unit: float
    # The time that `travel` gives a leg which has no road.
    no_road: float
    # Whether a vehicle's last drive back counts.
    returns: bool
    has_shelf_lives: bool
    has_reloads: bool
    has_optional_orders: bool
    # Whether any window or shift closes.
    has_deadlines: bool
    # Whether the cost depends on when orders are delivered.
    has_time_costs: bool
    # Whether a trip must be timed stop by stop. Otherwise its cost is linear in its departure.
    is_timed: bool


def once_per_instance(derive: Callable[[Instance], Derived]) -> Callable[[Instance], Derived]:
    """Keep what `derive` returns for as long as the instance lives, so that all operators share it."""
    kept: WeakKeyDictionary[Instance, Derived] = WeakKeyDictionary()

    @wraps(derive)
    def derived(instance: Instance) -> Derived:
        try:
            return kept[instance]
        except KeyError:
            return kept.setdefault(instance, derive(instance))

    return derived


@once_per_instance
def problem_of(instance: Instance) -> Problem:
    count, families = len(instance.orders), _families(instance)
    processing, free_from = np.minimum(instance._processing, NEVER), np.array(instance._free_from, float)
    steps = _copied(StepData, instance.orders, "release", "shelf_life")
    steps["order"], steps["quickest"] = range(count), processing.argmin(axis=1)
    steps["family"] = [families.get(order.setup_family, UNNAMED) for order in instance.orders]
    steps["shelf_life"] += LEEWAY

    skills = {skills: row for row, skills in enumerate(dict.fromkeys(o.skills for o in instance.orders))}
    orders = _copied(
        OrderData, instance.orders, "weight", "size", "unload", "earliest", "latest", "due", "late_cost"
    )
    orders["first_step"], orders["shelf_life"] = range(count), steps["shelf_life"]
    orders["place"] = orders["end_step"] = range(1, count + 1)
    orders["latest"] += LEEWAY
    orders["soonest"] = (np.maximum(steps["release"][:, None], free_from) + processing).min(axis=1)
    orders["skills"] = [skills[order.skills] for order in instance.orders]
    orders["skip_cost"] = [order.skip_cost or 0 for order in instance.orders]
    orders["is_optional"] = [order.skip_cost is not None for order in instance.orders]

    limits = "capacity", "shift_end"
    vehicles = _copied(
        VehicleData, instance.vehicles, *limits, "fixed_cost", "travel_cost", "loading", "shift_start"
    )
    vehicles["max_trips"] = [min(vehicle.max_trips or count, count) for vehicle in instance.vehicles]
    for name in limits:
        vehicles[name] += LEEWAY

    downtime = [instance.downtime.get(machine, ()) for machine in instance.machines]
    machines, ends = MachineData.zeros(len(downtime)), np.cumsum([0, *map(len, downtime)])
    machines["free_from"], machines["first_downtime"], machines["end_downtime"] = (
        free_from,
        ends[:-1],
        ends[1:],
    )

    travel, no_road = instance.travel_times, NEVER
    if instance._lacks_roads:
        # Long enough that estimates avoid it.
        no_road = 4 * float(travel.max(where=travel < np.inf, initial=0)) + 1
        travel = np.minimum(travel, no_road)
    has_late_costs = orders["late_cost"][orders["due"] < NEVER].any()
    work = processing.min(axis=1)
    problem = Problem(
        orders=orders,
        steps=steps,
        vehicles=vehicles,
        machines=machines,
        downtime=_copied(
            DowntimeData, [stop for stops in downtime for stop in stops], "start", "end", "pause"
        ),
        processing=processing,
        machine_costs=np.zeros((0, 1)),
        travel=np.ascontiguousarray(travel),
        setups=_setups(instance, families),
        families=len(families) + 1,
        can_carry=np.array(
            [[set(needed) <= set(each.skills) for each in instance.vehicles] for needed in skills]
        ),
        by_release=steps["release"].argsort(kind="stable").astype(GENE),
        former=Former.zeros(0),
        weights=tuple(instance.objective.get(term, 0) for term in TERMS),
        reached=tuple(instance._reached.get(term, 0) for term in TERMS),
        has_terms=bool(instance.objective),
        size_unit=orders["size"].mean() or 1.0,
        time_unit=np.median(np.where(work < NEVER, work, 0) + travel[0, orders["place"]]) or 1.0,
        has_optional_orders=orders["is_optional"].any(),
        no_road=no_road,
        returns=instance.return_to_depot,
        has_shelf_lives=steps["shelf_life"].min() < NEVER,
        has_reloads=vehicles["max_trips"].max() > 1,
        has_deadlines=min(orders["latest"].min(), vehicles["shift_end"].min()) < NEVER,
        has_time_costs=has_time_costs(instance),
    )
    problem.is_timed = (
        problem.has_deadlines or problem.has_shelf_lives or has_late_costs or orders["earliest"].any()
    )
    if instance._former is not None:
        orders["skip_cost"] += [instance._surcharge(order.id) for order in instance.orders]
        problem.former, problem.change_cost = _former(instance), instance._change_cost
        # Leaving out an order that was to be served is a change too.
        orders["skip_cost"] += (
            instance._change_cost * (problem.former["vehicle"] != NONE) * orders["is_optional"]
        )
    return problem


def _copied(kind: type[Record], records: Any, *names: str) -> Records:
    copies = kind.zeros(len(records))
    for name in names:
        copies[name] = [min(float(getattr(record, name)), NEVER) for record in records]
    return copies


def _families(instance: Instance) -> dict[str, int]:
    """A number for each family that both an order and a set-up name."""
    named: set[str] = set()
    for table in instance.setups.values():
        named.update(table, *table.values())
    used = named.intersection(order.setup_family for order in instance.orders) - {"start"}
    return {"start": START} | {name: number for number, name in enumerate(sorted(used), UNNAMED + 1)}


def _setups(instance: Instance, families: dict[str, int]) -> Floats:
    size = len(families) + 1
    if len(instance.machines) * size**2 > MAX_SETUPS:
        raise InputError(
            f"setups: {size - 2} families on {len(instance.machines)} machines are too many;"
            f" machines × families² can be at most {MAX_SETUPS:,}"
        )
    setups = np.zeros((len(instance.machines), size, size))
    for machine, name in enumerate(instance.machines):
        for before, row in instance.setups.get(name, {}).items():
            if before in families:
                known = [after for after in row if after in families]
                columns = [families[after] for after in known]
                setups[machine, families[before], columns] = [row[after] for after in known]
    return setups.reshape(len(setups), -1)


def _former(instance: Instance) -> Records:
    index = {order.id: number for number, order in enumerate(instance.orders)}
    fleet = {vehicle.id: number for number, vehicle in enumerate(instance.vehicles)}
    former = np.full(len(index), NONE, Former.dtype)
    for machine, name in enumerate(instance.machines):
        queue = [index[order] for order in instance._former.machines.get(name, ())]
        former["machine"][queue], former["position"][queue] = machine, range(len(queue))
    for trip, route in enumerate(instance._former.routes):
        stops = [index[order] for order in route.orders]
        former["vehicle"][stops], former["trip"][stops] = fleet[route.vehicle], trip
        former["stop"][stops] = range(len(stops))
    return former
