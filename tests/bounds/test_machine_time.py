"""The bound that puts a price on the machines' time: never above a plan's cost, and close to the best."""

import math
from dataclasses import replace

import numpy as np
import pytest
from proofs import refined, shop_instance
from support import is_refused

import scheddeliv_deap as sd
from scheddeliv_deap.bounds.lower_bound import LowerBound


def queue(count, **fields):
    """Orders that each take 10 on the one machine, and have a vehicle of their own."""
    return sd.from_arrays([[10]] * count, count, travel=np.zeros((count + 1, count + 1)), **fields)


def test_no_plan_costs_less_and_the_best_little_more():
    instances = [each for seed in range(30) if not is_refused(each := shop_instance(seed, orders=7))]
    costs = np.array(
        [sd.solve(each, seed=1, generations=1, population=2, bound_share=0).cost for each in instances]
    )
    quick = np.array([LowerBound(each).stated_for(math.inf) for each in instances])
    bounds = np.array([refined(each, math.inf) for each in instances])
    assert (bounds <= costs).all()
    assert np.mean(quick / costs) + 0.15 < np.mean(bounds / costs) > 0.75


def test_orders_make_each_other_late():
    # They are late by 0, 10, … 90.
    instance = queue(10, weight=0, due=10, late_cost=1)
    assert LowerBound(instance).stated_for(math.inf) == 0
    assert 0.98 * 450 < refined(instance, math.inf) <= 450


def test_a_batch_counts_as_full_and_downtime_as_lost():
    # Two at a time, from 20 on, they are late by 20, 20, 30, 30, … 60.
    instance = queue(10, weight=0, due=10, late_cost=1)
    (oven,) = instance.machines
    instance = replace(instance, batch_capacity={oven: 2}, downtime={oven: [sd.Downtime(0, 20)]})
    assert 0.8 * 400 < refined(instance, math.inf) <= 400


def test_every_step_takes_its_machines_time():
    # The mixer ends them at 10, 20, … 100, and each is then baked for 1.
    steps = [
        sd.Step(processing={"Mixer": 5}),
        sd.Step(processing={"Mixer": 5}),
        sd.Step(processing={"Oven": 1}),
    ]
    instance = queue(10)
    orders = [replace(order, processing=(), steps=steps) for order in instance.orders]
    assert 0.9 * 560 < refined(replace(instance, machines=["Mixer", "Oven"], orders=orders), math.inf) <= 560


def test_a_window_makes_the_others_wait():
    instance = queue(6, weight=[0, 0, 0, 1, 1, 1], latest=[30, 30, 30, 99, 99, 99])
    assert 0.9 * 150 < refined(instance, math.inf) <= 40 + 50 + 60


@pytest.mark.filterwarnings("error")
def test_an_order_that_no_machine_can_make_is_charged_its_skip_cost():
    instance = queue(4, weight=0, due=10, late_cost=1)
    steps = [sd.Step(processing=[1]), sd.Step(processing=[None])]
    lost = replace(instance.orders[0], processing=(), steps=steps, skip_cost=7)
    assert 0.95 * 37 < refined(replace(instance, orders=[lost, *instance.orders[1:]]), math.inf) <= 37
