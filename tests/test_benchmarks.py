"""The benchmarks reach into the package, so a change there can break them. Nothing here is timed."""

from functools import partial
from importlib import import_module
from pathlib import Path

import pytest

import scheddeliv_deap as sd
from scheddeliv_deap.search.effort import Effort


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return import_module


def test_two_steps_finds_routes_for_the_schedule_that_it_is_given(script, cell, monkeypatch):
    two_steps, start = script("two_steps"), sd.solve(cell, method="wspt-nearest").plan
    monkeypatch.setattr(two_steps, "Effort", lambda *_: Effort(moves=10_000))
    plan = two_steps.routed(cell, start.machines, seconds=1, workers=1, seed=1)
    assert plan.machines == start.machines
    assert sd.check(cell, plan).cost < start.cost


def test_the_ablation_reaches_the_schedule_that_it_swaps(script, cell, monkeypatch):
    ablation, drawn = script("ablation"), []

    def draw(*arguments):
        drawn.append(ablation.hard_only(*arguments))
        return drawn[-1]

    monkeypatch.setitem(ablation.VARIANTS, "watched", ({}, draw))
    monkeypatch.setattr(sd, "solve", partial(sd.solve, generations=1, population=2))
    ablation.run("watched", cell, seed=1, seconds=None)
    assert {phase.softness for phases in drawn for phase in phases} == {(0, 0)}


@pytest.mark.parametrize("flags", [("--method", "exact"), ("--seed", 1, "--generations", 2)])
def test_a_command_is_measured_with_or_without_generations(script, flags):
    run = script("common").run_command("worked-example", *flags)
    assert run.plan.cost == pytest.approx(16210.83, abs=0.005)
    assert 0 < run.first_plan < run.seconds
