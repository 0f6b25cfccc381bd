import itertools
import random
import signal
import time
from dataclasses import replace

import pytest
from hypothesis import given, settings
from support import base_instances, brute_force

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.toolbox import METHODS
from scheddeliv_deap.solving import runner

each_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.slow
def test_the_thesis_ga_finds_the_optimum_of_the_worked_example(example):
    result = sd.solve(example, method="paper", seed=1, bound_share=0)
    assert (result.cost, result.generations) == (16210.83, 1000)
    assert result.improvement("wspt") == pytest.approx(6.23, abs=0.005)
    assert result.timetable["cost"].sum() == pytest.approx(result.cost)


@settings(max_examples=25)
@given(base_instances(orders=3, machines=2, vehicles=3))
def test_the_thesis_ga_equals_brute_force(instance):
    result = sd.solve(instance, method="paper", seed=1, generations=20, population=200)
    assert result.cost == pytest.approx(brute_force(instance))


@each_method
def test_a_seed_gives_one_plan_on_any_number_of_threads(cell, method):
    runs = [sd.solve(cell, method=method, seed=7, generations=3, workers=count) for count in (1, 2, 5)]
    assert len({(str(run.plan), str(run.logbook.select("mean"))) for run in runs}) == 1


def test_without_a_seed_one_is_drawn_and_recorded(cell):
    first, second = (sd.solve(cell, method="paper", generations=2) for _ in range(2))
    assert first.seed != second.seed
    assert sd.solve(cell, method="paper", generations=2, seed=first.seed).plan == first.plan


def test_the_callers_random_state_is_left_alone(cell):
    state = random.getstate()
    sd.solve(cell, seed=1, generations=1)
    assert random.getstate() == state


@each_method
@pytest.mark.parametrize("sizes", [(1, 1, 1), (1, 3, 2), (5, 1, 2), (5, 2, 1), (3, 2, 9)])
def test_the_smallest_instances_solve(method, sizes):
    instance = sd.generate(*sizes)
    result = sd.solve(instance, method=method, seed=1, generations=10)
    assert not sd.check(instance, result.plan).violations
    assert result.cost <= min(result.baselines.values())


@each_method
def test_a_cost_of_zero_solves(example, method):
    free = replace(example, orders=[replace(order, weight=0) for order in example.orders])
    result = sd.solve(free, method=method, seed=1, generations=3)
    assert (result.cost, result.improvement()) == (0, 0)


def test_a_stall_ends_the_run(example):
    result = sd.solve(example, method="paper", seed=1, stall=4, population=20)
    best = result.logbook.select("best")
    assert result.stopped == "stall"
    assert best[-6] > best[-5] == best[-1]


def test_the_time_limit_counts_from_the_call(cell, monkeypatch):
    sd.solve(cell, method="paper", generations=1)
    clock = itertools.chain([0], itertools.count(90, 0.1))
    monkeypatch.setattr(time, "perf_counter", lambda: next(clock))
    result = sd.solve(cell, method="paper", time_limit=100, population=10)
    assert result.stopped == "time"
    assert 99 < result.seconds < 102


@pytest.mark.parametrize(("limit", "clock"), [(None, 1), (5, 5), (25, 25)])
def test_compiling_never_leaves_the_search_without_time(monkeypatch, limit, clock):
    instance, ticks = sd.generate(4, 2), itertools.count(0, 0.001)
    sd.solve(instance, generations=0)
    compiling = []
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks) + sum(compiling))
    monkeypatch.setattr(runner, "load_kernels", lambda *_: compiling.append(20) or True)
    seconds = sd.solve(instance, time_limit=limit, workers=1, bound_share=0).logbook.select("seconds")
    assert (seconds[0] > 20) == (limit == 25)
    assert seconds[-1] == pytest.approx(clock, abs=0.2)


@each_method
def test_ctrl_c_keeps_the_best_plan(cell, method):
    def interrupt(progress):
        if progress.generation == 2:
            signal.raise_signal(signal.SIGINT)

    result = sd.solve(cell, method=method, seed=1, generations=50, progress=interrupt)
    assert (result.stopped, result.generations) == ("interrupted", 2)
    assert result.cost == pytest.approx(result.logbook[-1]["best"])
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "papre"}, "did you mean 'paper'"),
        ({"population": 1}, "population must be a whole number from 2"),
        ({"generations": -1}, "generations must be a whole number of 0 or more"),
        ({"time_limit": float("nan")}, "positive number of seconds"),
        ({"crossover_rate": 0.9, "mutation_rate": 0.2}, "more than 1"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_settings_are_refused(example, options, message):
    with pytest.raises(sd.InputError, match=message):
        sd.solve(example, **options)


def test_a_toolbox_for_another_instance_is_refused(example, toolbox):
    with pytest.raises(sd.InputError, match="for this instance"):
        sd.solve(example, toolbox=toolbox)
