"""What a replanning keeps, and what it changes."""

from dataclasses import replace
from pathlib import Path

import pytest
from replans import rows, with_orders
from small_day import DAY, SETUPS, changed, morning, order, replan, times, without

import scheddeliv_deap as sd
from scheddeliv_deap.solving.overruling import overruled
from scheddeliv_deap.solving.stored_run import save_run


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
        result = replan(now, updated, result, free_edits=True)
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


@pytest.mark.parametrize("method", ["paper", "dispatch"])
def test_other_methods_keep_the_past_too(method):
    result = replan(40, without("", order("d", 5)), method=method)
    assert (times(result, "a"), rows(result)["d"].start >= 40) == (times(morning(), "a"), True)


@pytest.mark.parametrize(
    ("instance", "news"),
    [(without("", order("d", 10, latest=70)), {}), (DAY, {"off": ["Van", "Bike"]})],
)
def test_the_remedy_for_orders_that_do_not_fit_works_from_python(instance, news):
    with pytest.raises(sd.InputError, match=r"--allow-unserved.*load\(…, allow_unserved=True\)"):
        replan(60, instance, **news)
    result = replan(60, sd.load(instance, allow_unserved=True), **news)
    assert list(result.unserved) == [instance.orders[-1].id]


def test_the_remedy_for_too_few_trips_works_from_python():
    instance = replace(DAY, vehicles=1, orders=DAY.orders[:1])
    old, updated = morning(instance, sd.Plan({"Oven": "a"}, [sd.Route("V1", "a")])), replace(DAY, vehicles=1)
    with pytest.raises(sd.InputError, match=r"--trips N.*load\(…, trips=N\)"):
        replan(40, updated, old)
    assert len(replan(40, sd.load(updated, trips=2), old).plan.routes) == 2


def overloaded_morning():
    """The van holds one order, and left with two at 55."""
    orders = [*DAY.orders[:2], order("c", 10, release=200), order("d", 10, release=200)]
    van = sd.Vehicle(id="Van", capacity=1, max_trips=None, loading=5)
    plan = sd.Plan({"Oven": "abcd"}, [sd.Route("Van", "ab"), sd.Route("Van", "cd")])
    return morning(replace(DAY, vehicles=[van], orders=orders), plan)


def test_a_limit_that_a_past_trip_has_passed_holds_for_later_trips_even_in_a_stored_run():
    first = replan(60, None, overloaded_morning(), free_edits=True)
    Path("run").mkdir()
    sd.save(first.instance, "run/instance.json")
    save_run(first, Path("run"))
    for result in (first, replan(70, None, first), replan(70, None, "run")):
        assert [len(route.orders) for route in result.plan.routes] == [2, 1, 1]
        assert result.instance.vehicles[0].capacity == 2
        assert result._replanning.true_limits["capacity"] == {"Van": 1}


def test_a_limit_that_is_stated_anew_is_not_set_back():
    first = replan(60, None, overloaded_morning())
    larger = replace(first.instance, vehicles=[replace(first.instance.vehicles[0], capacity=3)])
    result = replan(70, larger, first)
    assert (result.instance.vehicles[0].capacity, result._replanning.limits_of("Van")) == (3, {})


def two_vans(*sizes, **fields):
    orders = [
        order(name, x, processing=[5, None], size=size, release=30, **fields)
        for name, x, size in zip("abc", (10, -10, 5), sizes, strict=False)
    ]
    fleet = [sd.Vehicle(id=name, capacity=2) for name in ("Van 1", "Van 2")]
    return sd.load(replace(DAY, orders=orders, vehicles=fleet, setups={}), allow_unserved=True)


APART = sd.Plan({"Oven": "ab"}, [sd.Route("Van 1", "a"), sd.Route("Van 2", "b")])


@pytest.mark.parametrize("change_cost", [None, 0, 1e6, 1e12])
def test_serving_an_order_comes_before_keeping_a_list(change_cost):
    result = replan(10, two_vans(1, 1, 2), morning(two_vans(1, 1), APART), change_cost=change_cost)
    assert (result.unserved, result.cost < 1000) == ({}, True)


def test_a_last_resort_stays_one_when_the_day_runs_very_late():
    instance = two_vans(1, 1)
    off = dict.fromkeys(("Van 1", "Van 2"), 5 * instance.orders[0].skip_cost)
    assert replan(10, None, morning(instance, APART), off=off, change_cost=0).unserved == {}


def test_a_low_skip_cost_is_weighed_against_the_changes():
    before, updated = morning(two_vans(1, 1), APART), changed("c", two_vans(1, 1, 2), skip_cost=150)
    assert [list(replan(10, updated, before, change_cost=cost).unserved) for cost in (0, 1e3)] == [[], ["c"]]
