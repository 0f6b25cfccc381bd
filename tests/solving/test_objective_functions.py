"""`make_toolbox(objective=…)`: the annealing minimises a user's function, or finds a front."""

import csv
import math
import pickle
import random
from dataclasses import replace
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest
from days import all_plans, day_instances
from hypothesis import given
from support import SCOOP, read_json, seeds, spawn

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.fitness import fitness_class
from scheddeliv_deap.genetic.front import MOST_POINTS, front_of
from scheddeliv_deap.model.terms import TERMS

BRIEF = {"seed": 1, "generations": 3, "population": 6}
POWER, DUE = np.array([1.0, 9.0, 3.0, 5.0]), np.linspace(300, 1500, 20)
SMALL = sd.generate(4, 2, 2, fields=["capacity", "setups"], seed=2)
MODULE = """
import numpy as np

def spread(figures, price=1):
    return figures.cost + price * (figures.ends.max() - figures.ends.min())

def both(figures):
    return figures.parts.delivery, figures.driving

def weighted(instance):
    weights = np.array([order.weight for order in instance.orders])
    return lambda figures: (weights * figures.finishes).sum()
"""


def energy(figures):
    return figures.cost + 10 * (POWER[figures.machines] * (figures.finishes - figures.starts)).sum()


def last_delivery(figures):
    return figures.deliveries.max()


def both(figures):
    return figures.parts.delivery, figures.driving


def in_python(figures):
    return sum(dict(enumerate(figures.deliveries), extra=figures.driving).values())


def measures(instance, plans):
    toolbox = sd.make_toolbox(instance, "paper")
    return [figures for plan in plans if (figures := toolbox.measure(toolbox.encode(plan))).feasible]


@pytest.fixture
def module(tmp_path, monkeypatch):
    name = f"objectives_{tmp_path.name}"
    Path(f"{name}.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    return name


@given(day_instances(orders=8, machines=3, vehicles=3), seeds)
def test_the_new_figures_are_those_of_the_plain_pricing(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance)
    individual = toolbox.individual()
    figures, plan = toolbox.measure(individual), toolbox.decode(individual)
    ids, fleet = [order.id for order in instance.orders], [vehicle.id for vehicle in instance.vehicles]
    for trip, route in enumerate(plan.routes):
        aboard = [ids.index(name) for name in route.orders]
        assert {*figures.trips[aboard]} == {trip}
        assert {*figures.vehicles[aboard]} == {fleet.index(route.vehicle)}
    for machine, name in enumerate(instance.machines):
        assert {ids[at] for at in np.flatnonzero(figures.machines == machine)} == {*plan.machines[name]}
    unserved = [ids.index(name) for name in plan.unserved]
    assert np.isnan(figures.starts[unserved]).all()
    assert (figures.trips[unserved] == -1).all()
    np.testing.assert_equal(
        (figures.step_starts, figures.step_finishes, figures.step_machines),
        (figures.starts, figures.finishes, figures.machines),
    )
    if figures.feasible:
        starts = {
            name: start for name, start in zip(ids, figures.starts, strict=True) if name not in plan.unserved
        }
        pricing = sd.check(instance, replace(plan, starts=starts))
        for entry in pricing.entries:
            at = ids.index(entry.order)
            assert (entry.start, entry.finish) == pytest.approx(
                (figures.starts[at], figures.finishes[at]), abs=1e-3
            )
        assert figures.ends.max() == pytest.approx(pricing.terms["last_return"], abs=1e-3)


def test_the_figures_still_unpack_as_eight_and_can_be_given_to_a_compiled_function(toolbox):
    figures = toolbox.measure(toolbox.individual())
    cost, _, _, _, _, _, deliveries, violation = pickle.loads(pickle.dumps(figures))
    assert (cost, violation, deliveries.tolist()) == (figures.cost, 0, figures.deliveries.tolist())
    assert numba.njit(energy)(figures) == pytest.approx(energy(figures))


@pytest.mark.parametrize(
    "objective",
    [
        energy,
        last_delivery,
        lambda f: f.cost + 1e5 * (f.trips[0] == f.trips[2]),
        lambda f: -f.starts[1] - f.departures[0] + f.driving,
        lambda f: f.ends.max() - f.ends.min() + f.vehicles[3],
        lambda f: math.inf if f.machines[0] == f.machines[1] else f.cost,
        in_python,
    ],
)
def test_the_search_equals_brute_force(objective):
    result = sd.solve(SMALL, toolbox=sd.make_toolbox(SMALL, objective=objective), seed=1, generations=6)
    assert result.fitness == pytest.approx((min(map(objective, measures(SMALL, all_plans(SMALL)))),))
    assert result.fitness == pytest.approx((objective(*measures(SMALL, [result.plan])),))


def test_a_penalty_is_an_own_constraint_and_one_annealing_keeps_it(cell):
    routes = sd.solve(cell, **BRIEF).plan.routes
    ids = [order.id for order in cell.orders]
    pairs = [route.orders[at : at + 2] for route in routes for at in range(0, len(route.orders) - 1, 2)]
    ones, others = np.array([[ids.index(name) for name in pair] for pair in pairs]).T.copy()
    toolbox = sd.make_toolbox(
        cell, objective=lambda f: f.cost + 1e6 * (f.vehicles[ones] == f.vehicles[others]).sum()
    )
    result = sd.solve(cell, toolbox=toolbox, seed=1, generations=0, population=2)
    assert len(pairs) >= 8
    assert result.fitness == pytest.approx((result.cost,))


def test_a_function_does_as_well_as_the_term_that_it_restates(cell):
    by_term = sd.solve(sd.load(cell, objective="last-delivery"), **BRIEF).timetable["delivery"].max()
    result = sd.solve(cell, toolbox=sd.make_toolbox(cell, objective=last_delivery), **BRIEF)
    assert result.fitness[0] == pytest.approx(by_term, rel=0.02)
    assert result.fitness[0] < 0.95 * sd.solve(cell, **BRIEF).timetable["delivery"].max()


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        (lambda f: 2 * f.cost + 3 * f.driving, {"weight": 2, "travel_cost": 3}),
        (lambda f: f.parts.delivery + 40 * f.deliveries.max(), {"weight": 1, "last_delivery": 40}),
        (lambda f: np.maximum(f.deliveries - DUE, 0).max(), {"max_lateness": 1, "due": DUE}),
        (lambda f: 5 * np.maximum(f.deliveries - DUE, 0).sum(), {"late_cost": 5, "due": DUE}),
        (lambda f: f.finishes.max() + 2 * f.ends.max(), {"makespan": 1, "last_return": 2}),
    ],
)
def test_the_guide_finds_the_built_in_prices_in_a_function(cell, objective, expected):
    ((prices,), _) = sd.make_toolbox(cell, objective=objective)._own.fit
    found = prices._asdict() | dict(zip(TERMS, prices.terms, strict=True))
    found["weight"] = prices.weight / [order.weight for order in cell.orders]
    for name in {"weight", "late_cost", "travel_cost", *TERMS, *expected}:
        assert found[name] == pytest.approx(expected.get(name, 0), abs=1e-6), name


