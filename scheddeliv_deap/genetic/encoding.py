"""Making individuals, at random or from a plan, and reading a plan from one."""

import random
from collections.abc import Sequence

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes, Indices
from scheddeliv_deap.errors import InputError, fault_list
from scheddeliv_deap.genetic.individual import Individual, Shape, as_rows, packed, row_bytes
from scheddeliv_deap.genetic.repair import repaired
from scheddeliv_deap.model.features import is_extended
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_indices
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.search.compiling import kernel, step
from scheddeliv_deap.search.data import data_of, rules_of
from scheddeliv_deap.search.randomness import SEED_BITS, below, bits
from scheddeliv_deap.search.solution import Assignment

Groups = Sequence[Sequence[int]]


def shape_of(instance: Instance) -> Shape:
    """The shape of the individuals of `instance`."""
    return Shape(len(instance.orders), len(instance.machines), len(instance.vehicles), is_extended(instance))


def random_population(shape: Shape, n: int) -> list[Individual]:
    """`n` individuals whose layers are uniformly random permutations."""
    rows = np.empty((n, sum(shape.lengths)), GENE)
    shuffle_rows(rows, shape.lengths[0], random.getrandbits(SEED_BITS))
    return [Individual(shape, genes) for genes in row_bytes(rows)]


def random_individual(shape: Shape) -> Individual:
    """One individual whose layers are uniformly random permutations."""
    return random_population(shape, 1)[0]


def encode(instance: Instance, plan: Plan) -> Individual:
    """The individual that stands for `plan`."""
    pricing = check(instance, plan)
    if pricing.cost is None:
        raise InputError(fault_list("the plan does not fit the instance", pricing.violations))
    index = {order.id: i for i, order in enumerate(instance.orders)}
    routes = {route.vehicle: route.orders for route in plan.routes}
    queues = [[index[name] for name in plan.machines.get(machine, ())] for machine in instance.machines]
    trips = [[index[name] for name in routes.get(vehicle.id, ())] for vehicle in instance.vehicles]
    return from_groups(shape_of(instance), queues, trips)


def from_groups(shape: Shape, queues: Groups, routes: Groups) -> Individual:
    """The individual with these order indices by machine and by vehicle. Missing vehicles stay idle."""
    genes = _layer(queues, shape.orders, shape.machines) + _layer(routes, shape.orders, shape.vehicles)
    return Individual(shape, np.array(genes, GENE).tobytes())


def decode(instance: Instance, individual: Individual) -> Plan:
    """The plan that `individual` stands for."""
    shape = shape_of(instance)
    genes = packed([individual], shape)
    if shape.extended:
        rows = repaired(data_of(instance), rules_of(instance), as_rows(genes, shape))
        individual = Individual(shape, rows.tobytes())
    return plan_from_indices(instance, individual.machines.groups(), individual.vehicles.groups())


def as_assignment(shape: Shape, chromosome: Genes) -> Assignment:
    """A repaired chromosome, as the search takes it."""
    parts: list[Indices] = []
    for layer in (chromosome[: shape.lengths[0]], chromosome[shape.lengths[0] :]):
        is_order = layer < shape.orders
        orders, group = layer[is_order].astype(np.int64), np.empty(shape.orders, np.int64)
        group[orders] = np.cumsum(~is_order)[is_order]
        parts += [orders, group]
    return Assignment(*parts)


def as_genes(shape: Shape, plan: Assignment) -> bytes:
    """The chromosome of what the search gives."""
    layers = []
    for orders, group, count in (
        (plan.made, plan.machine, shape.machines),
        (plan.delivered, plan.vehicle, shape.vehicles),
    ):
        separators = np.arange(count - 1)
        order = np.concatenate([2 * group[orders], 2 * separators + 1]).argsort(kind="stable")
        layers.append(np.concatenate([orders, shape.orders + separators])[order])
    return np.concatenate(layers).astype(GENE).tobytes()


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
