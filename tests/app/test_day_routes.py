"""Running a day through the routes. Each plan is read back as the command line reads it."""

import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from replans import FLAGS, rows
from screens import EXPORTS, Day, Screen
from small_day import DAY

import scheddeliv_deap as sd
from scheddeliv_deap.formats.instance_json import instance_text
from scheddeliv_deap.solving.stored_run import stored_result

RUSH = {"Ticket": "Rush", "Deliver to": "Hilltop Academy", "Dish": "Fish pie", "Portions": "30"}


def plan_of(day, number=None):
    return stored_result(day.run(number))


def on_the_road(day):
    """A stop that is not its trip's first, and a time between the departure and that first delivery."""
    stop = next(row for row in rows(plan_of(day)).values() if row.stop == 2)
    return stop, plan_of(day).instance._clock.text(stop.departure + 2)


@pytest.mark.parametrize("name", ["kitchen.xlsx", "bakery.csv", "german.csv", "taiwanese.xlsx"])
def test_each_example_is_planned_and_takes_a_rush_order(screen, name, command):
    day = screen.example(name)
    assert (command("check", day.run(), day.run() / "plan.json")[0], plan_of(day).unserved) == (0, {})
    form = day.ask("events")
    choices = re.findall(
        r'data-title="(.*?)".*?(?: value="(.*?)" required)?></label>'
        r'\s*<datalist.*?>(?:<option value="(.*?)">)?',
        form,
    )
    day.accept("rush", row={title: stated or first for title, stated, first in choices})
    assert "Rush 1" in plan_of(day).instance._steps_of


def test_a_move_is_priced_as_the_plan_that_it_gives(kitchen):
    before = plan_of(kitchen)
    machine = "Deck oven" if rows(before)["00413"].machine == "Combi oven" else "Combi oven"
    move = {"order": "00413", "step": 1, "place": kitchen.place("00413", machine, 1)}
    verdict = kitchen.send("check", **move)
    assert kitchen.version == 1
    kitchen.send("move", **move)
    after = plan_of(kitchen)
    assert (after.plan.machines[machine][-1], verdict["broken"]) == ("00413", list(after.violations))
    assert verdict["cost"] == pytest.approx(after.cost - before.cost, abs=1e-5)


def test_an_order_can_be_left_out_and_served_again(kitchen):
    kitchen.send("move", order="00412", place=kitchen.place("00412", ""))
    assert list(plan_of(kitchen).unserved) == ["00412"]
    assert "left out, so give it a vehicle first" in kitchen.send("places", order="00412", step=1)["fixed"]
    kitchen.send("move", order="00412", place=kitchen.place("00412", "Van 1"))
    assert rows(plan_of(kitchen))["00412"].vehicle == "Van 1"


def test_a_move_that_breaks_a_rule_says_which_and_survives_a_replanning(kitchen):
    vehicle = next(name for name in ("Van 1", "Van 2") if name != rows(plan_of(kitchen))["00412"].vehicle)
    move = {"order": "00412", "place": kitchen.place("00412", vehicle)}
    assert "'00412' is delivered at" in " ".join(kitchen.send("check", **move)["broken"])
    kitchen.send("move", **move)
    kitchen.accept("improve", now="09:05")
    assert rows(plan_of(kitchen))["00412"].vehicle == vehicle
    assert "its window closes at 11:45" in kitchen.ask("plan")
    kitchen.send("pin", order="00412", is_pinned=False)
    kitchen.accept("improve")
    assert "Needs attention" not in kitchen.ask("plan")


def test_what_has_begun_or_left_cannot_be_moved(shared_kitchen):
    stop, now = on_the_road(shared_kitchen)
    assert "it left with" in shared_kitchen.send("places", order=stop.order, now=now)["fixed"]
    assert "it was begun on" in shared_kitchen.send("move", 400, order=stop.order, step=1, now=now)["error"]


def test_a_pin_is_stored_and_kept(kitchen):
    before = rows(plan_of(kitchen))["00420"]
    kitchen.send("pin", order="00420", is_pinned=True)
    kitchen.accept("rush", row=RUSH)
    after = rows(plan_of(kitchen))["00420"]
    assert (after.machine, after.vehicle, plan_of(kitchen)._kept.names) == (
        before.machine,
        before.vehicle,
        ["00420"],
    )


