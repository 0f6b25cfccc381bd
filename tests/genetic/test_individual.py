import copy
import pickle
import random
from collections import Counter

import pytest

import scheddeliv_deap as sd


def test_layers_print_in_the_notation_of_the_thesis(example):
    toolbox = sd.make_toolbox(example)
    plan = sd.solve(example, method="wspt").plan
    individual = toolbox.encode(plan)
    assert str(individual.machines) == "1 6 3 2 0 5 4 7"
    assert str(individual.vehicles) == "6 5 1 0 4 3 7 2"
    assert individual.vehicles.groups() == [[5, 4, 0], [3, 2, 6, 1]]
    assert toolbox.decode(individual) == sd.Plan(plan.machines, plan.routes)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_is_equal_and_independent(toolbox, duplicate):
    original = toolbox.individual()
    original.fitness.values, original.notes = (5.0,), ["kept"]
    before = str(original)
    twin = duplicate(original)
    assert (twin, twin.fitness.values, twin.notes) == (original, (5.0,), ["kept"])
    twin.vehicles.reverse()
    twin.notes.clear()
    del twin.fitness.values
    assert twin != original
    assert (str(original), original.fitness.values, original.notes) == (before, (5.0,), ["kept"])


def test_layers_are_edited_like_lists(toolbox):
    individual = toolbox.individual()
    expected = list(individual.machines)
    for layer in (individual.machines, expected):
        layer[0:2], layer[5:7] = layer[5:7], layer[0:2]
        layer.insert(3, layer.pop())
    assert list(toolbox.clone(individual).machines) == expected


def test_swapping_separators_gives_an_equal_individual(toolbox):
    individual = toolbox.individual()
    twin = toolbox.clone(individual)
    twin.machines = [{20: 21, 21: 20}.get(gene, gene) for gene in twin.machines]
    assert twin.machines != individual.machines
    assert twin == individual


@pytest.mark.parametrize("use", ["clone", "evaluate", "mutate", "decode"])
@pytest.mark.parametrize("gene", [-1, 10**6, 0.5, None])
def test_a_broken_layer_never_reaches_compiled_code(toolbox, use, gene):
    individual = toolbox.individual()
    individual.vehicles[0] = gene
    with pytest.raises(sd.OperatorError, match="vehicle layer"):
        getattr(toolbox, use)(individual)


def test_an_individual_of_another_instance_is_refused(toolbox, example):
    stranger = sd.make_toolbox(example).individual()
    with pytest.raises(sd.OperatorError, match="another size"):
        toolbox.evaluate(stranger)
    with pytest.raises(sd.OperatorError, match="different sizes"):
        toolbox.mate(stranger, toolbox.individual())


def test_random_layers_are_uniform():
    random.seed(1)
    population = sd.make_toolbox(sd.generate(3, 1, 1), "paper").population(n=6000)
    counts = Counter(str(individual.machines) for individual in population)
    assert len(counts) == 6
    assert all(900 < count < 1100 for count in counts.values())


def test_two_individuals_can_swap_layers_and_a_saved_layer_can_be_put_back(toolbox):
    a, b = toolbox.population(n=2)
    expected = str(b.machines), str(a.machines)
    a.machines, b.machines = b.machines, a.machines
    assert (str(a.machines), str(b.machines)) == expected
    saved = a.machines
    a.machines = b.machines
    a.machines = saved
    assert str(a.machines) == expected[0]


def test_a_layer_stays_live_across_an_evaluation_and_its_copy_does_not(toolbox):
    individual = toolbox.individual()
    layer, kept = individual.vehicles, copy.copy(individual.vehicles)
    toolbox.evaluate(individual)
    layer.reverse()
    assert individual.vehicles == kept[::-1]
