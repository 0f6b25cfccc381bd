"""A small day whose every time can be worked out on paper."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from replans import BRIEF, rows, with_orders

import scheddeliv_deap as sd
from scheddeliv_deap.solving.overruling import overruled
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


@pytest.mark.parametrize("now", [0, 10, 20, 25, 26, "08:52", 79, 500])
def test_without_news_nothing_changes_even_during_a_setup_or_a_loading(now):
    result = replan(now)
    assert (rows(result), "Nothing changed." in result.summary()) == (rows(morning()), True)


def test_a_machine_carries_on_from_its_last_family_and_a_vehicle_from_its_return():
    result = replan(72, without("c", order("d", 10, processing=[20, None], weight=1)))
    # c was blue. Although it is cancelled, the oven needs 20 for red.
    assert times(result, "d") == ("Oven", 92, 117)
    assert result.changes.orders == {
        "d": "new: made on Oven from 09:32, and delivered by Van at 10:07",
        "c": "cancelled; its making had begun",
    }
    assert result.changes.vehicles == {"Van": "gains order 'd'; loses order 'c'"}
    assert times(replan(57, without("c", order("d", 10, processing=[None, 1]))), "d") == ("Grill", 57, 80)


def test_a_setup_that_has_begun_helps_only_its_own_family():
    instance = replace(DAY, setups={"Oven": SETUPS | {"red": {"blue": 10, "green": 10}}})
    for family, start in (("blue", 30), ("green", 36)):
        updated = replace(instance, orders=[DAY.orders[0], order("d", 10, family, processing=[20, None])])
        assert rows(replan(26, updated, morning(instance)))["d"].start == start


@pytest.mark.parametrize("travel", ["euclidean", [[0, 10], [10, 0]]])
def test_a_row_that_has_gone_stays_if_it_has_left(travel):
    result = replan(56, replace(without("abc", order("d", 10)), travel=travel))
    assert [order.id for order in result.instance.orders] == ["d", "a", "b"]
    assert [rows(result)[name] for name in "ab"] == [rows(morning())[name] for name in "ab"]


def test_a_breakdown_has_the_job_made_again_and_lasts_through_later_replannings():
    first = replan("08:40", down={"Oven": "09:00"})
    assert (times(first, "b"), first.instance.downtime) == (
        ("Oven", 60, 85),
        {"Oven": (sd.Downtime(40, 60),)},
    )
    assert (
        first.changes.orders["b"]
        == "made again, since the breakdown cut it short; delivered at 09:35, not 09:05"
    )
    assert rows(replan(45, DAY, first)) == rows(replan(45, None, first)) == rows(first)
    sooner = replan(45, None, first, down="oven=08:50")
    assert (times(sooner, "b")[1], sooner.instance.downtime) == (50, {"Oven": (sd.Downtime(40, 50),)})


def test_what_is_out_until_further_notice_stays_out_until_it_is_stated_back():
    first = replan(40, down=["Oven"], off=["Van"])
    later = replan(41, DAY, first, change_cost=0)
    assert {(row.machine, row.vehicle) for row in rows(later).values() if row.order != "a"} == {
        ("Grill", "Bike")
    }
    assert "Oven is down until further notice" in later.summary()
    back = replan(42, None, later, down={"Oven": 42}, off={"Van": 42}, change_cost=0)
    assert "Oven" in {rows(back)[name].machine for name in "bc"}


def test_machines_and_vehicles_may_come_and_go():
    orders = [replace(each, processing=[5]) for each in DAY.orders]
    result = replan(
        40, replace(DAY, machines=["Pan"], vehicles=[sd.Vehicle(id="Car")], orders=orders, setups={})
    )
    assert result.plan.machines == {"Pan": ("c",), "Oven": ("a", "b")}
    assert [(route.vehicle, set(route.orders)) for route in result.plan.routes] == [
        ("Car", {"b", "c"}),
        ("Van", {"a"}),
    ]
    assert {
        row.vehicle for row in rows(replan(41, None, result, change_cost=0)).values() if row.order != "a"
    } == {"Car"}


def test_a_late_job_holds_up_what_follows_and_is_not_planned_again():
    result = replan(52, finished={"b": "09:20"})
    assert (times(result, "b"), times(result, "c")[1]) == (("Oven", 60, 85), 80)
    assert times(replan(53, DAY, result, change_cost=0), "b")[:2] == ("Oven", 60)


def test_a_trip_that_left_late_may_miss_its_window():
    instance = changed("a", latest=36)
    result = replan(40, None, morning(instance), left={"Van": 33})
    assert (times(result, "a")[2], times(result, "b")[2], result.instance.orders[0].latest) == (33, 58, 43)
    assert "order 'a' is delivered at 08:43, after its window closes at 08:36" in result.summary()
    assert rows(replan(41, instance, result)) == rows(result)
    assert times(replan(26, left=["Van=08:40"]), "a")[2] == 40


def test_a_stated_delay_can_be_corrected_either_way():
    first = replan(22, finished={"a": 50})
    assert "Order 'a': its finish was to be 08:20, and is 08:50" in first.summary()
    assert [rows(replan(25, None, first, finished={"a": time}))["a"].finish for time in (60, 38, 3)] == [
        60,
        38,
        20,
    ]
    held = replan(24, left={"Van": 45})
    assert [times(replan(30, None, held, left={"Van": time}), "a")[2] for time in (50, 38, 32, 28)] == [
        50,
        38,
        32,
        28,
    ]


@pytest.mark.parametrize(
    ("van", "skills"),
    [({"capacity": 1, "max_trips": 9}, ()), ({"max_trips": 1}, ()), ({"max_trips": 9}, ["lift"])],
)
def test_an_agreed_exception_may_be_in_the_past_and_holds_for_no_later_trip(van, skills):
    orders = [order(name, 1, processing=[1, 1], skills=skills if name == "a" else ()) for name in "abcde"]
    fleet = [sd.Vehicle(id="Van", **van), sd.Vehicle(id="Bike", fixed_cost=900, skills=["lift"])]
    instance = replace(DAY, orders=orders, vehicles=fleet)
    routes = [sd.Route("Van", "ab"), sd.Route("Van", "c"), sd.Route("Van", "de", departure=50)]
    result = overruled(instance, sd.Plan({"Oven": "abcde"}, routes), None)
    for now, updated in ((20, None), (20, None), (20, instance)):
        result = replan(now, updated, result)
        assert sd.check(result.instance, result.plan).violations == ()
        later = [route for route in result.plan.routes if route.departure >= 20]
        assert sd.check(with_orders(instance, "de"), sd.Plan({"Oven": "de"}, later)).violations == ()
        assert van["max_trips"] > 1 or {route.vehicle for route in later} == {"Bike"}


def test_a_machine_that_has_gone_does_not_make_a_spoiled_order_again():
    instance = changed("a", shelf_life=30)
    gone = replace(
        instance, machines=["Grill"], orders=[replace(o, processing=[60]) for o in instance.orders], setups={}
    )
    off = {"Van": 100, "Bike": 100}
    first = replan(21, gone, morning(instance))
    for result in (replan(22, gone, morning(instance), off=off), replan(22, None, first, off=off)):
        assert rows(result)["a"].machine == "Grill"


def test_an_order_that_would_spoil_is_made_again():
    instance = replace(changed("b", shelf_life=20), vehicles=DAY.vehicles[:1])
    result = replan(52, None, morning(instance), off={"Van": 200})
    assert result.changes.orders["b"].startswith("made again, since it would spoil")
    assert rows(result)["b"].start > 150


def test_of_two_orders_that_cannot_both_be_fresh_one_is_made_again():
    instance = replace(
        DAY,
        orders=[order(name, x, processing=[5, 5], shelf_life=30) for name, x in (("a", 20), ("b", -20))],
        vehicles=[sd.Vehicle(id=name, max_trips=2) for name in ("Van", "Bike")],
    )
    plan = sd.Plan({"Oven": "a", "Grill": "b"}, [sd.Route("Van", "a"), sd.Route("Bike", "b")])
    result = replan(3, None, morning(instance, plan), off=["Bike"])
    assert ["spoil" in text for text in result.changes.orders.values()].count(True) == 1


def test_cancelled_making_that_saved_a_long_setup_does_not_move_the_past():
    instance = replace(changed("c", family="green"), setups={"Oven": {"red": {"green": 500}}})
    old = morning(instance, sd.Plan({"Oven": "abc"}, [sd.Route("Van", "a"), sd.Route("Van", "bc")]))
    result = replan(45, replace(instance, orders=instance.orders[::2]), old)
    assert times(result, "c")[:2] == ("Oven", 40)
    assert sd.check(result.instance, result.plan).violations == ()


def test_a_change_is_made_only_if_it_pays():
    # Making b before c costs 2 × 20 more, once c weighs 5.
    plan = sd.Plan({"Oven": "abc"}, [sd.Route("V1", "a"), sd.Route("V2", "b"), sd.Route("V3", "c")])
    instance = replace(DAY, vehicles=3, orders=[replace(o, processing=[20, None]) for o in DAY.orders])
    for change_cost, queue in ((39, "acb"), (41, "abc")):
        result = replan(5, changed("c", instance, weight=5), morning(instance, plan), change_cost=change_cost)
        assert result.plan.machines["Oven"] == tuple(queue)
        assert [route.orders for route in result.plan.routes] == [("a",), ("b",), ("c",)]


def test_an_order_whose_window_has_passed_is_left_out_with_that_reason():
    result = replan(60, without("", order("d", 10, latest=70, skip_cost=1e6)))
    assert result.unserved["d"].startswith("from 09:00 on, the window cannot be reached")
    with pytest.raises(sd.InputError, match=r"(?s)from 09:00 on: no plan can exist.*'d'.*--allow-unserved"):
        replan(60, without("", order("d", 10, latest=70)))


def test_without_a_vehicle_the_rest_is_left_out_or_refused():
    with pytest.raises(sd.InputError, match="no vehicle can go out any more for orders 'b', 'c'"):
        replan(40, off=["Van", "Bike"])
    optional = replace(DAY, orders=[replace(each, skip_cost=1e4) for each in DAY.orders])
    assert replan(40, optional, off=["Van", "Bike"]).unserved == dict.fromkeys(
        "bc", "no vehicle can go out any more"
    )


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
        (replace(DAY, travel=[[None] * 4] * 4), "to order 'a', where there is no road"),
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
        ({"finished": {"c": 5}}, "order 'c': it is not begun before 08:50"),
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


@pytest.mark.parametrize("method", ["paper", "dispatch"])
def test_other_methods_keep_the_past_too(method):
    result = replan(40, without("", order("d", 5)), method=method)
    assert (times(result, "a"), rows(result)["d"].start >= 40) == (times(morning(), "a"), True)


FLAGS = ("--seed", 1, "--generations", 1, "--population", 2, "--workers", 1, "--quiet")
SHEET = "id,x,y,time Oven,time Grill,weight\ndepot,0,0,,,\na,10,0,20,60,9\nb,10,0,20,60,3\nc,10,0,20,60,1\n"


def test_the_command_replans_in_turn_and_leaves_each_old_folder_untouched(command):
    Path("orders.csv").write_text(SHEET)
    Path("fleet.csv").write_text("id\nVan\n")
    reading = ("--fleet", "fleet.csv", "--trips", "any", "--start-time", "08:00")
    assert command("orders.csv", *reading, *FLAGS, "--out", "one")[0] == 0
    before = {path: path.read_bytes() for path in Path("one").iterdir()}
    Path("orders.csv").write_text(SHEET + "<b>rush,3,4,5,5,50\n")
    status, out, err = command(
        "replan", "one", "--now", "08:25", "orders.csv", "--down", "Oven=09:00", *FLAGS, "--out", "two"
    )
    assert (status, "--trips=any" in err, before) == (
        0,
        True,
        {p: p.read_bytes() for p in Path("one").iterdir()},
    )
    for words in (
        "Planned again at 08:25",
        "<b>rush: new: made on Grill",
        "Van: gains order '<b>rush'",
        "Oven is down until 09:00",
    ):
        assert words in out
    page = Path("two/report.html").read_text(encoding="utf-8")
    assert ('class="now"' in page, "What changed at 08:25" in page, "<b>rush" in page) == (True, True, False)
    stored = sd.load_run("two")
    assert (stored.now, stored.summary().splitlines()[:-1]) == (25, out.splitlines()[:-3])
    assert " now" in [text.get_text() for text in sd.plot_gantt(stored).texts]

    status, _, err = command("replan", "two", "--now", "08:20", "--out", "three")
    assert (status, "08:20 is before the last replanning, at 08:25" in err, Path("three").exists()) == (
        2,
        True,
        False,
    )
    assert command("replan", "two", "orders.csv", "--now", "08:30", *FLAGS, "--out", "three")[0] == 0
    assert sd.load_run("three").instance.downtime == {"Oven": (sd.Downtime(25, 60),)}


def test_a_replanning_without_a_feasible_plan_leaves_the_closest_for_the_whole_day(command):
    sd.save(replace(DAY, vehicles=DAY.vehicles[:1]), "day.json")
    command("day.json", *FLAGS, "--out", "one")
    rush = [order(name, x, processing=[1, 1], latest=115) for name, x in (("east", 25), ("west", -25))]
    sd.save(replace(without("", *rush), vehicles=DAY.vehicles[:1]), "rush.json")
    status, _, err = command("replan", "one", "rush.json", "--now", "08:40", *FLAGS, "--out", "two")
    pricing = sd.check(sd.load("two/instance.json"), sd.load_plan("two/closest-plan.json"))
    assert (status, len(pricing.entries), pricing.violations[0] in err) == (1, 5, True)
