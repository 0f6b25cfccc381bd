"""The five terms of an instance's `objective`, from its files to its replannings."""

import pickle
import random
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import all_plans, faults_on
from days import day_instance, day_instances, with_terms
from hypothesis import given, settings
from replans import busy_day_faults, quiet_day_faults
from spreadsheets import PLANT, PLANT_EXPORT, write_workbook
from support import mixed_instance, read_json, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.model.terms import TERMS

BRIEF = {"seed": 1, "generations": 3, "population": 6}
TWO_ORDERS = sd.Instance(
    machines=["M"],
    vehicles=1,
    orders=[
        sd.Order(id="a", processing=[4], x=3, y=0, due=12, unload=1),
        sd.Order(id="b", processing=[6], x=3, y=4, due=11, unload=2),
    ],
    depot=sd.Location(x=0, y=0),
    return_to_depot=True,
)
PLAN = sd.Plan({"M": ("a", "b")}, (sd.Route("V1", ("a", "b")),))
VALUES = {"makespan": 10, "last_delivery": 18, "last_return": 25, "max_lateness": 7, "late_orders": 2}


@pytest.mark.parametrize("term", TERMS)
def test_a_term_adds_its_weighted_value_to_the_cost(term):
    pricing = sd.check(replace(TWO_ORDERS, objective={term: 100}), PLAN)
    assert (pricing.cost, pricing.terms) == (13 + 18 + 1 + 7 + 100 * VALUES[term], VALUES)
    assert tuple(pricing.parts) == (31, 8, 0, 0, 0, 100 * VALUES[term])


def test_without_terms_the_parts_are_still_four():
    parts = sd.check(TWO_ORDERS, PLAN).parts
    assert (len(parts), parts.terms) == (4, 0)


@given(day_instances(orders=8, machines=3, vehicles=3).map(with_terms), seeds)
def test_a_chromosomes_cost_is_that_of_its_plan(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance)
    for individual in toolbox.population(n=3):
        figures, pricing = toolbox.measure(individual), sd.check(instance, toolbox.decode(individual))
        if figures.feasible:
            assert (figures.cost, figures.parts.terms) == pytest.approx((pricing.cost, pricing.parts.terms))


@pytest.mark.slow
@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("make", [mixed_instance, day_instance])
def test_the_search_equals_brute_force_and_the_bound_holds(term, make):
    instances = [with_terms(make(seed, 4, 2, 2), [term]) for seed in range(12)]
    assert [fault for instance in instances for fault in faults_on(instance)] == []


def test_several_terms_together_equal_brute_force():
    assert [fault for seed in range(15) for fault in faults_on(with_terms(day_instance(seed)))] == []


def test_under_the_flag_the_usual_cost_only_breaks_ties():
    plain = sd.generate(4, 2, 2, fields=["due", "return"], seed=3)
    plain = replace(plain, orders=[replace(order, due=order.due / 2) for order in plain.orders])
    pricings = [sd.check(plain, plan) for plan in all_plans(plain)]
    for term in TERMS:
        result = sd.solve(sd.load(plain, objective=term.replace("_", "-")), **BRIEF)
        found = sd.check(plain, replace(result.plan, cost=None))
        least = min((each.terms[term], each.cost) for each in pricings)
        assert (found.terms[term], found.cost) == pytest.approx(least), term
        assert result.lower_bound <= result.cost, term


def test_the_flag_can_be_given_again_and_leaving_out_is_still_the_last_resort(cell):
    once = sd.load(cell, objective="makespan", allow_unserved=True)
    assert sd.load(once, objective="makespan", allow_unserved=True) == once
    assert sd.solve(once, **BRIEF).plan.unserved == ()


def test_postponing_a_perishable_order_does_not_raise_the_makespan():
    orders = [replace(order, earliest=100, shelf_life=500) for order in TWO_ORDERS.orders]
    plain = replace(TWO_ORDERS, orders=orders)
    assert sd.solve(plain, **BRIEF).timetable["finish"].max() > 90
    assert sd.solve(replace(plain, objective={"makespan": 1}), **BRIEF).timetable["finish"].max() == 10


def test_a_run_stores_its_objective_in_format_3_and_shows_the_term(command):
    status, out, _ = command(
        "kitchen", "--objective", "last-return=50,late-orders=9", "--generations", 1, "--out", "run"
    )
    stored = read_json("run/instance.json")
    assert (status, stored["format"], stored["objective"]) == (0, 3, {"last_return": 50, "late_orders": 9})
    assert "End of work: " in out
    assert "End of work" in Path("run/report.html").read_text()
    assert sd.load_run("run").summary() in out
    assert "Late orders: " in command("check", "run", "run/plan.json")[1]


def test_a_weight_of_zero_is_no_term_and_needs_no_newer_format(example):
    sd.save(replace(example, objective={"makespan": 0}), "plain.json")
    assert (read_json("plain.json")["format"], sd.load("plain.json")) == (1, example)


