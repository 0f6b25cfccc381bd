"""The bounds on the vehicles' costs: never above brute force, and close to it."""

import math
from dataclasses import replace
from fractions import Fraction

import brute_force
import numpy as np
import pytest
from exhaustive import least_cost
from proofs import refined, routing_instance
from support import is_refused

import scheddeliv_deap as sd
from scheddeliv_deap.bounds import ng_routes, trip_costs, volume
from scheddeliv_deap.bounds.lower_bound import LowerBound, load_driving


def shares_of_the_optimum(instances, brute_force):
    optima = ((each, brute_force(each)) for each in instances if not is_refused(each))
    bounds = [(refined(each, math.inf), optimum) for each, optimum in optima if optimum < math.inf]
    assert [pair for pair in bounds if pair[0] > pair[1]] == []
    return [bound / optimum for bound, optimum in bounds if optimum]


def test_the_bound_is_just_below_brute_force():
    assert np.mean(shares_of_the_optimum(map(routing_instance, range(40)), least_cost)) > 0.9


def test_so_it_is_with_several_trips_orders_left_out_and_missing_roads():
    instances = (routing_instance(seed, orders=4, working_day=True) for seed in range(30))
    assert np.mean(shares_of_the_optimum(instances, brute_force.least_cost)) > 0.9


def test_coarse_sizes_and_travel_costs_keep_the_bound_true(monkeypatch):
    monkeypatch.setattr(trip_costs, "STATES", 12)
    assert np.mean(shares_of_the_optimum(map(routing_instance, range(40, 70)), least_cost)) > 0.7


def full_loads(count):
    """Orders in one place 50 away, of which a van takes four: each van drives 100."""
    return sd.Instance(
        machines=["M"],
        vehicles=[sd.Vehicle(id=f"V{n}", capacity=4, fixed_cost=7, travel_cost=2) for n in range(count)],
        orders=[sd.Order(id=str(n), processing=[0], weight=0, x=30, y=40) for n in range(count)],
        depot=sd.Location(x=0, y=0),
        return_to_depot=True,
    )


@pytest.mark.parametrize("count", [8, 400])
def test_the_quick_bound_counts_the_trips_that_the_capacity_forces(count):
    assert LowerBound(full_loads(count)).stated_for(math.inf) == pytest.approx(count / 4 * 207, rel=1e-5)


def test_the_quick_bound_knows_that_the_cheap_vehicles_cannot_carry_all():
    instance = full_loads(400)
    fleet = [
        replace(each, fixed_cost=0, travel_cost=1 + (n >= 40)) for n, each in enumerate(instance.vehicles)
    ]
    assert LowerBound(replace(instance, vehicles=fleet)).stated_for(math.inf) == pytest.approx(
        16_000, rel=1e-5
    )


@pytest.mark.slow
def test_sizes_are_not_rounded_so_far_that_a_mixed_fleet_seems_larger():
    drawn, rng = sd.generate(60, 1, 9, fields=["return"]), np.random.RandomState(1)
    sizes = np.where(rng.rand(60) < 0.8, rng.randint(1, 11, 60), rng.randint(50, 101, 60)).tolist()
    instance = replace(
        drawn,
        orders=[replace(order, weight=0, size=size) for order, size in zip(drawn.orders, sizes, strict=True)],
        vehicles=[replace(v, capacity=100 + 20 * n, travel_cost=5 + n) for n, v in enumerate(drawn.vehicles)],
    )
    cost = sd.solve(instance, seed=1, generations=1, population=2, bound_share=0).cost
    assert 0.9 * cost < refined(instance, cost) <= cost


def test_orders_whose_windows_keep_them_apart_share_no_trip():
    instance = full_loads(4)
    orders = [replace(order, latest=55, unload=6) for order in instance.orders]
    assert refined(replace(instance, orders=orders), math.inf) == pytest.approx(4 * 207, rel=1e-3)


def test_refining_counts_the_way_between_the_orders():
    drawn = sd.generate(40, 1, 8, fields=["capacity", "return"])
    instance = replace(
        drawn,
        orders=[replace(order, weight=0) for order in drawn.orders],
        vehicles=[replace(vehicle, travel_cost=1) for vehicle in drawn.vehicles],
    )
    cost = sd.solve(instance, seed=1, generations=1, population=2, bound_share=0).cost
    assert LowerBound(instance).stated_for(cost) < 0.8 * cost < refined(instance, cost) <= cost


def test_a_vehicle_that_costs_nothing_does_not_keep_the_bound_at_nothing():
    instance = full_loads(8)
    free = sd.Vehicle(id="free", capacity=4)
    paid = [replace(vehicle, fixed_cost=0) for vehicle in instance.vehicles]
    assert refined(replace(instance, vehicles=[free, *paid]), math.inf) == pytest.approx(200, rel=1e-3)


def test_the_ascent_ends_even_where_the_bound_rises_for_ever():
    bounds = list(volume.ascent(lambda prizes: (prizes.sum(), np.ones(2)), np.zeros(2), np.ones(2), 1))
    assert 0 < bounds[-1] == max(bounds) < math.inf


def test_the_kernels_are_compiled_before_the_clock_runs():
    instance = full_loads(20)
    load_driving()
    refined(instance, math.inf)
    assert len(ng_routes.price_routes.signatures) == len(ng_routes.count_visits.signatures) == 1


@pytest.mark.parametrize("number", [np.float32, np.int32, Fraction])
def test_any_kind_of_number_gives_the_same_bound(number):
    instance = full_loads(2)
    costs = {"capacity": number(1000), "fixed_cost": number(7), "travel_cost": number(2)}
    instance = replace(
        instance,
        vehicles=[replace(vehicle, **costs) for vehicle in instance.vehicles],
        orders=[
            replace(order, size=size) for order, size in zip(instance.orders, (100.1, 200.2), strict=True)
        ],
    )
    assert 206.99 < refined(instance, math.inf) <= 207
