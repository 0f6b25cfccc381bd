"""Filling in the arrays of a `Problem` from an instance."""

from collections.abc import Callable, Iterator, Sequence, Sized
from functools import wraps
from itertools import pairwise
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from scheddeliv_deap.array_types import GENE, Floats, Genes, Indices, Records
from scheddeliv_deap.compiled.structs import Record
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.best_case import earliest_times, first_steps, least_tails
from scheddeliv_deap.model.break_order import in_turn
from scheddeliv_deap.model.carrying import Loads, loads_of, machines_at_plants, orders_at_plants
from scheddeliv_deap.model.features import has_delivery_rules, has_time_costs
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import batches_of
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.terms import TERMS
from scheddeliv_deap.model.travel import times_of
from scheddeliv_deap.timing.problem import (
    LEEWAY,
    NEVER,
    NONE,
    START,
    UNNAMED,
    BreakData,
    DowntimeData,
    Former,
    FormerStep,
    Gap,
    MachineData,
    OrderData,
    Problem,
    StepData,
    StepLinks,
    VehicleData,
)

MAX_SETUPS = 100_000_000
Derived = TypeVar("Derived")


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
    problem: Any = Problem(
        former=Former.zeros(0),
        former_steps=FormerStep.zeros(0),
        weights=tuple(instance.objective.get(term, 0) for term in TERMS),
        reached=tuple(instance._reached.get(term, 0) for term in TERMS),
        has_terms=bool(instance.objective),
        has_time_costs=has_time_costs(instance),
        returns=instance.return_to_depot,
        is_plain=not has_delivery_rules(instance),
    )
    for fill in (_fill_steps, _fill_machines, _fill_orders, _fill_vehicles, _fill_travel, _fill_plants):
        fill(problem, instance)
    _fill_loads(problem, loads_of(instance))
    orders, vehicles = problem.orders, problem.vehicles
    work = np.add.reduceat(problem.links["least_time"], orders["first_step"])
    problem.time_unit = np.median(np.where(work < NEVER, work, 0) + problem.travel[0, orders["place"]]) or 1.0
    problem.has_deadlines = min(orders["latest"].min(), vehicles["shift_end"].min()) < NEVER
    problem.is_timed = (
        problem.has_deadlines
        or problem.has_shelf_lives
        or orders["late_cost"][orders["due"] < NEVER].any()
        or orders["earliest"].any()
        or vehicles["is_timed_whole"].any()
        or len(problem.parking) > 0
    )
    if instance._former is not None:
        orders["skip_cost"] += [instance._surcharge(order.id) for order in instance.orders]
        problem.former, problem.former_steps = former, steps = _former(instance)
        problem.change_cost = max(former["change_cost"].max(), steps["change_cost"].max())
        # Leaving out an order that was to be served is a change too.
        orders["skip_cost"] += former["change_cost"] * (former["vehicle"] != NONE) * orders["is_optional"]
    return problem


def _fill_steps(problem: Any, instance: Instance) -> None:
    families, processing = _families(instance), np.minimum(instance._processing, NEVER)
    problem.steps = steps = _copied(StepData, instance._steps.values(), "release", "shelf_life")
    steps["order"] = np.cumsum([key.step == 1 for key in instance._steps]) - 1
    steps["quickest"] = processing.argmin(axis=1)
    steps["family"] = [families.get(step.setup_family, UNNAMED) for step in instance._steps.values()]
    steps["shelf_life"] += LEEWAY
    problem.processing, problem.machine_costs = processing, np.zeros((0, 1))
    problem.links, problem.related = _links(instance)
    problem.setups, problem.families = _setups(instance, families), len(families) + 1
    problem.by_release = steps["release"].argsort(kind="stable").astype(GENE)
    problem.split = len(steps) + len(instance.machines) - 1 + batch_ends(instance)
    problem.has_steps = instance._has_steps or bool(instance._latest_starts)
    problem.has_max_waits = problem.links["max_wait"].min() < NEVER
    problem.has_shelf_lives = steps["shelf_life"].min() < NEVER
    problem.has_delays = problem.has_shelf_lives or problem.has_max_waits


def _fill_machines(problem: Any, instance: Instance) -> None:
    downtime = [instance.downtime.get(machine, ()) for machine in instance.machines]
    problem.machines = machines = MachineData.zeros(len(downtime))
    machines["free_from"] = instance._free_from
    machines["first_downtime"], machines["end_downtime"] = _ranges(downtime)
    machines["pauses_until"] = [max((s.end for s in stops if s.pause), default=0) for stops in downtime]
    machines["makes_batches"] = [name in instance.batch_capacity for name in instance.machines]
    capacities = [instance.batch_capacity.get(name, 0) + LEEWAY for name in instance.machines]
    machines["batch_capacity"] = np.minimum(capacities, NEVER)
    problem.downtime = _copied(
        DowntimeData, [s for stops in downtime for s in stops], "start", "end", "pause"
    )
    problem.has_batches = bool(instance.batch_capacity)


