"""Format 3's rules for delivery, on cases that can be worked out on paper."""

import math
import pickle
from dataclasses import replace

import pytest
from days import fleet_instances
from hypothesis import given

import scheddeliv_deap as sd
from scheddeliv_deap.model.instance_warnings import warnings_about
from scheddeliv_deap.model.obstacles import unserved_reasons


def line(*orders, returns=False, **vehicle):
    """The orders a, b and so on lie 10 apart on a line from the plant, and take no time to make."""
    return sd.Instance(
        machines=["M"],
        vehicles=[sd.Vehicle(id="V", **vehicle)],
        orders=[
            sd.Order(id="abcd"[n], **{"x": 10 * (n + 1), "y": 0, "processing": [0]} | own)
            for n, own in enumerate(orders)
        ],
        depot=sd.Location(x=0, y=0),
        return_to_depot=returns,
    )


def priced(instance, departure=None, breaks=()):
    ids = [order.id for order in instance.orders]
    return sd.check(instance, sd.Plan({"M": ids}, [sd.Route("V", ids, departure)], breaks={"V": breaks}))


def deliveries(instance, **plan):
    return [entry.delivery for entry in priced(instance, **plan).entries]


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        # Loading from 0 to 4, the drive to 14, unloading to 19, and the drive to 29.
        (40, [14, 29]),
        (2, [36, 51]),
        (9, [34, 49]),
        (16, [36, 51]),
        (19, [14, 49]),
    ],
)
def test_a_break_pauses_driving_and_holds_back_loading_and_unloading(start, expected):
    instance = line({"unload": 5}, {}, loading=4, breaks=[sd.Break(0, 40, 20)])
    assert deliveries(instance, breaks=[start]) == expected


def test_a_break_that_is_not_stated_starts_at_its_latest():
    assert deliveries(line({}, {}, breaks=[sd.Break(0, 15, 20)])) == [10, 40]


def test_a_break_outside_its_times_or_with_too_many_starts_is_a_fault():
    instance = line({}, breaks=[sd.Break(5, 15, 20)])
    assert priced(instance, breaks=[16]).violations == (
        "vehicle 'V' starts a break at 16, and must start it between 5 and 15",
    )
    assert priced(instance, breaks=[5, 6]).violations == ("vehicle 'V' has 1 break, and 2 starts",)


def test_an_order_is_delivered_in_the_first_window_that_can_be_kept():
    instance = line({"windows": [(0, 9), (12, 15), (50, 60)]})
    assert [deliveries(instance, departure=time) for time in (0, 5, 6)] == [[12], [15], [50]]
    assert priced(instance, departure=51).violations == (
        "order 'a' is delivered at 61, after its last window closes at 60",
    )


def test_a_break_can_push_a_delivery_into_its_next_window():
    instance = line({"windows": [(0, 20), (50, 60)], "unload": 8}, breaks=[sd.Break(15, 15, 10)])
    assert deliveries(instance) == [50]


def test_orders_to_one_address_are_parked_for_once_and_parking_is_no_driving():
    instance = line({"parking": 3}, {"parking": 3, "x": 10}, {"parking": 3}, travel_cost=1)
    assert deliveries(instance) == [13, 13, 36]
    assert priced(instance).parts.driving == 30
    assert deliveries(line({"parking": 3, "x": 0})) == [3]


def test_a_travel_factor_and_a_profile_change_the_legs_and_their_cost():
    slow = line({}, travel_factor=1.5, travel_cost=2, returns=True)
    assert (deliveries(slow), priced(slow).parts.driving) == ([15], 60)
    bike = replace(line({}, travel_factor=2, profile="bicycle"), profiles={"bicycle": [[0, 4], [7, 0]]})
    assert deliveries(bike) == [8]


def test_a_later_start_keeps_a_max_duration():
    instance = line({"earliest": 100, "unload": 5}, loading=4, max_duration=29, returns=True)
    assert priced(instance).violations == ("vehicle 'V' works for 115, over its max_duration of 29",)
    assert priced(instance, departure=89).violations
    assert not priced(instance, departure=90).violations


def test_max_orders_counts_the_whole_day():
    instance = line({}, {}, max_orders=1, max_trips=2)
    plan = sd.Plan({"M": ["a", "b"]}, [sd.Route("V", ["a"]), sd.Route("V", ["b"])])
    assert sd.check(instance, plan).violations == ("vehicle 'V' delivers 2 orders, over its max_orders of 1",)


