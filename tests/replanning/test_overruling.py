"""Edited timetables, pins and starts that lack orders."""

import csv
import os
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from days import day_instances
from hypothesis import example, given
from hypothesis import strategies as st
from replans import BRIEF, FLAGS, first_plan, rows, with_orders
from spreadsheets import read
from support import ROOT

import scheddeliv_deap as sd

SHEET = (
    "id,x,y,time Oven,time Grill,weight,latest\ndepot,0,0,,,,\n"
    "a,10,0,20,99,9,08:35\nb,10,0,20,99,3,\nc,10,0,20,99,1,\n"
)


@pytest.fixture
def run(command):
    """The oven makes a, b and c, and each leaves at once."""
    Path("orders.csv").write_text(SHEET)
    assert (
        command("orders.csv", "--vehicles", 1, "--trips", 3, "--start-time", "08:00", *FLAGS, "--out", "run")[
            0
        ]
        == 0
    )
    assert sd.load_run("run").cost == 9 * 30 + 3 * 50 + 70


def edit(source, target, **changes):
    """By order: new cells by title, or None to delete its row."""
    book = openpyxl.load_workbook(source)
    titles = [cell.value for cell in book.active[1]]
    for row in reversed(list(book.active.iter_rows(min_row=2))):
        if (cells := changes.get(row[0].value, {})) is None:
            book.active.delete_rows(row[0].row)
        for title, value in (cells or {}).items():
            row[titles.index(title)].value = value
    book.save(target)
    return target


@given(instance=day_instances(orders=8, machines=3, vehicles=3))
def test_an_unedited_timetable_is_its_plan(instance):
    for name in ("t.csv", "t.xlsx") if (result := first_plan(instance)) else ():
        sd.save_timetable(result, name, overwrite=True)
        plan = sd.load_plan(name, instance=instance)
        pricing = sd.check(instance, plan)
        assert (plan.machines, plan.unserved, pricing.violations) == (
            result.plan.machines,
            result.plan.unserved,
            (),
        )
        assert pricing.cost == pytest.approx(result.cost, abs=1e-2)


@pytest.mark.parametrize("name", ["timetable.csv", "timetable.xlsx"])
def test_a_timetable_of_format_one_is_a_plan_too(name, command):
    shutil.copytree(ROOT / "tests/stored/1/run", "run")
    assert sd.load_plan(f"run/{name}").machines == sd.load_plan("run/plan.json").machines
    assert (
        command("check", "run", f"run/{name}")[:2]
        == command("check", "run/instance.json", "run/plan.json")[:2]
    )


def test_each_of_the_five_columns_can_be_edited(run, command):
    changes = {
        "c": {"place in line": 1.5, "trip": 2, "stop": 0.5},
        "b": {"machine": "grill", "vehicle": "v1"},
    }
    status, out, _ = command("check", "run", edit("run/timetable.xlsx", "new.xlsx", **changes))
    assert (status, out.splitlines()[0]) == (0, f"Cost: {9 * 30 + 4 * 109}.00")
    plan = sd.load_run("run", plan="new.xlsx").plan
    assert plan.machines == {"Oven": ("a", "c"), "Grill": ("b",)}
    assert [route.orders for route in plan.routes] == [("a",), ("c", "b")]


def test_a_csv_file_may_be_sorted_and_saved_with_semicolons(run, command):
    with Path("run/timetable.csv").open(newline="") as file:
        header, *lines = csv.reader(file)
    lines[2][header.index("place in line")] = "1,5"
    Path("new.csv").write_text("\r\n".join(";".join(line) for line in (header, *reversed(lines))))
    assert sd.load_plan("new.csv").machines == {"Oven": ("a", "c", "b")}
    assert command("check", "run", "new.csv")[0] == 0


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        (
            {"b": {"machine": "Ovn"}},
            2,
            "new.xlsx, sheet 'timetable', row 3, column B ('machine'): 'Ovn' is not a machine",
        ),
        ({"b": {"stop": "first"}}, 2, "row 3, column H ('stop'): 'first' is not a number"),
        ({"b": {"order": "a"}}, 2, "'a' stands in row 2 too"),
        ({"b": None}, 1, "order 'b' is never made"),
        ({"b": {"vehicle": None}}, 1, "order 'b' is never delivered"),
        ({"c": {"stop": None}}, 0, "a blank comes last: row 4"),
        ({"c": {"place in line": 2}}, 0, "rows 3 and 4"),
    ],
)
def test_slips_in_a_timetable_are_named(run, command, caplog, changes, status, words):
    found, out, err = command("check", "run", edit("run/timetable.xlsx", "new.xlsx", **changes))
    assert (found, words in out + err + caplog.text) == (status, True)


