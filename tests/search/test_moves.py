"""Every move, under every kind of production, is held to the plain pricing."""

import copy
import math
import random
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import base_instances, mixed_instances, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.encoding import as_assignment, as_genes
from scheddeliv_deap.search.annealer import Annealer, Production
from scheddeliv_deap.search.annealing import Annealing, Best, anneal
from scheddeliv_deap.search.effort import Stage
from scheddeliv_deap.search.moves.choices import quick_machine
from scheddeliv_deap.search.moves.dispatch import MOVES
from scheddeliv_deap.search.params import DEFAULT_PARAMS
from scheddeliv_deap.search.penalties import PenaltyControl
from scheddeliv_deap.search.production.load_table import set_ready_times
from scheddeliv_deap.search.proposal import new_workspace
from scheddeliv_deap.search.solution import TRIP

ON_ROUTES = ("resequence", "cross_exchange", "two_opt_star", "swap_star", "ruin_and_recreate")
WITH_RULES = ("swap_vehicles",)
ON_TABLE = ("swap_departures", "ejection_chain")
ON_SEQUENCES = ("shift_block", "swap_blocks", "reassign_block")
BASE_CASES = [
    *((move, "table") for move in ON_ROUTES + ON_TABLE),
    *((move, "sequences") for move in ON_ROUTES + ON_SEQUENCES),
]
CASES = [
    *BASE_CASES,
    *((move, production) for move in WITH_RULES for production in ("table", "sequences")),
    *((move, "both") for move in ON_ROUTES + WITH_RULES + ON_TABLE + ON_SEQUENCES),
    *((move, "none") for move in ON_ROUTES + WITH_RULES),
]
PENALTIES = 7.0, 3.0, 1.0, 1.0
FIXED_PENALTIES = PenaltyControl(np.zeros(4), np.ones(4), np.full(4, 10.0), 1.0, 0.0, 0.0)


class Bench:
    """A random plan as a solution, with what a test needs to move it and to price it plainly."""

    def __init__(self, instance, seed, production):
        if production in ("table", "none"):
            changes = {"release": 0} | (
                {"processing": [0] * len(instance.machines)} if production == "none" else {}
            )
            orders = [replace(order, **changes) for order in instance.orders]
            instance = replace(instance, orders=orders, setups={})
        random.seed(seed)
        self.instance, self.toolbox = instance, sd.make_toolbox(instance, "paper")
        self.annealer = annealer = Annealer(instance, DEFAULT_PARAMS)
        start = self.toolbox.encode(self.toolbox.decode(self.toolbox.individual()))
        self.shape, self.plan = (
            start._shape,
            as_assignment(start._shape, np.frombuffer(start._genes, np.uint16)),
        )
        self.has_table, has_sequences = production in ("table", "both"), production in ("sequences", "both")
        self.annealing = Annealing(None, None, self.has_table, has_sequences, 1e6, False, FIXED_PENALTIES)
        self.solution = annealer.loaded(
            annealer.data, self.plan, Production(self.has_table, has_sequences), None
        ).solution
        self.solution.penalties[:] = PENALTIES
        self.work = new_workspace(self.solution)
        self.anneal(["resequence"], 0, bursts=0)

    def anneal(self, moves, seed, temperature=200.0, softness=0.0, bursts=4):
        """Returns the change that the evaluator gave, and reads the plan at the end."""
        annealer, schedule = self.annealer, np.array([[1, temperature, temperature, softness, softness]])
        annealing = self.annealing._replace(
            moves=np.array([MOVES.index(move) for move in moves]), schedule=schedule
        )
        fixed = annealer.data, annealer.rules, None, annealer.near, self.solution, self.work, annealing
        change = anneal(*fixed, Best(np.full(1, np.inf), self.plan), Stage(0.0, 1.0, bursts), seed)
        self.plan = copy.deepcopy(self.plan)
        anneal(*fixed, Best(np.full(1, np.inf), self.plan), Stage(0.0, 1.0, 0), 0)
        return change

    def pricing(self):
        plan = self.toolbox.decode(sd.Individual(self.shape, as_genes(self.shape, self.plan)))
        assert as_genes(self.shape, self.plan) == self.toolbox.encode(plan)._genes, "it needed a repair"
        routes = [replace(route, departure=None) for route in plan.routes]
        return sd.check(self.instance, replace(plan, routes=routes))

    def cost(self):
        """The plain cost, with penalties. In the load table, no trip leaves before an earlier one."""
        instance, pricing = self.instance, self.pricing()
        orders = {order.id: order for order in instance.orders}
        cost, leaves = pricing.parts.fixed + pricing.parts.driving, 0
        for vehicle in (instance.vehicles[index] for index in self.solution.fleet):
            rows = [row for row in pricing.entries if row.vehicle == vehicle.id]
            if not rows:
                continue
            cost += PENALTIES[0] * max(0, sum(orders[row.order].size for row in rows) - vehicle.capacity)
            clock = warped = leaves = max(leaves, rows[0].departure) if self.has_table else rows[0].departure
            plain = rows[0].departure
            for row in rows:
                order, leg = orders[row.order], row.arrival - plain
                plain, clock = row.delivery, max(clock + leg, order.earliest)
                warped = max(warped + leg, order.earliest)
                cost += order.weight * clock + order.late_cost * max(0, clock - order.due)
                cost += PENALTIES[1] * max(0, warped - order.latest)
                warped = min(warped, order.latest)
        return cost


