"""Making individuals, at random or from a plan, and reading a plan from one."""

import random
from collections.abc import Sequence

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes
from scheddeliv_deap.compiled.decorators import inline, kernel
from scheddeliv_deap.compiled.randomness import SEED_BITS, below, bits
from scheddeliv_deap.errors import InputError, fault_list
from scheddeliv_deap.genetic.individual import Individual, Shape, as_rows, packed, row_bytes
from scheddeliv_deap.model import features
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_indices
from scheddeliv_deap.model.postponing import postponed
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.timing.figures import measured
from scheddeliv_deap.timing.layers import plan_of
from scheddeliv_deap.timing.problem import once_per_instance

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


def from_plan(instance: Instance, plan: Plan, shape: Shape | None = None) -> Individual:
    """The same for a plan that is known to list each order once, or with a pool in `shape` once at most."""
    index = {order.id: i for i, order in enumerate(instance.orders)}
    days: dict[str, list[list[int]]] = {vehicle.id: [] for vehicle in instance.vehicles}
    for route in (route for route in plan.routes if route.orders):
        days[route.vehicle].append([index[name] for name in route.orders])
    queues = [[index[name] for name in plan.machines.get(machine, ())] for machine in instance.machines]
    return from_trips(shape or shape_of(instance), queues, list(days.values()))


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
    return postponed(instance, decode_unpostponed(instance, individual))


def decode_unpostponed(instance: Instance, individual: Individual) -> Plan:
    """The same with the earliest times, which are those that a user's objective has seen."""
    shape = shape_of(instance)
    genes = packed([individual], shape)
    if shape.extended:
        graph, _ = measured(instance, as_rows(genes, shape))
        return plan_of(instance, graph)
    return plan_from_indices(instance, individual.machines.groups(), individual.vehicles.groups())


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


@inline
def shuffle(layer: Genes, seed: int) -> None:
    """Fill `layer` with a random permutation (inside-out Fisher–Yates)."""
    for gene in range(len(layer)):
        place = below(seed, gene, gene + 1)
        layer[gene] = layer[place]
        layer[place] = gene