def _fill_orders(problem: Any, instance: Instance) -> None:
    records, firsts, tails = instance.orders, first_steps(instance), problem.links["least_tail"]
    problem.orders = orders = _copied(OrderData, records, "weight", "unload", "due", "late_cost", "used_at")
    orders["place"] = list(instance._places.values())
    orders["first_step"], orders["end_step"] = firsts, [*firsts[1:], len(problem.steps)]
    shelf_lives = problem.steps["shelf_life"] - np.where(tails < NEVER, tails, 0)
    orders["shelf_life"] = np.minimum.reduceat(shelf_lives, firsts)
    orders["soonest"] = np.maximum.reduceat(earliest_times(instance)[1], firsts).clip(max=NEVER)
    orders["skip_cost"] = [order.skip_cost or 0 for order in records]
    orders["is_optional"] = [order.skip_cost is not None for order in records]
    problem.has_optional_orders = orders["is_optional"].any()
    orders["earliest"] = [order._opens for order in records]
    orders["latest"] = [min(order._closes, NEVER) + LEEWAY for order in records]
    gaps = [[(one[1], other[0]) for one, other in pairwise(order.windows)] for order in records]
    orders["first_gap"], orders["end_gap"] = _ranges(gaps)
    problem.gaps = np.array([gap for own in gaps for gap in own], Gap.dtype)
    parking = np.array([0] * len(instance._plants) + [order.parking for order in records], float)
    problem.parking = parking if parking.any() else np.zeros(0)


def _fill_vehicles(problem: Any, instance: Instance) -> None:
    fleet, count, limits = instance.vehicles, len(instance.orders), ("shift_end", "max_duration")
    copied = "fixed_cost", "travel_cost", "loading", "shift_start", "travel_factor", "max_orders"
    problem.vehicles = vehicles = _copied(VehicleData, fleet, *limits, *copied)
    for name in limits:
        vehicles[name] += LEEWAY
    vehicles["max_trips"] = [min(vehicle.max_trips or count, count) for vehicle in fleet]
    problem.has_reloads = vehicles["max_trips"].max() > 1
    breaks = [list(in_turn(vehicle.breaks).items()) for vehicle in fleet]
    problem.breaks = _copied(
        BreakData, [b for own in breaks for _, b in own], "earliest", "latest", "duration"
    )
    problem.breaks["number"] = [number for own in breaks for number, _ in own]
    vehicles["first_break"], vehicles["end_break"] = _ranges(breaks)
    vehicles["is_timed_whole"] = [bool(v.breaks) or v.max_duration < np.inf for v in fleet]


def _fill_travel(problem: Any, instance: Instance) -> None:
    vehicles = problem.vehicles
    names = [v.profile if v.profile in instance.profiles else None for v in instance.vehicles]
    examples = dict(zip(names, instance.vehicles, strict=True))
    matrices, factors = [times_of(instance, each) for each in examples.values()], vehicles["travel_factor"]
    vehicles["first_row"] = [len(matrices[0]) * list(examples).index(name) for name in names]
    travel, problem.no_road = matrices[0] if len(matrices) == 1 else np.concatenate(matrices), NEVER
    if instance._lacks_roads:
        # Long enough that estimates avoid it, however quick the vehicle.
        problem.no_road = 4 * float(travel.max(where=travel < np.inf, initial=0)) * max(1, factors.max()) + 1
        travel = np.minimum(travel, problem.no_road * (1 if factors.min() >= 1 else 2 / factors.min()))
    problem.travel = np.ascontiguousarray(travel)
    problem.has_own_speeds = len(matrices) > 1 or factors.min() < factors.max()


def _fill_plants(problem: Any, instance: Instance) -> None:
    fleet, has_machine, can_make = instance.vehicles, machines_at_plants(instance), orders_at_plants(instance)
    problem.vehicles["plant"] = plants = [instance._plant_indices[vehicle.plant] for vehicle in fleet]
    problem.has_machine, problem.can_make = has_machine, can_make
    problem.has_plants = not has_machine[plants].all()
    problem.has_own_legs = problem.has_own_speeds or len(set(plants)) > 1
    problem.quickest = np.array([times.argmin(axis=1) for times in times_by_plant(problem)], GENE)
    # An order that no machine can make is never served, so it needs no vehicle to refuse it.
    able = (can_make | (problem.orders["soonest"] >= NEVER)).T.tolist()
    kinds = [(order.skills, tuple(own)) for order, own in zip(instance.orders, able, strict=True)]
    rows = {kind: row for row, kind in enumerate(dict.fromkeys(kinds))}
    problem.orders["kind"] = [rows[kind] for kind in kinds]
    problem.can_carry = np.array(
        [
            [own[p] and set(needed) <= set(v.skills) for v, p in zip(fleet, plants, strict=True)]
            for needed, own in rows
        ]
    )


