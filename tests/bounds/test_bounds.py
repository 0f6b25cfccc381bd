"""bound ≤ brute force = exact. `benchmarks/bounds.py small` runs the same on thousands of instances."""

import itertools
import math
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from exhaustive import least_cost
from hypothesis import given, settings
from hypothesis import strategies as st
from proofs import faults, refined, small_instance
from support import ROOT, base_instances, mixed_instances, read_json, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.bounds.departures import _staircase
from scheddeliv_deap.bounds.exact import Proof
from scheddeliv_deap.bounds.labels import USED
from scheddeliv_deap.bounds.lower_bound import LowerBound


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_each_bound_is_at_most_brute_force_which_is_the_exact_cost(first):
    assert [fault for seed in range(first, first + 100) for fault in faults(small_instance(seed))] == []


@given(mixed_instances(orders=5))
def test_the_bound_holds_with_optional_fields(instance):
    assert refined(instance, math.inf) <= least_cost(instance) + 1e-9


@settings(max_examples=20)
@given(base_instances(orders=9), seeds)
def test_no_search_beats_the_proof(instance, seed):
    proof = Proof(instance, math.inf)
    *_, optimum = proof.bounds()
    assert sd.check(instance, proof.plan()).cost == pytest.approx(optimum)
    assert optimum <= sd.solve(instance, seed=seed, generations=0, population=2).cost * (1 + 1e-9)


@given(st.lists(st.integers(0, 20), min_size=1, max_size=9).map(sorted), st.integers(1, 4))
def test_the_staircase_is_the_least(curve, steps):
    areas = (
        sum((b - a) * curve[b - 1] for a, b in itertools.pairwise((0, *cuts, len(curve))))
        for cuts in itertools.combinations_with_replacement(range(len(curve) + 1), steps - 1)
    )
    assert _staircase(curve, steps) == min(areas)


def test_a_detour_that_beats_the_direct_drive_is_allowed_for():
    instance = sd.from_arrays([[0], [0]], 2, travel=[[0, 1, 100], [9, 0, 1], [9, 9, 0]])
    assert sd.solve(instance, method="wspt").lower_bound == pytest.approx(3)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("worked-example", 16210.83),
        ("short-n10-m2", 29103.38),
        ("similar-n10-m2", 65897.15),
        ("long-n10-m2", 131038),
    ],
)
def test_the_exact_method_proves_the_known_optima(name, optimum, command):
    status, out, _ = command(name, "--method", "exact", "--out", "out")
    assert (status, read_json("out/run.json")["lower_bound"], sd.load_plan("out/plan.json").cost) == (
        0,
        optimum,
        optimum,
    )
    assert "Proven optimal" in out


def test_the_exact_method_improves_on_a_poor_first_guess(monkeypatch):
    instance = sd.generate(6, 2, 2)
    ids = [order.id for order in instance.orders]
    plan = sd.Plan({instance.machines[0]: ids}, [sd.Route("V1", ids)])
    poor = sd.check(instance, plan).cost
    guess = replace(sd.solve(instance, method="wspt"), plan=plan, cost=poor)
    monkeypatch.setattr("scheddeliv_deap.solving.runner._evolve", lambda *_: guess)
    ceilings = []
    result = sd.solve(instance, method="exact", progress=lambda state: ceilings.append(state.cost))
    assert ceilings[0] == pytest.approx(poor)
    assert result.lower_bound == result.cost == pytest.approx(least_cost(instance))
    assert result.cost < poor


@pytest.mark.parametrize("instance", [sd.generate(17, 2), sd.generate(13, 9), sd.load("kitchen")], ids=str)
def test_the_exact_method_refuses_what_is_too_large_or_has_optional_fields(instance):
    with pytest.raises(sd.InputError, match=r"the method exact takes .* use the default method, memetic"):
        sd.solve(instance, method="exact")


def test_an_unfinished_proof_claims_no_optimum():
    drawn = sd.generate(16, 8, 16, scenario="long")
    alike = [replace(order, x=0, y=0, processing=order.processing[:1] * 8) for order in drawn.orders]
    result = sd.solve(replace(drawn, orders=alike), method="exact", time_limit=0.3)
    assert result.stopped == "time"
    assert 0 < result.lower_bound < result.cost


@pytest.mark.parametrize("name", ["short-n40-m8", "similar-n20-m4", "long-n40-m2"])
def test_refining_raises_the_bound_towards_our_best_plan(name):
    instance, best = sd.load(name), sd.load_plan(ROOT / f"runs/best-plans/{name}.json").cost
    quick, final = LowerBound(instance).stated_for(best), refined(instance, best)
    assert 0.7 * best < quick < final <= best
    assert final > 0.88 * best


