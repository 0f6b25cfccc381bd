"""Breaks, plants, windows, units, pickups and parking in tables and in a plant file."""

import math
import re
from pathlib import Path

import pytest
from spreadsheets import write_workbook

import scheddeliv_deap as sd

PLANTS = [["plant", "x", "y", "machines"], ["West", 0, 0, "A"], ["East", 100, 0, "b; C"]]


def loaded(titles="", cells="", fleet="id\nvan", **options):
    comma = "," * bool(titles)
    Path("orders.csv").write_text(f"id,x,y,M1{comma}{titles}\ndepot,0,0,\na,3,4,5{comma}{cells}\n")
    Path("fleet.csv").write_text(fleet)
    return sd.load("orders.csv", fleet="fleet.csv", start_time="08:00", **options)


def with_plant_file(export="id,x,y,time A,time B,time C\na,90,0,1,5,6\nb,20,0,7,2,3\n", **sheets):
    Path("orders.csv").write_text(export)
    fleet = [["id", "plant"], ["W", "west"], ["E", "East"]]
    return sd.load(
        "orders.csv", plant=write_workbook("plant.xlsx", {"plants": PLANTS, "fleet": fleet} | sheets)
    )


@pytest.mark.parametrize("title", ["window", "Time windows"])
@pytest.mark.parametrize("between", ["; ", ", ", ",", " or ", " / ", "\n"])
def test_a_cell_may_hold_several_windows(title, between):
    (order,) = loaded(title, f'"14:00-16:00{between}08:30-10:00"').orders
    assert order.windows == ((30, 120), (360, 480))


def test_one_window_among_several_is_an_earliest_and_a_latest():
    instance = loaded("window", "by 09:00; after 15:00\nb,1,1,1,09:00-10:00\nc,1,1,1,")
    assert [order._windows for order in instance.orders] == [
        ((0, 60), (420, math.inf)),
        ((60, 120),),
        ((0, math.inf),),
    ]
    assert not instance.orders[1].windows


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("09:00-11:00; 10:00-12:00", "row 3.*its windows overlap"),
        ("09:00-10:00; 12:00-11:00", "row 3.*closes at 11:00, before it opens at 12:00"),
        ("06:00-07:00; 09:00-10:00", "row 3.*before the start"),
    ],
)
def test_faulty_windows_are_refused_with_their_row(cell, message):
    with pytest.raises(sd.InputError, match=message):
        loaded("window", cell)


def test_an_orders_own_window_takes_the_place_of_its_customers():
    Path("orders.csv").write_text(
        "id,customer,x,y,M1,window\ndepot,,0,0,,\na,Ann,1,1,1,\nb,Ann,1,1,1,11:00-12:00\n"
    )
    plant = write_workbook(
        "p.xlsx", {"customers": [["customer", "window"], ["Ann", "08:00-09:00; 10:00-10:30"]]}
    )
    orders = sd.load("orders.csv", plant=plant, vehicles=1, start_time="08:00").orders
    assert [order._windows for order in orders] == [((0, 60), (120, 150)), ((180, 240),)]


def test_each_unit_has_a_column_and_units_are_converted():
    fleet = "id,capacity (Crates),capacity (t),capacity (roll cages)\nvan,30,1.2,4\nbike,,0.1,0"
    instance = loaded("size (kg),size (crates),size (roll cages),pickup (crates)", "40,3,1,2", fleet)
    assert (instance.orders[0].size, instance.orders[0].pickup) == (
        {"kg": 40, "crates": 3, "rollcages": 1},
        {"crates": 2},
    )
    assert [each.capacity for each in instance.vehicles] == [
        {"crates": 30, "kg": 1200, "rollcages": 4},
        {"kg": 100, "rollcages": 0},
    ]


def test_a_single_column_gets_the_name_of_its_unit_beside_several():
    instance = loaded("size (kg),size (crates)", "40,3", "id,capacity (kg)\nvan,500")
    assert instance.vehicles[0].capacity == {"kg": 500}
    instance = loaded("size (kg)", "40", "id,capacity (crates),capacity (kg)\nvan,9,500")
    assert (instance.orders[0].size, instance.vehicles[0].capacity) == ({"kg": 40}, {"crates": 9, "kg": 500})


def test_a_products_sizes_count_for_each_unit():
    Path("orders.csv").write_text("id,product,quantity,x,y,M1\ndepot,,,0,0,\na,Bread,10,1,1,1\n")
    products = [["product", "size (kg)", "size (crates)"], ["Bread", 0.8, 0.1]]
    instance = sd.load("orders.csv", plant=write_workbook("p.xlsx", {"products": products}), vehicles=1)
    assert instance.orders[0].size == {"kg": 8, "crates": 1}


