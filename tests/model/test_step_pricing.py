"""The plain pricing of steps and batches, on cases that can be worked out on paper."""

from dataclasses import replace

import pytest
from small_bakery import bakery, loaf, plan, times

import scheddeliv_deap as sd


def test_a_batch_waits_for_its_last_step_and_takes_its_longest_time():
    assert times(bakery(), plan("ab")) == {
        **{"a1": (0, 10), "b1": (10, 20), "a2": (25, 55), "b2": (25, 55)},
        **{"a3": (55, 57), "b3": (57, 59)},
    }
    pricing = sd.check(bakery(), plan("ab"))
    assert (pricing.cost, pricing.violations) == (2 * (59 + 10), ())


def test_a_wait_that_is_too_long_is_mended_by_a_later_start():
    (fault,) = sd.check(bakery(), plan("a", "b")).violations
    assert "step 2 (bake) of order 'b' starts after a wait of 25" in fault
    assert sd.check(bakery(), plan("a", "b", starts={"b": [15, None, None]})).violations == ()


def test_the_lines_of_an_order_are_made_side_by_side_and_leave_together():
    lines = [sd.Step(processing={"Mixer": 7}), sd.Step(processing={"Table": 4}, after=[], release=5)]
    instance = bakery(sd.Order(id="a", x=10, y=0, steps=lines))
    made = sd.Plan(
        {"Mixer": [sd.OrderStep("a", 1)], "Table": [sd.OrderStep("a", 2)]}, [sd.Route("V1", ["a"])]
    )
    assert (times(instance, made), sd.check(instance, made).cost) == ({"a1": (0, 7), "a2": (5, 9)}, 19)


@pytest.mark.parametrize(
    ("instance", "fault"),
    [
        (bakery(loaf("a", load=2), loaf("b")), "has a load of 3, over the capacity of 2"),
        (bakery(loaf("a", family="rye"), loaf("b")), "mixes the families 'rye', none"),
        (bakery(batch_capacity={}), "the machine has no batch_capacity"),
        (bakery(loaf("a", shelf_life=11), loaf("b")), "is delivered 12 min after it is made"),
        (bakery(loaf("a", shelf_life=60, used_at=118), loaf("b")), "is used 61 min after it is made"),
    ],
)
def test_each_rule_is_named_when_it_is_broken(instance, fault):
    (found,) = sd.check(instance, plan("ab")).violations
    assert fault in found


def test_a_shelf_life_counts_from_the_last_step_until_the_use():
    assert sd.check(bakery(loaf("a", shelf_life=60, used_at=117), loaf("b")), plan("ab")).violations == ()


def test_steps_that_wait_in_a_circle_cannot_be_carried_out():
    instance = bakery(sd.Order(id="a", x=1, y=0, steps=[sd.Step(processing={"Mixer": 1})] * 2))
    backwards = sd.Plan({"Mixer": [sd.OrderStep("a", 2), sd.OrderStep("a", 1)]}, [sd.Route("V1", ["a"])])
    pricing = sd.check(instance, backwards)
    assert (pricing.cost, "in a circle" in pricing.violations[0]) == (None, True)


def test_a_step_that_is_missing_is_named():
    pricing = sd.check(bakery(), replace(plan("ab"), machines=plan("ab").machines | {"Table": []}))
    assert (pricing.cost, "step 3 (pack) of order 'a'" in pricing.violations[0]) == (None, True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"after": [2]}, "cannot come after itself"),
        ({"after": [3]}, "after must name earlier steps, counted from 1, not 3"),
        ({"load": 3}, "its load of 3 fits no machine that can make it; the largest, 'Oven', takes 2"),
        ({"max_wait": 4}, r"max_wait \(4\) is below min_wait \(5\)"),
        ({"processing": {"Ofen": 1}}, "processing names 'Ofen', which is not a machine"),
        ({"min_wait": -1}, "min_wait"),
    ],
)
def test_a_bad_step_is_named_with_its_order(changes, message):
    mix, bake, pack = loaf("a").steps
    with pytest.raises(sd.InputError, match=rf"id 'a'\), step 2 \(bake\): {message}"):
        bakery(replace(loaf("a"), steps=[mix, replace(bake, **changes), pack]))


@pytest.mark.parametrize(("orders", "steps", "limit"), [(1, 501, "500"), (61, 500, "30,000")])
def test_steps_are_limited(orders, steps, limit):
    routing = [sd.Step(processing=[1, 1, 1])] * steps
    with pytest.raises(sd.InputError, match=f"the limit is {limit}"):
        bakery(*(sd.Order(id=str(number), x=0, y=0, steps=routing) for number in range(orders)))
