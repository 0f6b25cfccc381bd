"""Steps, batches and expiry times in the timetable and the lists; and editing that timetable."""

import csv
from pathlib import Path

import pytest
from replans import FLAGS
from small_bakery import bakery, plan, times
from spreadsheets import write_csv
from support import read_json

import scheddeliv_deap as sd
from scheddeliv_deap.solving.overruling import overruled

DOSE = "id,x,y,time Isolator,{},shelf_life\ndepot,0,0,,,\nRx1,10,0,20,15:00,2 h\n"


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def cells(listing):
    return {name: dict(zip(listing.titles, (c.text for c in row), strict=True)) for name, row in listing.rows}


def test_operators_read_what_shares_a_batch_and_where_it_goes_next():
    mixer, oven, table = map(cells, overruled(bakery(), plan("ab"), None)._lists.of_machines)
    assert (mixer["a"]["Step"], mixer["a"]["Next"]) == ("mix (1 of 3)", "Oven at 08:25")
    assert (oven["a"]["Batch"], oven["b"]["Next"]) == ("No. 1 (load 2 of 2), with b", "Table at 08:57")
    assert "V1" in table["b"]["Next"]


@pytest.fixture
def timetable(command):
    sd.save(bakery(), "bakery.json"), sd.save(plan("ab"), "start.json")
    assert command("bakery.json", "--start", "start.json", "--out", "run", *FLAGS)[0] == 0
    return rows_of("run/timetable.csv")


def checked(command, rows):
    write_csv("edited.csv", [list(rows[0]), *(list(row.values()) for row in rows)])
    return command("check", "run", "edited.csv")


def test_the_timetable_has_a_row_for_each_step_and_reads_back(timetable):
    bakes = [row for row in timetable if row["step name"] == "bake"]
    assert (len(timetable), [(row["start"], row["place in line"]) for row in bakes]) == (
        6,
        [("08:25", "1")] * 2,
    )
    assert read_json("run/run.json")["table_formats"]["timetable.csv"] == 3
    for name in ("timetable.csv", "timetable.xlsx"):
        read = sd.load_plan(f"run/{name}", instance=bakery())
        assert times(bakery(), read) == times(bakery(), sd.load_plan("run/plan.json"))


def test_another_place_in_line_takes_a_step_out_of_its_batch(timetable, command):
    first, second = (row["order"] for row in sorted(timetable, key=lambda row: row["start"])[:2])
    bakes = {row["order"]: row for row in timetable if row["step name"] == "bake"}
    bakes[second]["place in line"] = 2
    assert checked(command, timetable)[0] == 0
    # The second dough is mixed later, so that it does not wait too long.
    edited = times(bakery(), sd.load_plan("edited.csv", instance=bakery()))
    assert edited[f"{second}2"][0] == edited[f"{first}2"][1] <= edited[f"{second}1"][1] + 20
    bakes[first]["place in line"] = 3
    status, out, _ = checked(command, timetable)
    assert (status, "over its max_wait" in out) == (1, True)


def test_rows_that_deliver_one_order_in_two_ways_are_refused(timetable, command):
    timetable[0] |= {"vehicle": "V1", "stop": 7}
    status, _, error = checked(command, timetable)
    assert (status, "fill in one of an order's rows" in error) == (2, True)


@pytest.mark.parametrize(
    ("title", "finish", "expires"),
    [("due", "08:20", "10:20, before it is due"), ("used_at", "13:00", "15:00")],
)
def test_a_dose_lasts_until_its_use_or_else_draws_a_warning(command, title, finish, expires):
    Path("dose.csv").write_text(DOSE.format(title))
    status, out, _ = command("dose.csv", "--start-time", "08:00", "--vehicles", 1, "--out", "run", *FLAGS)
    assert (status, rows_of("run/timetable.csv")[0]["finish"]) == (0, finish)
    assert ("Rx1: expires at 10:20, and is due at 15:00" in out) == (title == "due")
    lists = sd.load_run("run")._lists
    assert [cells(each)["Rx1"]["Expires"] for each in (*lists.of_machines, *lists.of_drivers)] == [
        expires
    ] * 2
