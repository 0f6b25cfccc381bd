"""A run on roads: its drawings, its files, and what needs no map afterwards."""

import json
import re
import shutil
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from screens import Day, Screen
from spreadsheets import write_workbook
from support import spawn
from town import place, routed, write_orders

import scheddeliv_deap as sd
from scheddeliv_deap.formats.excel import workbook_bytes

BLOCKS = {"west": (0.5, 0), "north": (6, 8.5), "again": (6, 8.5), "east": (12.5, 4)}
FLAGS = ("--vehicles", 1, "--return-to-depot", "--start-time", "08:00", "--seed", 1, "--generations", 1)


@pytest.fixture
def run(town, command):
    shutil.copy(town, ".")
    assert command(write_orders(**BLOCKS), "--roads", town.name, *FLAGS, "--out", "out")[0] == 0
    return Path("out")


def features(folder, kind):
    document = json.loads(Path(folder, "routes.geojson").read_text(encoding="utf-8"))
    assert document["type"] == "FeatureCollection"
    return [each for each in document["features"] if each["properties"]["kind"] == kind]


def keeps_to_the_grid(route):
    steps = pairwise(route["geometry"]["coordinates"])
    return all(min(abs(a[0] - b[0]), abs(a[1] - b[1])) < 3e-6 for a, b in steps)


def the_map(folder):
    return re.search('<section id="map">.*?</section>', Path(folder, "report.html").read_text("utf-8"), re.S)[
        0
    ]


def test_a_trip_is_drawn_along_its_roads_over_the_streets(run):
    (route,), stops = features(run, "route"), features(run, "stop")
    line = route["geometry"]["coordinates"]
    assert keeps_to_the_grid(route)
    assert line[0] == line[-1] == list(place(2.5, 0)[::-1])
    assert [stop["geometry"]["coordinates"] for stop in stops] == [
        list(place(*at)[::-1]) for at in BLOCKS.values()
    ]
    assert all(stop["geometry"]["coordinates"] in line for stop in stops)
    one_way = [(a, b) for a, b in pairwise(line) if a[1] == b[1] == 0.5]
    assert one_way
    assert all(b[0] > a[0] - 3e-6 for a, b in one_way)
    for part in (
        'class="street local" d="M',
        "© OpenStreetMap contributors",
        ">200 m<",
        "Trips follow their roads",
    ):
        assert part in the_map(run)
    ax = sd.plot_routes(sd.load_run(run))
    assert (len(ax.collections), ax.texts[-1].get_text()) == (1, "© OpenStreetMap contributors")
    assert sum(len(each.get_xdata()) for each in ax.lines) >= len(line)


def test_check_and_report_need_no_map(run, command, caplog):
    before = the_map(run)
    Path("town.osm.pbf").unlink()
    assert command("check", run, run / "plan.json")[0] == command("report", run)[0] == 0
    assert (the_map(run), "Warning" in caplog.text) == (before, False)
    result = sd.load_run(run)
    turned = replace(result.plan, routes=[sd.Route("V1", result.plan.routes[0].orders[::-1])])
    sd.save_report(sd.load_run(run, plan=turned), "report.html")
    assert "the map has a straight line for" in the_map(".")


def test_a_damaged_file_of_shapes_is_made_up_for(run, command, caplog):
    before = the_map(run)
    (run / "roads.json").write_text('{"legs": [{"start": [1, 2], "end": [1, 3], "line": [1]}]}')
    assert (command("report", run)[0], the_map(run)) == (0, before)
    assert "roads.json: is ignored" in caplog.text


@pytest.mark.parametrize("has_map", [True, False])
def test_a_run_resumes_with_or_without_its_map(town, has_map, command):
    shutil.copy(town, ".")
    instance = sd.load(write_orders(**BLOCKS), vehicles=1, roads=town.name)
    sd.solve(instance, seed=1, generations=3, bound_share=0, checkpoint="out", callback=lambda _: True)
    if not has_map:
        Path(town.name).unlink()
    assert command("--resume", "out")[0] == 0
    assert sd.load_run("out").instance == instance
    assert keeps_to_the_grid(features("out", "route")[0]) == has_map


def test_a_replanning_drives_on_the_runs_roads(town, graph, command, caplog):
    with routed(graph) as url:
        assert (
            command(write_orders(**BLOCKS), "--roads", url, *FLAGS, "--trips", "any", "--out", "out")[0] == 0
        )
        assert 'class="street' not in the_map("out")
        write_orders(**BLOCKS, new=(15, 15.5))
        assert command("replan", "out", "orders.csv", "--now", "08:09", *FLAGS[-2:], "--out", "next")[0] == 0
        assert (
            command("replan", "next", "--now", "08:10", "--off", "V1=09:00", *FLAGS[-2:], "--out", "last")[0]
            == 0
        )
    options = {"vehicles": 1, "trips": "any", "return_to_depot": True, "start_time": "08:00"}
    assert sd.load_run("next").instance == sd.load("orders.csv", roads=town, **options)
    assert set(map(keeps_to_the_grid, features("last", "route"))) == {True}
    sd.replan(sd.load_run("out"), sd.load("orders.csv", **options), now="08:01", generations=1)
    assert "the run's was on roads" in caplog.text


def test_a_run_in_straight_lines_has_geojson_too(command):
    assert command("kitchen", "--method", "dispatch", "--out", "out")[0] == 0
    assert len(features("out", "stop")) == 12
    assert "OpenStreetMap" not in the_map("out")
    assert not Path("out/roads.json").exists()


