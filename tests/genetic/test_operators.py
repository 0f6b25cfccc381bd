import itertools
import random
from functools import partial

import numba
import numpy as np
import pytest
from deap import tools
from hypothesis import given
from support import base_instances, seeds

import scheddeliv_deap as sd
from scheddeliv_deap import operators as ops

LAYERS = ("machines", "vehicles")


def layers(individual):
    return [list(getattr(individual, name)) for name in LAYERS]


def sections(length):
    return [range(*cuts) for cuts in itertools.combinations(range(length + 1), 2)]


def textbook_pmx(mine, theirs, section):
    mapping = {theirs[place]: mine[place] for place in section}

    def mapped(gene):
        return mapped(mapping[gene]) if gene in mapping else gene

    return [theirs[place] if place in section else mapped(gene) for place, gene in enumerate(mine)]


def reordered(mine, theirs, places):
    loose = iter(sorted((mine[place] for place in places), key=theirs.index))
    return [next(loose) if place in places else gene for place, gene in enumerate(mine)]


def subsets(length):
    return [places for size in range(length + 1) for places in itertools.combinations(range(length), size)]


@pytest.mark.parametrize(
    ("operator", "definition", "choices"),
    [
        (ops.cx_pmx, textbook_pmx, sections),
        (ops.cx_one_point, reordered, lambda length: [range(cut, length) for cut in range(1, length + 1)]),
        (ops.cx_two_point, reordered, sections),
        (ops.cx_uniform, reordered, subsets),
    ],
)
@given(base_instances(orders=6, machines=3, vehicles=3), seeds)
def test_a_crossover_follows_its_definition_on_each_layer(operator, definition, choices, instance, seed):
    random.seed(seed)
    a, b = sd.make_toolbox(instance, "paper").population(n=2)
    parents = zip(layers(a), layers(b), strict=True)
    children = operator(a, b)
    assert children[0] is a
    assert children[1] is b
    for (x, y), *offspring in zip(parents, layers(a), layers(b), strict=True):
        assert offspring in [[definition(x, y, at), definition(y, x, at)] for at in choices(len(x))]


@pytest.mark.parametrize("operator", [ops.cx_pmx, ops.cx_one_point, ops.cx_two_point, ops.cx_uniform])
def test_a_crossover_changes_both_layers(toolbox, operator):
    random.seed(1)
    a, b = toolbox.population(n=2)
    children = [layers(operator(toolbox.clone(a), toolbox.clone(b))[0]) for _ in range(100)]
    for variants in zip(*children, strict=True):
        assert len(set(map(tuple, variants))) > 10


def swapped(genes, i, j):
    return [genes[{i: j, j: i}.get(place, place)] for place in range(len(genes))]


def shifted(genes, i, j):
    rest = genes[:i] + genes[i + 1 :]
    return [*rest[:j], genes[i], *rest[j:]]


@pytest.mark.parametrize(
    ("operator", "change", "reach"),
    [(ops.mut_2mu2, swapped, 99), (ops.mut_2mu1, swapped, 1), (ops.mut_shift, shifted, 99)],
)
def test_a_mutation_reaches_exactly_its_neighbourhood(operator, change, reach):
    random.seed(1)
    toolbox = sd.make_toolbox(sd.generate(4, 2, 1), "paper")
    parent = toolbox.individual()
    children = [layers(*operator(toolbox.clone(parent))) for _ in range(500)]
    for genes, variants in zip(layers(parent), zip(*children, strict=True), strict=True):
        moves = [(i, j) for i, j in itertools.permutations(range(len(genes)), 2) if abs(i - j) <= reach]
        assert set(map(tuple, variants)) == {tuple(change(genes, *move)) for move in moves}


def test_per_gene_mutation_swaps_at_its_rate(toolbox):
    random.seed(1)
    parent = toolbox.individual()
    children = [ops.mut_per_gene(toolbox.clone(parent), indpb=0.01)[0] for _ in range(4000)]
    moved = sum(x != y for child in children for x, y in zip(child.machines, parent.machines, strict=True))
    assert moved == pytest.approx(4000 * 23 * 0.01 * 2, rel=0.1)
    assert all(sorted(child.machines) == list(range(23)) for child in children)