def test_each_unit_has_its_capacity_and_one_that_is_not_named_has_none():
    orders = [{"size": {"kg": 40, "crates": 3, "litres": 900}}] * 2
    assert not priced(line(*orders, capacity={"kg": 80, "crates": 6})).violations
    (fault,) = priced(line(*orders, capacity={"kg": 80, "crates": 5})).violations
    assert "carries 6 crates, over its capacity of 5 crates" in fault


def test_a_pickup_stays_aboard_to_the_end_of_the_trip():
    small, large = {"size": 1, "pickup": 4}, {"size": 4}
    assert not priced(line(large, small, capacity=5)).violations
    assert "carries 8, over" in priced(line(small, large, capacity=5)).violations[0]


TWO_PLANTS = sd.Instance(
    machines=["M1", "M2"],
    plants=[sd.Plant(id="West", x=0, y=0, machines=["M1"]), sd.Plant(id="East", x=100, y=0, machines=["M2"])],
    vehicles=[sd.Vehicle(id="W"), sd.Vehicle(id="E", plant="East")],
    orders=[sd.Order(id="a", x=90, y=0, processing=[1, 5]), sd.Order(id="b", x=20, y=0, processing=[7, 2])],
)


def test_a_trip_starts_at_its_vehicles_plant_and_its_orders_are_made_there():
    routes = [sd.Route("E", ["a"]), sd.Route("W", ["b"])]
    assert sd.check(TWO_PLANTS, sd.Plan({"M1": ["b"], "M2": ["a"]}, routes)).cost == 15 + 27
    swapped = sd.check(TWO_PLANTS, sd.Plan({"M1": ["a"], "M2": ["b"]}, routes))
    assert swapped.violations[0].startswith(
        "order 'a' is made on 'M1', and vehicle 'E' loads at plant 'East'"
    )


@pytest.mark.parametrize("method", ["memetic", "paper", "dispatch"])
def test_each_method_chooses_the_plants(method):
    limit = {} if method == "dispatch" else {"generations": 20}
    assert sd.solve(TWO_PLANTS, method=method, seed=1, workers=1, **limit).cost == 42


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (line({"size": {"kg": 9}}, capacity={"kg": 5}), "the largest capacity is 5 kg (size 9 kg)"),
        (line({"pickup": 9}, capacity=5), "(size 1; pickup 9)"),
        (line({}, max_orders=0), "max_orders is 0"),
        (line({"unload": 5}, max_duration=14), "(it takes 15 at best; the max_duration is 14)"),
        (line({"latest": 19}, travel_factor=2), "there by 20 at best"),
        (line({"windows": [(0, 3), (5, 12)], "parking": 3}), "latest 12; made by 0 and there by 13"),
        (
            replace(
                TWO_PLANTS,
                vehicles=TWO_PLANTS.vehicles[:1],
                orders=[replace(TWO_PLANTS.orders[0], processing=[None, 1])],
            ),
            "no plant has both the machines and a vehicle for it",
        ),
        (
            replace(
                TWO_PLANTS,
                orders=[sd.Order(id="a", x=0, y=0, steps=[sd.Step(processing={m: 1}) for m in ("M1", "M2")])],
            ),
            "no one plant has the machines for it",
        ),
    ],
)
def test_the_reason_why_an_order_cannot_be_served(instance, reason):
    assert reason in unserved_reasons(instance, ["a"])["a"]
    with pytest.raises(sd.InputError, match="no plan can exist"):
        sd.solve(instance)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (line({}, {}, max_orders=1), "there are 2 orders, and max_orders allows 1"),
        (line({"pickup": 3}, {"pickup": 3}, capacity=5), "the pickups of all 2 orders add up to 6"),
        (
            line(*[{"size": {"kg": 1, "crates": 2}}] * 2, capacity={"kg": 9, "crates": 3}),
            "add up to 4 crates",
        ),
    ],
)
def test_a_fleet_that_is_too_small_is_refused(instance, reason):
    with pytest.raises(sd.InputError, match=reason):
        sd.solve(instance)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: line({"windows": [(5, 9), (8, 12)]}), r"windows\[1\] opens at 8, before the window before"),
        (lambda: line({"windows": [(5, 4)]}), "closes at 4, before it opens at 5"),
        (lambda: line({"windows": [5, 9]}), "must be a pair of times"),
        (lambda: line({"windows": [(5, 9)], "latest": 9}), "both windows and earliest or latest"),
        (lambda: line({"size": {"kg": -1}}), "size.kg must not be negative"),
        (lambda: line({}, breaks=[sd.Break(9, 5, 1)]), r"breaks\[0\]: latest \(5\) is before earliest"),
        (lambda: line({}, breaks=[(1, 2, 3)]), r"breaks\[0\] must be"),
        (lambda: line({}, max_orders=1.5), "max_orders must be a whole number"),
        (lambda: line({}, travel_factor=0), "travel_factor must lie between"),
        (lambda: line({}, plant="East"), "there are no plants, only a depot"),
        (lambda: replace(TWO_PLANTS, vehicles=[sd.Vehicle(id="V", plant="Eastt")]), "did you mean 'East'"),
        (lambda: replace(TWO_PLANTS, depot=sd.Location(x=0, y=0)), "both plants and a depot"),
        (
            lambda: replace(TWO_PLANTS, plants=[sd.Plant(id="East", x=0, y=0, machines=["M3"])]),
            "not a machine",
        ),
        (lambda: replace(TWO_PLANTS, travel=[[0] * 3] * 3), "needs 4: each plant, then each order"),
    ],
)
def test_a_field_that_cannot_be_used_is_refused(make, message):
    with pytest.raises(sd.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("instance", "warning"),
    [
        (
            line({"size": {"kg": 1}}, capacity=5),
            "a capacity without a unit has no effect, since the sizes are in kg",
        ),
        (line({}, capacity={"kg": 5}), "a capacity in 'kg' has no effect"),
        (line({}, profile="bicycle"), "a profile has no effect"),
        (line({}, breaks=[sd.Break(5, 5, 10), sd.Break(6, 9, 10)]), "cannot be taken one after the other"),
        (
            replace(TWO_PLANTS, plants=[replace(p, machines=["M1"]) for p in TWO_PLANTS.plants]),
            "no plant has machine 'M2'",
        ),
    ],
)
def test_a_likely_mistake_draws_a_warning(instance, warning):
    assert [warning in line for line in warnings_about(instance)] == [True]