def test_a_replanning_keeps_the_roads_that_a_plant_file_named(town, command):
    settings = [["roads", str(town)], ["profile", "bicycle"], ["road_factor", 2]]
    plant = write_workbook("plant.xlsx", {"settings": settings})
    assert command(write_orders(**BLOCKS), "--plant", plant, *FLAGS, "--out", "out")[0] == 0
    again = ("--now", "08:00", *FLAGS[-2:])
    assert command("replan", "out", "--roads", shutil.copy(town, "."), *again, "--out", "moved")[0] == 0
    assert command("replan", "out", "--road-factor", 4, *again, "--out", "slower")[0] == 0
    first, moved, slower = (sd.load_run(name).instance.travel for name in ("out", "moved", "slower"))
    assert (moved == first).all()
    assert (slower == 2 * first).all()
    document = json.loads(Path("out/instance.json").read_text())
    document["orders"][0]["lat"] = 3
    Path("new.json").write_text(json.dumps(document))
    assert "order 'west' is off the map" in command("replan", "out", "new.json", *again)[2]


@pytest.mark.slow
def test_a_map_that_was_replaced_draws_no_false_roads(town, command, caplog):
    text = town.with_name("town.osm").read_text()
    Path("map.osm").write_text(text)
    instance = sd.load(write_orders(**BLOCKS), vehicles=1, roads="map.osm")
    Path("map.osm").write_text(text.replace('lon="10.', 'lon="11.'))
    sd.save_report(sd.solve(instance, method="dispatch"), "report.html")
    assert "no longer covers the plan's stops" in caplog.text
    assert "the map has a straight line for 3 legs" in the_map(".")


def test_an_order_off_the_map_spoils_neither_the_drawing_nor_the_message(run, command):
    write_orders(**BLOCKS, lost=(5, 90_000))
    words = ("orders.csv", "--roads", "town.osm.pbf", *FLAGS)
    refused = spawn(sys.executable, "-m", "scheddeliv_deap.run", *map(str, words))
    assert refused.stderr.endswith("the orders that cannot be reached.\n")
    assert command(*words, "--allow-unserved", "--out", "rest")[0] == 0
    streets = [
        len(json.loads(Path(each, "roads.json").read_text())["streets"]["local"]) for each in (run, "rest")
    ]
    assert streets[1] > streets[0] / 2
    assert ("Outside this map: order lost" in the_map("rest"), ">lost<" in the_map("rest")) == (True, False)


def test_a_trip_with_more_stops_than_the_server_takes_is_drawn_in_parts(graph, command, caplog):
    orders = write_orders(**{f"o{n}": (n + 0.5, 3) for n in range(9)})
    for folder, flags in (("whole", ()), ("parts", ("--max-viaroute-size", "3"))):
        with routed(graph, *flags) as url:
            assert command(orders, "--roads", url, *FLAGS, "--out", folder)[0] == 0
    assert "straight lines" not in caplog.text
    assert Path("parts/roads.json").read_text() == Path("whole/roads.json").read_text()


def test_each_vehicle_takes_the_roads_of_its_profile(town, command):
    shutil.copy(town, ".")
    Path("fleet.csv").write_text("id,profile,max_orders\nvan,,1\nwalker,foot,1\n")
    orders = write_orders(depot=(5, 5), one=(10, 10), two=(10, 10))
    assert command(orders, "--roads", town.name, "--fleet", "fleet.csv", *FLAGS[2:], "--out", "out")[0] == 0
    result = sd.load_run("out")
    assert result.instance.profiles["foot"][0, 1] > 2 * result.instance.travel[0, 1]
    routes = {route["properties"]["vehicle"]: route for route in features("out", "route")}
    assert (keeps_to_the_grid(routes["van"]), keeps_to_the_grid(routes["walker"])) == (True, False)
    assert {leg.profile for leg in result.instance._origin.shapes.legs} == {"", "foot"}


def test_several_plants_lie_on_the_roads(town, command):
    plants = [
        sd.Plant(id=name, lat=place(*at)[0], lon=place(*at)[1], machines=["M"])
        for name, at in (("A", (1, 2)), ("B", (17, 2)))
    ]
    order = sd.Order(id="a", lat=place(15, 2)[0], lon=place(15, 2)[1], processing=[1])
    fleet = [sd.Vehicle(id=name, plant=name) for name in "AB"]
    sd.save(
        sd.Instance(machines=["M"], plants=plants, vehicles=fleet, orders=[order], travel="great-circle"),
        "day.json",
    )
    assert command("day.json", "--roads", town, *FLAGS[2:], "--out", "out")[0] == 0
    assert [each["properties"]["plant"] for each in features("out", "depot")] == ["A", "B"]
    assert features("out", "route")[0]["geometry"]["coordinates"][0] == list(place(17, 2)[::-1])


@pytest.mark.slow
def test_the_screen_drives_on_a_map_in_its_folder_and_on_no_other(town, run, monkeypatch):
    monkeypatch.delenv("SCHEDDELIV_MAP_CACHE")
    with Screen("desk") as screen:
        shutil.copy(town, screen.folder)
        settings = [("setting", "value"), ("vehicles", 2), ("roads", town.name), ("start_time", "08:00")]
        screen.ask("plant", workbook_bytes({"settings": settings}))
        day = screen.day_of("orders.csv", Path("orders.csv").read_bytes())
        day.send("move", order="east", place=day.place("east", "V2"))
        day.accept("cancel", subject="west")
        assert all(map(keeps_to_the_grid, features(day.run(), "route")))
        assert "Trips follow their roads" in day.ask("plan")
        assert list((screen.folder / ".maps").iterdir())

        shutil.copytree(run, screen.folder / "copied")
        other = Day(screen, screen.ask("runs", {"name": "copied"})["url"])
        assert sd.load_run(other.run()).instance._origin.roads.source == ""
