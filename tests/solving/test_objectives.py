"""An objective of the user's own: in `solve`, by flag, and in a grid."""

import random
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from deap import base, tools
from hypothesis import given, settings
from support import mixed_instances, read_json, seeds, spawn

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.fitness import fitness_class

SMALL = {"seed": 1, "generations": 6, "population": 30}
BRIEF = {"seed": 1, "generations": 1, "population": 4}
FLAGS = ("similar-n20-m4", "--method", "paper", "--seed", 1, "--generations", 6, "--population", 30)
OWN = """
def driving(individual, toolbox, scale=1):
    return (scale * toolbox.measure(individual).driving,)

def both(individual, toolbox):
    figures = toolbox.measure(individual)
    return figures.makespan, figures.cost
"""


@pytest.fixture
def own_module(monkeypatch):
    Path("own.py").write_text(OWN)
    monkeypatch.delitem(sys.modules, "own", raising=False)
    monkeypatch.syspath_prepend(".")


def for_driving(instance, method="paper", directions="min"):
    toolbox = sd.make_toolbox(instance, method, fitness=fitness_class(directions))

    def driving(individual):
        return (toolbox.measure(individual).driving,)

    toolbox.register("evaluate", driving)
    return toolbox


@settings(max_examples=200)
@given(mixed_instances(orders=9, machines=3, vehicles=4), seeds)
def test_measure_equals_the_plain_pricing(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    individual = toolbox.individual()
    figures, plan = toolbox.measure(individual), toolbox.decode(individual)
    plan = replace(plan, routes=[replace(route, departure=None) for route in plan.routes])
    pricing, ids = sd.check(instance, plan), [order.id for order in instance.orders]
    table = pricing.timetable.set_index("order").loc[ids]
    assert (figures.cost, *figures.parts) == pytest.approx((pricing.cost, *pricing.parts))
    assert (figures.feasible, figures.makespan) == (not pricing.violations, table["finish"].max())
    times = np.array([figures.finishes, figures.departures, figures.deliveries])
    assert times == pytest.approx(table[["finish", "departure", "delivery"]].to_numpy().T)
    tours = [[0, *(ids.index(name) + 1 for name in route.orders), 0] for route in plan.routes]
    legs = [
        instance.travel[tour[:-1], tour[1:]][: None if instance.return_to_depot else -1] for tour in tours
    ]
    assert figures.driving == pytest.approx(sum(map(sum, legs)))


def test_the_result_speaks_of_the_objective_that_was_optimised(cell):
    toolbox = for_driving(cell)
    result = sd.solve(cell, toolbox=toolbox, **SMALL)
    assert result.fitness == toolbox.evaluate(toolbox.encode(result.plan)) == (result.logbook[-1]["best"],)
    assert (result.objective.endswith(".driving"), result.weights) == (True, (-1,))
    assert result.lower_bound == sd.solve(cell, method="wspt").lower_bound < result.cost
    sd.save_report(result, "report.html")
    for text in (result.summary(), Path("report.html").read_text(encoding="utf-8")):
        assert f"{result.fitness[0]:.8g}" in text
        assert "W_SPT" not in text
        assert "optimal" not in text
    assert "driving" in sd.plot_convergence(result).get_ylabel()


def test_by_default_the_objective_is_the_cost(cell):
    for result in (sd.solve(cell, method="wspt"), sd.solve(cell, method="paper", **SMALL)):
        assert (result.objective, result.fitness) == ("cost", (pytest.approx(result.cost),))


@pytest.mark.parametrize("method", ["paper", "memetic"])
def test_a_start_that_is_dearer_but_better_by_the_own_objective_is_kept(cell, method):
    long = sd.solve(cell, toolbox=for_driving(cell, "paper", "max"), **SMALL)
    result = sd.solve(cell, toolbox=for_driving(cell, method, "max"), start=long.plan, **BRIEF)
    assert result.fitness >= long.fitness


@pytest.mark.parametrize("method", ["paper", "memetic"])
def test_a_start_that_is_cheaper_but_worse_by_the_own_objective_is_not_kept(cell, method):
    """The objective is a function, since beside an `evaluate` the annealing makes every plan cheap."""
    cheap = sd.solve(cell, **BRIEF)
    toolbox = sd.make_toolbox(cell, method, fitness=fitness_class("max"), objective=lambda f: f.driving)
    result = sd.solve(cell, toolbox=toolbox, start=cheap.plan, **BRIEF)
    assert result.fitness == (result.logbook[-1]["best"],)
    assert result.cost > 1.1 * cheap.cost


def test_an_objective_that_ignores_the_rules_still_gives_a_feasible_plan():
    instance = sd.generate(8, 2, 3, fields=["capacity"])
    toolbox = sd.make_toolbox(instance, "paper", fitness=fitness_class("max"))
    toolbox.register("evaluate", lambda one: (toolbox.measure(one).violation,))
    result = sd.solve(instance, toolbox=toolbox, seed=1, generations=3, population=300)
    assert (result.fitness, result.population[0].fitness.values > (0,)) == ((0,), True)


def test_annealing_another_objective_than_the_users_is_said_once(cell, caplog):
    toolbox = for_driving(cell, "memetic")
    sd.solve(cell, toolbox=toolbox, seed=1, generations=2, population=2)
    assert caplog.text.count("improve lowers the built-in cost, not your objective") == 1


@pytest.mark.parametrize(
    ("loop", "warnings"),
    [
        (lambda toolbox, some: list(map(toolbox.evaluate, some)), 1),
        (lambda toolbox, some: toolbox.map(toolbox.evaluate, some), 0),
        (lambda toolbox, some: [toolbox.evaluate(*toolbox.improve(one)) for one in some], 0),
        (lambda toolbox, some: toolbox.unregister("improve") or list(map(toolbox.evaluate, some)), 0),
    ],
)
def test_a_loop_that_skips_improve_is_told(example, caplog, loop, warnings):
    toolbox = sd.make_toolbox(example)
    loop(toolbox, toolbox.population(n=4))
    assert caplog.text.count("evaluate is being called without improve") == warnings


@pytest.mark.parametrize("directions", ["max", "min,min"])
@pytest.mark.parametrize("engine", ["deap", "compiled"])
def test_the_built_in_cost_is_refused_under_weights_that_do_not_suit_it(cell, directions, engine):
    toolbox = sd.make_toolbox(cell, "paper", fitness=fitness_class(directions))
    with pytest.raises(sd.InputError, match=r"built-in evaluate gives \(cost,\)"):
        sd.solve(cell, toolbox=toolbox, engine=engine, **SMALL)


def test_too_few_objectives_are_put_down_to_evaluate(cell):
    with pytest.raises(
        sd.OperatorError, match="driving must return a number for each of the fitness's weights"
    ):
        sd.solve(cell, toolbox=for_driving(cell, directions="min,max"), **SMALL)


@pytest.mark.parametrize("fitness", [(1.0,), base.Fitness, list])
def test_what_is_no_fitness_class_is_refused(cell, fitness):
    with pytest.raises(sd.InputError, match="Fitness"):
        sd.make_toolbox(cell, fitness=fitness)


def test_deaps_roulette_draws_no_warning_when_maximising(cell, caplog):
    for_driving(cell, directions="max").register("select", tools.selRoulette)
    assert not caplog.text


@pytest.mark.usefixtures("own_module")
class TestByFlag:
    def test_objectives_and_arguments_are_used_and_recorded(self, cell, command):
        swaps = ("--evaluate", "own:driving(scale=2)", "--fitness", "max")
        swaps += ("--select", "tournament(tournsize=5)")
        status, out, _ = command(*FLAGS, *swaps, "--out", "out")
        result = sd.load_run("out")
        assert (status, result.objective, result.weights) == (0, "own:driving", (1,))
        assert "Objective own:driving" in out
        toolbox = for_driving(cell, directions="max")
        toolbox.register("select", tools.selTournament, tournsize=5)
        expected = sd.solve(cell, toolbox=toolbox, **SMALL)
        assert (result.plan, result.fitness) == (expected.plan, (2 * expected.fitness[0],))
        arguments = read_json("out/run.json")["settings"]["arguments"]
        assert (arguments["select"], arguments["evaluate"]["scale"]) == ({"tournsize": 5}, 2)

    def test_two_objectives_run(self, command):
        command(*FLAGS, "--evaluate", "own:both", "--fitness", "min,min", "--select", "nsga2", "--out", "out")
        result = sd.load_run("out")
        assert result.fitness == pytest.approx((result.timetable["finish"].max(), result.cost))

    def test_improve_can_be_given_to_paper_and_taken_from_memetic(self, command):
        brief = ("similar-n20-m4", "--seed", 1, "--generations", 1, "--population", 4)
        command(*brief, "--method", "paper", "--improve", "anneal", "--out", "with")
        command(*brief, "--improve", "none", "--out", "without")
        assert sd.load_run("with").cost < 0.95 * sd.load_run("without").cost

    @pytest.mark.parametrize(
        ("words", "message"),
        [
            (("--select", "tournament(size=2)"), "--select tournament(size=2): cannot be called as select"),
            (("--select", "tournament(3)"), "arguments are written like"),
            (("--select", "tournament(tournsize=open('x', 'w'))"), "arguments are written like"),
            (("--select", "roulette-spaced(progress='a')"), "progress must be a number"),
            (("--fitness", "most"), "--fitness most: must be min or max"),
            (("--fitness", "max"), "--fitness max: the built-in evaluate"),
            (("--improve", "aneal"), "did you mean 'anneal'"),
        ],
    )
    def test_a_slip_is_named_and_nothing_is_written(self, command, words, message):
        status, _, err = command(*FLAGS, *words, "--out", "out")
        assert (status, message in err, Path("out").exists(), Path("x").exists()) == (2, True, False, False)


NOTEBOOK = """
import scheddeliv_deap as sd
from scheddeliv_deap import operators

factor = 3

def driving(individual, toolbox):
    return (factor * toolbox.measure(individual).driving,)

def twice(individual, times=2):
    for _ in range(times):
        operators.mut_shift(individual)
    return (individual,)

sd.run_grid("own.toml", "grid", workers=2)
"""
SPEC = """
instances = ["similar-n20-m4"]
seeds = [1, 2, 3]
method = "paper"
population = 30
mutation_rate = 0.5
mutate = "__main__:twice(times=3)"
evaluate = "__main__:driving"
fitness = "max"
generations = [0, 20]
"""


def test_a_grid_runs_a_notebooks_operators_and_judges_by_its_objective():
    Path("own.toml").write_text(SPEC)
    done = spawn(sys.executable, "-c", NOTEBOOK)
    assert done.returncode == 0, done.stderr
    results = sd.load_results("grid")
    assert set(results["status"]) == {"done"}
    summary, (comparison,) = sd.summarise(results), sd.compare(results).to_dict("records")
    assert (summary["best"].max(), set(summary["objective"])) == (
        results["value"].max(),
        {"__main__:driving"},
    )
    assert (comparison["wins"], comparison["difference"] > 0) == (3, True)
    assert read_json("grid/grid.json")["table_formats"]["results.csv"] == 2