def test_an_instance_pickled_without_an_objective_has_none(example):
    state = {name: value for name, value in example.__getstate__().items() if name != "objective"}
    old = pickle.loads(pickle.dumps(example))
    vars(old).clear()
    old.__setstate__(state)
    assert old == example


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        ('{"makespn": 1}', "objective: 'makespn' is no term.*'makespan'"),
        ('{"makespan": -1}', "objective.makespan must not be negative"),
        ('{"makespan": "1"}', "objective.makespan must be a number"),
        ('"makespan"', "objective must give terms their weights"),
    ],
)
def test_a_files_faulty_objective_is_refused(objective, cause):
    orders = '[{"id": "a", "x": 1, "y": 1, "processing": [1]}]'
    fields = f'"machines": ["M"], "vehicles": 1, "depot": {{"x": 0, "y": 0}}, "orders": {orders}'
    Path("a.json").write_text(f'{{"format": 3, {fields}, "objective": {objective}}}')
    with pytest.raises(sd.InputError, match=f"a.json: {cause}"):
        sd.load("a.json")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("makespam", "did you mean 'makespan'"),
        ("makespan=x", "needs a weight"),
        ("makespan=nan", "needs a weight"),
        ("makespan=1,makespan=2", "is given twice"),
        ("makespan=1,distance=2", "'distance', which is no term"),
        ("mine:energy", "names a function"),
    ],
)
def test_a_faulty_flag_is_refused(text, cause):
    with pytest.raises(sd.InputError, match=f"--objective .*{cause}"):
        sd.load("kitchen", objective=text)


def with_setting(value, **options):
    Path("export.csv").write_text(PLANT_EXPORT, encoding="utf-8")
    sheets = PLANT | {"settings": [*PLANT["settings"], ["Objective", value]]}
    return sd.load("export.csv", plant=write_workbook("plant.xlsx", sheets), **options)


def test_the_plant_file_sets_the_objective_and_the_flag_overrides_it():
    assert with_setting("Last return = 5; makespan = 2").objective == {"makespan": 2, "last_return": 5}
    assert list(with_setting("last delivery").objective) == ["last_delivery"]
    assert with_setting("last delivery", objective="makespan=3").objective == {"makespan": 3}


def test_a_setting_of_that_name_that_means_something_else_is_ignored(caplog):
    assert with_setting("happy customers").objective == {}
    assert "ignored 'Objective'" in caplog.text


def test_terms_that_cannot_do_what_is_meant_draw_a_warning(example, caplog):
    orders = [replace(order, skip_cost=50) for order in example.orders]
    sd.load(replace(example, orders=orders), objective="late-orders")
    assert "late_orders has no effect" in caplog.text
    assert "outweighs the skip_cost" in caplog.text


def test_the_exact_method_refuses_terms(example):
    with pytest.raises(sd.InputError, match="takes no `objective`"):
        sd.solve(replace(example, objective={"makespan": 1}), method="exact")


@settings(max_examples=25)
@given(day_instances(orders=7, machines=2, vehicles=3).map(with_terms), seeds)
def test_a_replanning_keeps_its_promises_with_terms(instance, seed):
    assert [*quiet_day_faults(instance, seed), *busy_day_faults(instance, seed)] == []


def test_a_replanning_does_not_pay_for_a_maximum_that_the_past_has_set():
    """Serving `small` first makes `large` late by 19, which is free once `gone` has been later still."""
    orders = [
        sd.Order(id="gone", processing=[0], x=100, y=0, due=0, late_cost=0, weight=0, skills=["far"]),
        sd.Order(id="small", processing=[0], x=-1, y=0, release=10, weight=10, skills=["near"]),
        sd.Order(
            id="large", processing=[0], x=7, y=0, release=10, due=0, late_cost=0, weight=0, skills=["near"]
        ),
    ]
    fleet = [sd.Vehicle(id=skill, skills=[skill]) for skill in ("far", "near")]
    day = replace(TWO_ORDERS, orders=orders, vehicles=fleet, objective={"max_lateness": 1000})
    result = sd.replan(sd.solve(day, **BRIEF), now=5, change_cost=0, **BRIEF)
    assert result.plan.routes[-1].orders == ("small", "large")
    assert result.lower_bound <= result.cost == 100 * 1000 + 10 * 11
    assert result.logbook[-1]["best"] == pytest.approx(result.cost)


@pytest.mark.parametrize("factor", [1, 1e6])
def test_an_instance_that_was_saved_with_allow_unserved_still_serves_all(cell, factor):
    heavy = replace(cell, orders=[replace(order, weight=factor * order.weight) for order in cell.orders])
    instance = sd.load(sd.load(heavy, allow_unserved=True), objective="makespan")
    assert sd.solve(instance, **BRIEF).plan.unserved == ()


def test_load_takes_weights_as_a_file_has_them_and_cost_for_none(example):
    weighted = sd.load(example, objective={"makespan": 2})
    assert (weighted.objective, sd.load(weighted, objective="cost")) == ({"makespan": 2}, example)
