import random
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import base_instances, brute_force, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.search import annealing, transcription
from scheddeliv_deap.search.climate import Climate
from scheddeliv_deap.search.landscape import Landscape, nearest_orders
from scheddeliv_deap.search.picking import quick_machine
from scheddeliv_deap.search.problem import GENE, as_problem
from scheddeliv_deap.search.state import new_state

ROUTE_MOVES = ["RESEQUENCE", "CROSS", "SWAP_ENDS", "SWAP_DEPARTURES", "TRADE"]
MOVES = [(name, False) for name in (*ROUTE_MOVES, "CHAIN")] + [
    (name, True) for name in (*ROUTE_MOVES, "REQUEUE")
]


class Bench:
    """A random plan in the search's state, with what a test needs to move it and to price it plainly."""

    def __init__(self, instance, seed, queued):
        random.seed(seed)
        self.instance, self.queued, self.toolbox = instance, queued, sd.make_toolbox(instance, "paper")
        self.problem, self.start = as_problem(instance), self.toolbox.individual()
        self.landscape = Landscape(self.problem, len(instance.vehicles))
        self.state = new_state(self.problem, self.landscape.trips)
        transcription.read(self.problem, self.state, np.frombuffer(self.start._genes, GENE))

    def anneal(self, move, seed, softness=0.0):
        climate = Climate(50.0, softness, not self.queued, self.queued)
        menu = np.array([getattr(annealing, move)])
        return annealing.anneal(self.problem, self.landscape.guide, self.state, menu, climate, 3, seed)

    def timetable(self):
        genes = np.frombuffer(self.start._genes, GENE).copy()
        transcription.write(self.state, self.queued, genes)
        pricing = sd.check(self.instance, self.toolbox.decode(Individual(self.start._shape, genes.tobytes())))
        assert not pricing.violations
        return pricing.entries

    def cost(self):
        """The plain cost. In the load table, no trip leaves before an earlier one."""
        weights = {order.id: order.weight for order in self.instance.orders}
        cost = latest = 0
        for row in self.timetable():
            latest = row.departure if self.queued else max(latest, row.departure)
            cost += row.cost + weights[row.order] * (latest - row.departure)
        return cost


def with_two_trips(instance):
    return len(instance.orders) > 1 and len(instance.vehicles) > 1


@pytest.mark.parametrize(("move", "queued"), MOVES)
@given(base_instances(orders=12).filter(with_two_trips), seeds)
def test_each_move_is_priced_as_the_plain_pricing_does(move, queued, instance, seed):
    bench = Bench(instance, seed, queued)
    before = bench.cost()
    change = bench.anneal(move, seed)
    assert bench.cost() == pytest.approx(before + change)


@pytest.mark.parametrize(("move", "queued"), MOVES)
def test_each_move_finds_savings_in_a_random_plan(cell, move, queued):
    def saving(seed):
        bench = Bench(cell, seed, queued)
        return bench.cost() - (bench.anneal(move, seed), bench.cost())[1]

    assert (max(saving(seed) for seed in range(5)) > 1000) == (move != "SWAP_DEPARTURES" or not queued)


@given(base_instances(orders=12).filter(with_two_trips), seeds, st.sampled_from(["CROSS", "TRADE", "CHAIN"]))
def test_soft_moves_keep_the_load_table_true(instance, seed, move):
    bench = Bench(instance, seed, queued=False)
    bench.anneal(move, seed, softness=30.0)
    expected = np.zeros_like(bench.state.load)
    for row in bench.timetable():
        expected[int(row.vehicle[1:]) - 1 :, instance.machines.index(row.machine)] += row.finish - row.start
    assert bench.state.load == pytest.approx(expected)


@given(base_instances(), seeds, st.sampled_from([0.5, 20.0, 1000.0]))
def test_a_soft_departure_is_the_least_over_all_levels(instance, seed, softness):
    bench = Bench(instance, seed, queued=False)
    state, climate = bench.state, Climate(0.0, softness, True, False)
    annealing.anneal(
        bench.problem, bench.landscape.guide, state, np.array([annealing.RESEQUENCE]), climate, 1, 0
    )
    for loads, departure in zip(state.load, state.trips["departure"], strict=True):
        levels = np.linspace(loads.max() - softness, loads.max(), 2001)
        priced = levels + (np.maximum(loads - levels[:, None], 0) ** 2).sum(axis=1) / (2 * softness)
        assert departure == pytest.approx(priced.min(), abs=1e-3)


@given(base_instances(orders=12))
def test_neighbours_are_the_nearest_other_orders(instance):
    travel, count = as_problem(instance).travel, min(4, len(instance.orders) - 1)
    for order, row in enumerate(nearest_orders(travel, count) if count else []):
        assert order not in row
        assert list(travel[order + 1, row + 1]) == sorted(np.delete(travel[order + 1, 1:], order))[:count]


@settings(max_examples=40)
@given(base_instances(orders=4, machines=2, vehicles=3))
def test_the_memetic_method_equals_brute_force(instance):
    assert sd.solve(instance, seed=1, generations=2, population=6).cost == pytest.approx(
        brute_force(instance)
    )


@pytest.mark.parametrize("factor", [2.0**-16, 2.0**16])
def test_the_unit_of_time_does_not_change_the_plan(cell, factor):
    orders = [
        replace(order, processing=[time * factor for time in order.processing]) for order in cell.orders
    ]
    scaled = replace(cell, orders=orders, speed=1 / factor)
    usual, other = (sd.solve(instance, seed=1, generations=1, population=4) for instance in (cell, scaled))
    assert (usual.plan.machines, usual.plan.routes) == (other.plan.machines, other.plan.routes)


def test_moves_reach_every_other_machine_evenly_when_all_are_alike():
    orders = [replace(order, processing=[5] * 4) for order in sd.generate(200, 4).orders]
    bench = Bench(replace(sd.generate(200, 4), orders=orders), 1, queued=False)
    draw = numba.njit(lambda guide, state, order, dice: quick_machine(guide, state, order, dice))
    own = bench.state.stops["machine"]
    drawn = np.array(
        [[draw(bench.landscape.guide, bench.state, i, 100 * i + k) for k in range(100)] for i in range(200)]
    )
    assert all(set(row) == {0, 1, 2, 3} - {machine} for row, machine in zip(drawn, own, strict=True))
    assert np.bincount(drawn.ravel()).max() < 0.35 * drawn.size
