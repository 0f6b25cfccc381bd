import math
import re
from dataclasses import replace

import pytest
from small_day import DAY, changed, replan

import scheddeliv_deap as sd


@pytest.mark.parametrize(
    ("updated", "words"),
    [
        (
            changed("b", processing=[25, 60]),
            "order 'b' is made on 'Oven' from 08:30 to 08:50, but it now takes 25, not 20",
        ),
        (changed("b", processing=[None, 60]), "order 'b' .* pinned to another"),
        (changed("b", release=35), "order 'b' .* its release is now 08:35"),
        (replace(DAY, downtime={"Oven": [sd.Downtime(45, 60)]}), "order 'b' .* downtime .* give --down"),
        (replace(DAY, setups={"Oven": {"red": {"blue": 11}}}), "order 'b' .* no time for the set-up"),
        (
            changed("a", x=12),
            "order 'a' has left, for delivery at 08:35, but the way there takes another time",
        ),
        (changed("a", earliest=50), "order 'a' has left.* its window opens at another time"),
        (changed("a", latest=30), "order 'a' is delivered at 08:35, after its window closes at 08:30"),
        (changed("a", skills=["fridge"]), "lacks the skill 'fridge' that order 'a' needs"),
        (replace(DAY, vehicles=[sd.Vehicle(id="Van", shift_start=30)]), "order 'a' left with 'Van' at 08:25"),
        (
            replace(DAY, travel=[[None] * 4] * 4),
            "from 08:40 on: no plan can exist:\n  no road leads to orders 'b', 'c'",
        ),
        (replace(DAY, machines=["Oven", "grill"]), "the machine 'grill' is spelled 'Grill' in the run"),
        (changed("a", id="A"), "the order 'A' is spelled 'a' in the run"),
        (replace(DAY, start_time="08:40"), "starts at 08:40, and the run at 08:00"),
    ],
)
def test_a_change_that_contradicts_the_past_is_refused_with_its_order_and_cause(updated, words):
    with pytest.raises(sd.InputError, match=words):
        replan(40, updated)


@pytest.mark.parametrize(
    ("news", "words"),
    [
        ({"now": "07:00"}, "--now: 07:00 is before the start, 08:00"),
        ({"now": "soon"}, "--now: 'soon' is not a time, like 10:30"),
        ({"now": math.nan}, "--now: nan is not a time"),
        ({"down": ["Ovn"]}, "--down: 'Ovn' is not a machine (did you mean 'Oven'?)"),
        ({"down": ["Oven=08:10"]}, "--down: 'Oven' is out from now, 08:40, so that cannot end at 08:10"),
        ({"off": ["Van", "van"]}, "--off: 'Van' is given twice"),
        ({"finished": ["b"]}, "--finished: 'b' needs its time"),
        ({"finished": {"c": 90}}, "order 'c': it is not begun before 08:50"),
        ({"left": {"Bike": 30}}, "--left: 'Bike': it is on no trip"),
        ({"left": {"Van": 10}}, "Van, trip 1 cannot have left at 08:10"),
        ({"left": {"c": 100}}, "Van, trip 3 cannot be held back, since the trip before it has not left"),
        ({"now": "8.40"}, "'8.40' may be a clock time or minutes"),
        ({"now": "0840"}, "'0840' may be a clock time or minutes"),
        (
            {"left": {"a": 30}, "finished": {"a": 35}},
            "cannot have left at 08:30: its orders and its vehicle are ready only at 08:40",
        ),
        ({"change_cost": -1}, "the change cost must be a number of 0 or more"),
        ({"method": "exact"}, "the method exact cannot plan the rest of a day"),
    ],
)
def test_bad_news_are_refused(news, words):
    with pytest.raises(sd.InputError, match=re.escape(words)):
        replan(**{"now": 40} | news)
