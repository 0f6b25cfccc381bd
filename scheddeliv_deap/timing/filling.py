"""Filling in the arrays of a `Problem` from an instance."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from scheddeliv_deap.array_types import GENE, Floats, Genes, Records
from scheddeliv_deap.compiled.structs import Record
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.best_case import earliest_times, first_steps, least_tails
from scheddeliv_deap.model.features import has_time_costs
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import batches_of
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.terms import TERMS
from scheddeliv_deap.timing.problem import (
    LEEWAY,
    NEVER,
    NONE,
    START,
    UNNAMED,
    DowntimeData,
    Former,
    FormerStep,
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
    count, families = len(instance.orders), _families(instance)
    processing, free_from = np.minimum(instance._processing, NEVER), np.array(instance._free_from, float)
    steps = _copied(StepData, instance._steps.values(), "release", "shelf_life")
    firsts, (links, related) = first_steps(instance), _links(instance)
    steps["order"], steps["quickest"] = (
        np.cumsum([k.step == 1 for k in instance._steps]) - 1,
        processing.argmin(axis=1),
    )
    steps["family"] = [families.get(step.setup_family, UNNAMED) for step in instance._steps.values()]
    steps["shelf_life"] += LEEWAY

    skills = {skills: row for row, skills in enumerate(dict.fromkeys(o.skills for o in instance.orders))}
    orders = _copied(
        OrderData,
        instance.orders,
        "weight",
        "size",
        "unload",
        "earliest",
        "latest",
        "due",
        "late_cost",
        "used_at",
    )
    orders["first_step"], orders["end_step"] = firsts, [*firsts[1:], len(steps)]
    tails = np.where(links["least_tail"] < NEVER, links["least_tail"], 0)
    orders["shelf_life"] = np.minimum.reduceat(steps["shelf_life"] - tails, firsts)
    orders["place"] = range(1, count + 1)
    orders["latest"] += LEEWAY
    orders["soonest"] = np.maximum.reduceat(earliest_times(instance)[1], firsts).clip(max=NEVER)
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
    machines["pauses_until"] = [max((s.end for s in stops if s.pause), default=0) for stops in downtime]
    machines["makes_batches"] = [name in instance.batch_capacity for name in instance.machines]
    capacities = [instance.batch_capacity.get(name, 0) + LEEWAY for name in instance.machines]
    machines["batch_capacity"] = np.minimum(capacities, NEVER)

    travel, no_road = instance.travel_times, NEVER
    if instance._lacks_roads:
        # Long enough that estimates avoid it.
        no_road = 4 * float(travel.max(where=travel < np.inf, initial=0)) + 1
        travel = np.minimum(travel, no_road)
    has_late_costs = orders["late_cost"][orders["due"] < NEVER].any()
    work = np.add.reduceat(links["least_time"], firsts)
    problem = Problem(
        orders=orders,
        steps=steps,
        links=links,
        related=related,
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
        split=len(steps) + len(machines) - 1 + batch_ends(instance),
        former=Former.zeros(0),
        former_steps=FormerStep.zeros(0),
        weights=tuple(instance.objective.get(term, 0) for term in TERMS),
        reached=tuple(instance._reached.get(term, 0) for term in TERMS),
        has_terms=bool(instance.objective),
        size_unit=orders["size"].mean() or 1.0,
        time_unit=np.median(np.where(work < NEVER, work, 0) + travel[0, orders["place"]]) or 1.0,
        has_optional_orders=orders["is_optional"].any(),
        no_road=no_road,
        returns=instance.return_to_depot,
        has_steps=instance._has_steps or bool(instance._latest_starts),
        has_batches=bool(instance.batch_capacity),
        has_max_waits=links["max_wait"].min() < NEVER,
        has_shelf_lives=steps["shelf_life"].min() < NEVER,
        has_reloads=vehicles["max_trips"].max() > 1,
        has_deadlines=min(orders["latest"].min(), vehicles["shift_end"].min()) < NEVER,
        has_time_costs=has_time_costs(instance),
    )
    problem.has_delays = problem.has_shelf_lives or problem.has_max_waits
    problem.is_timed = (
        problem.has_deadlines or problem.has_shelf_lives or has_late_costs or orders["earliest"].any()
    )
    if instance._former is not None:
        orders["skip_cost"] += [instance._surcharge(order.id) for order in instance.orders]
        (problem.former, problem.former_steps), problem.change_cost = _former(instance), instance._change_cost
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


def batch_ends(instance: Instance) -> int:
    """How many genes can end a batch: one for each step that can be in one."""
    columns = [machine in instance.batch_capacity for machine in instance.machines]
    return int((instance._processing[:, columns] < np.inf).any(axis=1).sum())


def _links(instance: Instance) -> tuple[Records, Genes]:
    steps, index = instance._steps.values(), {key: number for number, key in enumerate(instance._steps)}
    links = _copied(StepLinks, steps, "load", "min_wait", "max_wait")
    lists = [keys for step in steps for keys in (step.predecessors, step.successors)]
    ends = np.cumsum([0, *map(len, lists)])
    links["first_predecessor"], links["first_successor"], links["end_successor"] = (
        ends[:-1:2],
        ends[1::2],
        ends[2::2],
    )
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
    return former, np.array([made.get(key, (NONE, NONE)) for key in instance._steps], FormerStep.dtype)
