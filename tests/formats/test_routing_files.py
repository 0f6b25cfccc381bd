import math
from pathlib import Path

import numpy as np
import pytest
from spreadsheets import SOLOMON, VRP
from support import read_json

import scheddeliv_deap as sd

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def read(text, **options):
    Path("file.txt").write_text(text)
    return sd.load("file.txt", **options)


@pytest.mark.parametrize(("text", "leg"), [(VRP, 1), (SOLOMON, 2**0.5)])
def test_demands_capacity_and_windows_are_read_with_the_files_rounding(text, leg, caplog):
    instance = read(text)
    assert instance.orders == (
        sd.Order(id="1", x=3, y=4, size=5, earliest=10, latest=20, unload=4, processing=[0]),
        sd.Order(id="3", x=1, y=1, size=6, latest=30, unload=4, processing=[0]),
    )
    assert [vehicle.capacity for vehicle in instance.vehicles] == [9, 9]
    assert instance.travel_times[0].tolist() == [0, 5, leg]
    assert "processing times are 0 and weights are 1" in caplog.text
    assert "closing time, 99, is ignored" in caplog.text


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", " ".join(map(str, MATRIX.flat))),
        ("UPPER_ROW", "1 2 3\n4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2\n4 3\n5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "9999 1 9999 2 4 9999 3 5 6 9999"),
    ],
)
def test_every_layout_gives_the_matrix(layout, numbers):
    head = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    assert (read(head + numbers).travel == MATRIX).all()
    order = np.ix_([2, 0, 1, 3], [2, 0, 1, 3])
    assert (read(head + numbers + "\nDEPOT_SECTION\n3\n-1").travel == MATRIX[order]).all()