def test_undo_goes_back_step_by_step_and_loses_nothing(kitchen):
    for order in ("00412", "00413"):
        kitchen.send("move", order=order, place=kitchen.place(order, ""))
    left_out = []
    for body in ({}, {}, {"number": 3}, {}):
        kitchen.send("undo", **body)
        left_out.append(len(plan_of(kitchen).unserved))
    assert left_out == [1, 0, 2, 0]
    assert "nothing to undo" in kitchen.send("undo", 400)["error"]
    assert kitchen.ask("history").count("<li") == 7


def test_a_tab_that_has_not_seen_a_change_cannot_overwrite_it(kitchen):
    kitchen.send("pin", order="00412", is_pinned=True)
    stale = {
        "move": {"order": "00413"},
        "pin": {"order": "00413", "is_pinned": True},
        "undo": {},
        "events": {"kind": "improve"},
    }
    for path, body in stale.items():
        assert "changed in another tab" in kitchen.send(path, 409, base=1, **body)["error"]
    kitchen.propose("cancel", subject="00413")
    job = kitchen.job
    assert "accept or discard that first" in kitchen.send("undo", 409)["error"]
    kitchen.ask("discard", {"job": job})
    kitchen.ask("accept", {"job": job}, 409)
    assert kitchen.version == 2


def test_a_proposal_changes_nothing_until_it_is_accepted(kitchen):
    kitchen.propose("down", now="09:30", subject="Deck oven", time="09:50")
    assert ("Proposed, not yet accepted" in kitchen.ask("plan"), kitchen.version) == (True, 1)
    kitchen.ask("accept", {"job": kitchen.job})
    assert "Deck oven is down until 09:50" in plan_of(kitchen).summary()
    kitchen.accept("back", now="09:40", subject="Deck oven")
    assert plan_of(kitchen).instance.downtime == {"Deck oven": (sd.Downtime(30, 40),)}
    assert "is before the last change" in kitchen.send("events", 400, kind="improve", now="09:35")["error"]


def test_only_the_lists_that_changed_are_printed(kitchen):
    last = max(rows(plan_of(kitchen)).values(), key=lambda row: (row.stop, row.delivery))
    kitchen.accept("cancel", subject=last.order, lock_until="13:00")
    names = re.findall(r"<summary><strong.*?>(.*?)<", kitchen.ask("2/lists?since=1"))
    assert names == [f"{last.vehicle}, trip {last.trip}"] * 2 + [last.machine]
    assert kitchen.ask("2/lists").count("<summary>") >= 9
    kitchen.send("pin", order=next(iter(rows(plan_of(kitchen)))), is_pinned=True)
    assert 'href="3/lists?since=1"' in kitchen.ask("plan")
    kitchen.send("printed")
    assert "lists?since" not in kitchen.ask("plan")


def test_each_event_on_the_road_reaches_the_plan(kitchen):
    (stop, now), clock = on_the_road(kitchen), plan_of(kitchen).instance._clock
    kitchen.accept("delivered", now=now, subject=stop.order, time=(late := clock.text(stop.delivery + 9)))
    assert clock.text(rows(plan_of(kitchen))[stop.order].delivery) == late
    kitchen.accept("absent", subject=stop.order, time="13:00", until="13:45")
    assert rows(plan_of(kitchen))[stop.order].delivery >= 4 * 60
    kitchen.accept("traffic", percent=150)
    kitchen.accept("broken", subject=stop.vehicle)
    kitchen.accept("rush", row=RUSH)
    result = plan_of(kitchen)
    assert {vehicle.travel_factor for vehicle in result.instance.vehicles} == {1.5}
    assert stop.vehicle not in {row.vehicle for row in rows(result).values()}


def test_a_cancelled_order_on_the_road_is_not_delivered(kitchen):
    stop, now = on_the_road(kitchen)
    kitchen.accept("cancel", now=now, subject=stop.order)
    assert stop.order not in plan_of(kitchen).instance._steps_of


