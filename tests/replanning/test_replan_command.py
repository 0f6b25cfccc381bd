import os
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from replans import FLAGS
from small_day import DAY, order, without
from support import spawn

import scheddeliv_deap as sd
from scheddeliv_deap.formats import files
from scheddeliv_deap.storage import run_folder

SHEET = "id,x,y,time Oven,time Grill,weight\ndepot,0,0,,,\na,10,0,20,60,9\nb,10,0,20,60,3\nc,10,0,20,60,1\n"


def test_the_command_replans_in_turn_and_leaves_each_old_folder_untouched(command):
    Path("orders.csv").write_text(SHEET)
    Path("fleet.csv").write_text("id\nVan\n")
    reading = ("--fleet", "fleet.csv", "--trips", "any", "--start-time", "08:00")
    assert command("orders.csv", *reading, *FLAGS, "--out", "one")[0] == 0
    before = {path: path.read_bytes() for path in Path("one").iterdir()}
    Path("orders.csv").write_text(SHEET + "<b>rush,3,4,5,5,50\n")
    status, out, err = command(
        "replan", "one", "--now", "08:25", "orders.csv", "--down", "Oven=09:00", *FLAGS, "--out", "two"
    )
    assert (status, "--trips=any" in err, before) == (
        0,
        True,
        {p: p.read_bytes() for p in Path("one").iterdir()},
    )
    for words in (
        "Planned again at 08:25",
        "<b>rush: new: made on Grill",
        "Van: gains order '<b>rush'",
        "Oven is down until 09:00",
    ):
        assert words in out
    page = Path("two/report.html").read_text(encoding="utf-8")
    assert ('class="now"' in page, "What changed at 08:25" in page, "<b>rush" in page) == (True, True, False)
    stored = sd.load_run("two")
    assert (stored.now, stored.summary().splitlines()[:-1]) == (25, out.splitlines()[:-3])
    assert " now" in [text.get_text() for text in sd.plot_gantt(stored).texts]

    status, _, err = command("replan", "two", "--now", "08:20", "--out", "three")
    assert (status, "08:20 is before the last replanning, at 08:25" in err, Path("three").exists()) == (
        2,
        True,
        False,
    )
    assert command("replan", "two", "orders.csv", "--now", "08:30", *FLAGS, "--out", "three")[0] == 0
    assert sd.load_run("three").instance.downtime == {"Oven": (sd.Downtime(25, 60),)}


def test_a_replanning_without_a_feasible_plan_leaves_the_closest_for_the_whole_day(command):
    sd.save(replace(DAY, vehicles=DAY.vehicles[:1]), "day.json")
    command("day.json", *FLAGS, "--out", "one")
    rush = [order(name, x, processing=[1, 1], latest=115) for name, x in (("east", 25), ("west", -25))]
    sd.save(replace(without("", *rush), vehicles=DAY.vehicles[:1]), "rush.json")
    status, _, err = command("replan", "one", "rush.json", "--now", "08:40", *FLAGS, "--out", "two")
    pricing = sd.check(sd.load("two/instance.json"), sd.load_plan("two/closest-plan.json"))
    assert (status, len(pricing.entries), pricing.violations[0] in err) == (1, 5, True)


KILLED = """
import os, sys
from scheddeliv_deap.cli.main import main

def kill_before(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith(sys.argv[1]):
        os._exit(9)

sys.addaudithook(kill_before)
main(sys.argv[2:])
"""


@pytest.mark.parametrize("unwritten", ["plan.json", "run.json"])
def test_a_killed_replanning_can_be_repeated_into_its_folder(unwritten, command):
    sd.save(DAY, "day.json")
    command("day.json", *FLAGS, "--out", "one")
    words = ("replan", "one", "--now", "08:25", *FLAGS, "--out", "two")
    assert spawn(sys.executable, "-c", KILLED, unwritten, *words).returncode == 9
    Path("two/mine.txt").write_text("mine")
    assert ("is in use" in command(*words)[2], Path("two/instance.json").exists()) == (True, True)
    Path("two/mine.txt").unlink()
    assert command(*words)[0] == 0
    assert sorted(os.listdir("two")) == sorted(os.listdir("one"))
    assert "is in use" in command(*words)[2]


def test_a_replanning_under_way_keeps_its_folder(command, monkeypatch):
    monkeypatch.setattr(files, "LOCK_PATIENCE_SECONDS", 0)
    sd.save(DAY, "day.json")
    with run_folder.new_folder("busy", DAY):
        assert "another run is going on" in command("day.json", *FLAGS, "--out", "busy")[2]
        assert sd.load("busy/instance.json") == DAY
