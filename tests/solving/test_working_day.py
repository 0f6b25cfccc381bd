"""The rules of a working day, from the chromosome to the result."""

import math
import random
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import cost_with_idle_time, faults, least_cost
from days import day_instances
from hypothesis import given, settings
from support import read_json, seeds

import scheddeliv_deap as sd
from scheddeliv_deap import operators
from scheddeliv_deap.baselines.dispatch import dispatch
from scheddeliv_deap.generators.optional_fields import GROUPS, with_fields
from scheddeliv_deap.model.obstacles import obstacles

QUICK = {"seed": 1, "generations": 2, "population": 4}
FLAGS = [word for name, value in QUICK.items() for word in (f"--{name}", value)]


def line(*orders, machines=("M",), **vehicle):
    """Customers along one road from the plant, and one van."""
    made = [
        sd.Order(**{"id": "abcdef"[i], "y": 0, "processing": [10]} | each) for i, each in enumerate(orders)
    ]
    fleet = [sd.Vehicle(id="van", **vehicle)]
    return sd.Instance(machines=machines, vehicles=fleet, orders=made, depot=sd.Location(x=0, y=0))


@pytest.mark.parametrize("seed", range(120))
def test_a_small_day_equals_brute_force_and_no_bound_passes_it(seed):
    assert list(faults(seed, orders=4 if seed % 40 == 0 else 3)) == []


