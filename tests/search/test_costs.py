import random

import pytest
from hypothesis import given
from support import base_instances, seeds

import scheddeliv_deap as sd


@given(base_instances(), seeds)
def test_compiled_pricing_equals_plain_pricing(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    population = toolbox.population(n=5)
    plain = [sd.check(instance, toolbox.decode(individual)).cost for individual in population]
    assert [cost for (cost,) in toolbox.map(toolbox.evaluate, population)] == pytest.approx(plain)
    assert toolbox.evaluate(population[0]) == pytest.approx((plain[0],))