def test_a_maximised_function_and_a_partial_work(cell):
    def earliness(figures, due):
        return (due - figures.deliveries).min()

    toolbox = sd.make_toolbox(cell, fitness=fitness_class("max"), objective=partial(earliness, due=DUE))
    result, usual = sd.solve(cell, toolbox=toolbox, **BRIEF), sd.solve(cell, **BRIEF)
    assert not toolbox._own.function.fault
    assert result.fitness[0] > earliness(*measures(cell, [usual.plan]), DUE)
    assert "maximised" in result.summary()


def test_what_numba_cannot_compile_draws_a_warning_with_the_cause(example, caplog):
    sd.make_toolbox(example, objective=energy)
    assert not caplog.text
    sd.make_toolbox(example, objective=in_python)
    assert "cannot compile the objective" in caplog.text
    assert "dict" in caplog.text
    assert f"{Path(__file__).name}, line" in caplog.text


def test_the_plan_has_the_times_that_the_function_saw():
    day = sd.load("lunch-day")
    result = sd.solve(
        day, toolbox=sd.make_toolbox(day, objective=lambda f: f.cost + np.nansum(f.starts)), **BRIEF
    )
    starts = sum(entry.start for entry in sd.check(day, result.plan).entries)
    assert result.fitness == pytest.approx((result.cost + starts,))


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        (lambda f: POWER[f.trips[0] + 9], "raised IndexError"),
        (lambda f: f.cost * np.nan, "returned NaN"),
        (lambda f: "cheap", "must return a number"),
        (lambda f: f.delivery, "raised AttributeError"),
        (lambda f: POWER[4 * (f.machines[0] + f.machines[1] + f.machines[2] == 0)], "raised IndexError"),
    ],
)
def test_a_function_that_fails_is_named_with_the_cause(example, objective, cause):
    with pytest.raises(sd.OperatorError, match=f"the objective .*<lambda> {cause}"):
        sd.solve(example, toolbox=sd.make_toolbox(example, objective=objective), **BRIEF)


