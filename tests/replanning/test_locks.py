"""Locks, and the edits that a replanning keeps."""

from dataclasses import replace
from pathlib import Path

import pytest
from replans import BRIEF, FLAGS, rows
from small_day import DAY, changed, morning, order, replan

import scheddeliv_deap as sd
from scheddeliv_deap.replanning.kept import moved_between
from scheddeliv_deap.replanning.record import Kept
from scheddeliv_deap.solving.overruling import with_plan
from scheddeliv_deap.solving.stored_run import save_run

# It is worth putting before everything else.
RUSHED = replace(DAY, orders=[*DAY.orders, order("rush", 10, "blue", weight=1000)])


def freely(now, instance=None, old=None, **news):
    return replan(now, instance, old, change_cost=0, **news)


def trips(result):
    return {name: (row.vehicle, row.stop, row.departure, row.delivery) for name, row in rows(result).items()}


def test_nothing_changes_or_begins_before_a_lock_ends():
    old, free = rows(morning()), rows(freely(10, RUSHED))
    locked = rows(freely(10, RUSHED, lock_until="08:56"))
    assert free["rush"].start < 56
    assert (locked["a"], locked["b"], locked["c"].start) == (old["a"], old["b"], 50)
    assert locked["rush"].start == 70


def test_a_locked_vehicle_keeps_its_trips_while_their_orders_may_be_made_elsewhere():
    usual = changed("b", processing=[20, 21])
    instance = replace(usual, orders=[*usual.orders, order("rush", 10, weight=1000)])
    result = freely(10, instance, morning(usual), lock=["Van"])
    assert trips(result) == trips(morning()) | {"rush": ("Bike", 1, 40, 50)}
    assert (rows(result)["b"].machine, result.lower_bound) == ("Grill", None)


def test_the_progress_of_a_search_counts_the_locked_trips():
    costs = []
    result = freely(30, RUSHED, lock=["Van"], progress=lambda progress: costs.append(progress.cost))
    assert costs[-1] == result.logbook[-1]["best"] == result.cost


def test_a_cancelled_order_leaves_its_locked_trip():
    old = morning(DAY, sd.Plan({"Oven": "abc"}, [sd.Route("Van", "abc")]))
    result = freely(10, replace(DAY, orders=[DAY.orders[0], DAY.orders[2]]), old, lock=["Van"])
    assert trips(result) == {"a": ("Van", 1, 75, 85), "c": ("Van", 2, 75, 85)}


@pytest.mark.parametrize("lock", [{"lock": ["Van"]}, {"lock_until": 100}])
@pytest.mark.parametrize("news", [{"down": {"Oven": 60}}, {"off": ["Van"]}])
def test_a_lock_gives_way_to_news_that_contradicts_it_and_the_run_says_so(lock, news):
    result = freely(26, **lock, **news)
    assert "The news does not allow the lock for orders 'b', 'c'" in result.summary()
    assert sd.check(result.instance, result.plan).violations == ()


def test_a_lock_that_leaves_no_plan_is_named():
    with pytest.raises(sd.InputError, match="Part of the plan is locked"):
        freely(10, changed("rush", RUSHED, latest=70), lock_until=56)
    with pytest.raises(sd.InputError, match="--lock-until: 08:05 is before now, 08:10"):
        freely(10, lock_until=5)


EDITS = {
    "machine": sd.Plan({"Oven": "bc", "Grill": "a"}, [sd.Route("Van", name) for name in "abc"]),
    "sequence": sd.Plan({"Oven": "cab"}, [sd.Route("Van", name) for name in "cab"]),
    "vehicle": sd.Plan({"Oven": "abc"}, [sd.Route("Van", "a"), sd.Route("Van", "c"), sd.Route("Bike", "b")]),
    "trip": sd.Plan({"Oven": "abc"}, [sd.Route("Van", "abc")]),
}


