"""Breaks, stops and plants in the lists, the timeline and the map; and their edits and replannings."""

import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from replans import BRIEF, FLAGS

import scheddeliv_deap as sd
from scheddeliv_deap.report import timeline
from scheddeliv_deap.solving.overruling import overruled


def order(name, x, **fields):
    usual = {"processing": [5, 5], "parking": 4, "unload": 3, "size": {"kg": 10, "crates": 1}}
    return sd.Order(id=name, x=x, y=10, notes={"address": f"{x} Mill Lane"}, **usual | fields)


DAY = sd.Instance(
    machines=["M1", "M2"],
    plants=[
        sd.Plant(id="West", x=0, y=10, machines=["M1"]),
        sd.Plant(id="East", x=200, y=0, machines=["M2"]),
    ],
    vehicles=[
        sd.Vehicle(id="Van", breaks=[sd.Break(30, 60, 30)], shift_start=5, max_trips=2, capacity={"kg": 99}),
        sd.Vehicle(id="Bike", plant="East"),
    ],
    orders=[
        order("a", 10),
        order("b", 10, pickup={"crates": 2}),
        order("c", 50, windows=[(0, 20), (100, 200)]),
        order("d", 190),
    ],
    downtime={"M1": [sd.Downtime(40, 50)]},
    start_time="08:00",
)
PLAN = sd.Plan(
    {"M1": ["a", "b", "c"], "M2": ["d"]},
    [sd.Route("Van", "abc"), sd.Route("Bike", "d")],
    breaks={"Van": [45]},
)


@pytest.fixture
def result():
    return overruled(DAY, PLAN, None)


def test_a_drivers_list_has_one_stop_for_an_address_and_the_break_in_its_place(result):
    van = next(listing for listing in result._lists.of_drivers if listing.name.startswith("Van"))
    rows = [dict(zip(van.titles, (cell.text for cell in cells), strict=True)) for _, cells in van.rows]
    assert van.numbers == ["1", "", "2"]
    assert [row["Address"] for row in rows] == ["10 Mill Lane", "", "50 Mill Lane"]
    assert (rows[1]["Collect"], rows[2]["Window"]) == ("2 crates", "by 08:20 or 09:40 to 11:20")
    loading = next(listing for listing in result._lists.of_loading if listing.trip == van.trip)
    assert [(name, cells[0].text) for name, cells in loading.rows] == [("c", "2"), ("b", "1"), ("a", "1")]
    assert van.breaks == {2: ["08:45 to 09:15, on the way to the next stop"]}
    assert "leaves West at 08:15 with 3 orders for 2 stops, of size 30 kg, 3 crates" in van.note
    assert "takes a break at 08:45" in result.summary()


def test_the_timeline_tells_a_break_from_downtime_and_from_off_duty(result):
    lanes = {lane.name: lane.bars for lane in timeline.lanes(result)}
    van = [(bar.kind, bar.start, bar.end) for bar in lanes["Van"]]
    assert {("off", 0, 5), ("park", 25, 29), ("drive", 35, 45), ("break", 45, 75), ("drive", 75, 105)} < set(
        van
    )
    assert "down" in {bar.kind for bar in lanes["M1"]}
    sd.save_report(result, "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert len({re.search(rf"^\.{kind} \{{(.*)", page, re.M)[1] for kind in ("break", "down", "off")}) == 3
    assert page.count('class="plant"') == 2
    assert "Break from 08:45 to 09:15" in page
    legend = {text.get_text() for text in sd.plot_gantt(result).get_legend().get_texts()}
    assert {"break", "downtime", "off duty"} < legend
    assert {"West", "East", "d"} < {text.get_text() for text in sd.plot_routes(result).texts}


def test_a_workbook_shows_the_break_and_an_edit_gets_its_breaks_anew(command):
    sd.save(DAY, "day.json")
    assert command("day.json", "--out", "run", *FLAGS)[0] == 0
    cost, book = sd.load_run("run").cost, openpyxl.load_workbook("run/timetable.xlsx")
    assert "Break" in [cell.value for cell in book["Van"]["A"]]
    book.save("same.xlsx")
    status, out, _ = command("check", "run", "same.xlsx")
    assert (status, f"Cost: {cost:.2f}" in out, "Not read" in out) == (0, True, False)
    sheet = book["timetable"]
    titles = [cell.value for cell in sheet[1]]
    row = next(row for row in sheet.iter_rows(min_row=2) if row[0].value == "d")
    row[titles.index("machine")].value = "M1"
    book.save("edited.xlsx")
    status, out, _ = command("check", "run", "edited.xlsx")
    assert status == 1
    assert "order 'd' is made on 'M1', and vehicle 'Bike' loads at plant 'East'" in out


def test_a_replanning_keeps_a_begun_order_at_its_plant_and_a_break_that_has_begun(result):
    moved = sd.replan(result, replace(DAY, orders=[*DAY.orders, order("e", 5)]), now=50, **BRIEF)
    assert moved.plan.breaks == {"Van": (45,)}
    with pytest.raises(sd.InputError, match=r"plant has both the machines and a vehicle for order 'd'"):
        sd.replan(result, now=3, off=["Bike"], **BRIEF)


def test_a_replanning_counts_the_orders_and_the_time_that_the_past_has_used(result):
    def replanned(**limits):
        fleet = [replace(DAY.vehicles[0], **limits), DAY.vehicles[1]]
        updated = replace(DAY, vehicles=fleet, orders=[*DAY.orders, order("e", 5, skip_cost=1e6)])
        return sd.replan(result, updated, now=50, **BRIEF).plan.unserved

    # The van loads at 15, is back at 162, and would have unloaded e at 174.
    assert [replanned(max_orders=count) for count in (3, 4)] == [("e",), ()]
    assert [replanned(max_duration=time) for time in (158, 159)] == [("e",), ()]


def test_a_break_on_a_trip_that_has_left_cannot_be_moved(result):
    fleet = [replace(DAY.vehicles[0], breaks=[sd.Break(16, 20, 30)]), DAY.vehicles[1]]
    with pytest.raises(sd.InputError, match="its vehicle's breaks have changed"):
        sd.replan(result, replace(DAY, vehicles=fleet), now=50, **BRIEF)
