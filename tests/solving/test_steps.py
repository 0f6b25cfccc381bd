"""Steps and batches, from the chromosome to the result."""

import math
import random
from dataclasses import replace

import pytest
from brute_force import cost_with_idle_time, faults_on
from days import step_instance, step_instances, with_terms
from hypothesis import given, settings
from small_bakery import QUICK, bakery, loaf, plan, times
from support import seeds

import scheddeliv_deap as sd
from scheddeliv_deap import operators


@pytest.mark.parametrize("seed", range(60))
def test_a_small_shop_equals_brute_force_and_no_bound_passes_it(seed):
    instance = step_instance(seed, orders=2, steps=2)
    assert list(faults_on(with_terms(instance) if seed % 4 == 0 else instance)) == []


@settings(max_examples=120)
@given(step_instances(orders=5, machines=3), seeds)
def test_a_chromosome_is_timed_as_brute_force_would_insert_idle_time(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    for individual in toolbox.population(n=2):
        (fitness,), decoded = toolbox.evaluate(individual), toolbox.decode(individual)
        bare = replace(
            decoded, starts={}, routes=[replace(route, departure=None) for route in decoded.routes]
        )
        least, pricing = cost_with_idle_time(instance, bare), sd.check(instance, decoded)
        assert (fitness < toolbox.evaluate.func.ceiling) == (not pricing.violations) == (least < math.inf)
        if least < math.inf:
            assert [fitness, pricing.cost] == pytest.approx([least] * 2, abs=1e-2)
            assert toolbox.evaluate(toolbox.encode(decoded)) == pytest.approx((fitness,))


@settings(max_examples=30)
@given(step_instances(orders=6, machines=3), seeds)
def test_every_operators_offspring_stands_for_a_plan_that_can_be_carried_out(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    for name in (name for name in operators.__all__ if name.startswith(("cx_", "mut_"))):
        for child in getattr(operators, name)(*toolbox.population(n=2 if name.startswith("cx_") else 1)):
            pricing = sd.check(instance, toolbox.decode(child))
            assert pricing.cost is not None or all("no road" in fault for fault in pricing.violations)
            assert not any("batch" in fault for fault in pricing.violations)


def test_the_machine_layer_has_a_gene_for_each_step_and_shows_where_batches_end():
    toolbox = sd.make_toolbox(bakery(), "paper")
    shared, apart = (toolbox.encode(plan(*batches)) for batches in (["ab"], ["a", "b"]))
    assert shared.machines.groups() == apart.machines.groups() == [[0, 3], [1, 4], [2, 5]]
    assert ("2 5" in str(shared.machines), "2 B 5" in str(apart.machines)) == (True, True)
    figures = toolbox.measure(shared)
    assert figures.step_starts.tolist() == [0, 25, 55, 10, 25, 57]
    assert (figures.starts.tolist(), figures.finishes.tolist()) == ([0, 10], [57, 59])


@pytest.mark.parametrize(
    "how",
    [{}, {"method": "dispatch"}, *({"method": "paper", "engine": each} for each in ("deap", "compiled"))],
    ids=str,
)
def test_each_method_plans_the_small_bakery(how):
    limits = {"paper": {"seed": 1, "generations": 20, "population": 50}, "dispatch": {}}
    result = sd.solve(bakery(), **how, **limits.get(how.get("method"), QUICK))
    assert result.lower_bound <= 138 <= result.cost <= (164 if how.get("method") == "dispatch" else 138)


def test_a_function_of_ones_own_sees_the_steps():
    def second_bake(figures):
        return figures.step_finishes[4]

    result = sd.solve(bakery(), toolbox=sd.make_toolbox(bakery(), objective=second_bake), **QUICK)
    assert result.fitness == (10 + 5 + 25,)


def test_the_makespan_is_bounded_by_the_busiest_machine_with_its_head_and_tail():
    orders = [loaf(name, proving=(5, math.inf), weight=0) for name in "abc"]
    result = sd.solve(bakery(*orders, batch_capacity={}, objective={"makespan": 1}), **QUICK)
    assert (result.cost, result.gap) == (15 + 3 * 30 + 2, pytest.approx(0, abs=1e-4))


def test_just_in_time_makes_every_step_as_late_as_the_departure_allows():
    instance = bakery(loaf("a", earliest=200))
    early, late = (sd.solve(sd.load(instance, just_in_time=each), **QUICK) for each in (False, True))
    assert times(instance, early.plan) == {"a1": (0, 10), "a2": (15, 45), "a3": (45, 47)}
    assert times(instance, late.plan) == {"a1": (143, 153), "a2": (158, 188), "a3": (188, 190)}
    assert early.cost == late.cost == 200


@settings(max_examples=40)
@given(step_instances(orders=4), seeds)
def test_just_in_time_changes_no_delivery_and_makes_nothing_earlier(instance, seed):
    random.seed(seed)
    usual, late = (sd.make_toolbox(replace(instance, just_in_time=each), "paper") for each in (False, True))
    for individual in usual.population(n=5):
        before, after = (sd.check(instance, toolbox.decode(individual)) for toolbox in (usual, late))
        if not before.violations:
            assert (after.violations, after.cost) == ((), pytest.approx(before.cost))
            assert all(after._making[key].finish >= own.finish - 1e-6 for key, own in before._making.items())