def test_a_table_of_orders_is_no_plan(run, command):
    Path("other.csv").write_text("order,x,y\na,1,2\n")
    assert "other.csv, row 1: there is no column 'machine'" in command("check", "run", "other.csv")[2]
    assert (
        "this is a timetable, where an instance is needed" in command("check", "run/timetable.xlsx", "run")[2]
    )


def test_a_report_marks_the_breaches_of_an_agreed_exception(run, command):
    edit("run/timetable.xlsx", "new.xlsx", a={"place in line": 9})
    before = Path("run/report.html").read_bytes()
    status, out, _ = command("report", "run", "new.xlsx")
    page, breach = (
        Path("new.html").read_text(encoding="utf-8"),
        "is delivered at 09:10, after its window closes at 08:35",
    )
    assert (status, breach in out, breach in page, Path("run/report.html").read_bytes()) == (
        0,
        True,
        True,
        before,
    )
    assert (page.count(">⚠ after its window<"), 'class="breach"' in page) == (1, True)
    sd.save(sd.load_run("run", plan="new.xlsx").plan, "run/plan.json", overwrite=True)
    assert command("report", "run")[0] == 0
    with pytest.raises(sd.InputError, match="the plan breaks these rules"):
        sd.load_run("run")


def test_a_trip_too_many_can_be_reported(command):
    Path("orders.csv").write_text(SHEET.replace("08:35", ""))
    command("orders.csv", "--vehicles", 1, *FLAGS, "--out", "run")
    plan = sd.Plan({"Oven": "abc"}, [sd.Route("V1", "a"), sd.Route("V1", "bc")])
    assert sd.load_run("run", plan=plan).violations == ("vehicle 'V1' has 2 routes, and can make one trip",)


def test_an_edit_of_a_replanned_run_keeps_its_past(run, command):
    command("replan", "run", "--now", "08:25", "--down", "Oven=08:45", *FLAGS, "--out", "later")
    later = sd.load_run("later")
    assert sd.load_run("later", plan="later/timetable.xlsx").changes == later.changes
    moved = sd.load_run("later", plan=edit("later/timetable.xlsx", "new.xlsx", c={"machine": "Grill"}))
    assert (rows(moved)["a"], rows(moved)["c"].start, moved.violations) == (rows(later)["a"], 25, ())
    status, out, _ = command(
        "check", "later", edit("later/timetable.xlsx", "past.xlsx", a={"machine": "Grill"})
    )
    assert (status, "order 'a' was begun on 'Oven' at 08:00, which cannot change" in out) == (1, True)
    status, _, err = command("replan", "later", "--plan", "past.xlsx", "--now", "08:30")
    assert (status, "contradicts the last replanning:\n  order 'a' was begun" in err) == (2, True)


def test_a_replanning_can_go_on_from_an_edited_plan(run, command, caplog):
    edit("run/timetable.xlsx", "run/timetable.xlsx", c={"machine": "Grill"})
    os.utime("run/run.json", (0, 0))
    command("replan", "run", "--now", "08:10", *FLAGS, "--out", "unedited")
    assert "give it as --plan" in caplog.text
    command("replan", "run", "--now", "08:10", "--plan", "run/timetable.xlsx", *FLAGS, "--out", "edited")
    assert [rows(sd.load_run(name))["c"].machine for name in ("unedited", "edited")] == ["Oven", "Grill"]


def test_a_start_may_be_a_timetable_that_lacks_orders_and_has_too_many(run, command, caplog):
    Path("orders.csv").write_text(SHEET.replace("\nb,", "\nd,"))
    reading = ("--vehicles", 1, "--trips", 3, "--start-time", "08:00")
    brief = ("--method", "paper", "--generations", 0, "--population", 2, "--seed", 1)
    assert command("orders.csv", *reading, "--start", "run/timetable.xlsx", *brief, "--out", "new")[0] == 0
    assert sd.load_run("new").plan.machines["Oven"] == ("a", "d", "c")
    assert (
        "order 'b': not in the instance" in caplog.text,
        "order 'd': no place in the start" in caplog.text,
    ) == (True, True)