@settings(max_examples=200)
@given(day_instances(orders=6, machines=3, vehicles=3), seeds)
def test_a_chromosome_is_timed_as_brute_force_would_insert_idle_time(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    for individual in toolbox.population(n=3):
        (fitness,), plan = toolbox.evaluate(individual), toolbox.decode(individual)
        bare = replace(plan, starts={}, routes=[replace(route, departure=None) for route in plan.routes])
        least, pricing = cost_with_idle_time(instance, bare), sd.check(instance, plan)
        if least == math.inf:
            assert pricing.violations
            assert fitness >= toolbox.evaluate.func.ceiling
        else:
            assert pricing.violations == ()
            assert [fitness, pricing.cost] == pytest.approx([least] * 2, abs=1e-2)
            assert fitness < toolbox.evaluate.func.ceiling
            assert toolbox.decode(toolbox.encode(plan)) == plan


@given(day_instances(orders=6), seeds)
def test_nothing_in_a_plan_could_happen_later_without_delaying_a_delivery(instance, seed):
    try:
        plan = replace(sd.solve(instance, seed=seed, generations=0, population=2).plan, cost=None)
    except sd.InfeasibleError:
        return
    entries = {entry.order: entry for entry in sd.check(instance, plan).entries}

    def delays(**changes):
        later = sd.check(instance, replace(plan, **changes)).entries
        return any(entry.delivery > entries[entry.order].delivery + 1e-6 for entry in later)

    for index, route in enumerate(plan.routes):
        later = replace(route, departure=entries[route.orders[0]].departure + 0.01)
        assert delays(routes=[*plan.routes[:index], later, *plan.routes[index + 1 :]])
    for order in instance.orders:
        if order.shelf_life < math.inf and order.id in entries:
            assert delays(starts=plan.starts | {order.id: entries[order.id].start + 0.01})


def test_a_lunch_is_cooked_just_in_time_and_its_driver_does_not_wait():
    result = sd.solve(line({"x": 12, "earliest": 210, "shelf_life": 60}, loading=5), **QUICK)
    assert (result.plan.starts, result.plan.routes[0].departure) == ({"a": 183}, 198)
    assert result.timetable[["finish", "arrival", "delivery"]].values.tolist() == [[193, 210, 210]]


def test_one_trip_waits_so_that_another_order_stays_fresh():
    """The oven cannot make `b` before 95, nor `a` before 90, and `a` must be first."""
    instance = line(
        {"x": 5, "earliest": 105, "latest": 105, "shelf_life": 5}, {"x": 1, "release": 85, "weight": 9}
    ).with_vehicles(2)
    assert sd.solve(instance, **QUICK).cost == least_cost(instance) == 105 + 9 * 111


def test_the_search_decides_how_many_trips_to_make():
    orders = [{"x": 1, "processing": [30]}] * 3
    assert len(sd.solve(line(*orders, max_trips=None), **QUICK).plan.routes) == 3
    assert len(sd.solve(line(*orders, max_trips=None, travel_cost=100), **QUICK).plan.routes) == 1


@pytest.mark.parametrize("field", [*GROUPS["shop"][len(GROUPS["all"]) :], "day", "shop"])
def test_each_generated_field_has_a_plan_that_is_stored_whole(field):
    sizes, format_ = ((24, 3, 3), 2) if field in (*GROUPS["day"], "day") else ((16, 4, 3), 3)
    instance, witness = with_fields(sd.generate(*sizes, seed=2), field, 2)
    result = sd.solve(instance, **QUICK)
    assert result.lower_bound <= result.cost < sd.check(instance, witness)._feasible_cost < math.inf
    sd.save(instance, "a.json"), sd.save(result.plan, "plan.json")
    assert (sd.load("a.json"), sd.load_plan("plan.json")) == (instance, result.plan)
    assert read_json("a.json")["format"] == format_


@pytest.mark.parametrize("engine", ["deap", "compiled"])
def test_the_paper_method_plans_a_day(engine):
    instance = sd.generate(8, 2, 2, fields="day", seed=3)
    result = sd.solve(instance, method="paper", engine=engine, seed=1, generations=150, population=300)
    assert result.cost <= 1.25 * sd.solve(instance, **QUICK).cost


@pytest.mark.parametrize("mate", ["cx_pmx", "cx_uniform", "cx_routes"])
@given(instance=day_instances(orders=8, vehicles=3), seed=seeds)
def test_any_offspring_stands_for_a_plan_that_can_be_carried_out(mate, instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    for child in getattr(operators, mate)(*toolbox.population(n=2)):
        pricing = sd.check(instance, toolbox.decode(toolbox.mutate(child)[0]))
        assert pricing.cost is not None or all("no road" in fault for fault in pricing.violations)


def test_a_layer_shows_its_trips_and_its_unserved_orders():
    instance = line({"x": 1}, {"x": 2, "skip_cost": 5}, {"x": 3}, max_trips=2)
    toolbox = sd.make_toolbox(instance, "paper")
    routes = [sd.Route("van", ["c"]), sd.Route("van", ["a"])]
    individual = toolbox.encode(sd.Plan({"M": ["c", "a"]}, routes, unserved=["b"]))
    assert str(individual.vehicles) == "3 R 1 0 2"
    assert (individual.vehicles.trips(), individual.vehicles.groups()) == ([[[2], [0]], [[1]]], [[2, 0], [1]])
    figures = toolbox.measure(individual)
    assert (figures.parts.unserved, figures.cost, math.isnan(figures.deliveries[1])) == (5, 5 + 13 + 21, True)
    swapped = toolbox.clone(individual)
    swapped.vehicles[1], swapped.vehicles[3] = individual.vehicles[3], individual.vehicles[1]
    assert swapped != individual


@given(day_instances(orders=12, machines=3, vehicles=4))
def test_the_dispatching_rule_keeps_every_rule_if_it_may_leave_orders_out(instance):
    optional = replace(instance, orders=[replace(order, skip_cost=1e9) for order in instance.orders])
    assert sd.check(optional, dispatch(optional)).violations == ()


@given(day_instances(orders=3))
def test_no_plan_serves_an_order_that_has_an_obstacle(instance):
    optional = [replace(order, skip_cost=0) for order in instance.orders]
    for obstacle in obstacles(instance, instance.orders):
        orders = [replace(o, skip_cost=None) if o.id == obstacle.order else o for o in optional]
        assert least_cost(replace(instance, orders=orders)) == math.inf


def test_the_bundled_day_uses_every_rule_and_shows_a_saving(command):
    status, out, _ = command("lunch-day", *FLAGS, "--out", "out")
    plan, text = sd.load_plan("out/plan.json"), Path("out/instance.json").read_text(encoding="utf-8")
    assert (status, bool(plan.starts), bool(plan.unserved)) == (0, True, True)
    assert "Improvement on the dispatching rule" in out
    assert "trip 2 leaves at" in out
    for word in ("max_trips", "loading", "shift_end", "skills", "shelf_life", "skip_cost", "notes", "pause"):
        assert f'"{word}"' in text
    assert command("check", "lunch-day", "out/plan.json")[0] == 0
    assert sd.load_run("out").plan == plan


def test_a_fleet_that_is_too_small_can_go_out_again(command):
    sd.save(line({"x": 1}, {"x": 2}, {"x": 3}, capacity=1), "a.json")
    status, _, err = command("a.json")
    assert (status, "the fleet is too small" in err, "--trips" in err) == (2, True, True)
    assert "hold 2 on all their trips" in command("a.json", "--trips", 2)[2]
    assert command("a.json", "--trips", "any", *FLAGS, "--out", "out")[0] == 0
    assert len(sd.load_plan("out/plan.json").routes) == 3
    assert "--trips: must be a whole number" in command("a.json", "--trips", 0)[2]


def test_as_few_orders_as_possible_are_left_out_each_with_its_reason(command):
    orders = {"x": 1, "latest": 11, "weight": 0}, {"x": 5, "latest": 15, "weight": 90}, {"x": 1, "latest": 13}
    sd.save(line(*orders[:2], max_trips=None), "clash.json")
    status, _, err = command("clash.json", *FLAGS)
    assert (status, "--allow-unserved" in err) == (1, True)
    # Serving `a` alone is cheapest, and rules out both `b` and `c`.
    orders = (
        orders[0],
        {"x": 5, "latest": 15, "weight": 90, "processing": [5]},
        {"x": 5, "latest": 15, "processing": [5]},
    )
    sd.save(line(*orders, {"x": 2, "skills": ["crane"]}, {"x": 2, "processing": [None]}), "a.json")
    status, out, _ = command("a.json", "--allow-unserved", *FLAGS, "--out", "out")
    assert (status, sd.load_plan("out/plan.json").unserved) == (0, ("a", "d", "e"))
    for words in (
        "a: the search found no place",
        "d: no vehicle has the skills for it (it needs crane; the fleet has none)",
        "e: no machine",
    ):
        assert words in out
    assert "the rest cost 1365.00" in out
    assert "no vehicle has the skills" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_day_on_which_nothing_can_be_served_still_has_its_files(command):
    sd.save(line({"x": 9, "latest": 3}), "a.json")
    status, out, _ = command("a.json", "--allow-unserved", *FLAGS, "--out", "out")
    assert (status, "the window cannot be reached for it" in out) == (0, True)
    assert ("Nothing is made or delivered" in out, "Proven optimal" in out) == (True, True)
    result = sd.load_run("out")
    assert (result.plan.routes, len(result.timetable)) == ((), 0)
    assert sd.plot_gantt(result).get_yticklabels()[0].get_text() == "M"
    assert len(sd.plot_routes(result).lines) == 2


def test_a_plan_with_nothing_new_is_still_format_one(example):
    sd.save(example, "a.json"), sd.save(sd.solve(example, **QUICK).plan, "plan.json")
    assert read_json("a.json")["format"] == read_json("plan.json")["format"] == 1


def test_where_the_dispatching_rule_cannot_serve_every_order_the_result_says_so(command):
    sd.save(instance := sd.generate(36, 3, 3, fields="day", scenario="short", seed=15), "a.json")
    status, out, _ = command("a.json", *FLAGS, "--out", "out")
    unserved = dispatch(instance).unserved
    count = sum(order.id in unserved and order.skip_cost is None for order in instance.orders)
    assert (status, count > 0) == (0, True)
    for text in (out, sd.load_run("out").summary()):
        assert f"The dispatching rule finds no place for {count} order" in text
    with pytest.raises(sd.InfeasibleError, match="is not served, and has no skip_cost"):
        sd.solve(instance, method="dispatch")
