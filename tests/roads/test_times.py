"""Travel times from real OSRM, by file and through its server."""

import random
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from spreadsheets import write_workbook
from town import map_text, place, routed, write_orders

import scheddeliv_deap as sd


def load(roads, **options):
    return sd.load("orders.csv", vehicles=2, roads=roads, **options)


@pytest.mark.parametrize("limit", [None, 100, 17], ids=["file", "server", "server with a low limit"])
def test_the_times_are_those_of_osrms_own_table(town, graph, limit):
    import osrm

    rng = random.Random(1)
    blocks = {f"o{n}": (rng.uniform(0, 19), rng.uniform(0, 19)) for n in range(129)}
    write_orders(**blocks, same=blocks["o3"], island=(23, 6))
    if limit is None:
        instance = load(town)
    else:
        with routed(
            graph, *(["--max-table-size", "17", "--default-radius", "5"] if limit == 17 else [])
        ) as url:
            instance = load(url)
    engine = osrm.OSRM(storage_config=str(graph), use_shared_memory=False)
    points = [(stop.lon, stop.lat) for stop in (instance.depot, *instance.orders)]
    seconds = [list(row) for row in engine.Table(osrm.TableParameters(coordinates=points))["durations"]]
    assert np.array_equal(instance.travel, np.array(seconds) / 60)


def test_a_one_way_street_makes_the_way_back_longer_but_not_on_foot(town, caplog):
    write_orders(a=(7.5, 0))
    by_car, on_foot = (load(town, profile=profile).travel for profile in ("car", "foot"))
    # 500 m, at OSRM's 25 km/h on a residential street, and at 5 km/h.
    assert by_car[0, 1] == pytest.approx(1.2, rel=0.02)
    assert by_car[1, 0] > 1.8 * by_car[0, 1]
    assert [on_foot[0, 1], on_foot[1, 0]] == pytest.approx([6, 6], rel=0.02)
    assert by_car[0, 1] < load(town, profile="bicycle").travel[0, 1] < on_foot[0, 1]
    assert np.allclose(load(town, road_factor=1.5).travel, 1.5 * by_car)
    assert "Warning" not in caplog.text


@pytest.mark.parametrize(
    ("blocks", "warning"),
    [
        ((5, 22), r"row 4: order 'odd' is 29\d m from the nearest road"),
        ((23, 6), r"row 4: order 'odd' is at a road that is cut off, 40\d m from the nearest that can be"),
    ],
)
def test_a_place_that_is_moved_far_is_named(town, blocks, warning, caplog):
    write_orders(a=(7, 3), odd=blocks)
    load(town)
    assert re.search(warning, caplog.text)


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        ((5, 70), "is off the map, 5.1 km from the nearest road"),
        ((49, 6), "is at a road that is cut off, 3.0 km"),
    ],
)
def test_a_place_that_cannot_be_reached_is_refused_or_left_out(town, blocks, cause, caplog):
    write_orders(a=(7, 3), odd=blocks)
    with pytest.raises(sd.InputError, match=f"^orders.csv, row 4: order 'odd' {cause}"):
        load(town)
    result = sd.solve(load(town, allow_unserved=True), seed=1, generations=1)
    assert result.unserved == {"odd": "no road leads to it"}
    assert cause in caplog.text
    assert sd.plot_routes(result).dataLim.width < 1
    write_orders(depot=blocks, a=(7, 3))
    with pytest.raises(sd.InputError, match=f"row 2: the depot {cause}"):
        load(town)


def test_where_osrm_finds_no_road_the_order_is_named(town, caplog):
    write_orders(depot=(10, -1), down=(10, -2), up=(10, -0.5))
    with pytest.raises(sd.InputError, match="row 4: order 'up' cannot be reached"):
        load(town)
    assert "no road leads from order 'down' back to the depot" in caplog.text


