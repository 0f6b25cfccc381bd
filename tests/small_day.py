"""A small day whose every time can be worked out on paper."""

from dataclasses import replace

from replans import BRIEF, rows

import scheddeliv_deap as sd
from scheddeliv_deap.solving.result import edited_result

SETUPS = {"start": {"red": 0, "blue": 0}, "red": {"blue": 10}, "blue": {"red": 20}}


def order(name, x, family="red", **fields):
    return sd.Order(**{"id": name, "x": x, "y": 0, "processing": [20, 60], "family": family} | fields)


DAY = sd.Instance(
    machines=["Oven", "Grill"],
    vehicles=[sd.Vehicle(id="Van", max_trips=None, loading=5), sd.Vehicle(id="Bike", fixed_cost=900)],
    depot=sd.Location(x=0, y=0),
    orders=[order("a", 10, weight=9), order("b", 10, "blue", weight=3), order("c", 10, "blue")],
    setups={"Oven": SETUPS},
    start_time="08:00",
)
# a is made from 0 to 20, b from 30 to 50, and c from 50 to 70. They leave at 25, 55 and 80.
PLAN = sd.Plan({"Oven": "abc"}, [sd.Route("Van", name) for name in "abc"])


def morning(instance=DAY, plan=PLAN):
    return edited_result(instance, plan, sd.check(instance, plan))


def replan(now, instance=None, old=None, **news):
    """It changes only what it must."""
    return sd.replan(old or morning(), instance, now=now, **{"change_cost": 1e5} | BRIEF | news)


def changed(name, instance=DAY, **fields):
    return replace(instance, orders=[replace(o, **fields) if o.id == name else o for o in instance.orders])


def without(names, *added):
    return replace(DAY, orders=[*(o for o in DAY.orders if o.id not in names), *added])


def times(result, name):
    row = rows(result)[name]
    return row.machine, row.start, row.departure