def times_by_plant(problem: Any) -> Iterator[Floats]:
    """For each, the times of the steps on its own machines; or on any, if it cannot make their order."""
    for has_machine, can_make in zip(problem.has_machine, problem.can_make, strict=True):
        is_usable = has_machine | ~can_make[problem.steps["order"], None]
        yield problem.processing if is_usable.all() else np.where(is_usable, problem.processing, NEVER)


def _fill_loads(problem: Any, loads: Loads) -> None:
    usual = np.maximum(loads.sizes, loads.pickups).mean(axis=0)
    usual[usual == 0] = 1
    scales, problem.size_unit = usual[0] / usual, usual[0]
    problem.sizes, problem.pickups = (
        np.ascontiguousarray(each * scales) for each in (loads.sizes, loads.pickups)
    )
    problem.capacities = np.ascontiguousarray(np.minimum((loads.capacities + LEEWAY) * scales, NEVER))
    problem.orders["size"], problem.vehicles["capacity"] = problem.sizes[:, 0], problem.capacities[:, 0]
    problem.has_pickups = loads.pickups.any()
    problem.has_loads = problem.has_pickups or len(loads.units) > 1


def _ranges(lists: Sequence[Sized]) -> tuple[Indices, Indices]:
    """Where each begins and ends, once they are joined."""
    ends = np.cumsum([0, *map(len, lists)])
    return ends[:-1], ends[1:]


def _copied(kind: type[Record], records: Any, *names: str) -> Records:
    copies = kind.zeros(len(records))
    for name in names:
        copies[name] = [min(float(getattr(record, name)), NEVER) for record in records]
    return copies


def batch_ends(instance: Instance) -> int:
    """How many genes can end a batch: one for each step that can be in one."""
    columns = [machine in instance.batch_capacity for machine in instance.machines]
    return int((instance._processing[:, columns] < np.inf).any(axis=1).sum())


def _links(instance: Instance) -> tuple[Records, Genes]:
    steps, index = instance._steps.values(), {key: number for number, key in enumerate(instance._steps)}
    links = _copied(StepLinks, steps, "load", "min_wait", "max_wait")
    lists = [keys for step in steps for keys in (step.predecessors, step.successors)]
    ends = np.cumsum([0, *map(len, lists)])
    links["first_predecessor"] = ends[:-1:2]
    links["first_successor"] = ends[1::2]
    links["end_successor"] = ends[2::2]
    families = {family: number for number, family in enumerate(dict.fromkeys(step.family for step in steps))}
    links["batch_family"] = [families[step.family] for step in steps]
    links["max_wait"] = np.where(
        links["first_predecessor"] < links["first_successor"], links["max_wait"] + LEEWAY, NEVER
    )
    links["latest_start"] = [instance._latest_starts.get(key, NEVER) + LEEWAY for key in index]
    links["least_time"] = instance._processing.min(axis=1).clip(max=NEVER)
    links["least_tail"] = least_tails(instance).clip(max=NEVER)
    return links, np.array([index[key] for keys in lists for key in keys], GENE)


def _families(instance: Instance) -> dict[str, int]:
    """A number for each family that both a step and a set-up name."""
    named: set[str] = set()
    for table in instance.setups.values():
        named.update(table, *table.values())
    used = named.intersection(step.setup_family for step in instance._steps.values()) - {"start"}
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


def _former(instance: Instance) -> tuple[Records, Records]:
    index = {order.id: number for number, order in enumerate(instance.orders)}
    fleet = {vehicle.id: number for number, vehicle in enumerate(instance.vehicles)}
    former, made = np.full(len(index), NONE, Former.dtype), dict[OrderStep, tuple[int, int]]()
    for name, queue in batches_of(instance._former).items():
        machine = instance.machines.index(name)
        made |= {key: (machine, position) for position, batch in enumerate(queue) for key in batch}
    for trip, route in enumerate(instance._former.routes):
        stops = [index[order] for order in route.orders]
        former["vehicle"][stops], former["trip"][stops] = fleet[route.vehicle], trip
        former["stop"][stops] = range(len(stops))
    former["change_cost"] = list(map(instance._change_cost, index))
    steps = [(*made.get(key, (NONE, NONE)), instance._change_cost(key)) for key in instance._steps]
    return former, np.array(steps, FormerStep.dtype)