def test_every_field_survives_a_file_and_a_pickle():
    instance = sd.generate(20, 3, 4, fields="whole")
    instance = replace(instance, profiles={"foot": 3 * instance.travel_times})
    plan = sd.solve(instance, method="dispatch").plan
    sd.save(instance, "day.json")
    sd.save(plan, "plan.json")
    assert sd.load("day.json") == instance == pickle.loads(pickle.dumps(instance))
    assert plan.breaks
    assert sd.load_plan("plan.json") == plan
    assert instance != replace(instance, profiles={"foot": 2 * instance.travel_times})


@given(fleet_instances(orders=6))
def test_any_mix_of_fields_survives_a_file(instance):
    sd.save(instance, "day.json", overwrite=True)
    assert sd.load("day.json") == instance


@pytest.mark.parametrize(
    "instance",
    [
        line({"windows": [(0, 5), (20, math.inf)]}),
        line({"size": {"kg": 1}}, capacity={"kg": math.inf}),
        line({"processing": (), "steps": [sd.Step(processing=[1], shelf_life=math.inf)], "shelf_life": 99}),
    ],
)
def test_so_does_a_limit_that_is_left_open(instance):
    sd.save(instance, "day.json")
    assert sd.load("day.json") == replace(instance, name=sd.load("day.json").name)


@pytest.mark.parametrize("method", ["memetic", "dispatch", "wspt"])
def test_breaks_that_could_overlap_are_kept_apart(method):
    instance = line({"x": 200}, breaks=[sd.Break(10, 40, 10), sd.Break(0, 40, 10)])
    result = sd.solve(instance, method=method, **{"generations": 1} if method == "memetic" else {})
    assert (result.cost, result.plan.breaks) == (220, {"V": (40, 30)})


def test_breaks_are_taken_in_the_order_of_their_windows():
    instance = line(
        {"x": 40, "processing": [30], "latest": 70}, breaks=[sd.Break(10, 30, 10), sd.Break(0, 30, 20)]
    )
    assert sd.solve(instance, generations=1).plan.breaks == {"V": (20, 0)}


def test_a_start_with_better_breaks_than_the_search_finds_is_kept():
    instance = line({"x": 200}, breaks=[sd.Break(10, 40, 10), sd.Break(0, 40, 10)])
    start = sd.Plan({"M": ["a"]}, [sd.Route("V", ["a"])], breaks={"V": [40, 40]})
    result = sd.solve(instance, start=start, generations=1)
    assert (result.cost, result.fitness) == (210, (210,))
