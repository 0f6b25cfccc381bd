"""Making individuals, at random or from a plan, and reading a plan from one."""

import random
from collections.abc import Iterable

import numpy as np

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic.individual import Individual, Shape, packed, row_bytes
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_indices
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.search.compiling import kernel, step
from scheddeliv_deap.search.problem import GENE, Genes
from scheddeliv_deap.search.randomness import SEED_BITS, below, bits


def shape_of(instance: Instance) -> Shape:
    """The shape of the individuals of `instance`."""
    return Shape(len(instance.orders), len(instance.machines), len(instance.vehicles))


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
        more = f" (and {len(pricing.violations) - 1} more faults)" if len(pricing.violations) > 1 else ""
        raise InputError(f"the plan does not fit the instance: {pricing.violations[0]}{more}")
    index = {order.id: i for i, order in enumerate(instance.orders)}
    routes = {route.vehicle: route.orders for route in plan.routes}
    machines = _layer(index, (plan.machines.get(machine, ()) for machine in instance.machines))
    vehicles = _layer(index, (routes.get(vehicle.id, ()) for vehicle in instance.vehicles))
    return Individual(shape_of(instance), np.array(machines + vehicles, GENE).tobytes())


def decode(instance: Instance, individual: Individual) -> Plan:
    """The plan that `individual` stands for."""
    packed([individual], shape_of(instance))
    return plan_from_indices(instance, individual.machines.groups(), individual.vehicles.groups())


def _layer(index: dict[str, int], groups: Iterable[tuple[str, ...]]) -> list[int]:
    genes = []
    for separator, group in enumerate(groups, len(index)):
        genes += [*(index[name] for name in group), separator]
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
