"""The cost that a counted number of moves reaches, on a middle-sized instance of each kind.

A reference is the best of far longer runs. A margin is a little above the worst of three seeds.
"""

import random
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from support import ROOT

import scheddeliv_deap as sd


def by_distance(fleet, **fields):
    """150 orders that need no making. Each field is a function of a random stream."""
    rng, instance = random.Random(1), sd.generate(150, 1, seed=1)
    orders = [
        replace(order, processing=[0], **{name: draw(rng) for name, draw in fields.items()})
        for order in instance.orders
    ]
    vehicles = [sd.Vehicle(id=f"V{number}", **kind) for number, kind in enumerate(fleet)]
    return sd.load(replace(instance, orders=orders, vehicles=vehicles), objective="distance")


def capacities():
    return by_distance([{"capacity": 100}] * 40, size=lambda rng: rng.randint(5, 25))


def windows():
    instance = by_distance([{}] * 20, earliest=lambda rng: rng.randint(600, 9000), unload=lambda _: 20)
    return replace(
        instance, orders=[replace(order, latest=order.earliest + 900) for order in instance.orders]
    )


def mixed_fleet():
    small, large = {"capacity": 60, "fixed_cost": 200}, {"capacity": 200, "fixed_cost": 900, "travel_cost": 2}
    return by_distance([small] * 15 + [large] * 10, size=lambda rng: rng.randint(5, 25))


def setups():
    """One machine, no driving, and only lateness costs."""
    rng, names = np.random.RandomState(1), [str(number) for number in range(50)]
    orders = [
        sd.Order(
            id=name,
            processing=[rng.randint(50, 150)],
            weight=0,
            due=rng.randint(1000, 4000),
            late_cost=rng.randint(10),
        )
        for name in names
    ]
    table = {before: {after: rng.randint(50) for after in names} for before in ("start", *names)}
    return sd.Instance(
        machines=["M"], vehicles=50, orders=orders, travel=np.zeros((51, 51)), setups={"M": table}
    )


def machines():
    return replace(sd.generate(100, 8, 100, seed=1), travel=np.zeros((101, 101)))


KINDS = {
    "base": (lambda: sd.load("similar-n80-m4"), 1288030.12, 0.6),
    "every field": (lambda: sd.generate(100, 5, 8, fields="all", seed=1), 2650729.73, 2.5),
    "capacities": (capacities, 20189, 1),
    "windows": (windows, 16623, 1.5),
    "mixed fleet": (mixed_fleet, 35318, 1.7),
    "set-ups": (setups, 14447, 8),
    "machines": (machines, 657405.7, 0.2),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_counted_run_comes_near_the_best_known_cost(kind):
    make, reference, per_cent = KINDS[kind]
    generations = 100 if kind == "set-ups" else 3
    result = sd.solve(make(), seed=1, generations=generations, population=4, bound_share=0)
    assert result.cost <= reference * (1 + per_cent / 100)


def several_trips():
    """Sixty orders with windows and releases, for four vehicles that reload."""
    rng, orders = random.Random(1), []
    for number in range(60):
        opens = rng.randint(100, 800)
        place = {"x": rng.randint(-40, 40), "y": rng.randint(-40, 40)}
        times = {
            "release": rng.choice((0, opens // 2)),
            "earliest": opens,
            "latest": opens + 200,
            "unload": 10,
        }
        orders.append(sd.Order(id=str(number), processing=[0], size=rng.randint(5, 25), **place, **times))
    fleet = [sd.Vehicle(id=f"V{number}", capacity=100, max_trips=None, shift_end=1200) for number in range(4)]
    depot = sd.Location(x=0, y=0)
    return sd.load(
        sd.Instance(machines=["M"], vehicles=fleet, orders=orders, depot=depot), objective="distance"
    )


def test_a_day_that_is_planted_around_good_routes_gets_routes_as_good(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    planted, routing = import_module("planted"), several_trips()
    routes = sd.solve(routing, seed=1, generations=3, population=4, bound_share=0).plan
    day, plan = planted.plant(routing, routes, machines=3, seed=1)
    load, broken_if_made_early = planted.tightness(day, plan)
    assert load > 0.7
    assert broken_if_made_early > 5
    toolbox = sd.make_toolbox(day)
    assert toolbox.evaluate(toolbox.encode(plan)) == pytest.approx((plan.cost,))
    assert sd.solve(day, seed=2, generations=3, population=4, bound_share=0).cost <= 1.015 * plan.cost