def test_a_plant_file_names_a_map_beside_itself_and_a_flag_overrides_it(town, caplog):
    Path("plant").mkdir()
    shutil.copy(town, "plant")
    settings = [["roads", town.name], ["profile", "Foot"], ["road factor", 2], ["speed", "30 km/h"]]
    options = {"vehicles": 2, "plant": write_workbook("plant/plant.xlsx", {"settings": settings})}
    write_orders(a=(7.5, 0))
    assert sd.load("orders.csv", **options) == load(town, profile="foot", road_factor=2)
    assert sd.load("orders.csv", **options, profile="car", road_factor=1) == load(town)
    assert sd.load("orders.csv", **options, travel="great-circle").speed == 0.5
    assert "Warning" not in caplog.text


def test_a_json_file_and_an_instance_take_roads_too(town):
    write_orders(a=(7.5, 0))
    straight, right = sd.load("orders.csv", vehicles=2), load(town)
    sd.save(straight, "orders.json")
    assert sd.load("orders.json", roads=town) == sd.load(straight, roads=town) == right
    lat, lon = place(0, 70)
    with pytest.raises(sd.InputError, match=r"^orders: order 'a' is off the map"):
        sd.load(replace(straight, orders=[replace(straight.orders[0], lat=lat, lon=lon)]), roads=town)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roads": "lost.osm.pbf"}, "lost.osm.pbf: no such map file"),
        ({"roads": "localhost:5000"}, "URL with http://"),
        ({"roads": "orders.csv"}, "whose name ends in .osm.pbf"),
        ({"roads": "ftp://127.0.0.1"}, "a server's address is like"),
        ({"roads": "http://me:secret@127.0.0.1"}, "must have no password"),
        ({"roads": "a.pbf", "profile": "lorry"}, "one of car, bicycle, foot"),
        ({"roads": "a.pbf", "road_factor": 130}, "like 1.3 for 30% longer"),
        ({"roads": "a.pbf", "travel": "great-circle"}, "not both"),
        ({"profile": "foot"}, "--profile is for --roads"),
    ],
)
def test_a_wrong_option_is_explained(options, message):
    with pytest.raises(sd.InputError, match=message):
        sd.load(write_orders(a=(1, 1)), vehicles=1, **options)


def test_roads_need_degrees():
    Path("orders.csv").write_text("id,x,y,M1\ndepot,0,0,\na,1,1,5\n")
    for source in ("orders.csv", "short-n10-m2"):
        with pytest.raises(sd.InputError, match="needs lat and lon"):
            sd.load(source, vehicles=1, roads="town.osm.pbf")


def test_orders_at_the_depot_take_no_time(town):
    write_orders(a=(2.5, 0))
    assert load(town).travel.tolist() == [[0, 0], [0, 0]]


def test_a_place_that_is_moved_in_any_block_is_named(graph, caplog):
    write_orders(depot=(23, 5.5), a=(23, 6), b=(5, 5), c=(6, 6), d=(23, 6.5))
    with routed(graph, "--max-table-size", "3") as url:
        load(url)
    assert "the depot is at a road that is cut off" in caplog.text


def test_a_server_that_breaks_off_at_long_requests_gets_short_ones(town, graph, monkeypatch):
    monkeypatch.setattr("scheddeliv_deap.roads.client.PAUSES", (0, 0, 0))
    write_orders(**{f"o{n}": (n % 19 + 0.5, n // 19 + 1) for n in range(95)})
    with routed(graph, "--max-header-size", "1500") as url:
        assert np.array_equal(load(url).travel, load(town).travel)


def test_a_map_with_negative_ids_gives_the_same_times(town):
    Path("edited.osm").write_text(re.sub(r'(id|ref)="([0-9]*[13579])"', r'\1="-\2"', map_text()))
    write_orders(a=(0.5, 0), b=(6, 8.5))
    assert np.array_equal(load("edited.osm").travel, load(town).travel)
