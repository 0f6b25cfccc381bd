"""Trips that have left: late from a stop, an absent customer, a breakdown, and other speeds."""

from dataclasses import replace
from pathlib import Path

import pytest
from replans import FLAGS, rows
from small_day import DAY, changed, morning, order, replan, without
from support import read_json

import scheddeliv_deap as sd
from scheddeliv_deap.solving.overruling import with_plan
from scheddeliv_deap.solving.stored_run import save_run

# a, b and c are made by 3, and leave at 8. They are delivered at 18, 30 and 42, and the van is back at 74.
ROUND = replace(
    DAY,
    orders=[order(name, x, processing=[1, 1], unload=2) for name, x in zip("abc", (10, 20, 30), strict=True)],
    vehicles=[sd.Vehicle(id="Van", max_trips=None, loading=5), sd.Vehicle(id="Bike", fixed_cost=900)],
    return_to_depot=True,
)
TRIP = sd.Plan({"Oven": "abc"}, [sd.Route("Van", "abc")])


def on_the_road(now, instance=ROUND, updated=None, **news):
    return replan(now, updated, morning(instance, TRIP), **news)


def deliveries(result):
    assert sd.check(result.instance, result.plan).violations == ()
    return {name: row.delivery for name, row in rows(result).items()}


def test_a_trip_runs_late_from_a_stop_and_stays_so():
    first = on_the_road(25, changed("c", ROUND, latest=50), delivered={"b": 45})
    assert "order 'c' is delivered at 08:57, after its window closes at 08:50" in first.summary()
    assert first.changes.orders["c"] == "delivered at 08:57, not 08:42"
    for result in (first, replan(26, None, first), replan(26, changed("c", ROUND, latest=50), first)):
        assert deliveries(result) == {"a": 18, "b": 45, "c": 57}
    assert deliveries(replan(26, None, first, delivered={"b": 28})) == {"a": 18, "b": 28, "c": 40}


def test_a_late_trip_holds_up_the_next():
    instance = replace(ROUND, vehicles=ROUND.vehicles[:1])
    old = morning(instance, sd.Plan({"Oven": "abc"}, [sd.Route("Van", "ab"), sd.Route("Van", "c")]))
    assert rows(old)["c"].departure == 56
    assert rows(replan(60, None, old, delivered={"b": 50}))["c"].departure == 50 + 2 + 20 + 5


def test_the_stated_delivery_allows_for_a_break_and_for_parking():
    van = sd.Vehicle(id="Van", loading=5, breaks=[sd.Break(22, 22, 10)])
    instance = replace(changed("b", ROUND, parking=3), vehicles=[van])
    assert deliveries(on_the_road(21, instance, delivered={"b": 50}))["b"] == 50


@pytest.mark.parametrize(
    ("now", "news", "words"),
    [
        (5, {"delivered": {"b": 45}}, "--delivered: order 'b': it is on no trip that has left by 08:05"),
        (25, {"delivered": {"b": 19}}, "sets out from order 'a' only at 08:20"),
        (25, {"delivered": ["b"]}, "'b' needs its time"),
        (5, {"absent": ["b"]}, "--absent: order 'b': it is on no trip that has left"),
        (25, {"absent": ["b=09:00"]}, "--absent: takes a name, and no time"),
        (25, {"broken": {"Van": 20}}, "--broken: 'Van': its load cannot be back at 08:20"),
        (25, {"broken": ["Lorry"]}, "'Lorry' is not a vehicle of the plan"),
    ],
)
def test_news_that_cannot_be_true_is_refused(now, news, words):
    with pytest.raises(sd.InputError, match=words):
        on_the_road(now, **news)


def test_the_order_of_an_absent_customer_goes_out_again_once_it_is_back():
    result = on_the_road(31, absent=["b"])
    for each in (result, replan(40, ROUND, result)):
        assert deliveries(each) == {"a": 18, "c": 42, "b": 74 + 5 + 20}
        assert rows(each)["b"].start == 1


def test_a_stop_that_the_vehicle_has_not_set_out_for_is_passed():
    assert deliveries(on_the_road(10, absent=["c"])) == {"a": 18, "b": 30, "c": 52 + 5 + 30}


def test_an_order_that_comes_back_waits_for_a_trip_that_runs_late_since():
    fleet = [replace(ROUND.vehicles[0], max_trips=1), sd.Vehicle(id="Bike")]
    first = on_the_road(31, replace(ROUND, vehicles=fleet), absent=["b"])
    assert rows(first)["b"].departure == 74
    assert rows(replan(35, None, first, delivered={"c": 52}))["b"].departure == 84


@pytest.mark.parametrize(
    ("news", "back", "fault"),
    [
        ({"absent": ["b"]}, 74, "leaves at 09:18, and is back at the plant and loaded only at 09:19"),
        ({"absent": ["b"], "off": {"Bike": 90}}, 90, "is loaded on 'Bike' while that is off"),
    ],
)
def test_an_edited_trip_is_loaded_only_once_its_order_and_its_vehicle_are_back(news, back, fault):
    fleet = [replace(ROUND.vehicles[0], max_trips=1), sd.Vehicle(id="Bike", loading=5)]
    result = on_the_road(31, replace(ROUND, vehicles=fleet), **news)
    gone, again = result.plan.routes
    assert again == sd.Route("Bike", "b", departure=back + 5)
    assert with_plan(result, result.plan).violations == ()
    hasty = replace(result.plan, routes=[gone, replace(again, departure=back + 4)])
    assert with_plan(result, hasty).violations == (f"order 'b' {fault}",)