def test_ctrl_c_inside_a_python_objective_ends_the_run(example):
    calls = []

    def solve_until(last_call):
        def interrupted(figures):
            calls.append(figures)
            if len(calls) == last_call:
                raise KeyboardInterrupt
            return figures.cost

        calls.clear()
        toolbox = sd.make_toolbox(example, objective=interrupted)
        sd.solve(example, toolbox=toolbox, workers=1, raise_on_interrupt=True, **BRIEF)

    solve_until(None)
    for last_call in (10, len(calls) // 2, len(calls)):
        with pytest.raises(KeyboardInterrupt):
            solve_until(last_call)
        assert len(calls) == last_call


def test_what_cannot_be_an_objective_is_refused(example):
    with pytest.raises(sd.InputError, match=r"must be a function.*load\("):
        sd.make_toolbox(example, objective="makespan")
    with pytest.raises(sd.InputError, match="one for each of the 2 values"):
        sd.make_toolbox(example, fitness=fitness_class("min"), objective=both)


@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_one_seed_gives_one_front_on_any_workers_after_pickling_and_through_a_checkpoint(cell, method):
    toolbox = sd.make_toolbox(cell, method, objective=both)
    whole = sd.solve(cell, toolbox=toolbox, workers=1, **BRIEF)
    sd.solve(cell, toolbox=toolbox, checkpoint="kept", **BRIEF | {"generations": 1})
    assert sd.solve(cell, toolbox=toolbox, checkpoint="kept", **BRIEF).front == whole.front
    assert (
        sd.solve(cell, toolbox=pickle.loads(pickle.dumps(toolbox)), workers=3, **BRIEF).front == whole.front
    )
    assert whole.front[0] == (whole.fitness, whole.plan)


def test_the_front_holds_the_convex_hull_of_brute_force_and_nothing_dominated():
    instance = sd.generate(4, 1, 3, seed=5)
    points = np.array([both(figures) for figures in measures(instance, all_plans(instance))])
    result = sd.solve(instance, toolbox=sd.make_toolbox(instance, objective=both), seed=1, generations=6)
    found = np.array([point.values for point in result.front])
    assert len(found) > 2
    for price in np.geomspace(0.01, 1000, 30):
        assert (found @ [1, price]).min() == pytest.approx((points @ [1, price]).min())
    assert (np.diff(found, axis=0) * [1, -1] > 0).all()
    assert found == pytest.approx(
        np.array([both(each) for each in measures(instance, [p.plan for p in result.front])])
    )


def test_a_crowded_front_is_thinned_and_keeps_its_ends(cell):
    individuals = sd.make_toolbox(cell, "paper", fitness=fitness_class("min,max")).population(n=300)
    for number, individual in enumerate(individuals):
        individual.fitness.values = number, number
    front = front_of(front_of([], individuals[::2]), individuals)
    assert (len(front), front[0].fitness.values, front[-1].fitness.values) == (
        MOST_POINTS,
        (0, 0),
        (299, 299),
    )


def test_a_run_saves_its_front_with_a_plan_for_each_point_and_plots_it(command, module):
    words = (
        "similar-n20-m4",
        "--objective",
        f"{module}:both",
        "--seed",
        1,
        "--generations",
        2,
        "--out",
        "run",
    )
    status, out, _ = command(*words)
    result, rows = sd.load_run("run"), list(csv.DictReader(Path("run/front.csv").read_text().splitlines()))
    assert (status, len(rows), f"The front has {len(rows)} plans" in out) == (0, len(result.front), True)
    for row, point in zip(rows, result.front, strict=True):
        assert sd.load_plan(f"run/front/{row['point']}.json") == point.plan
        assert both(*measures(result.instance, [point.plan])) == pytest.approx(point.values)
    assert Path("run/front.png").read_bytes().startswith(b"\x89PNG")
    assert sd.plot_front(result).collections[0].get_offsets().tolist() == [
        list(p.values) for p in result.front
    ]
    assert command("report", "run", "run/front/2.json", "--out", "second.html")[0] == 0


def test_a_run_with_one_objective_has_no_front_to_plot(example):
    with pytest.raises(sd.InputError, match="has no front"):
        sd.plot_front(sd.solve(example, **BRIEF))


def test_by_flag_a_function_takes_keywords_or_is_made_for_the_instance(command, module, cell):
    for name, out in ((f"{module}:spread(price=50)", "a"), (f"{module}:weighted", "b")):
        assert command("similar-n20-m4", "--objective", name, "--generations", 1, "--out", out)[0] == 0
    (a,), (b,) = (measures(cell, [sd.load_plan(f"{out}/plan.json")]) for out in "ab")
    assert read_json("a/run.json")["fitness"] == pytest.approx([a.cost + 50 * np.ptp(a.ends)])
    assert read_json("b/run.json")["fitness"] == pytest.approx([b.finishes @ [o.weight for o in cell.orders]])
    assert read_json("a/run.json")["objective"] == f"{module}:spread"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--objective", "nowhere:f"], "--objective nowhere:f: cannot be imported"),
        (["--objective", "{}:spread(prize=2)"], "cannot be called as objective(figures)"),
        (["--objective", "{}:spread", "--evaluate", "cost"], "not both"),
        (["--objective", "{}:spread", "--method", "wspt"], "does not apply"),
        (
            ["--objective", "{}:spread", "--method", "paper", "--engine", "compiled"],
            "cannot run the evaluate",
        ),
    ],
)
def test_flags_that_cannot_work_are_refused(command, module, words, cause):
    status, _, error = command("worked-example", *(word.format(module) for word in words))
    assert (status, cause in error) == (2, True)