def test_parking_and_a_pickup_are_read_in_their_units():
    (order,) = loaded("pickup (g),size (kg),Parking", "500,2,0.1 h").orders
    assert (order.size, order.pickup, order.parking) == (2, 0.5, 6)


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        ("break,break_start", "45,11:30-13:00", [(210, 300, 45)]),
        ("Breaks,Break window", "15 min; 0:45,10:00; 12:00-13:00", [(120, 120, 15), (240, 300, 45)]),
        ("break", "12:00-12:30", [(240, 240, 30)]),
        ("break,break_start", ",", []),
        ("break,break_start", "0,", []),
        ("break", "0", []),
    ],
)
def test_breaks_are_read_with_their_starts(titles, cells, expected):
    (van,) = loaded(fleet=f"id,count,{titles}\nvan,1,{cells}").vehicles
    assert van.breaks == tuple(sd.Break(*each) for each in expected)


def test_a_vehicles_limits_and_speed_are_read():
    (van,) = loaded(fleet="id,max duration (h),max orders,travel factor,profile\nvan,8,25,1.4,Bike").vehicles
    assert (van.max_duration, van.max_orders, van.travel_factor, van.profile) == (480, 25, 1.4, "bicycle")


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *(("Parking", "behind the shop"), ("Pickup", "yes"), ("Pickup", "10:30"), ("Windows", "4")),
        *(("Time slot", "mornings"), ("Setup", "see sheet"), ("Batch size", "large")),
        *(("Stop duration", "long"), ("used at", "ward 4"), ("batch load", "ward 4")),
    ],
)
def test_an_older_table_of_orders_keeps_such_a_column_as_a_note(title, cell, caplog):
    instance = loaded(title, cell)
    assert instance.orders[0] == sd.Order(id="a", x=3, y=4, processing=[5], notes={title: cell})
    assert re.search("column E.*the whole column is only a note", caplog.text)


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *(
            ("Break", "flexible"),
            ("Break", "30"),
            ("Break (min)", "30-45"),
            ("Break start", "12:00"),
            ("Plant", "Leeds"),
        ),
        *(("Profile", "Sprinter"), ("Max orders", "2.5"), ("Travel factor", "0"), ("Max duration", "long")),
    ],
)
def test_so_does_an_older_fleet(title, cell, caplog):
    assert loaded(fleet=f"id,{title}\nvan,{cell}").vehicles == (sd.Vehicle(id="van", notes={title: cell}),)
    assert "only a note" in caplog.text


def test_two_older_columns_of_one_new_meaning_are_not_refused():
    (order,) = loaded("Parking,Parking time", "5,10").orders
    assert (order.parking, order.notes) == (5, {"Parking time": "10"})


def test_a_plant_file_lists_the_plants_and_their_vehicles():
    instance = with_plant_file()
    assert instance.plants == (
        sd.Plant(id="West", x=0, y=0, machines=["A"]),
        sd.Plant(id="East", x=100, y=0, machines=["B", "C"]),
    )
    assert sd.solve(instance, seed=1, generations=1, workers=1).cost == 15 + 27


def test_a_matrix_names_the_plants():
    names = ["a", "East", "West"]
    travel = [["", *names], ["a", 0, 1, 2], ["East", 3, 0, 4], ["West", 5, 6, 0]]
    instance = with_plant_file("id,time A,time B,time C\na,1,1,1\n", travel=travel)
    assert instance.travel.tolist() == [[0, 6, 5], [4, 0, 3], [2, 1, 0]]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"fleet": [["id", "plant"], ["V", "Eastt"]]}, "'Eastt' is not a plant.*'East'"),
        ({"plants": [*PLANTS, ["North", None, 5, "A"]]}, "row 4: each plant needs x and y"),
        ({"plants": [*PLANTS, ["North", 5, 5, None]]}, "row 4.*list the plant's machines"),
        ({"plants": [*PLANTS, PLANTS[1]]}, "'West' stands in row 2 too"),
    ],
)
def test_a_faulty_plant_is_refused_with_its_place(sheets, message):
    with pytest.raises(sd.InputError, match=message):
        with_plant_file(**sheets)


def test_an_older_sheet_of_that_name_is_ignored(caplog):
    orders = [["id", "x", "y", "M1"], ["depot", 0, 0, None], ["a", 1, 1, 1]]
    book = write_workbook("nursery.xlsx", {"orders": orders, "plants": [["name", "price"], ["Fern", 4]]})
    assert sd.load(book, vehicles=1).plants == ()
    assert "ignored the sheet 'plants'" in caplog.text


def test_a_break_without_its_start_makes_notes_of_both_columns_with_one_warning(caplog):
    assert not loaded(fleet="id,break,break start\nvan,30,").vehicles[0].breaks
    (warning,) = (message for message in caplog.messages if "only a note" in message)
    assert "has 0 starts, for 1 break" in warning


def test_a_size_needs_its_unit_beside_capacities_in_several():
    with pytest.raises(sd.InputError, match="loads in kg and crates, so the sizes need a unit"):
        loaded("size", "40", fleet="id,capacity (kg),capacity (crates)\nvan,10,3")


def test_a_pickup_with_a_unit_beside_sizes_without_one_draws_a_warning(caplog):
    assert loaded("size,pickup (crates)", "40,3").orders[0].pickup == 3
    assert "the sizes have no unit, so they count as crates too" in caplog.text