def test_a_new_export_keeps_what_was_entered_on_the_screen(screen, kitchen):
    kitchen.accept("rush", row=RUSH)
    kitchen.accept("rush", row=RUSH | {"Ticket": "00499"})
    kitchen.accept("cancel", subject="00413")
    book = openpyxl.load_workbook(EXPORTS / "kitchen.xlsx")
    book.active["A5"] = "00499"
    book.save("later.xlsx")
    beside = re.search(r'"export":([0-9]+)', kitchen.ask("plan"))[1]
    export = screen.ask(f"exports?name=later.xlsx&beside={beside}", Path("later.xlsx").read_bytes())["export"]
    kitchen.accept("export", export=export)
    orders = {order.id: order for order in plan_of(kitchen).instance.orders}
    assert ({"Rush", "00412", "00413"} & orders.keys(), orders["00499"].notes["Portions"]) == ({"Rush"}, "24")


@pytest.mark.parametrize(
    ("report", "words"),
    [
        (
            {"kind": "rush", "row": RUSH | {"Portions": "many"}},
            "kitchen.xlsx, sheet 'Dispatch', row +1, column E",
        ),
        ({"kind": "rush", "row": RUSH | {"Ticket": "00425"}}, "00425"),
        ({"kind": "down", "subject": "Grill"}, "'Grill' is not a machine"),
        ({"kind": "finished", "subject": "00412"}, "give the time under 'Finished at'"),
        ({"kind": "traffic", "percent": 0}, "from 10% to 1000%"),
        ({"kind": "improve", "now": "soon"}, "'soon' is not a time"),
        ({"kind": "flood"}, "no kind of event"),
    ],
)
def test_a_report_that_cannot_be_used_leaves_the_plan_alone(shared_kitchen, report, words):
    error = shared_kitchen.send("events", 400, **report)["error"]
    assert (words in error, "--" in error, str(shared_kitchen.screen.folder) in error) == (
        True,
        False,
        False,
    ), error
    assert (shared_kitchen.version, shared_kitchen.job) == (1, None)


@pytest.mark.slow
def test_the_day_is_as_it_was_after_a_restart_and_the_command_line_goes_on_from_it(tmp_path, command):
    with Screen(tmp_path / "desk") as first:
        day = first.example()
        day.accept("rush", now="09:10", row=RUSH)
        day.send("pin", order="Rush", is_pinned=True)
        pages = [day.ask(path).replace(first.url.split("/")[3], "") for path in ("plan", "history")]
    assert command("replan", day.run(3), "--now", "09:20", *FLAGS, "--out", tmp_path / "desk/by-hand")[0] == 0
    assert "Kept as edited or pinned: order 'Rush'" in sd.load_run(tmp_path / "desk/by-hand").summary()
    with Screen(tmp_path / "desk") as second:
        again = Day(second, day.url)
        assert [
            again.ask(path).replace(second.url.split("/")[3], "") for path in ("plan", "history")
        ] == pages
        assert (day.url in second.ask(""), second.url != first.url) == (True, True)
        copy = Day(second, second.ask("runs", {"name": "by-hand"})["url"])
        copy.accept("cancel", subject="Rush")
        assert len(plan_of(copy).instance.orders) == 14


def test_a_drivers_page_has_only_that_drivers_stops(shared_kitchen):
    page, result = shared_kitchen.ask("1/driver-Van-2.html"), plan_of(shared_kitchen)
    assert {name for name in rows(result) if name in page} == {
        n for n, row in rows(result).items() if row.vehicle == "Van 2"
    }
    shared_kitchen.ask("1/run.json", status=404)


def test_a_day_without_clock_times_or_a_plant_file_works_too(screen):
    day = screen.day_of("day.json", instance_text(replace(DAY, start_time=None)).encode())
    day.accept("off", now="1", subject="Van")
    assert {row.vehicle for row in rows(plan_of(day)).values()} == {"Bike"}
    assert "not read from a table" in day.send("events", 400, kind="rush")["error"]


def test_a_search_that_is_cancelled_makes_room_for_the_next_at_once(own_screen):
    day = own_screen.example()
    day.send("events", kind="improve", seconds=300)
    assert "a search is under way" in own_screen.ask("examples", {"name": "kitchen.xlsx"}, 409)["error"]
    day.ask("discard", {"job": day.job})
    day.accept("rush", row=RUSH)
    assert (day.version, "Rush" in rows(plan_of(day))) == (2, True)