def with_two_trips(instance):
    return len(instance.orders) > 1 and len(instance.vehicles) > 1


def with_rules(instance):
    """One large capacity keeps it out of the base model, whatever else is taken away."""
    first, *others = instance.vehicles
    return replace(instance, vehicles=[replace(first, capacity=min(first.capacity, 1000)), *others])


base = base_instances(orders=12).filter(with_two_trips)
extended = mixed_instances(orders=14, machines=3, vehicles=6).filter(with_two_trips).map(with_rules)


def assert_priced_plainly(bench, moves, seed, bursts=4):
    before = bench.cost()
    change = bench.anneal(moves, seed, bursts=bursts)
    assert bench.cost() == pytest.approx(before + change, abs=1e-2)


@pytest.mark.parametrize(("move", "production"), BASE_CASES)
@given(instance=base, seed=seeds)
def test_in_the_base_model_each_move_is_priced_as_the_plain_pricing_does(move, production, instance, seed):
    assert_priced_plainly(Bench(instance, seed, production), [move], seed)


@pytest.mark.parametrize(("move", "production"), CASES)
@given(instance=extended, seed=seeds)
def test_with_any_fields_each_move_is_priced_as_the_plain_pricing_does(move, production, instance, seed):
    assert_priced_plainly(Bench(instance, seed, production), [move], seed)


@pytest.mark.parametrize("production", ["table", "sequences", "both", "none"])
@given(instance=extended, seed=seeds)
def test_no_move_leaves_anything_behind_for_the_next(production, instance, seed):
    moves = [move for move, kind in CASES if kind == production]
    assert_priced_plainly(Bench(instance, seed, production), moves, seed, bursts=200)


@pytest.mark.parametrize(("move", "production"), CASES)
def test_each_move_finds_savings_in_a_random_plan(move, production):
    def saving(seed):
        bench = Bench(sd.generate(20, 3, 4, fields="all"), seed, production)
        before = bench.cost()
        bench.anneal([move], seed, temperature=0.0)
        return before - bench.cost()

    assert max(saving(seed) for seed in range(8)) > 100


@given(base, seeds)
def test_soft_moves_keep_the_load_table_true(instance, seed):
    bench = Bench(instance, seed, "table")
    bench.anneal(ON_ROUTES + ON_TABLE, seed, softness=30.0, bursts=20)
    expected = np.zeros_like(bench.solution.load)
    for row in bench.pricing().entries:
        expected[int(row.vehicle[1:]) - 1 :, instance.machines.index(row.machine)] += row.finish - row.start
    assert bench.solution.load == pytest.approx(expected)


settled = numba.njit(lambda trips, load, softness: set_ready_times(trips, load, softness))


@given(st.lists(st.integers(0, 200), min_size=1, max_size=5), st.sampled_from([0.5, 20.0, 1000.0]))
def test_a_soft_departure_is_the_least_over_all_levels(loads, softness):
    loads, trips = np.array(loads, float), np.zeros(1, TRIP)
    settled(trips, loads[None], softness)
    levels = np.linspace(loads.max() - softness, loads.max(), 4001)
    priced = levels + (np.maximum(loads - levels[:, None], 0) ** 2).sum(axis=1) / (2 * softness)
    assert trips["ready"][0] == pytest.approx(priced.min() + softness / (2 * len(loads)), abs=1e-3)


@given(base_instances(orders=12).filter(with_two_trips))
def test_neighbours_are_the_nearest_other_orders(instance):
    travel = instance.travel_times
    for order, row in enumerate(Annealer(instance, replace(DEFAULT_PARAMS, neighbours=4)).near.neighbours):
        assert order not in row
        assert list(travel[order + 1, row + 1]) == sorted(np.delete(travel[order + 1, 1:], order))[:4]


def test_an_order_whose_window_is_far_off_is_no_near_neighbour():
    windows = [(0, 10), (500, 510), (0, math.inf)]
    orders = [
        sd.Order(id=str(x), x=x, y=0, processing=[0], earliest=a, latest=b)
        for x, (a, b) in enumerate(windows)
    ]
    instance = sd.Instance(machines=["M"], vehicles=2, depot=sd.Location(x=0, y=0), orders=orders)
    assert Annealer(instance, DEFAULT_PARAMS).near.neighbours[0].tolist() == [2, 1]


def test_moves_reach_every_other_machine_evenly_when_all_are_alike():
    orders = [replace(order, processing=[5] * 4) for order in sd.generate(200, 4).orders]
    near = Annealer(replace(sd.generate(200, 4), orders=orders), DEFAULT_PARAMS).near
    draw = numba.njit(lambda near, order, own, seed: quick_machine(near, order, own, seed))
    drawn = np.array([[draw(near, i, i % 4, 100 * i + k) for k in range(100)] for i in range(200)])
    assert all(set(row) == {0, 1, 2, 3} - {order % 4} for order, row in enumerate(drawn))
    assert np.bincount(drawn.ravel()).max() < 0.35 * drawn.size
