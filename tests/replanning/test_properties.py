import math
import random
from dataclasses import replace

import pytest
from days import day_instance, day_instances, fleet_instance, step_instance, with_fleet_rules
from hypothesis import assume, given, settings
from replans import (
    busy_day_faults,
    delayed_day_faults,
    first_plan,
    quiet_day_faults,
    road_day_faults,
    with_orders,
)
from support import base_instances, is_refused, mixed_instances, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.completion import with_inserted


@settings(max_examples=80)
@given(instance=day_instances(orders=8, machines=3, vehicles=3), seed=seeds)
def test_without_news_the_past_stays_and_the_cost_does_not_rise(instance, seed):
    assert list(quiet_day_faults(instance, seed)) == []


@settings(max_examples=80)
@given(seed=seeds)
def test_with_news_the_past_stays_and_the_whole_plan_keeps_every_rule(seed):
    assert list(busy_day_faults(day_instance(seed, orders=10, machines=3, vehicles=3), seed)) == []


@given(seed=seeds)
def test_through_a_chain_of_delays_the_past_stays_and_the_next_trip_is_held_back(seed):
    assert list(delayed_day_faults(day_instance(seed, orders=10, machines=3, vehicles=3), seed)) == []


@settings(max_examples=30)
@given(seed=seeds)
def test_the_same_holds_with_steps_and_batches(seed):
    instance = step_instance(seed, orders=7, machines=3, vehicles=3)
    assert [*quiet_day_faults(instance, seed), *busy_day_faults(instance, seed)] == []


@pytest.mark.slow
@settings(max_examples=60)
@given(seed=seeds)
def test_the_same_holds_with_breaks_plants_and_the_other_rules_for_delivery(seed):
    instance = fleet_instance(seed, 8, 3, 3) if seed % 4 else with_fleet_rules(step_instance(seed, 6, 3, 3))
    assert [*quiet_day_faults(instance, seed), *busy_day_faults(instance, seed)] == []
    assert seed % 4 == 0 or list(delayed_day_faults(instance, seed)) == []


@given(seed=seeds)
def test_news_from_the_road_and_locks_change_only_what_they_may(seed):
    instance = (day_instance, step_instance, fleet_instance)[seed % 3](seed, 8, 3, 3)
    assert list(road_day_faults(instance, seed)) == []


@pytest.mark.slow
@pytest.mark.parametrize("faults", [quiet_day_faults, busy_day_faults, road_day_faults])
@pytest.mark.parametrize("fields", [(), "all", "day", "shop", "whole"])
def test_the_same_holds_on_generated_instances(faults, fields):
    assert list(faults(sd.generate(24, 3, 4, fields=fields), 1)) == []


def insertions(instance, plan, name):
    for machine, queue in plan.machines.items():
        for slot in range(len(queue) + 1):
            machines = {**plan.machines, machine: (*queue[:slot], name, *queue[slot:])}
            for position, route in enumerate(plan.routes):
                for stop in range(len(route.orders) + 1):
                    longer = replace(route, orders=(*route.orders[:stop], name, *route.orders[stop:]))
                    yield sd.Plan(machines, (*plan.routes[:position], longer, *plan.routes[position + 1 :]))
            for vehicle in instance.vehicles:
                for position in range(len(plan.routes) + 1):
                    yield sd.Plan(
                        machines,
                        (*plan.routes[:position], sd.Route(vehicle.id, [name]), *plan.routes[position:]),
                    )


@settings(max_examples=100)
@given(instance=base_instances() | mixed_instances() | day_instances(orders=6), seed=seeds)
def test_an_order_is_inserted_at_its_cheapest_place(instance, seed):
    orders = [replace(order, shelf_life=math.inf, skip_cost=None) for order in instance.orders]
    instance, name = replace(instance, orders=orders), random.Random(seed).choice(orders).id
    assume(len(orders) > 1 and not is_refused(instance))
    others = first_plan(with_orders(instance, {order.id for order in orders} - {name}))
    assume(others)
    plan = replace(
        others.plan, routes=[replace(route, departure=None) for route in others.plan.routes], cost=None
    )
    least = min(sd.check(instance, each)._feasible_cost for each in insertions(instance, plan, name))
    assert sd.check(instance, with_inserted(instance, plan, [name]))._feasible_cost == pytest.approx(least)