def test_under_scoop_the_front_is_the_same(command, module):
    words = ("similar-n20-m4", "--objective", f"{module}:both", "--seed", 1, "--generations", 2, "--quiet")
    assert command(*words, "--out", "here")[0] == spawn(*SCOOP, *words, "--out", "there").returncode == 0
    assert sd.load_run("here").front == sd.load_run("there").front
    assert read_json("there/run.json")["settings"]["batches_elsewhere"] == 3


def test_a_grid_takes_terms_and_functions_and_compares_fronts_by_hypervolume(module):
    Path("a.toml").write_text(
        f"""instances = ["similar-n20-m4"]\nseeds = [1, 2]\npopulation = 6\ngenerations = 2
        method = ["paper", "memetic"]\nobjective = ["makespan", "{module}:both"]"""
    )
    results = sd.run_grid("a.toml", "out", workers=1)
    fronts, terms = (results[results["hypervolume"].notna() == has_front] for has_front in (True, False))
    makespan = sd.check(
        sd.load("similar-n20-m4"), replace(sd.load_plan("out/plans/1.json"), cost=None)
    ).terms["makespan"]
    assert (terms["value"].iloc[0], set(terms["evaluate"])) == (makespan, {"makespan"})
    for runs, name in ((fronts, f"hypervolume of {module}:both"), (terms, "makespan")):
        assert sd.compare(runs).loc[0, ["objective", "wins", "losses"]].tolist() == [name, 2, 0]
    assert (
        sd.summarise(fronts)["mean"].tolist()
        == fronts.groupby("configuration", sort=False)["hypervolume"].mean().tolist()
    )

    assert sd.compare(results)["pairs"].tolist() == [0, 2, 0]
    assert sd.rank(results)["mean_rank"].tolist() == [1, 2, 1, 2]

    for number in fronts["run"]:
        points = "1,0,10,0\n2,10,0,0" if number == fronts["run"].min() else "1,5,5,0"
        Path(f"out/fronts/{number}.csv").write_text(f"point,value_1,value_2,cost\n{points}\n")
    assert sd.load_results("out")["hypervolume"].dropna().tolist() == pytest.approx(
        [21 / 121, *[36 / 121] * 3]
    )


def test_a_function_in_python_may_measure_another_plan(cell, toolbox):
    reference = toolbox.individual()
    own = sd.make_toolbox(cell, "paper", objective=lambda f: f.cost / toolbox.measure(reference).cost)
    population = own.population(n=5)
    expected = [toolbox.evaluate(one)[0] / toolbox.evaluate(reference)[0] for one in population]
    assert [value for (value,) in own.map(own.evaluate, population)] == pytest.approx(expected)


def test_an_infeasible_plan_scores_worse_than_a_feasible_one_of_infinite_value():
    toolbox = sd.make_toolbox(SMALL, "paper", objective=lambda f: math.inf)
    scores = {True: [], False: []}
    for plan in all_plans(SMALL):
        individual = toolbox.encode(plan)
        scores[toolbox.measure(individual).feasible] += toolbox.evaluate(individual)
    assert max(scores[True]) < min(scores[False])


def test_replacing_a_figure_keeps_the_others(toolbox):
    figures = toolbox.measure(toolbox.individual())
    other = figures._replace(cost=1, ends=None)
    assert (other.cost, other.ends, other.starts is figures.starts) == (1, None, True)


def test_a_checkpoint_refuses_a_function_of_the_same_name_with_other_values(cell):
    def priced(price):
        return sd.make_toolbox(cell, objective=lambda f: f.cost + price * f.driving)

    sd.solve(cell, toolbox=priced(1), checkpoint="kept", **BRIEF)
    with pytest.raises(sd.InputError, match="gives other values"):
        sd.solve(cell, toolbox=priced(1000), checkpoint="kept", generations=5)


def test_leaving_orders_out_for_free_draws_a_warning(caplog):
    instance = sd.load("kitchen", allow_unserved=True)
    for objective, is_free in ((lambda f: f.driving + f.parts.unserved, False), (lambda f: f.driving, True)):
        result = sd.solve(instance, toolbox=sd.make_toolbox(instance, objective=objective), **BRIEF)
        assert bool(result.plan.unserved) == ("add figures.parts.unserved" in caplog.text) == is_free
    assert "not the objective" in sd.replan(result, now=0, **BRIEF).summary()
