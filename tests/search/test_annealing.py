import math
import random
from dataclasses import MISSING, fields, replace

import pytest
from exhaustive import least_cost
from hypothesis import given, settings
from support import base_instances, brute_force, mixed_instances, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.search import annealer
from scheddeliv_deap.search.params import SearchParams


def cost_found(instance, **options):
    try:
        return sd.solve(instance, seed=1, workers=1, **options).cost
    except sd.InfeasibleError:
        return math.inf


@settings(max_examples=40)
@given(base_instances(orders=4, machines=2, vehicles=3))
def test_in_the_base_model_the_memetic_method_equals_brute_force(instance):
    found = cost_found(instance, generations=2, population=6, bound_share=0)
    assert found == pytest.approx(brute_force(instance))


@settings(max_examples=40)
@given(mixed_instances(orders=3))
def test_the_quick_brute_force_equals_the_plain_one(instance):
    assert least_cost(instance) == pytest.approx(brute_force(instance))


@settings(max_examples=80)
@given(mixed_instances())
def test_with_any_fields_the_memetic_method_equals_brute_force(instance):
    assert cost_found(instance, generations=3, population=6) == pytest.approx(least_cost(instance))


@settings(max_examples=30)
@given(mixed_instances(orders=3))
def test_the_thesis_ga_equals_brute_force(instance):
    found = cost_found(instance, method="paper", generations=20, population=200)
    assert found == pytest.approx(least_cost(instance))


@given(mixed_instances(orders=12, machines=3, vehicles=5), seeds)
def test_improve_never_makes_a_plan_less_fit(instance, seed):
    random.seed(seed)
    toolbox, individual = sd.make_toolbox(instance), sd.make_toolbox(instance, "paper").individual()
    before = toolbox.evaluate(individual)
    assert toolbox.evaluate(*toolbox.improve(individual)) <= before


@pytest.mark.parametrize("factor", [2.0**-16, 2.0**16])
def test_the_unit_of_time_does_not_change_the_plan(cell, factor):
    orders = [
        replace(order, processing=[time * factor for time in order.processing]) for order in cell.orders
    ]
    scaled = replace(cell, orders=orders, speed=1 / factor)
    usual, other = (sd.solve(instance, seed=1, generations=1, population=4) for instance in (cell, scaled))
    assert (usual.plan.machines, usual.plan.routes) == (other.plan.machines, other.plan.routes)


def test_an_annealing_with_raised_skip_costs_ends_on_the_true_ones(monkeypatch):
    instance, seen, anneal = sd.generate(12, 2), [], annealer.anneal

    def watched(search, *rest):
        seen.append(search.graph.orders["skip_cost"].tolist())
        return anneal(search, *rest)

    monkeypatch.setattr(annealer, "anneal", watched)
    instance = replace(instance, orders=[replace(order, skip_cost=5000) for order in instance.orders])
    Improver(instance, SearchParams(raised_skip_share=1))(sd.make_toolbox(instance).individual())
    assert min(seen[0]) > 5000
    assert seen[-1] == [5000] * 12


@pytest.mark.parametrize("kind", [sd.Order, sd.Vehicle])
def test_every_optional_field_says_which_rule_it_brings_in(kind):
    places = {part.name for part in fields(sd.Location)}
    optional = [part for part in fields(kind) if part.default is not MISSING and part.name not in places]
    assert [part.name for part in optional if "rule" not in part.metadata] == []
