"""The benchmarks reach into the package, so a change there can break them. Nothing here is timed."""

from importlib import import_module
from pathlib import Path

import pytest

import scheddeliv_deap as sd


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return import_module


def test_two_steps_finds_routes_for_the_schedule_that_it_is_given(script, cell):
    schedule = sd.solve(cell, method="wspt").plan
    plan = script("two_steps").routed(cell, schedule.machines, seconds=0.2, workers=2, seed=1)
    assert plan.machines == schedule.machines
    assert sd.check(cell, plan).cost < schedule.cost


def test_the_ablation_reaches_the_schedule_that_it_swaps(script, cell, monkeypatch):
    ablation, drawn = script("ablation"), []

    def draw(*arguments):
        drawn.append(ablation.hard_only(*arguments))
        return drawn[-1]

    monkeypatch.setitem(ablation.VARIANTS, "watched", ({}, draw))
    ablation.run("watched", cell, seed=1, seconds=0.2)
    assert {phase.softness for phases in drawn for phase in phases} == {(0, 0)}


@pytest.mark.parametrize("flags", [("--method", "exact"), ("--seed", 1, "--generations", 2)])
def test_a_command_is_measured_with_or_without_generations(script, flags):
    run = script("common").run_command("worked-example", *flags)
    assert run.plan.cost == pytest.approx(16210.83, abs=0.005)
    assert 0 < run.first_plan < run.seconds
