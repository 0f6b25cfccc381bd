import csv
import io
import json
import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from matplotlib.figure import Figure
from support import base_instances

import scheddeliv_deap as sd
from scheddeliv_deap.report import timeline
from scheddeliv_deap.report.geography import atlas
from scheddeliv_deap.report.page import page_text
from scheddeliv_deap.report.palette import style

PLOTS = (sd.plot_gantt, sd.plot_routes, sd.plot_convergence)


def one_order(start_time=None, **fields):
    order = sd.Order(id="a", x=3, y=4, processing=[10], **fields)
    instance = sd.Instance(
        machines=["oven"],
        vehicles=1,
        depot=sd.Location(x=0, y=0),
        orders=[order],
        setups={"oven": {"start": {"a": 2}}},
        return_to_depot=True,
        start_time=start_time,
    )
    return sd.solve(instance, method="wspt")


def test_the_timeline_shows_set_ups_waiting_and_lateness():
    lanes = timeline.lanes(one_order(release=3, earliest=20, due=19, unload=4))
    assert [[bar[:3] for bar in lane.bars] for lane in lanes] == [
        [("setup", 1, 3), ("make", 3, 13)],
        [("wait", 13, 15), ("drive", 15, 20), ("unload", 20, 24), ("back", 24, 29), ("late", 20, 20)],
    ]


@pytest.mark.parametrize(
    ("start_time", "text", "value"),
    [
        (None, "17", 17),
        ("08:00", "08:17", timedelta(hours=8, minutes=17)),
        ("23:50", "00:07 +1d", timedelta(days=1, minutes=7)),
        ("2026-12-31 23:50", "2027-01-01 00:07", datetime(2027, 1, 1, 0, 7)),
    ],
)
def test_results_come_back_in_the_form_of_the_start(start_time, text, value):
    result = one_order(start_time)
    for name in ("timetable.csv", "timetable.xlsx"):
        sd.save_timetable(result, name)
    assert f"delivers the last at {text}" in result.summary()
    assert next(csv.DictReader(io.StringIO(Path("timetable.csv").read_text())))["delivery"] == text
    assert openpyxl.load_workbook("timetable.xlsx").active["J2"].value == value
    assert result.timetable["delivery"][0] == value


def test_a_missed_window_is_told_in_clock_times():
    result = one_order("08:00")
    for latest, closes in ((16, "08:17, after its window closes at 08:16"), (16.9, "08:17:00, after")):
        instance = replace(result.instance, orders=[replace(result.instance.orders[0], latest=latest)])
        assert closes in sd.check(instance, result.plan).violations[0]


def test_names_stay_text_in_a_workbook(awkward):
    sd.save_timetable(awkward, "timetable.xlsx")
    rows = list(openpyxl.load_workbook("timetable.xlsx").active.iter_rows(min_row=2))
    for column, name in ((0, "order"), (1, "machine"), (5, "vehicle")):
        assert [(row[column].value, row[column].data_type) for row in rows] == [
            (v, "s") for v in awkward.timetable[name]
        ]


def test_names_stay_text_in_the_page(awkward):
    page = page_text(awkward)
    assert page.count("<script") == 2
    assert not re.search("<img|<r>|<i>|</title><b>", page)
    facts = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert [name for name, _ in facts] == [order.id for order in awkward.instance.orders]


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("plot", PLOTS)
def test_plots_draw_on_the_axes_given_and_names_stay_text(plot, awkward):
    ax = Figure().subplots()
    assert plot(awkward, ax=ax) is ax
    assert ax.has_data()
    # Any of the names would fail here as a formula.
    ax.figure.savefig(io.BytesIO())


def test_plots_make_their_own_axes():
    from matplotlib import pyplot

    result = one_order("08:00", earliest=30, due=1)
    gantt, *others = (plot(result) for plot in PLOTS)
    assert "08:10" in [label.get_text() for label in gantt.get_xticklabels()]
    assert len({ax.figure for ax in (gantt, *others)}) == 3
    pyplot.close("all")


