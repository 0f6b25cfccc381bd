import math
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import base_instances

import scheddeliv_deap as sd
from scheddeliv_deap.search.moves.choices import quick_machine
from scheddeliv_deap.search.neighbourhood import neighbours_of, new_search
from scheddeliv_deap.search.params import DEFAULT_PARAMS
from scheddeliv_deap.timing.filling import problem_of
from scheddeliv_deap.timing.graph import LOAD_TABLE, new_graph
from scheddeliv_deap.timing.load_table import set_ready_time


@given(st.lists(st.integers(0, 200), min_size=1, max_size=5), st.sampled_from([0.5, 20.0, 1000.0]))
def test_a_soft_departure_is_the_least_over_all_levels(loads, softness):
    loads, graph = np.array(loads, float), new_graph(problem_of(sd.generate(2, len(loads))), 1, LOAD_TABLE)
    graph.load[0], graph.softness = loads, softness
    set_ready_time(graph, 0)
    levels = np.linspace(loads.max() - softness, loads.max(), 4001)
    priced = levels + (np.maximum(loads - levels[:, None], 0) ** 2).sum(axis=1) / (2 * softness)
    assert graph.trips["ready"][0] == pytest.approx(priced.min() + softness / (2 * len(loads)), abs=1e-3)


@given(base_instances(orders=50).filter(lambda instance: len(instance.orders) > 1))
def test_neighbours_are_the_nearest_other_orders(instance):
    travel = instance.travel_times
    for order, row in enumerate(neighbours_of(instance)):
        assert order not in row
        assert list(travel[order + 1, row + 1]) == sorted(np.delete(travel[order + 1, 1:], order))[:32]


def test_an_order_whose_window_is_far_off_is_no_near_neighbour():
    windows = [(0, 10), (500, 510), (0, math.inf)]
    orders = [
        sd.Order(id=str(x), x=x, y=0, processing=[0], earliest=a, latest=b)
        for x, (a, b) in enumerate(windows)
    ]
    instance = sd.Instance(machines=["M"], vehicles=2, depot=sd.Location(x=0, y=0), orders=orders)
    assert neighbours_of(instance)[0].tolist() == [2, 1]


def test_moves_reach_every_other_machine_evenly_when_all_are_alike():
    orders = [replace(order, processing=[5] * 4) for order in sd.generate(200, 4).orders]
    instance = replace(sd.generate(200, 4), orders=orders)
    search = new_search(instance, new_graph(problem_of(instance), 1), DEFAULT_PARAMS)
    draw = numba.njit(lambda search, order, own, seed: quick_machine(search, order, own, seed))
    drawn = np.array([[draw(search, i, i % 4, 100 * i + k) for k in range(100)] for i in range(200)])
    assert all(set(row) == {0, 1, 2, 3} - {order % 4} for order, row in enumerate(drawn))
    assert np.bincount(drawn.ravel()).max() < 0.35 * drawn.size
