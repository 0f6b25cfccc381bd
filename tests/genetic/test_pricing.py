import random

import pytest
from hypothesis import given, settings
from support import base_instances, mixed_instances, seeds

import scheddeliv_deap as sd


@given(base_instances(), seeds)
def test_compiled_pricing_equals_plain_pricing(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    population = toolbox.population(n=5)
    plain = [sd.check(instance, toolbox.decode(individual)).cost for individual in population]
    assert [cost for (cost,) in toolbox.map(toolbox.evaluate, population)] == pytest.approx(plain)
    assert toolbox.evaluate(population[0]) == pytest.approx((plain[0],))


@settings(max_examples=300)
@given(mixed_instances(orders=9, machines=3, vehicles=4), seeds)
def test_with_any_fields_fitness_is_the_plain_cost_or_else_above_every_cost(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    for individual in toolbox.population(n=5):
        (fitness,), pricing = toolbox.evaluate(individual), sd.check(instance, toolbox.decode(individual))
        if pricing.violations:
            assert fitness >= toolbox.evaluate.func.ceiling > pricing.cost
        else:
            assert toolbox.evaluate.func.ceiling > fitness == pytest.approx(pricing.cost)