def test_a_vehicle_whose_only_customer_is_absent_is_still_away():
    old = morning(without("bc"), sd.Plan({"Oven": "a"}, [sd.Route("Van", "a")]))
    result = replan(30, None, old, absent=["a"])
    assert (rows(result)["a"].vehicle, rows(result)["a"].departure) == ("Van", 45 + 5)
    assert "Van is off until 08:45" in result.summary()


@pytest.mark.parametrize("limit", [{"max_trips": 1}, {"max_duration": 39}, "off"])
def test_a_trip_that_delivered_nothing_frees_its_vehicle_of_no_limit(limit):
    van = replace(DAY.vehicles[0], **{} if limit == "off" else limit)
    old = morning(
        replace(without("bc"), vehicles=[van, DAY.vehicles[1]]),
        sd.Plan({"Oven": "a"}, [sd.Route("Van", "a")]),
    )
    old = replan(26, None, old, off=["Van"] if limit == "off" else None)
    assert rows(replan(30, None, old, absent=["a"]))["a"].vehicle == "Bike"


def test_an_order_has_not_left_again_if_its_vehicle_turns_out_not_to_be_back():
    fleet = [replace(ROUND.vehicles[0], max_trips=1), sd.Vehicle(id="Bike")]
    first = on_the_road(31, replace(ROUND, vehicles=fleet), absent=["b"])
    assert rows(replan(80, None, first, delivered={"c": 90}))["b"].departure == 122


def test_a_late_leg_is_not_slow_for_a_later_trip():
    first = on_the_road(10, replace(ROUND, travel=ROUND.travel_times), delivered={"a": 100})
    assert deliveries(replan(11, None, first, broken={"Van": 20})) == {"a": 30, "b": 42, "c": 54}


def test_a_stop_is_passed_at_the_new_speed():
    assert deliveries(on_the_road(10, updated=replace(ROUND, speed=0.5), absent=["b"]))["c"] == 60


def test_an_order_that_comes_back_is_made_again_if_it_would_spoil():
    result = on_the_road(31, changed("b", ROUND, shelf_life=40), absent=["b"])
    assert rows(result)["b"].start >= 31
    assert "made again, since it would spoil" in result.changes.orders["b"]


def test_the_reason_says_that_an_order_was_not_delivered():
    result = on_the_road(31, changed("b", ROUND, latest=40, skip_cost=1e4), absent=["b"])
    assert result.unserved["b"].startswith("it was not delivered on its trip, and from 08:31 on")


def test_an_absent_customers_order_can_be_cancelled():
    updated = replace(ROUND, orders=[ROUND.orders[0], ROUND.orders[2]])
    assert deliveries(on_the_road(31, updated=updated, absent=["b"])) == {"a": 18, "c": 42}


def test_the_load_of_a_broken_vehicle_is_made_again():
    result = on_the_road(24, broken=["Van"])
    new = rows(result)
    assert [(name, row.vehicle, row.start >= 24) for name, row in sorted(new.items())] == [
        *(("a", "Van", False), ("b", "Bike", True), ("c", "Bike", True)),
    ]
    assert "and broke down at 08:24" in result._lists.of_drivers[0].note
    assert "made again, since its vehicle broke down with it" in result.changes.orders["b"]
    assert deliveries(replan(25, ROUND, result)) == deliveries(result)


def test_a_load_that_is_brought_back_is_not_made_again():
    new = rows(on_the_road(10, broken={"Van": 60}))
    assert {(row.vehicle, row.departure) for row in new.values()} == {("Bike", 60)}
    assert max(row.finish for row in new.values()) == 3


def test_a_breakdown_strands_what_was_coming_back():
    result = replan(50, None, on_the_road(31, absent=["b"]), broken=["Van"])
    assert (rows(result)["b"].vehicle, rows(result)["b"].start) == ("Bike", 50)


def test_a_vehicle_that_is_only_off_completes_its_trip_and_the_run_says_so():
    result = on_the_road(24, off=["Van"])
    assert deliveries(result) == {"a": 18, "b": 30, "c": 42}
    assert "is taken to deliver its last 2 orders. If it cannot, report it as broken" in result.summary()


HALF_SPEED = [
    replace(ROUND, speed=0.5),
    replace(ROUND, travel=ROUND.travel_times * 2),
    replace(ROUND, vehicles=[replace(vehicle, travel_factor=2) for vehicle in ROUND.vehicles]),
]


@pytest.mark.parametrize("slower", HALF_SPEED)
def test_another_speed_holds_for_the_legs_that_have_not_begun(slower):
    first = on_the_road(25, updated=slower)
    for result in (first, replan(26, None, first), replan(60, slower, first)):
        assert deliveries(result) == {"a": 18, "b": 30, "c": 52}
        assert result._lists.trips[0].back == 54 + 60
    assert deliveries(replan(26, ROUND, first)) == {"a": 18, "b": 30, "c": 42}


def test_the_flags_chain_through_stored_runs(command):
    Path("run").mkdir()
    sd.save(ROUND, "run/instance.json")
    save_run(morning(ROUND, TRIP), Path("run"))
    steps = [
        ("--now", "08:15", "--delivered", "a=08:20"),
        ("--now", "08:21", "--speed", "0.5"),
        ("--now", "08:43", "--absent", "b", "--speed", "1"),
        ("--now", "08:50", "--broken", "Van=09:30"),
    ]
    for number, flags in enumerate(steps, 1):
        status, _, errors = command(
            "replan", f"run{number - 1 or ''}", *flags, *FLAGS, "--out", f"run{number}"
        )
        assert status == 0, errors
        assert command("check", f"run{number}", f"run{number}/plan.json")[0] == 0
        assert read_json(f"run{number}/run.json")["format"] == 3
    assert deliveries(sd.load_run("run2")) == {"a": 20, "b": 42, "c": 64}
    assert deliveries(sd.load_run("run4")) == {"a": 20, "b": 110, "c": 122}