@pytest.mark.parametrize(
    ("edit", "is_kept"),
    [
        ("machine", lambda rows: rows["a"].machine == "Grill"),
        ("sequence", lambda rows: (rows["c"].start, rows["c"].trip, rows["c"].stop) == (0, 1, 1)),
        ("vehicle", lambda rows: rows["b"].vehicle == "Bike"),
        ("trip", lambda rows: [rows[name].stop for name in "abc"] == [1, 2, 3]),
    ],
)
def test_an_edit_is_kept_through_several_replannings_unless_it_is_freed(edit, is_kept):
    best, edited = sd.solve(DAY, **BRIEF), with_plan(morning(), EDITS[edit])
    assert edited.cost > best.cost
    first = freely(0, None, edited)
    second = freely(0, None, first)
    assert (is_kept(rows(first)), is_kept(rows(second)), is_kept(rows(best))) == (True, True, False)
    assert "Kept as edited or pinned" in second.summary()
    assert freely(0, None, first, free_edits=True).cost == best.cost


def test_an_edit_gives_way_if_it_must():
    result = freely(0, None, with_plan(morning(), EDITS["vehicle"]), off=["Bike"])
    assert "could not be kept so: order 'b'" in result.summary()


def test_an_order_that_was_left_out_by_hand_stays_out():
    old = morning(changed("c", skip_cost=1e4))
    edited = with_plan(old, sd.Plan({"Oven": "ab"}, [sd.Route("Van", name) for name in "ab"], unserved="c"))
    assert freely(0, None, edited).unserved == {"c": "it was left out by hand"}
    assert freely(0, None, edited, free_edits=True).unserved == {}


def test_a_trip_that_breaks_a_rule_on_purpose_stays_and_is_marked(command):
    small = replace(DAY, vehicles=[replace(DAY.vehicles[0], capacity=2), DAY.vehicles[1]])
    Path("run").mkdir()
    sd.save(small, "run/instance.json")
    save_run(morning(small), Path("run"))
    sd.save(EDITS["trip"], "edited.json")
    for old, new, flags in (("run", "one", ("--plan", "edited.json")), ("one", "two", ())):
        status, printed, _ = command("replan", old, "--now", "08:10", *flags, *FLAGS, "--out", new)
        (route,) = sd.load_run(new).plan.routes
        assert (status, route.vehicle, route.orders) == (0, "Van", ("a", "b", "c"))
        assert "carries 3, over its capacity of 2" in printed
        assert "trip over capacity" in Path(new, "report.html").read_text("utf-8")
    assert command("replan", "two", "--now", "08:10", "--free-edits", *FLAGS, "--out", "free")[0] == 0
    assert sd.check(small, sd.load_run("free").plan).violations == ()


def overloaded():
    small = replace(
        DAY, vehicles=[replace(DAY.vehicles[0], capacity=2), sd.Vehicle(id="Bike", fixed_cost=900)]
    )
    return with_plan(morning(small), EDITS["trip"])


def test_an_agreed_breach_may_not_grow():
    result = freely(10, changed("c", overloaded().instance, size=50), overloaded())
    assert (rows(result)["c"].vehicle, result._overruns) == ("Bike", ())


def test_an_agreed_trip_gives_way_if_it_leaves_no_plan():
    instance = overloaded().instance
    rush = order("rush", 10, processing=[30, None], latest=60)
    result = freely(10, replace(instance, orders=[*instance.orders, rush]), overloaded())
    assert (rows(result)["rush"].delivery, "does not allow the lock" in result.summary()) == (60, True)


@pytest.mark.parametrize(
    ("routes", "moved"),
    [
        (["abc", "de"], ""),
        (["bca", "de"], "a"),
        (["bc", "dae"], "a"),
        (["ab", "cde"], "bcd"),
        (["abcde"], "cd"),
    ],
)
def test_only_what_was_moved_counts_as_an_edit(routes, moved):
    old, new = (sd.Plan({}, [sd.Route("Van", each) for each in plan]) for plan in (["abc", "de"], routes))
    assert moved_between(old, new) == Kept(orders=tuple(moved))
