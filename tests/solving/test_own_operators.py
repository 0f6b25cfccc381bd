"""A user's operators keep to the limit, repeat with the seed, and are never ignored in silence."""

import random
import time
from functools import partial, wraps
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import event

import scheddeliv_deap as sd
from scheddeliv_deap.search.annealer import Annealer

BRIEF = {"seed": 1, "generations": 3, "population": 4}


@pytest.fixture
def clock(monkeypatch):
    """Time passes only when a test says so."""
    now = [time.perf_counter()]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    return now


def wrapped(instance):
    toolbox = sd.make_toolbox(instance)
    inner = toolbox.improve
    toolbox.register("improve", lambda one: inner(one))
    return toolbox


@pytest.mark.parametrize("workers", [1, 2])
def test_a_wrapped_improve_shares_the_time_limit(cell, workers, clock, monkeypatch):
    def improved(_self, plan, annealing, _rng):
        clock[0] += min(annealing.effort.seconds, 100)
        return plan

    toolbox = wrapped(cell)
    sd.solve(cell, workers=1, **BRIEF)
    monkeypatch.setattr("scheddeliv_deap.solving.runner.load_kernels", lambda *_: False)
    monkeypatch.setattr(Annealer, "improved", improved)
    result = sd.solve(cell, toolbox=toolbox, time_limit=2, bound_share=0, workers=workers)
    assert (result.seconds, result.generations > 1) == (pytest.approx(2, abs=0.2), True)


def test_a_wrapped_improve_is_as_strong_as_the_built_in_one(cell):
    plain = sd.solve(cell, **BRIEF)
    assert sd.solve(cell, toolbox=wrapped(cell), **BRIEF).cost == pytest.approx(plain.cost, rel=0.01)


def test_a_slow_improve_is_not_called_after_the_limit(cell, clock):
    def slow(individual):
        clock[0] += 3
        return (individual,)

    toolbox = sd.make_toolbox(cell, "paper")
    toolbox.register("improve", slow)
    assert sd.solve(cell, toolbox=toolbox, time_limit=10, population=50, bound_share=0).seconds == 12


@numba.njit
def draw(count):
    return np.random.randint(count), random.randrange(count)


def swap(individual):
    one, other = draw(len(individual.vehicles))
    layer = individual.vehicles
    layer[one], layer[other] = layer[other], layer[one]
    return (individual,)


@pytest.mark.parametrize("role", ["mutate", "improve"])
def test_a_numba_operator_repeats_with_the_seed_and_through_a_checkpoint(cell, role):
    def genes(**options):
        toolbox = sd.make_toolbox(cell, "paper")
        toolbox.register(role, swap)
        options = {"seed": 1, "generations": 6, "population": 20, "mutation_rate": 0.5} | options
        return [str(individual) for individual in sd.solve(cell, toolbox=toolbox, **options).population]

    first = genes()
    draw(9)
    genes(generations=3, checkpoint="kept")
    assert first == genes() == genes(checkpoint="kept") != genes(seed=2)


def test_a_run_leaves_numbas_generators_as_they_were(cell):
    @numba.njit
    def reseed():
        np.random.seed(5)
        random.seed(5)

    reseed()
    expected = draw(10**9)
    reseed()
    sd.solve(cell, method="paper", **BRIEF)
    assert draw(10**9) == expected


def test_a_grid_does_not_charge_a_run_for_compiling_an_operator(clock):
    from scheddeliv_deap.experiments.outcome import perform
    from scheddeliv_deap.experiments.spec import read_spec

    class SlowCompiler(event.Listener):
        def on_start(self, _):
            clock[0] += 50

        def on_end(self, _):
            pass

    compiled = numba.njit(lambda number: number + 1)

    def mutate(individual):
        seconds = compiled(0)
        clock[0] += seconds
        return (individual,)

    Path("a.toml").write_text(
        'instances = ["worked-example"]\nmethod = "paper"\nmutate = "__main__:own"\n'
        "population = 2\ngenerations = 3\nmutation_rate = 1\ntime_limit = 20"
    )
    with pytest.MonkeyPatch.context() as patch, event.install_listener("numba:compile", SlowCompiler()):
        patch.setattr("__main__.own", mutate, raising=False)
        spec = read_spec("a.toml", None)
        (run,) = spec.runs()
        row = perform((run, spec.instances[run.instance], run.configuration.main_functions())).row
    assert (row["seconds"], row["generations_run"], len(compiled.signatures)) == (6, 3, 1)


@pytest.mark.parametrize("entry", ["decode", "encode", "individual", "halloffame"])
def test_an_entry_that_a_run_does_not_call_draws_a_warning(example, entry, caplog):
    toolbox, start = sd.make_toolbox(example, "paper"), sd.solve(example, method="wspt").plan
    sd.solve(example, toolbox=toolbox, start=start, **BRIEF)
    assert "Warning" not in caplog.text
    toolbox.register(entry, lambda *_: pytest.fail("called"))
    sd.solve(example, toolbox=toolbox, start=start, **BRIEF)
    assert f"does not call the {entry} that you registered" in caplog.text


@pytest.mark.parametrize("entry", ["improve", "evaluate", "select"])
@pytest.mark.parametrize("is_partial", [False, True])
def test_arguments_to_a_built_in_operator_draw_a_warning(example, entry, is_partial, caplog):
    toolbox = sd.make_toolbox(example)
    toolbox.register(entry, operator := getattr(toolbox, entry))
    assert "Warning" not in caplog.text
    if is_partial:
        toolbox.register(entry, partial(operator, moves=5))
    else:
        toolbox.register(entry, operator, moves=5)
    assert f"the built-in {entry} takes no arguments" in caplog.text
    if entry == "improve":
        assert entry not in sd.solve(example, toolbox=toolbox, **BRIEF).settings["arguments"]


def test_a_decorated_decode_draws_the_warning_too(example, caplog):
    toolbox = sd.make_toolbox(example, "paper")
    toolbox.decorate("decode", lambda decode: wraps(decode)(lambda *arguments: decode(*arguments)))
    sd.solve(example, toolbox=toolbox, **BRIEF)
    assert "does not call the decode" in caplog.text