@pytest.mark.parametrize("fields", [(), "all", "day"])
def test_a_start_that_lacks_half_of_its_orders_is_completed(fields):
    instance = sd.generate(16, 2, 3, fields=fields)
    half = sd.solve(with_orders(instance, {order.id for order in instance.orders[::2]}), **BRIEF)
    assert sd.check(instance, sd.solve(instance, start=half.plan, **BRIEF).plan).violations == ()


def test_a_start_of_other_orders_or_with_an_order_twice_is_refused(example):
    plan = sd.solve(example, method="wspt").plan
    with pytest.raises(sd.InputError, match="none of its orders is in the instance"):
        sd.solve(example, start=sd.Plan({example.machines[0]: ["x"]}, []))
    with pytest.raises(sd.InputError, match="is delivered or left out 2 times"):
        sd.solve(example, start=replace(plan, unserved=plan.routes[0].orders[:1]))


PINS = "id,x,y,M1,M2,Pin machine,pin vehicle\ndepot,0,0,,,,\na,3,4,1,50,{},{}\nb,3,4,1,,,\n"


def test_the_rest_is_planned_around_a_pinned_order():
    free = sd.solve(read(PINS.format("", "")), **BRIEF)
    result = sd.solve(read(PINS.format("m2", "V2")), start=free.plan, **BRIEF)
    assert [(row.machine, row.vehicle) for _, row in sorted(rows(result).items())] == [
        ("M2", "V2"),
        ("M1", "V1"),
    ]


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (PINS.format("M3", ""), "row 3, column F .*'M3' is not a machine"),
        (PINS.format("", "Van"), "row 3, column G .*'Van' is not a vehicle; there are V1, V2"),
        (PINS.format("M2", "").replace(",50,", ",,"), "row 3, column F .*'M2' cannot make 'a'"),
    ],
)
def test_a_pin_that_cannot_hold_is_refused_with_its_cell(sheet, words):
    with pytest.raises(sd.InputError, match=words):
        read(sheet)


@pytest.mark.parametrize(
    ("sheet", "swap"),
    [
        ("Oven", {1: 2, 2: 1}),
        ("V1", {"a": "b", "b": "a"}),
        ("V1", {"c": None}),
        ("Oven", {"b": "c", "c": "b"}),
    ],
)
@pytest.mark.usefixtures("run")
def test_an_edit_in_a_printed_sheet_is_said_not_to_be_read(sheet, swap, command, caplog):
    command("check", "run", "run/timetable.xlsx")
    assert ("does not match" in caplog.text, "machines' sheets are not read" in caplog.text) == (False, True)
    book = openpyxl.load_workbook("run/timetable.xlsx")
    for cell in (cell for cell in (*book[sheet]["A"], *book[sheet]["B"]) if cell.value in swap):
        cell.value = swap[cell.value]
    book.save("edited.xlsx")
    assert f"that was checked: the sheet {sheet!r}" in command("check", "run", "edited.xlsx")[1]
    assert f"does not match the sheet {sheet!r}, and only 'timetable' is read" in caplog.text


ODD_NAMES = st.lists(
    st.lists(
        st.sampled_from([*"aA '=\"\u200b\xa0\ufffe\xe9😀", "e\u0301", "_x0041_", "07"]),
        min_size=1,
        max_size=3,
    )
    .map("".join)
    .filter(str.strip),
    min_size=3,
    max_size=3,
    unique=True,
)


@given(names=ODD_NAMES)
@example(names=["bread ", "bread", " bread"])
@example(names=["a\ufffeb\uffff", "'=a", "=a"])
def test_a_timetable_gives_back_its_plan_whatever_the_ids(names, caplog):
    instance = sd.Instance(
        machines=names,
        vehicles=[sd.Vehicle(id=name) for name in names],
        depot=sd.Location(x=0, y=0),
        orders=[sd.Order(id=name, x=1, y=0, processing=[1] * 3) for name in names],
    )
    result = sd.solve(instance, method="wspt")
    for path in ("timetable.xlsx", "timetable.csv"):
        sd.save_timetable(result, path, overwrite=True)
        assert sd.check(instance, sd.load_plan(path, instance=instance)).entries == result._entries
    assert len(openpyxl.load_workbook("timetable.xlsx").sheetnames) == 8
    assert "does not match" not in caplog.text
