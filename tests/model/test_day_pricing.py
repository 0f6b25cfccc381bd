"""The plain pricing of a working day, on plans that are worked out by hand."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scheddeliv_deap as sd
from scheddeliv_deap.model.downtime import earliest_work, latest_work

VAN = sd.Vehicle(id="van", max_trips=2, loading=2, shift_start=15, fixed_cost=100, travel_cost=10)
DAY = sd.Instance(
    machines=["M"],
    vehicles=[VAN],
    depot=sd.Location(x=0, y=0),
    orders=[
        sd.Order(id="a", x=3, y=0, processing=[10], unload=1),
        sd.Order(id="b", x=5, y=0, processing=[10], shelf_life=7),
        sd.Order(id="c", x=9, y=0, processing=[10], skip_cost=40),
    ],
)
PLAN = sd.Plan({"M": ["a", "b"]}, [sd.Route("van", ["a"]), sd.Route("van", ["b"])], None, {"b": 14}, ["c"])


def test_trips_follow_each_other_and_the_fixed_cost_is_paid_once():
    pricing = sd.check(DAY, PLAN)
    assert pricing.timetable[["trip", "finish", "departure", "delivery"]].values.tolist() == [
        [1, 10, 17, 20],
        [2, 24, 26, 31],
    ]
    assert (pricing.violations, tuple(pricing.parts), pricing.cost) == ((), (51, 0, 100, 110, 40), 301)
    assert sd.check(replace(DAY, return_to_depot=True), PLAN).cost == 351


@pytest.mark.parametrize(
    ("instance", "plan", "fault"),
    [
        (
            DAY,
            replace(PLAN, starts={}),
            "order 'b' is delivered 11 after it is made, past its shelf life of 7",
        ),
        (
            replace(DAY, vehicles=[replace(VAN, shift_end=30)]),
            PLAN,
            "works until 31, after its shift ends at 30",
        ),
        (replace(DAY, vehicles=[replace(VAN, max_trips=1)]), PLAN, "has 2 routes, and can make one trip"),
        (
            replace(DAY, orders=[replace(o, skills=["ice"] * (o.id == "a")) for o in DAY.orders]),
            PLAN,
            "lacks the skill 'ice' that order 'a' needs",
        ),
        (
            replace(DAY, orders=[replace(o, skip_cost=None) for o in DAY.orders]),
            PLAN,
            "'c' is not served, and has no skip_cost",
        ),
        (DAY, replace(PLAN, machines={"M": ["a", "b", "c"]}), "order 'c' is made, but is listed as unserved"),
        (DAY, replace(PLAN, starts={"b": 14, "d": 1}), "order 'd' has a start, but is not in the instance"),
    ],
)
def test_each_rule_has_its_message(instance, plan, fault):
    (found,) = sd.check(instance, plan).violations
    assert fault in found


@pytest.mark.parametrize(
    ("pause", "clock", "times"),
    [
        (True, 0, (0, 10)),
        (True, 15, (15, 35)),
        (False, 15, (30, 40)),
        (True, 20, (30, 40)),
        (False, 10, (10, 20)),
    ],
)
def test_work_pauses_for_downtime_or_waits_until_it_is_over(pause, clock, times):
    assert earliest_work([sd.Downtime(20, 30, pause)], clock, 10) == times


@given(st.sets(st.integers(0, 40), max_size=8), st.randoms(), st.integers(0, 12), st.integers(0, 50))
def test_the_latest_start_is_the_last_from_which_work_ends_in_time(times, rng, duration, deadline):
    times = sorted(times)
    stops = [sd.Downtime(a, b, rng.random() < 0.5) for a, b in zip(times[::2], times[1::2], strict=False)]
    start, finish = latest_work(stops, deadline, duration)
    assert earliest_work(stops, start, duration) == (start, finish)
    assert finish <= deadline < earliest_work(stops, start + 0.5, duration)[1]
