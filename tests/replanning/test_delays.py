"""Late jobs and late trips: the past stays, and what it broke is in plain sight."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from replans import FLAGS, rows
from small_day import DAY, changed, morning, order, replan, times, without

import scheddeliv_deap as sd
from scheddeliv_deap.report.page import page_text


@pytest.mark.parametrize("is_replanned", [False, True])
def test_a_departure_after_now_holds_back_the_next_trip_and_no_past_one(is_replanned):
    before = replan(120) if is_replanned else morning()
    result = replan(240, without("", order("d", 10, processing=[5, 5])), before, left={"Van": 270})
    assert {name: rows(result)[name] for name in "abc"} == rows(morning())
    assert (rows(result)["d"].vehicle, rows(result)["d"].departure) == ("Van", 270)


def test_a_trip_that_has_delivered_stays_though_it_is_the_nearest_in_time():
    result = replan(37, left={"Van": 38})
    assert (times(result, "a"), times(result, "b")) == (times(morning(), "a"), times(morning(), "b"))
    assert "Van, trip 2: its departure was to be 08:55, and is no earlier than 08:38" in result.summary()
    assert "left at 08:25. If that is the late trip, give its order 'a' to --left" in result.summary()


def test_a_trip_that_had_delivered_by_the_last_replanning_moves_only_if_an_order_names_it():
    with pytest.raises(sd.InputError, match=r"at 10:00, its last trip had made a delivery.* name one of its"):
        replan(240, None, replan(120), left={"Van": 230})
    assert times(replan(240, None, replan(120), left={"c": 230}), "c")[2] == 230


def test_a_missed_window_is_late_everywhere_and_for_good(command):
    Path("orders.csv").write_text("id,x,y,time Oven,window\ndepot,0,0,,\nA,10,0,5,08:00-09:00\n")
    command("orders.csv", "--start-time", "08:00", "--vehicles", 1, *FLAGS, "--out", "one")
    miss = "is delivered at 09:40, after its window closes at 09:00"
    for words in (
        ("one", "--now", "09:35", "--left", "V1=09:30", "--out", "two"),
        ("two", "--now", "09:50", "--out", "three"),
        ("three", "orders.csv", "--now", "09:55", "--out", "four"),
    ):
        folder, out = words[-1], command("replan", *words, *FLAGS)[1]
        for text in (out, sd.load_run(folder).summary()):
            assert ("0 on time, 1 late (by 40 min" in text, miss in text) == (True, True)
        assert (
            list(pd.read_csv(f"{folder}/timetable.csv")["late"]),
            sd.load_run(folder).timetable["late"][0],
        ) == ([40], 40)
        page = Path(folder, "report.html").read_text(encoding="utf-8")
        assert (miss in page, "by 09:00" in page, "by 09:40" in page) == (True, True, False)
        assert 'class="late t0 breach"' in page
        status, out, _ = command("check", folder, f"{folder}/plan.json", "--timetable", f"{folder}.xlsx")
        assert (status, miss in out, "Apart from that" in out) == (0, True, True)
        for path in (f"{folder}/timetable.xlsx", f"{folder}.xlsx"):
            stop = list(openpyxl.load_workbook(path)["V1"].values)[-1]
            assert {"by 09:00", "40 min", "⚠ after its window"} <= set(stop)


@pytest.mark.parametrize(
    ("instance", "text"),
    [
        (changed("c", shelf_life=25), "past its shelf life of 25 min"),
        (
            replace(DAY, vehicles=[replace(DAY.vehicles[0], shift_end=95), DAY.vehicles[1]]),
            "works until 09:50, after its shift ends at 09:35",
        ),
    ],
)
def test_any_limit_that_a_late_trip_has_exceeded_stays_in_sight_until_it_is_corrected(instance, text):
    later = replan(106, None, replan(105, None, morning(instance), left={"c": 100}))
    assert (text in later.summary(), text in page_text(later), later.violations) == (True, True, ())
    corrected = replan(107, None, later, left={"c": 80})
    assert (corrected.instance, "break these rules" in corrected.summary()) == (instance, False)


def with_break(*stop):
    """The break is in the way of nothing but a late a."""
    instance = replace(without("bc"), downtime={"Oven": [sd.Downtime(*stop)]})
    return morning(instance, sd.Plan({"Oven": "a"}, [sd.Route("Van", "a")]))


@pytest.mark.parametrize(
    ("stop", "finish", "left"),
    [
        ((25, 40), 45, []),
        ((25, 40), 30, [(30, 40)]),
        ((25, 40, True), 30, [(30, 40, True)]),
        ((25, 40), 55, [(25, 35)]),
        ((25, 90), 60, [(25, 40), (60, 90)]),
        ((25, 40, True), 45, [(25, 40, True)]),
    ],
)
def test_a_job_that_ran_into_a_break_is_accepted(stop, finish, left):
    before = with_break(*stop)
    result = replan(finish + 1, None, before, finished={"a": finish})
    for updated in (None, before.instance, None):
        assert (rows(result)["a"].finish, sd.check(result.instance, result.plan).violations) == (finish, ())
        assert list(result.instance.downtime.get("Oven", ())) == [sd.Downtime(*each) for each in left]
        result = replan(finish + 2, updated, result)
    assert replan(finish + 2, None, result, finished={"a": 22}).instance == before.instance


def test_the_rest_of_a_break_comes_back_if_its_late_job_is_cancelled():
    before = with_break(25, 60)
    late = replan(30, None, before, finished={"a": 45})
    result = replan(35, replace(late.instance, orders=[order("d", 10, processing=[5, 99])]), late)
    assert (result.instance.downtime["Oven"], times(result, "d")[:2]) == (
        (sd.Downtime(35, 60),),
        ("Oven", 60),
    )


def test_the_rest_of_a_break_comes_back_if_its_late_job_is_left_out():
    instance = changed("a", with_break(25, 60).instance, latest=40, skip_cost=1e5)
    before = morning(instance, with_break(25, 60).plan)
    result = replan(5, None, before, finished={"a": 45})
    assert (list(result.unserved), result.instance.downtime) == (["a"], instance.downtime)


def test_a_set_up_that_ran_into_a_break_is_accepted():
    instance = replace(DAY, downtime={"Oven": [sd.Downtime(22, 30)]})
    result = replan(60, None, morning(instance), finished={"b": 51})
    assert (rows(result)["b"].finish, result.instance.downtime) == (51, {})


def test_a_finish_that_is_too_early_leaves_the_downtime_whole():
    instance = replace(DAY, downtime={"Oven": [sd.Downtime(35, 40)]})
    result = replan(45, None, morning(instance), finished={"b": 38})
    assert (result.instance.downtime, rows(result)["b"].finish) == (instance.downtime, 60)
    assert "its times do not allow 08:38" in result.summary()


@pytest.mark.parametrize("limits", [{"colour": {"Van": 3}}, {"latest": {"a": ["x"]}}, {"skills": {"a": 3}}])
def test_a_damaged_record_of_the_true_limits_is_refused(limits, command):
    sd.save(DAY, "day.json")
    command("day.json", *FLAGS, "--out", "one")
    command("replan", "one", "--now", "08:25", *FLAGS, "--out", "two")
    record = json.loads(Path("two/run.json").read_text())
    record["replanning"]["true_limits"] = limits
    Path("two/run.json").write_text(json.dumps(record))
    with pytest.raises(sd.InputError, match=r"run\.json: .*true_limits"):
        sd.load_run("two")
