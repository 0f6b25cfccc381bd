from dataclasses import replace

import pytest

import scheddeliv_deap as sd

QUEUES = {"M1": "1632", "M2": "547"}


def plan(first, second, queues=QUEUES, cost=None):
    return sd.Plan(queues, [sd.Route("V1", first), sd.Route("V2", second)], cost)


def test_the_routes_printed_in_the_thesis(example):
    pricing = sd.check(example, plan("651", "4732"))
    assert (pricing.cost, pricing.violations) == (17528.04, ())
    rows = {entry.order: entry for entry in pricing.entries}
    assert (rows["4"].finish, rows["7"].finish, rows["6"].delivery) == (167, 211, 538)


def test_travel_reproduces_table_3_3(example):
    assert example.travel_times[0].tolist() == [0, 281, 174, 463, 482, 430, 455, 467]
    assert example.travel_times[4].tolist() == [482, 221, 654, 26, 0, 102, 99, 91]


def test_great_circle_is_in_kilometres_over_speed():
    order = sd.Order(id="pole", lat=90, lon=0, processing=[0])
    instance = sd.Instance(
        machines=["M"],
        vehicles=1,
        orders=[order],
        depot=sd.Location(lat=0, lon=5),
        travel="great-circle",
        speed=2,
    )
    assert instance.travel_times[0, 1] == pytest.approx(10007.557 / 2)


def test_every_optional_field_is_priced():
    instance = sd.Instance(
        machines=["M"],
        vehicles=[sd.Vehicle(id="van", capacity=4, fixed_cost=100, travel_cost=2)],
        orders=[
            sd.Order(id="a", processing=[5], family="f", release=1, earliest=40, unload=3, size=2, weight=2),
            sd.Order(id="b", processing=[4], release=20, due=45, late_cost=10, latest=49, size=3),
        ],
        setups={"M": {"start": {"f": 2}, "f": {"b": 6}}},
        travel=[[0, 10, 99], [99, 0, 7], [8, 99, 0]],
        return_to_depot=True,
    )
    pricing = sd.check(instance, sd.Plan({"M": "ab"}, [sd.Route("van", "ab")]))
    assert [(row.start, row.finish, row.arrival, row.delivery) for row in pricing.entries] == [
        (2, 7, 34, 40),
        (20, 24, 50, 50),
    ]
    assert pricing.cost == 2 * 40 + 50 + 10 * 5 + 100 + 2 * 25
    assert pricing.parts._asdict() == {"delivery": 130, "lateness": 50, "fixed": 100, "driving": 50}
    assert pricing.violations == (
        "vehicle 'van' carries 5, over its capacity of 4, with orders 'a', 'b'",
        "order 'b' is delivered at 50, after its window closes at 49",
    )


@pytest.mark.parametrize(
    ("broken", "fault"),
    [
        (plan("65", "4732"), "order '1' is never delivered"),
        (plan("6511", "4732"), "order '1' is delivered 2 times"),
        (plan("651x", "4732"), "order 'x' is delivered, but is not in the instance"),
        (plan("651", "4732", {"M1": "1632", "M9": "547"}), "machine 'M9' is not in the instance"),
        (sd.Plan(QUEUES, [sd.Route("V1", "651"), sd.Route("V1", "4732")]), "vehicle 'V1' has 2 routes"),
        (sd.Plan(QUEUES, [sd.Route("V3", "6514732")]), "vehicle 'V3' is not in the instance"),
    ],
)
def test_a_plan_that_cannot_be_carried_out_has_no_cost(example, broken, fault):
    pricing = sd.check(example, broken)
    assert pricing.cost is None
    assert len(pricing.violations) == 1
    assert fault in pricing.violations[0]


def test_a_wrong_stated_cost_is_a_violation(example):
    assert sd.check(example, plan("651", "4732", cost=13812.46)).violations == (
        "the plan states a cost of 13812.46, but costs 17528.04",
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"weight": "3"}, "weight must be a number"),
        ({"processing": 5}, "processing must be a list with a time for each machine, not 5"),
        ({"family": ["rye"]}, "family must be text"),
    ],
)
def test_an_order_made_in_python_is_checked_too(example, fields, message):
    with pytest.raises(sd.InputError, match=rf"orders\[0\] \(id '1'\): {message}"):
        replace(example, orders=[replace(example.orders[0], **fields)])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"machines": 2}, "machines must be of the type Iterable, not 2"),
        ({"travel": None}, "travel: a matrix must be a list of rows of times, not None"),
        ({"profiles": {"foot": [1] * 8}}, "profiles.foot: a matrix must be a list of rows"),
        ({"setups": {"M1": {"rye": 5}}}, "setups.M1.rye must be of the type Mapping, not 5"),
        ({"downtime": {"m1": []}}, r"downtime: 'm1' is not a machine \(did you mean 'M1'"),
    ],
)
def test_so_is_an_instance(example, fields, message):
    with pytest.raises(sd.InputError, match=message):
        replace(example, **fields)
