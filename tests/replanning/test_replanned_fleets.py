"""Replanning when breaks or plants have changed."""

from dataclasses import replace

import pytest
from replans import BRIEF, FLAGS
from support import read_json

import scheddeliv_deap as sd


def two_trips(*breaks):
    """The first trip is back at 11, and the second leaves at 101."""
    return sd.Instance(
        machines=["M"],
        vehicles=[sd.Vehicle(id="V", max_trips=2, breaks=[sd.Break(*each) for each in breaks])],
        orders=[sd.Order(id="a", x=5, y=0, processing=[1]), sd.Order(id="b", x=9, y=0, processing=[100])],
        depot=sd.Location(x=0, y=0),
    )


@pytest.mark.parametrize(
    "breaks", [[], [(80, 90, 5)], [(50, 60, 5)], [(50, 60, 5), (70, 75, 5), (200, 260, 5)]]
)
def test_the_later_breaks_of_a_vehicle_that_has_left_may_change(breaks):
    result = sd.solve(two_trips((50, 60, 5), (70, 75, 5)), **BRIEF)
    result = sd.replan(result, two_trips(*breaks), now=10, **BRIEF)
    assert (result.cost, result.violations) == (116, ())
    assert len(result.plan.breaks.get("V", ())) == len(breaks)


def two_plants():
    """Each plant makes the order near it until 10."""
    return sd.Instance(
        machines=["M", "N"],
        plants=[sd.Plant(id="A", x=0, y=0, machines=["M"]), sd.Plant(id="B", x=50, y=0, machines=["N"])],
        vehicles=[sd.Vehicle(id="V", plant="A"), sd.Vehicle(id="W", plant="B")],
        orders=[sd.Order(id=name, x=x, y=0, processing=[10, 10]) for name, x in (("a", 5), ("b", 45))],
    )


def without_second_plant(day):
    return replace(day, plants=day.plants[:1], vehicles=day.vehicles[:1])


@pytest.mark.parametrize("now", [5, 12])
def test_a_plant_where_work_has_begun_cannot_be_deleted(now):
    result = sd.solve(two_plants(), **BRIEF)
    with pytest.raises(sd.InputError, match="work has begun at plant 'B', so it must stay"):
        sd.replan(result, without_second_plant(two_plants()), now=now, **BRIEF)


def test_an_unused_plant_can():
    day = replace(two_plants(), orders=[replace(order, release=20) for order in two_plants().orders])
    result = sd.replan(sd.solve(day, **BRIEF), without_second_plant(day), now=5, **BRIEF)
    assert {route.vehicle for route in result.plan.routes} == {"V"}


def test_the_record_of_such_a_replanning_has_format_3(command):
    sd.save(two_plants(), "day.json")
    command("day.json", *FLAGS, "--out", "first")
    command("replan", "first", "--now", 5, *FLAGS, "--out", "second")
    assert read_json("second/run.json")["format"] == 3
