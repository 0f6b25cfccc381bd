"""Making individuals, at random or from a plan, and reading a plan from one."""

import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes, Indices
from scheddeliv_deap.errors import InputError, fault_list
from scheddeliv_deap.genetic.individual import Individual, Shape, as_rows, packed, row_bytes
from scheddeliv_deap.genetic.pricing import NOT_BEFORE, measure
from scheddeliv_deap.genetic.repair import repaired
from scheddeliv_deap.model import features
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_trips
from scheddeliv_deap.model.postponing import postponed
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.search.compiling import kernel, step
from scheddeliv_deap.search.data import data_of, once_per_instance, rules_of
from scheddeliv_deap.search.day.data import day_of
from scheddeliv_deap.search.randomness import SEED_BITS, below, bits
from scheddeliv_deap.search.solution import Assignment

Groups = Sequence[Sequence[int]]


@once_per_instance
def shape_of(instance: Instance) -> Shape:
    """The shape of the individuals of `instance`."""
    orders, fleet = len(instance.orders), instance.vehicles
    reloads = min(orders - 1, sum((vehicle.max_trips or orders) - 1 for vehicle in fleet))
    extended, has_pool = features.is_extended(instance), features.has_optional_orders(instance)
    return Shape(orders, len(instance.machines), len(fleet), extended, has_pool, reloads)


def random_population(shape: Shape, n: int) -> list[Individual]:
    """`n` individuals whose layers are uniformly random permutations."""
    rows = np.empty((n, sum(shape.lengths)), GENE)
    shuffle_rows(rows, shape.lengths[0], random.getrandbits(SEED_BITS))
    return [Individual(shape, genes) for genes in row_bytes(rows)]


def random_individual(shape: Shape) -> Individual:
    """One individual whose layers are uniformly random permutations."""
    return random_population(shape, 1)[0]


def encode(instance: Instance, plan: Plan) -> Individual:
    """The individual that stands for the sequences of `plan`. Its times follow from those."""
    pricing = check(instance, plan)
    if pricing.cost is None:
        raise InputError(fault_list("the plan does not fit the instance", pricing.violations))
    return from_plan(instance, plan)


def from_plan(instance: Instance, plan: Plan) -> Individual:
    """The same for a plan that is known to list each order once."""
    index = {order.id: i for i, order in enumerate(instance.orders)}
    days: dict[str, list[list[int]]] = {vehicle.id: [] for vehicle in instance.vehicles}
    for route in (route for route in plan.routes if route.orders):
        days[route.vehicle].append([index[name] for name in route.orders])
    queues = [[index[name] for name in plan.machines.get(machine, ())] for machine in instance.machines]
    return from_trips(shape_of(instance), queues, list(days.values()))


def from_groups(shape: Shape, queues: Groups, routes: Groups) -> Individual:
    """The individual with these order indices by machine and by vehicle. Missing vehicles stay idle."""
    return from_trips(shape, queues, [[route] for route in routes])


def from_trips(shape: Shape, queues: Groups, days: Sequence[Groups]) -> Individual:
    """The same, from each vehicle's trips. The orders on no trip are unserved."""
    everyone, reloads = set(range(shape.orders)), iter(range(shape.first_reload, shape.lengths[1]))
    driven: list[list[int]] = [[] for _ in range(shape.vehicles)]
    for genes, trips in zip(driven, days, strict=False):
        for trip in (trip for trip in trips if len(trip)):
            genes += [next(reloads), *trip] if genes else trip
    if shape.has_pool:
        driven.append(sorted(everyone.difference(*driven)))
        queues = [[*queues[0], *sorted(everyone.difference(*queues))], *queues[1:]]
    layers = _layer(queues, shape.orders, shape.machines) + _layer(driven, shape.orders, len(driven))
    return Individual(shape, np.array([*layers, *reloads], GENE).tobytes())


def decode(instance: Instance, individual: Individual) -> Plan:
    """The plan that `individual` stands for. It states the times that avoid needless waiting."""
    shape, starts = shape_of(instance), {}
    genes = packed([individual], shape)
    if shape.extended:
        arrays = data_of(instance), rules_of(instance), day_of(instance)
        rows = repaired(*arrays, as_rows(genes, shape))
        individual = Individual(shape, rows.tobytes())
        if arrays[2] is not None and arrays[2].has_shelf_lives:
            not_before = measure(*arrays, rows[0])[1][NOT_BEFORE].tolist()
            starts = {order.id: t for order, t in zip(instance.orders, not_before, strict=True) if t > 0}
    days = enumerate(individual.vehicles.trips()[: shape.vehicles])
    plan = plan_from_trips(instance, individual.machines.groups(), [(v, t) for v, day in days for t in day])
    return postponed(instance, replace(plan, starts=starts))


def as_assignment(shape: Shape, chromosome: Genes) -> Assignment:
    """A repaired chromosome's sequences, without their times."""
    made, driven = np.split(chromosome.astype(np.int64), shape.lengths[:1])
    is_reload = driven >= shape.first_reload
    machine = _by_order(shape, made, np.cumsum(made >= shape.orders))
    vehicle = _by_order(shape, driven, np.cumsum((driven >= shape.orders) & ~is_reload))
    trip = _by_order(shape, driven, np.cumsum(is_reload))
    made, driven = made[made < shape.orders], driven[driven < shape.orders]
    return Assignment(made, machine, driven, vehicle, trip, np.zeros(shape.orders), False)


def _by_order(shape: Shape, layer: Indices, values: Indices) -> Indices:
    is_order, result = layer < shape.orders, np.empty(shape.orders, np.int64)
    result[layer[is_order]] = values[is_order]
    return result


def as_genes(shape: Shape, plan: Assignment) -> bytes:
    """The chromosome of what the search gives."""
    # Genes are sorted by group and trip. A reload comes before its trip, and a separator after its group.
    separators = np.arange(shape.machines - 1)
    order = np.concatenate([2 * plan.machine[plan.made], 2 * separators + 1]).argsort(kind="stable")
    made = np.concatenate([plan.made, shape.orders + separators])[order]
    span = 2 * int(plan.trip.max()) + 3
    keys = (plan.vehicle * span + 2 * plan.trip + 1)[plan.delivered]
    trips = np.unique(keys)
    reloads = trips[1:][trips[1:] // span == trips[:-1] // span] - 1
    groups = np.arange(1, shape.vehicles + shape.has_pool)
    spare = np.full(shape.reloads - len(reloads), span * (shape.vehicles + 1))
    order = np.concatenate([keys, groups * span - 1, reloads, spare]).argsort(kind="stable")
    driven = np.concatenate([plan.delivered, np.arange(shape.orders, shape.lengths[1])])[order]
    return np.concatenate([made, driven]).astype(GENE).tobytes()


def _layer(groups: Groups, orders: int, count: int) -> list[int]:
    genes = []
    for number in range(count):
        genes += [*(groups[number] if number < len(groups) else ()), orders + number]
    return genes[:-1]


@kernel
def shuffle_rows(rows: Genes, split: int, seed: int) -> None:
    for row in range(len(rows)):
        shuffle(rows[row, :split], bits(seed, 2 * row))
        shuffle(rows[row, split:], bits(seed, 2 * row + 1))


@step
def shuffle(layer: Genes, seed: int) -> None:
    """Fill `layer` with a random permutation (inside-out Fisher–Yates)."""
    for gene in range(len(layer)):
        place = below(seed, gene, gene + 1)
        layer[gene] = layer[place]
        layer[place] = gene
