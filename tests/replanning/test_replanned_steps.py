"""A step that is done stays done, and a breakdown remakes only what it spoiled."""

import math
from dataclasses import replace

import pytest
from replans import BRIEF, FLAGS
from small_bakery import bakery, loaf, plan, times
from support import read_json

import scheddeliv_deap as sd
from scheddeliv_deap.solving.overruling import overruled


def replanned(now, instance=None, **events):
    result = sd.replan(overruled(instance or bakery(), plan("ab"), None), now=now, **events, **BRIEF)
    return times(result.instance, result.plan)


@pytest.mark.parametrize("now", [5, 22, 40, 56])
def test_without_news_no_step_moves(now):
    assert replanned(now) == times(bakery(), plan("ab"))


def test_a_breakdown_repeats_the_batch_and_keeps_the_steps_before_it():
    patient = bakery(*(loaf(name, proving=(5, math.inf)) for name in "ab"))
    steps = replanned(40, patient, down={"Oven": 50})
    assert [steps[key] for key in ("a1", "b1", "a2", "b2")] == [(0, 10), (10, 20), (50, 80), (50, 80)]


def test_only_the_dough_that_would_wait_too_long_is_mixed_again():
    steps = replanned(22, down={"Oven": 38})
    assert (steps["a1"], steps["b1"], steps["a2"], steps["b2"]) == ((22, 32), (10, 20), (38, 68), (38, 68))


@pytest.mark.parametrize("name", ["a", "a:2", "a:bake"])
def test_a_late_step_holds_up_its_batch_and_what_follows(name):
    steps = replanned(50, finished={name: 65})
    assert (steps["a2"][1], steps["b2"][1], steps["a3"], steps["a1"]) == (65, 65, (65, 67), (0, 10))


def test_a_batch_that_has_lost_its_longest_step_keeps_its_time_and_may_run_late():
    without_a = bakery(loaf("b", bake=25))
    result = sd.replan(overruled(bakery(), plan("ab"), None), without_a, now=30, **BRIEF)
    assert times(result.instance, result.plan)["b2"] == (25, 55)
    result = sd.replan(result, without_a, now=50, finished={"b": 60}, **BRIEF)
    assert times(result.instance, result.plan)["b3"] == (60, 62)


def test_the_steps_of_an_order_that_has_begun_cannot_be_exchanged():
    shorter = bakery(replace(loaf("a"), steps=loaf("a").steps[:2]), loaf("b", bake=25))
    with pytest.raises(sd.InputError, match="order 'a' is begun, but now has 2 steps, not 3"):
        sd.replan(overruled(bakery(), plan("ab"), None), shorter, now=30, **BRIEF)


def test_a_replanning_with_steps_is_stored_and_goes_on(command):
    sd.save(bakery(), "bakery.json")
    assert command("bakery.json", "--out", "first", *FLAGS)[0] == 0
    assert (
        command("replan", "first", "--now", "08:40", "--down", "Oven=08:50", "--out", "second", *FLAGS)[0]
        == 0
    )
    record = read_json("second/run.json")
    assert (record["format"], {each.get("step", 1) for each in record["replanning"]["scrapped"]}) == (
        3,
        {1, 2},
    )
    assert command("replan", "second", "--now", "09:00", "--out", "third", *FLAGS)[0] == 0
    assert sd.load_run("third").cost == sd.load_run("second").cost


def test_a_batch_keeps_its_start_when_the_order_that_it_was_set_up_for_is_cancelled():
    orders = [sd.Order(id=name, x=1, y=0, processing=[10]) for name in "ab"]
    setups = {"Oven": {"start": {"a": 0, "b": 4}, "a": {"b": 3}}}
    instance = sd.Instance(
        machines=["Oven"],
        vehicles=1,
        depot=sd.Location(x=0, y=0),
        orders=orders,
        setups=setups,
        batch_capacity={"Oven": 2},
    )
    plan = sd.Plan({"Oven": [("a", "b")]}, [sd.Route("V1", "ab")])
    old = overruled(instance, plan, None)
    result = sd.replan(old, replace(instance, orders=orders[1:]), now=5, **BRIEF)
    assert sd.check(result.instance, result.plan).entries[0].start == 0


def test_a_late_trip_may_pass_the_shelf_lives_of_a_first_step_and_of_a_whole_order():
    steps = [sd.Step(processing=[1], shelf_life=20), sd.Step(processing=[1])]
    orders = [
        sd.Order(id="a", x=5, y=0, steps=steps),
        sd.Order(id="b", x=5, y=0, processing=[1], shelf_life=20),
    ]
    instance = sd.Instance(machines=["Oven"], vehicles=1, depot=sd.Location(x=0, y=0), orders=orders)
    plan = sd.Plan({"Oven": [("a", 1), ("a", 2), "b"]}, [sd.Route("V1", "ab")])
    result = sd.replan(overruled(instance, plan, None), now=4, delivered={"a": 50}, **BRIEF)
    assert [breach.owner for breach in result._overruns] == ["a", "b"]