@given(base_instances())
def test_any_instance_has_a_page_with_each_order_in_all_three_lists(instance):
    page = page_text(sd.solve(instance, method="wspt"))
    assert page.count("<tr data-order") == 3 * len(instance.orders)
    assert not re.search(r"\b(nan|inf)\b", page)


def test_a_sketch_from_travel_times_recovers_the_distances():
    located = replace(sd.generate(100, 1), travel="euclidean")
    orders = [replace(order, x=None, y=None) for order in located.orders]
    shown = atlas(sd.solve(replace(located, orders=orders, travel=located.travel_times), method="wspt"))
    assert shown.kind == "sketch"
    assert np.linalg.norm(shown.points[:, None] - shown.points, axis=2) == pytest.approx(located.travel_times)


def test_vehicles_that_leave_one_after_another_differ_in_shape_too():
    assert len({style(trip) for trip in range(35)}) == 35
    assert all(style(trip).symbol != style(trip + 1).symbol for trip in range(35))


def test_a_runs_report_can_be_made_again_and_after_an_edit(command):
    assert command("worked-example", "--generations", 2, "--seed", 1, "--out", "run")[0] == 0
    report = Path("run/report.html")
    report.unlink()
    assert command("report", "run")[0] == 0
    assert "16,210.83" in report.read_text(encoding="utf-8")
    assert len(sd.load_run("run").logbook) == 3

    sd.save(sd.solve(sd.load("worked-example"), method="wspt").plan, "run/plan.json", overwrite=True)
    out = command("report", "run")[1]
    assert "was edited" in out
    assert "timetables are not of this plan" in out
    assert "17,288.00" in report.read_text(encoding="utf-8")

    report.write_text("my own notes")
    assert command("report", "run")[0] == 2
    assert report.read_text() == "my own notes"
    assert "is not the folder of a finished run" in command("report", ".")[2]


def test_a_vehicle_has_one_lane_and_one_colour_and_each_trip_its_list():
    instance = sd.load("lunch-day")
    orders = [replace(order, notes={"<b>": "<script>x</script>"}) for order in instance.orders]
    result = sd.solve(replace(instance, orders=orders), method="dispatch")
    used = {route.vehicle for route in result.plan.routes}
    lanes, page = timeline.lanes(result), page_text(result)
    assert len(lanes) == len(instance.machines) + len(used) < len(instance.machines) + len(result.plan.routes)
    assert {"down", "load", "back", "off"} <= {bar.kind for lane in lanes for bar in lane.bars}
    assert page.count("loads from") == 2 * len(result.plan.routes)
    assert ("<script>x" in page, "&lt;script&gt;x" in page, "keys: at reception" in page) == (
        False,
        True,
        True,
    )
    assert {text.get_text() for text in sd.plot_routes(result).get_legend().get_texts()} == used
    assert len(sd.plot_gantt(result).get_yticks()) == len(lanes)


@pytest.mark.parametrize("size", [(11, 4), (5, 2), (40, 4)])
def test_an_orders_label_fits_its_bar_at_any_size(size):
    result = sd.solve(sd.load("lunch-day"), method="dispatch")
    ax = sd.plot_gantt(result, Figure().subplots())
    ax.figure.set_size_inches(size)
    ax.figure.savefig(io.BytesIO())
    bars = [bar for lane in timeline.lanes(result) for bar in lane.bars if bar.kind == "make"]
    for bar, label in zip(bars, ax.texts, strict=True):
        assert label.get_window_extent().x1 <= ax.transData.transform((bar.end, 0))[0]
        shown = label.get_text()[2:].strip()
        assert shown in ("", bar.order) or "…" in shown
        assert shown or size[0] < 40


def test_downtime_and_time_off_duty_look_different():
    ax = sd.plot_gantt(sd.solve(sd.load("lunch-day"), method="dispatch"), Figure().subplots())
    keys = {
        text.get_text(): key for text, key in zip(ax.legend_.texts, ax.legend_.legend_handles, strict=True)
    }
    down, off = (keys[title].get_facecolor() for title in ("downtime", "off duty"))
    assert down != off
    assert {down, off} <= {tuple(colour) for bars in ax.collections for colour in bars.get_facecolor()}
