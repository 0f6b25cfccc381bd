"""Preparing a map, and its cache."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from town import write_orders

import scheddeliv_deap as sd


@pytest.fixture
def cache(town, monkeypatch, tmp_path):
    monkeypatch.setenv("SCHEDDELIV_MAP_CACHE", str(tmp_path / "the cache é"))
    write_orders(a=(7.5, 0))
    return tmp_path / "the cache é"


def minutes(path):
    return sd.load("orders.csv", vehicles=1, roads=path).travel[1, 0]


def folders(cache):
    return [path for path in cache.iterdir() if path.is_dir()]


@pytest.mark.slow
def test_a_map_is_prepared_once_and_again_when_it_changes(town, cache, caplog):
    text = town.with_name("town.osm").read_text()
    Path("-a b.osm").write_text(text)
    Path("copy.osm").write_text(text)
    one_way = minutes("-a b.osm")
    assert (minutes("copy.osm"), caplog.text.count("Preparing")) == (one_way, 1)
    Path("copy.osm").write_text(text.replace('"yes"', '"no" '))
    assert minutes("copy.osm") < one_way
    assert sorted(path.name for path in Path().iterdir()) == [
        "-a b.osm",
        "copy.osm",
        "orders.csv",
        cache.name,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["map.osrm.hsgr", "checksums.json"])
def test_a_damaged_cache_is_made_again(town, graph, cache, name, caplog):
    shutil.copytree(graph.parent, cache / graph.parent.name)
    right, (folder,) = minutes(town), folders(cache)
    (folder / name).write_bytes((folder / name).read_bytes()[::-1])
    (cache / f"{folder.name}.draft-of-a-killed-run").mkdir()
    assert (minutes(town), folders(cache)) == (right, [folder])
    assert "its prepared copy is damaged" in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("half.osm.pbf", lambda whole: whole[: len(whole) // 2], "the map is damaged.*download it again"),
        ("page.osm.pbf", lambda _: b"<html>Not found</html>", "the map is damaged"),
        ("empty.osm.pbf", lambda _: b"", "the map is damaged"),
        ("sea.osm", lambda _: b'<osm version="0.6"/>', "the map has no road"),
    ],
)
def test_a_damaged_map_is_refused_and_leaves_nothing(town, cache, name, content, message):
    Path(name).write_bytes(content(town.read_bytes()))
    with pytest.raises(sd.InputError, match=f"^{name}: {message}"):
        minutes(name)
    assert folders(cache) == []


def test_an_interrupted_preparation_leaves_nothing(town, cache, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("scheddeliv_deap.roads.preparing.SECONDS_BETWEEN_LINES", 0)
    monkeypatch.setattr("scheddeliv_deap.roads.preparing._last_line", interrupt)
    with pytest.raises(KeyboardInterrupt):
        minutes(town)
    assert folders(cache) == []


@pytest.mark.slow
def test_two_runs_at_once_prepare_it_once(town, cache):
    script = "import sys, scheddeliv_deap as sd; sd.load('orders.csv', vehicles=1, roads=sys.argv[1])"
    runs = [subprocess.Popen([sys.executable, "-c", script, town], stderr=subprocess.PIPE) for _ in range(2)]
    said = b"".join(run.communicate()[1] for run in runs)
    assert ([run.returncode for run in runs], said.count(b"Preparing"), len(folders(cache))) == ([0, 0], 1, 1)


def test_a_cache_that_cannot_be_made_is_named(town, cache):
    shutil.copy(town, cache)
    with pytest.raises(sd.InputError, match=r"cannot be prepared in .*Set SCHEDDELIV_MAP_CACHE"):
        minutes(town)


@pytest.mark.parametrize(
    ("version", "advice"), [((3, 11), "no wheel for Python 3.11"), ((3, 12), "no wheel for your")]
)
def test_without_the_extra_the_message_says_what_to_do(version, advice, monkeypatch):
    Path("town.osm.pbf").touch()
    write_orders(a=(1, 1))
    monkeypatch.setitem(sys.modules, "scheddeliv_deap.roads.map_file", None)
    monkeypatch.setattr("scheddeliv_deap.roads.choice.sys", type("sys", (), {"version_info": version}))
    with pytest.raises(sd.InputError, match=r"pip install \S+roads.*--roads http://") as caught:
        minutes("town.osm.pbf")
    assert advice in str(caught.value)