@pytest.mark.parametrize("operator", [ops.mut_2mu2, ops.mut_2mu1, ops.mut_shift, ops.mut_per_gene])
def test_a_layer_of_one_gene_is_left_alone(operator):
    assert layers(*operator(sd.make_toolbox(sd.generate(1, 1, 1), "paper").individual())) == [[0], [0]]


@pytest.mark.parametrize(
    "adapt",
    [ops.layerwise, lambda operator: operator, partial, lambda operator: partial(ops.layerwise(operator))],
)
def test_deap_operators_apply_layer_by_layer(toolbox, adapt):
    toolbox.register("mate", adapt(tools.cxOrdered))
    toolbox.register("mutate", adapt(tools.mutShuffleIndexes), indpb=0.5)
    a, b = toolbox.population(n=2)
    random.seed(1)
    crossed = [tools.cxOrdered(x, y)[0] for x, y in zip(layers(a), layers(b), strict=True)]
    expected = [tools.mutShuffleIndexes(genes, 0.5)[0] for genes in crossed]
    random.seed(1)
    assert layers(*toolbox.mutate(toolbox.mate(a, b)[0])) == expected


@numba.njit
def rotate(layer, by):
    layer[:] = np.roll(layer, by)


@pytest.mark.parametrize(
    ("on_arrays", "on_lists", "count"),
    [
        (lambda a: rotate(a, 2), lambda a: (a[-2:] + a[:-2],), 1),
        (lambda a: a[::-1], lambda a: (a[::-1],), 1),
        (lambda a, b: (b, a), lambda a, b: (b, a), 2),
        (lambda a, b: (a[b], b), lambda a, b: ([a[gene] for gene in b], b), 2),
    ],
)
def test_an_operator_on_arrays_does_what_one_on_lists_does(toolbox, on_arrays, on_lists, count):
    parents = toolbox.population(n=count)
    quick = sd.operators.layerwise(on_arrays, arrays=True)(*map(toolbox.clone, parents))
    plain = sd.operators.layerwise(on_lists)(*map(toolbox.clone, parents))
    assert [[*one.machines, *one.vehicles] for one in quick] == [
        [*one.machines, *one.vehicles] for one in plain
    ]
    assert list(quick) != parents


@pytest.mark.parametrize(
    ("operator", "cause"),
    [
        (lambda a: a.fill(0), "returned a broken chromosome: the machine layer .* lacks 1"),
        (lambda a: a + 2**16, "returned a broken chromosome"),
        (lambda a: a - 1, "returned a broken chromosome"),
        (lambda a: a[1:], "array of integers for each one given"),
        (lambda a: a / 1, "array of integers for each one given"),
    ],
)
def test_an_array_that_is_no_permutation_is_put_down_to_its_operator(toolbox, operator, cause):
    toolbox.register("mutate", sd.operators.layerwise(operator, arrays=True))
    with pytest.raises(sd.OperatorError, match=f"the mutate operator .*{cause}"):
        toolbox.mutate(toolbox.individual())


def test_a_layer_goes_to_an_array_and_back_as_a_list_would(toolbox):
    individual = toolbox.individual()
    held, before = individual.vehicles, (list(individual.machines), list(individual.vehicles))
    individual.machines, individual.vehicles = np.array(individual.machines)[::-1], np.array(held)[::-1]
    assert (individual.machines[::-1], individual.vehicles[::-1]) == before == (before[0], list(held))
    individual = toolbox.clone(individual)
    individual.vehicles[:] = np.array(held, np.uint8)
    assert (individual.machines[::-1], list(individual.vehicles)) == before
    individual.machines = np.zeros(len(before[0]), int)
    with pytest.raises(sd.OperatorError, match="lacks 1"):
        toolbox.evaluate(individual)


def test_an_operator_on_arrays_takes_an_array_that_is_registered_before_them(toolbox):
    individual = toolbox.individual()
    before = list(individual.machines)
    shift = sd.operators.layerwise(lambda steps, layer: np.roll(layer, steps.sum()), arrays=True)
    toolbox.register("mutate", shift, np.array([1, 1]))
    assert list(toolbox.mutate(individual)[0].machines) == before[-2:] + before[:-2]
