"""A planner's export: its units, its extra rows and columns, and its slips."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from spreadsheets import read

import scheddeliv_deap as sd

PLAIN = "id,x,y,time Oven,size\ndepot,0,0,,\na,3,4,30,2\nb,6,8,90,5\nc,1,1,45,4\n"
ON_GLOBE = "id,lat,lon,M1\ndepot,52.09,5.12,\na,52.1,5.1,5\nb,52.07,5.15,5\nc,52.11,5.09,5\nd,52.05,5.2,5\n"


def one(title, cell, **options):
    """An order with one more column."""
    return read(f'id,x,y,M1,{title}\ndepot,0,0,,\na,3,4,30,"{cell}"\n', **options).orders[0]


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *((f"time Grill{unit}", "1.5") for unit in (" (h)", " [hrs]", " in hours", " hours", "_h", ", Std.")),
        ("time Grill\uff08小時\uff09", "1.5"),
        ("time Grill (sec)", "5400"),
        ("time Grill (days)", "0.0625"),
        *(("time Grill", cell) for cell in ("1.5 h", "1h30", "1 h 30 min", "90 mins", "90分鐘", "PT1H30M")),
        ("time Grill", "0 days 01:30:00"),
        ("time Grill (h)", "90 min"),
    ],
)
def test_a_unit_of_time_is_read_wherever_it_stands(title, cell):
    assert one(f'"{title}"', cell).processing == (30, 90)


@pytest.mark.parametrize(
    ("title", "cell", "field", "value"),
    [
        ("weight (kg)", "40", "size", 40),
        ("weight", "40 kg", "size", 40),
        ("late cost (per hour)", "120", "late_cost", 2),
        ("late cost", "120 €/h", "late_cost", 2),
        ("unload (s)", "90", "unload", 1.5),
        ("shelf life", "2 h", "shelf_life", 120),
        ("priority (rank)", "4", "weight", 0.25),
    ],
)
def test_other_fields_are_read_in_their_units(title, cell, field, value):
    assert getattr(one(title, cell), field) == value


def test_a_row_of_units_under_the_header_is_read():
    instance = read(PLAIN.replace("depot", ",km,m,h,kg\ndepot"))
    assert (instance.orders[0].processing, instance.orders[0].y) == ((1800,), 0.004)
    with pytest.raises(sd.InputError, match="its unit is 's', but the row under it says 'h'"):
        read(PLAIN.replace("depot", ",-,-,h,kg\ndepot").replace("Oven", "Oven (s)"))


def test_capacities_are_converted_to_the_unit_of_the_sizes():
    Path("fleet.csv").write_text("id,capacity (t)\nlorry,1.5\n")
    options = {"vehicles": None, "fleet": "fleet.csv"}
    assert read(PLAIN.replace("size", "size (kg)"), **options).vehicles[0].capacity == 1500
    with pytest.raises(sd.InputError, match=r"^fleet.csv.*is in t, where litres are needed"):
        read(PLAIN.replace("size", "size (l)"), **options)


def test_an_unknown_unit_in_a_cell_is_refused():
    with pytest.raises(sd.InputError, match="'AW' in '3 AW' is no unit of time"):
        one("time Grill", "3 AW")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (PLAIN.replace(",90,", ",5400,"), "far from the usual 45, so check the number and its unit: row 4"),
        (PLAIN.replace(",5\n", ",5000\n"), "far from the usual 4"),
        (PLAIN.replace("size", "M2").replace(",2\n", ",0.5\n").replace(",5\n", ",0.7\n"), "check the units"),
        (PLAIN.replace(",2\n", ",2 t\n"), "those without one are read as t"),
        (
            PLAIN.replace("size", "qty").replace(",2\n", ",2 bundles\n"),
            "the unit 'bundles' is not understood",
        ),
        (PLAIN.replace("size", "priority (rank)").replace(",5\n", ",\n"), "a blank counts as rank 1"),
        (
            PLAIN.replace("size", "Status").replace(",5\n", ",Cancelled\n"),
            "the plan counts every row; delete row 4",
        ),
        (PLAIN.replace("size", "Gross (lbs)"), "If it limits the loads, make it `size`"),
        (
            "id,x,y,M1,size,UOM\ndepot,0,0,,,\na,1,1,5,2,l\nb,1,1,5,300,kg\n",
            "holds several units (kg, litres)",
        ),
        (
            "id,x,y,M1,due,Date\ndepot,0,0,,,\na,1,1,5,9,2026-03-02\nb,1,1,5,9,2026-03-03\n",
            "holds several dates",
        ),
        (PLAIN.replace("size", "m3"), "is read as a note; title it `size (m3)`"),
        (PLAIN.replace("size", "priority"), "a higher priority goes first"),
        (PLAIN.replace("size", "weight").replace(",5\n", ",350\n"), "title it `size` or `weight (kg)`"),
        (PLAIN.replace("Oven", "Oven (AW)"), "'(AW)' is read as part of the name"),
        ("Times in hours\n" + PLAIN, "a title speaks of hours"),
        (ON_GLOBE.replace("52.05,5.2", "5.2,52.05"), "lat and lon seem to be swapped"),
        (ON_GLOBE.replace("52.05,5.2", "0,0"), "order 'd' lies 5,8"),
        (ON_GLOBE.replace("lat,lon", "y,x"), "x and y look like degrees"),
        ("id,x,y,M1,Deliver by\ndepot,0,0,,\na,1,1,5,09:30\n", "holds times, but is only a note"),
    ],
)
def test_what_is_implausible_is_questioned(content, warning, caplog):
    read(content)
    assert warning in caplog.text


@pytest.mark.parametrize(("content", "options"), [(PLAIN, {}), (ON_GLOBE, {"speed": "30 km/h"})])
def test_a_sound_table_draws_no_warning(content, options, caplog):
    read(content, **options)
    assert caplog.messages == []


@pytest.mark.parametrize(
    "row",
    [
        "Total,,,165,11",
        ",,,165,11",
        "Summe,10,13,165,11",
        "合計,,,165,",
        "id,x,y,time Oven,size",
        "Page 1 of 1",
    ],
)
def test_a_row_that_holds_no_order_is_left_out(row):
    assert read(PLAIN + row) == read(PLAIN)


def test_a_row_of_the_fleet_is_never_taken_for_its_header(caplog):
    Path("fleet.csv").write_text("Plate,Type,Capacity\nAB-1,Van,6\nAB-2,Truck,9\n")
    fleet = read(PLAIN, vehicles=None, fleet="fleet.csv").vehicles
    assert [(each.id, each.capacity) for each in fleet] == [("AB-1", 6), ("AB-2", 9)]
    assert "no column is titled 'id'" in caplog.text


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (",depot,a,b\ndepot,0,1,2\na,3,0,\nb,4,6,0\n", "a leg without a time has no road: 'a' to 'b'"),
        ("from,to,time (s)\ndepot,a,60\ndepot,b,120\na,depot,180\nb,depot,240\nb,a,360\n", "'a' to 'b'"),
    ],
)
def test_a_leg_without_a_time_has_no_road(content, warning, caplog):
    Path("travel.csv").write_text(content)
    instance = read("id,M1\na,1\nb,1\n", travel="travel.csv")
    assert instance.travel.tolist() == [[0, 1, 2], [3, 0, np.inf], [4, 6, 0]]
    assert warning in caplog.text


def test_legs_in_one_direction_hold_for_both(caplog):
    Path("travel.csv").write_text("from,to,minutes\ndepot,a,1\ndepot,b,2\na,b,3\n")
    assert read("id,M1\na,1\nb,1\n", travel="travel.csv").travel.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert "the way back is taken to be as long" in caplog.text


def test_all_errors_come_at_once():
    Path("fleet.csv").write_text("id,capacity\nvan,lots\n")
    content = PLAIN.replace("3,4,30", "3,,soon").replace("c,1", "b,1").replace("depot,0,0,,\n", "")
    with pytest.raises(sd.InputError, match="there are 5 errors") as caught:
        read(content, vehicles=None, fleet="fleet.csv")
    for part in ("'soon' is not", "y is missing", "stands in row 3 too", "id 'depot'", "fleet.csv, row 2"):
        assert part in str(caught.value)


def test_a_run_opens_with_how_the_table_was_understood(command):
    Path("orders.csv").write_text(
        PLAIN.replace("Oven", "Oven (h)").replace("size", "Demand,Remark") + "Total,,,165"
    )
    status, out, err = command("orders.csv", "--vehicles", 1, "--method", "dispatch", "--out", "out")
    assert status == 0
    assert err.splitlines()[:5] == [
        "Read orders.csv: 3 orders",
        "  Fields: id, x, y, 'Demand' as size",
        "  Machines: 'time Oven (h)' as Oven (hours)",
        "  Notes: 'Remark'",
        "  Not used: row 6 (sums)",
    ]
    assert "Orders: 3 on time, 0 late, 0 left out. 1 vehicle, 1 trip" in out


@pytest.mark.parametrize("above", ["Plan,Date,2026-03-02,Day,Monday", ",,,Tag,", "Week 12,,,Hours worked,"])
def test_a_word_over_the_header_is_no_unit(above):
    assert read(f"{above}\n{PLAIN}") == read(PLAIN)


@pytest.mark.parametrize("above", [",,,Processing (h),", ",,,h,h"])
def test_a_unit_over_the_machines_holds_for_each(above):
    assert read(f"{above}\nid,x,y,M1,M2\ndepot,0,0,,\na,1,1,1,2\n").orders[0].processing == (60, 120)


@pytest.mark.parametrize("above", ["Day,Monday,", "Driving minutes (day),,", "From,To,"])
def test_a_word_over_a_matrix_changes_nothing(above):
    Path("travel.csv").write_text(f"{above}\nstop,depot,a\ndepot,0,4\na,5,0\n")
    assert read("id,M1\na,1\n", travel="travel.csv").travel.tolist() == [[0, 4], [5, 0]]


def test_metres_in_a_matrix_are_not_minutes():
    Path("travel.csv").write_text(",depot,a\ndepot,0,1200 m\na,900 m,0\n")
    with pytest.raises(sd.InputError, match="may be metres or minutes"):
        read("id,M1\na,1\n", travel="travel.csv")


def test_a_record_whose_name_sounds_like_a_footer_or_a_sum_is_kept():
    Path("fleet.csv").write_text("id,capacity,count\nA,10,1\nB,5,1\nTotal Oil,9,2\nPrinted van,20,1\n")
    assert len(read(PLAIN, vehicles=None, fleet="fleet.csv").vehicles) == 5


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Release day", "24"),
        ("Due hour", "9"),
        ("Unit size", "12"),
        ("Shelf life", "see label"),
        ("Location", "Hall B"),
    ],
)
def test_a_column_that_only_sounds_like_a_field_is_a_note(title, cell):
    order = one(title, cell)
    assert (order.notes, replace(order, notes={})) == ({title: cell}, replace(one("note", "x"), notes={}))


def test_a_weight_beside_a_demand_is_a_note(caplog):
    assert read("id,x,y,M1,Weight kg,demand\ndepot,0,0,,,\na,1,1,5,120,2\n").orders[0].size == 2
    assert "is only a note, since 'demand' is the size" in caplog.text


def test_quantities_are_converted_to_one_unit():
    instance = read("id,x,y,M1,qty\ndepot,0,0,,\na,1,1,5,500 g\nb,1,1,5,2 kg\n")
    assert [order.size for order in instance.orders] == [0.5, 2]


def test_a_time_for_a_thousand_is_no_machine():
    with pytest.raises(sd.InputError, match="give it for one, as `time NAME per unit`"):
        one("time Press per 1000 sheets", "12")


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        *(("9h-10h30", (60, 150)), ("9:00-11:00 AM", (60, 180))),
        *(("before 10:00", (0, 120)), ("after 13:00", (300, np.inf)), ("anytime", (0, np.inf))),
    ],
)
def test_a_window_may_be_written_as_people_say_it(cell, window):
    order = one("window", cell, start_time="8h")
    assert (order.earliest, order.latest) == window


def test_a_fleets_column_that_may_limit_it_is_named(caplog):
    Path("fleet.csv").write_text("id,Max kg,Start,Available\nA,800,07:00,yes\nB,900,08:00,no\n")
    read(PLAIN, vehicles=None, fleet="fleet.csv")
    for advice in ("make it `capacity`", "make it `shift_start`", "delete row 3"):
        assert advice in caplog.text