@pytest.mark.parametrize(
    ("rule", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("EXACT_2D", "1.5 2", 2.5),
        ("CEIL_2D", "1 1", 2),
        ("FLOOR_2D", "2 2", 2),
        ("MAN_2D", "1.5 2.2", 4),
        ("MAX_2D", "1.5 2.2", 2),
        ("EUC_3D", "2 3 6", 7),
        ("ATT", "10 0", 4),
        # One and a half degrees of the equator are 166.99 km.
        ("GEO", "0 1.30", 167),
        ("GEO", "0 -1.30", 167),
    ],
)
def test_each_rule_rounds_in_its_own_way(rule, point, distance):
    origin = " 0" * len(point.split())
    instance = read(f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n1{origin}\n2 {point}\n")
    assert instance.travel_times.tolist() == [[0, distance], [distance, 0]]


def test_production_comes_from_a_table_or_a_seeded_scenario(caplog):
    Path("times.csv").write_text("id,time oven,weight\n3,8,2\n1,7,\n")
    assert [(o.processing, o.weight) for o in read(VRP, processing="times.csv").orders] == [
        ((7,), 1),
        ((8,), 2),
    ]
    drawn = [read(VRP, scenario="short", machines=3, scenario_seed=seed) for seed in (1, 1, 2)]
    assert drawn[0] == drawn[1] != drawn[2]
    assert all(50 <= time <= 100 for order in drawn[0].orders for time in order.processing)
    assert "processing times are 0" not in caplog.text


def test_a_fleet_that_is_not_stated_is_large_enough(caplog):
    assert len(read(VRP.replace("-k2", "")).vehicles) == 2
    assert "no number of vehicles is stated, so it is 2" in caplog.text
    assert [vehicle.capacity for vehicle in read(VRP, vehicles=3).vehicles] == [9] * 3
    Path("fleet.csv").write_text("id,fixed_cost\na,1\n")
    assert read(VRP, fleet="fleet.csv").vehicles == (sd.Vehicle(id="a", capacity=9, fixed_cost=1),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VRP.replace("3 1 1\n", ""), "line 7: NODE_COORD_SECTION has no line for node 3"),
        (VRP.replace("3 1 1", "1 1 1"), "line 10: node 1 is listed twice"),
        (VRP.replace("3 1 1", "3 1 1,5"), "line 10: expected numbers"),
        (VRP.replace("3 6", "3 6 7"), "line 14: expected 2 numbers, and found 3"),
        (VRP.replace("3 6", "3 -6"), "size must not be negative"),
        (VRP.replace("2\n-1", "2\n2\n-1"), "line 19: DEPOT_SECTION must name some of the nodes, each once"),
        (VRP.replace("DEMAND_", "BACKHAUL_"), "line 11: BACKHAUL_SECTION needs a TYPE among VRPSPD"),
        (VRP.replace("DEMAND_", "DRAFT_LIMIT_"), "line 11: DRAFT_LIMIT_SECTION states something that cannot"),
        (VRP.replace("EUC_2D", "XRAY1"), "line 6: EDGE_WEIGHT_TYPE must be one of"),
        (VRP.replace("EUC_2D", "EXPLICIT"), "line 6: EXPLICIT needs the EDGE_WEIGHT_SECTION"),
        (VRP.replace("VRPTW", "SOP"), "line 2: TYPE must be one of"),
        (VRP.replace(": 3", ": 999999999"), "line 3: DIMENSION must be a whole number from 2"),
        (SOLOMON.replace("30   4", "30"), "line 12: expected 7 numbers"),
        ("\n" * 1985 + "NUMBER CAPACITY and more", "the file ends before it has the fleet"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_broken_file_is_refused_with_its_line(text, message):
    with pytest.raises(sd.InputError, match=r"^file\.txt") as caught:
        read(text)
    assert message in str(caught.value)


MIXED_FLEET = """NAME: mixed
TYPE: HFVRP
DIMENSION: 3
VEHICLES: 2
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 5
3 6
CAPACITY_SECTION
1 6
2 11
VEHICLES_FIXED_COST_SECTION
1 10
2 40
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 2
2 3
"""


def test_a_mixed_fleet_is_read_and_planned_by_distance(caplog):
    instance = read(MIXED_FLEET, objective="distance")
    assert instance.vehicles == (
        sd.Vehicle(id="V1", capacity=6, fixed_cost=10, travel_cost=2),
        sd.Vehicle(id="V2", capacity=11, fixed_cost=40, travel_cost=3),
    )
    assert sd.solve(instance, seed=1, generations=1).cost == 40 + 3 * (5 + 4 + 1)
    assert "Warning" not in caplog.text


def test_by_distance_the_number_in_a_name_is_no_limit_and_a_stated_one_is():
    named = VRP.replace("-k2", "-k1")
    assert [len(read(named, objective=objective).vehicles) for objective in (None, "distance")] == [1, 2]
    assert len(read("VEHICLES: 1\n" + VRP, objective="distance").vehicles) == 1
    assert len(read(VRP, objective="distance", vehicles=5).vehicles) == 5


def test_by_distance_vehicles_are_back_before_the_depot_closes(caplog):
    instance = read(VRP.replace("0 99", "0 25"), objective="distance")
    assert {vehicle.shift_end for vehicle in instance.vehicles} == {25}
    assert "ignored" not in caplog.text


def test_the_distance_objective_applies_to_any_instance(command):
    instance = sd.load("kitchen", objective="distance")
    assert ({order.weight for order in instance.orders}, instance.return_to_depot) == ({0}, True)
    costs = [vehicle.travel_cost or 1 for vehicle in sd.load("kitchen").vehicles]
    assert [vehicle.travel_cost for vehicle in instance.vehicles] == costs
    assert "--objective must be one of distance, makespan," in command("kitchen", "--objective", "time")[2]


def test_truncated_distances_keep_one_decimal_and_need_format_2():
    instance = read(VRP.replace("3 1 1", "3 2 2"), travel="euclidean-truncated")
    assert instance.travel_times[0].tolist() == [0, 5, 2.8]
    sd.save(instance, "new.json")
    sd.save(read(VRP), "old.json")
    assert [read_json(name)["format"] for name in ("new.json", "old.json")] == [2, 1]
    assert sd.load("new.json") == instance


def test_a_customer_without_a_prize_must_be_served():
    instance = for_distance(
        "TYPE: PCVRP\nDIMENSION: 3\nVEHICLES: 1\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 0\nPRIZE_SECTION\n1 0\n2 0\n3 50\nEOF\n"
    )
    assert [order.skip_cost for order in instance.orders] == [None, 50]
    assert sd.solve(instance, seed=1, generations=1, population=2).cost == 12


FLEET = """TYPE: MDVRPTW
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 2
VEHICLES_MAX_DURATION: 45
NODE_COORD_SECTION
1 10 0
2 0 0
3 90 0
4 100 0
TIME_WINDOW_SECTION
1 50 60
2 0 200
3 0 300
4 20 300
VEHICLES_DEPOT_SECTION
1 2
2 4
VEHICLES_ALLOWED_CLIENTS_SECTION
1 1
2 1 3
DEPOT_SECTION
2
4
"""
PICKUPS = """TYPE: VRPSPD
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 1 0
3 2 0
"""


def for_distance(text):
    return read(text, objective="distance")


def test_depots_durations_and_allowed_clients_are_read():
    instance = for_distance(FLEET)
    assert [(plant.id, plant.x) for plant in instance.plants] == [("2", 0), ("4", 100)]
    assert [(v.plant, v.shift_start, v.shift_end, v.max_duration, v.skills) for v in instance.vehicles] == [
        ("2", 0, 200, 45, ()),
        ("4", 20, 300, 45, ("site 1",)),
    ]
    assert [(order.id, order.skills) for order in instance.orders] == [("1", ()), ("3", ("site 1",))]
    assert sd.solve(instance, seed=1, generations=1, workers=1).cost == 40


@pytest.mark.parametrize(
    "sections",
    [
        "PICKUP_AND_DELIVERY_SECTION\n1 0 0 1000000000 0 0 0\n"
        "2 0 0 1000000000 0 7 3\n3 0 0 1000000000 0 1 6\n",
        "LINEHAUL_SECTION\n1 0\n2 3\n3 6\nBACKHAUL_SECTION\n1 0\n2 7\n3 1\n",
    ],
)
def test_pickups_are_read_in_both_dialects(sections):
    instance = for_distance(PICKUPS + sections)
    assert [(o.size, o.pickup, o.latest) for o in instance.orders] == [(3, 7, math.inf), (6, 1, math.inf)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MIXED_FLEET.replace("2 11\n", ""), "line 14: CAPACITY_SECTION has 1 lines, .* each vehicle: 2"),
        (MIXED_FLEET.replace("2 40", "3 40"), "line 19: expected vehicle 2, and found 3"),
        (MIXED_FLEET.replace("2 3\n", "2 -3\n"), "travel_cost must not be negative"),
        (FLEET.replace("1 2\n2 4", "1 2\n2 3"), "VEHICLES_DEPOT names node 3, which is no depot"),
        (FLEET.replace("2 1 3", "2 1 4"), "line 21: node 4 is no customer"),
        (FLEET.replace("1 1\n2 1 3", "1 1"), "line 19: VEHICLES_ALLOWED_CLIENTS_SECTION has 1 lines"),
    ],
)
def test_a_broken_fleet_is_refused(text, message):
    with pytest.raises(sd.InputError, match=message):
        for_distance(text)


@pytest.mark.parametrize(
    ("lines", "plants"),
    [
        ("", ["2", "4"]),
        ("CAPACITY_SECTION\n1 5\n2 5\n", ["2", "4"]),
        ("VEHICLES_RELOAD_DEPOT: 4\n", ["4", "4"]),
        ("VEHICLES_RELOAD_DEPOT_SECTION\n1 4\n2 2\n", ["4", "2"]),
    ],
)
def test_vehicles_without_a_depot_go_where_they_reload_or_by_turns(lines, plants):
    text = FLEET.replace(
        "VEHICLES_DEPOT_SECTION\n1 2\n2 4\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 1\n2 1 3\n", lines
    )
    assert [vehicle.plant for vehicle in for_distance(text).vehicles] == plants
