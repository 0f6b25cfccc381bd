"""Making individuals, at random or from a plan, and reading a plan from one."""

import random
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes
from scheddeliv_deap.compiled.decorators import inline, kernel
from scheddeliv_deap.compiled.randomness import SEED_BITS, below, bits
from scheddeliv_deap.errors import InputError, fault_list
from scheddeliv_deap.genetic.individual import Individual, Shape, as_rows, packed, row_bytes
from scheddeliv_deap.model import features
from scheddeliv_deap.model.best_case import first_steps
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, batches_of, plan_from_indices
from scheddeliv_deap.model.postponing import postponed
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.timing.figures import measured
from scheddeliv_deap.timing.filling import batch_ends, once_per_instance
from scheddeliv_deap.timing.layers import plan_of

Groups = Sequence[Sequence[int]]


@once_per_instance
def shape_of(instance: Instance) -> Shape:
    """The shape of the individuals of `instance`."""
    orders, fleet = len(instance.orders), instance.vehicles
    reloads = min(orders - 1, sum((vehicle.max_trips or orders) - 1 for vehicle in fleet))
    extended, has_pool = features.is_extended(instance), features.has_optional_orders(instance)
    firsts = (*first_steps(instance), len(instance._steps)) if len(instance._steps) > orders else ()
    sizes = orders, len(instance.machines), len(fleet)
    return Shape(*sizes, extended, has_pool, reloads, firsts, batch_ends(instance))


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
    steps, batches = {key: i for i, key in enumerate(instance._steps)}, batches_of(plan)
    queues = []
    for machine in instance.machines:
        queue = [[steps[key] for key in batch] for batch in batches.get(machine, ())]
        queues.append(queue if machine in instance.batch_capacity else [list(chain(*queue))])
    return from_trips(shape or shape_of(instance), queues, list(days.values()))


def from_trips(shape: Shape, queues: Sequence[Groups], days: Sequence[Groups]) -> Individual:
    """From each machine's steps, split at batch ends, and each vehicle's trips. Other orders are unserved."""
    ends = iter(range(shape.first_batch_end, shape.lengths[0]))
    reloads = iter(range(shape.first_reload, shape.lengths[1]))
    made, driven = _joined(queues, shape.machines, ends), _joined(days, shape.vehicles, reloads)
    if shape.has_pool:
        driven.append(sorted(set(range(shape.orders)).difference(*driven)))
        made[0] += sorted(set(range(shape.steps)).difference(*made))
    genes = [*_layer(made, shape.steps), *ends, *_layer(driven, shape.orders), *reloads]
    return Individual(shape, np.array(genes, GENE).tobytes())


def _joined(groups: Sequence[Groups], count: int, spare_genes: Iterator[int]) -> list[list[int]]:
    """Each group's parts, with one of the spare genes between them for as long as there are any."""
    joined: list[list[int]] = [[] for _ in range(count)]
    for genes, parts in zip(joined, groups, strict=False):
        for part in (part for part in parts if len(part)):
            genes += [*islice(spare_genes, 1), *part] if genes else part
    return joined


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


def _layer(groups: Groups, first_separator: int) -> list[int]:
    genes = [gene for separator, group in enumerate(groups, first_separator) for gene in (*group, separator)]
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
