"""`make_toolbox(objective=…)`: the annealing minimises a user's function."""

import math
import pickle
import random
from dataclasses import replace
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest
from brute_force import all_plans
from days import day_instances
from hypothesis import given
from own_objectives import BRIEF, both, measures
from support import seeds

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.encoding import from_plan
from scheddeliv_deap.genetic.fitness import fitness_class
from scheddeliv_deap.model.terms import TERMS

POWER, DUE = np.array([1.0, 9.0, 3.0, 5.0]), np.linspace(300, 1500, 20)
SMALL = sd.generate(4, 2, 2, fields=["capacity", "setups"], seed=2)


@pytest.fixture(scope="module")
def every_plan():
    """Each plan of SMALL, as an individual and its figures."""
    toolbox = sd.make_toolbox(SMALL, "paper")
    individuals = (from_plan(SMALL, plan) for plan in all_plans(SMALL))
    return [(individual, toolbox.measure(individual)) for individual in individuals]


def energy(figures):
    return figures.cost + 10 * (POWER[figures.machines] * (figures.finishes - figures.starts)).sum()


def last_delivery(figures):
    return figures.deliveries.max()


def in_python(figures):
    return sum(dict(enumerate(figures.deliveries), extra=figures.driving).values())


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
def test_the_search_equals_brute_force(objective, every_plan):
    result = sd.solve(SMALL, toolbox=sd.make_toolbox(SMALL, objective=objective), seed=1, generations=6)
    least = min(objective(figures) for _, figures in every_plan if figures.feasible)
    assert result.fitness == pytest.approx((least,))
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


def test_a_function_in_python_may_measure_another_plan(cell, toolbox):
    reference = toolbox.individual()
    own = sd.make_toolbox(cell, "paper", objective=lambda f: f.cost / toolbox.measure(reference).cost)
    population = own.population(n=5)
    expected = [toolbox.evaluate(one)[0] / toolbox.evaluate(reference)[0] for one in population]
    assert [value for (value,) in own.map(own.evaluate, population)] == pytest.approx(expected)


def test_an_infeasible_plan_scores_worse_than_a_feasible_one_of_infinite_value(every_plan):
    toolbox = sd.make_toolbox(SMALL, "paper", objective=lambda f: math.inf)
    scores = {True: [], False: []}
    for individual, figures in every_plan:
        scores[figures.feasible] += toolbox.evaluate(individual)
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