def test_the_search_stops_when_it_meets_the_bound(example):
    result = sd.solve(example, seed=1, time_limit=200)
    assert (result.stopped, result.gap, result.lower_bound) == ("optimal", 0, 16210.83)
    assert sd.solve(example, seed=1, generations=3, bound_share=0).stopped == "generations"


def test_a_swapped_fitness_is_not_held_to_the_bound():
    instance = sd.from_arrays(np.zeros((3, 1)), 1, travel=np.zeros((4, 4)))
    toolbox = sd.make_toolbox(instance, "paper")
    assert sd.solve(instance, toolbox=toolbox, generations=2, population=4).generations == 0
    toolbox.register("evaluate", lambda _: (0.0,))
    assert sd.solve(instance, toolbox=toolbox, generations=2, population=4).generations == 2


def test_the_bound_gets_no_more_than_its_share_of_the_clock(monkeypatch):
    clock = itertools.count(0, 0.001)
    monkeypatch.setattr(time, "perf_counter", lambda: next(clock))
    result = sd.solve(sd.load("short-n40-m4"), method="paper", population=4, generations=300, workers=1)
    assert 0.05 < result.settings["bound_seconds"] / result.seconds <= 0.1


def test_the_gap_is_rounded_up_in_the_terminal_and_the_report(command):
    out = command("similar-n20-m4", "--method", "wspt", "--out", "out")[1]
    result = sd.load_run("out")
    shown = float(out.split("at most ")[1].split("% above optimal")[0])
    assert shown - 0.1 < 100 * (result.cost / result.lower_bound - 1) <= shown
    with open("out/report.html", encoding="utf-8") as page:
        assert f"at most {shown}% above optimal" in page.read()


def test_a_bound_that_is_too_loose_is_called_so_and_gives_no_percentage(command):
    # Set-ups, which the bound leaves out, are nearly all of the cost.
    instance = sd.from_arrays([[1]] * 6, 6, travel=np.ones((7, 7)))
    ids = [order.id for order in instance.orders]
    setups = {instance.machines[0]: {name: dict.fromkeys(set(ids) - {name}, 50) for name in ids}}
    sd.save(replace(instance, setups=setups), "late.json")
    out = command("late.json", "--generations", 1, "--seed", 1, "--out", "out")[1]
    result = sd.load_run("out")
    assert 0 < result.lower_bound < result.cost / 2
    for text in (out, Path("out/report.html").read_text(encoding="utf-8")):
        assert "too loose" in text
        assert "above optimal" not in text


@pytest.mark.parametrize(
    ("share", "words"), [(0.67, "at most 49.3% above"), (0.66, "too loose"), (0, "too loose")]
)
def test_a_percentage_is_stated_up_to_fifty(example, share, words):
    result = sd.solve(example, method="wspt")
    assert words in replace(result, lower_bound=share * result.cost).summary()


def test_no_step_of_a_proof_does_more_than_its_effort(monkeypatch):
    instance = sd.generate(7, 3, 2)
    *_, optimum = Proof(instance, math.inf).bounds()
    monkeypatch.setattr("scheddeliv_deap.bounds.exact.EFFORT", 1)
    proof, counts = Proof(instance, 1.05 * optimum), []
    for _ in proof.bounds():
        counts.append(proof._labels.cursor[USED])
    assert (max(np.diff(counts)), proof.ceiling) == (1, optimum)


@pytest.mark.parametrize("seed", range(4))
def test_a_large_cost_is_known_for_optimal_too(seed):
    drawn = np.random.RandomState(seed).uniform(0, 3e4, (7, 5))
    instance = sd.from_arrays(drawn[1:, :2], 2, coordinates=drawn[:, 2:4], weight=drawn[1:, 4])
    assert sd.solve(instance, method="exact").gap == 0


def test_weights_next_to_nothing_give_a_finite_bound():
    drawn = sd.generate(20, 2)
    instance = replace(drawn, orders=[replace(order, weight=1e-320) for order in drawn.orders])
    assert refined(instance, math.inf) == 0


def test_a_proof_does_not_outlive_an_edit_of_the_instance(command):
    command("worked-example", "--method", "exact", "--out", "out")
    sd.save(sd.load("worked-example", vehicles=5), "out/instance.json", overwrite=True)
    assert sd.load_run("out").lower_bound is None
