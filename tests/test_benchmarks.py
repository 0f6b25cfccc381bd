"""The benchmarks reach into the package, so a change there can break them. Nothing here is timed."""

import csv
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib import import_module
from inspect import signature
from pathlib import Path

import pytest
from spreadsheets import VRP
from support import ROOT

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.improvement import Pace


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return import_module


def test_two_steps_finds_routes_for_the_schedule_that_it_is_given(script, cell, monkeypatch):
    two_steps, start = script("two_steps"), sd.solve(cell, method="wspt-nearest").plan
    monkeypatch.setattr(sd, "solve", partial(sd.solve, generations=1, population=2))
    plan = two_steps.routed(cell, start.machines, seconds=None, workers=1, seed=1)
    assert plan.machines == start.machines
    assert sd.check(cell, plan).cost < start.cost


@pytest.mark.parametrize("variant", ["route-crossover", "hard-departures", "without-ruin_and_recreate"])
def test_a_variant_reaches_the_search(script, monkeypatch, variant):
    means = []
    counted = partial(
        sd.solve, generations=8, population=6, callback=lambda state: means.append(state.record["mean"])
    )
    monkeypatch.setattr(sd, "solve", counted)
    for name in ("memetic", variant):
        script("solvers").solver_named(name)(sd.load("similar-n40-m8"), None, 1, 1)
    assert means[:9] != means[9:]


def test_restarts_give_the_best_of_their_annealings(script, cell, monkeypatch):
    solvers = script("solvers")
    monkeypatch.setattr(solvers, "Pace", lambda *_, **__: Pace())
    assert sd.check(cell, solvers.independent(cell, 1, 2, seed=1, each=3)).cost < 1.01 * 131342.11


def test_runs_are_logged_and_not_repeated_and_a_plan_that_matches_is_kept(script, monkeypatch, capsys):
    def run(name, *words):
        monkeypatch.setattr(sys, "argv", [name, "known.csv", "--plans", "plans", *words])
        script(name).main()
        return capsys.readouterr().out

    known_costs = script("known_costs")
    monkeypatch.setattr(known_costs, "ProcessPoolExecutor", lambda *_, **__: ThreadPoolExecutor(1))
    Path("known.csv").write_text("cell,cost,tuned\nworked-example,16210.83,yes\nshort-n10-m2,20000,no\n")
    first, second = (run("known_costs", "--seeds", "1", "2", "--log", "log.csv") for _ in range(2))
    assert (first.count("seed 2:"), second.count("seed 2:"), first.endswith(second)) == (2, 0, True)
    assert re.search(r"worked-example\* +\| \+0.00, \+0.00 \| 100.0%\nshort-n10-m2 +\| \+45.52", second)
    assert [path.name for path in Path("plans").iterdir()] == ["worked-example.json"]
    assert "16210.830 against      16210.830" in run("check_plans")
    sd.save(
        replace(sd.load_plan("plans/worked-example.json"), cost=1),
        "plans/worked-example.json",
        overwrite=True,
    )
    with pytest.raises(SystemExit, match=r"16210\.83"):
        run("check_plans")


def test_a_failed_run_cancels_those_that_wait(script, monkeypatch):
    known_costs, started = script("known_costs"), []

    def fail(run, _row, arguments):
        started.append(run)
        time.sleep(0.1)
        sys.exit("other numbers")

    monkeypatch.setattr(known_costs, "ProcessPoolExecutor", lambda *_, **__: ThreadPoolExecutor(1))
    monkeypatch.setattr(known_costs, "solved", fail)
    monkeypatch.setattr(sys, "argv", ["known_costs", "--seeds", "1"])
    with pytest.raises(SystemExit, match="other numbers"):
        known_costs.main()
    assert len(started) < len(known_costs.read_known(script("common").THESIS_CELLS))


def test_the_plain_annealer_is_a_peer_that_lowers_its_objective(script):
    instance = sd.load("short-n10-m2")
    function = script("objectives").objectives_for(instance)["last_delivery"]
    toolbox = sd.make_toolbox(instance, "paper")
    annealed = script("plain_annealer").PlainAnnealer(instance, function).solve(0, 1, 1, 0.3, 0.001)
    simple = sd.solve(instance, method="wspt").plan
    ours, theirs = (function(toolbox.measure(toolbox.encode(plan))) for plan in (annealed, simple))
    assert ours < theirs


def test_a_table_of_known_costs_can_name_routing_files_and_generated_instances(script):
    Path("a.vrp").write_text(VRP)
    Path("files.csv").write_text("file,cost,travel\na.vrp,5,euclidean-truncated\n")
    Path("generated.csv").write_text("orders,machines,vehicles,seed,cost\n9,2,3,4,5\n")
    (routing,), (generated,) = (
        script("common").read_known(Path(name)) for name in ("files.csv", "generated.csv")
    )
    assert routing.load() == sd.load("a.vrp", objective="distance", travel="euclidean-truncated")
    assert generated.load() == sd.generate(9, 2, 3, fields="all", seed=4)


@pytest.mark.parametrize("flags", [("--method", "exact"), ("--seed", 1, "--generations", 2)])
def test_a_command_is_measured_with_or_without_generations(script, flags):
    run = script("common").run_command("worked-example", *flags)
    assert run.plan.cost == pytest.approx(16210.83, abs=0.005)
    assert 0 < run.first_plan < run.seconds


def test_in_the_simulated_day_insertion_moves_only_what_the_breakdown_forces(script):
    replanning = script("replanning")
    day, brief = replanning.whole_day(30, seed=1), {"seed": 1, "generations": 1, "population": 2}
    morning = sd.solve(replanning.known_at(day, 0), **brief)
    inserted = replanning.simulate(day, morning, None, seed=1, **replanning.INSERTION)
    assert (len(morning.instance.orders), inserted.moved[:4], inserted.moved[5:]) == (15, [0] * 4, [0] * 7)
    assert replanning.simulate(day, morning, None, **brief).cost < inserted.cost


MULTI_TRIP = """NAME: tiny
TYPE: MTVRPTWR
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 5
VEHICLES: 2
CAPACITY: 2
SERVICE_TIME: 10
NODE_COORD_SECTION
1 0 0
2 30 0
3 40 0
4 0 30
5 0 40
DEMAND_SECTION
1 0
2 1
3 1
4 1
5 1
TIME_WINDOW_SECTION
1 0 1000
2 0 100
3 0 100
4 600 900
5 600 900
RELEASE_TIME_SECTION
1 0
2 0
3 0
4 0
5 700
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
DEPOT_SECTION
1
EOF
"""
OPTIMUM = "Route #1: 1 2 0 3 4\nCost: 1600\nOptimal: True\n"
# Two instances of two jobs.
TARDINESS = "1 1\n1 1\n9 9\n 3 4\n 5 6\n 2 1\n"


def written(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def cost_of(instance, queue, *routes):
    trips = [sd.Route(f"V{number}", route) for number, route in enumerate(routes, 1)]
    pricing = sd.check(instance, sd.Plan({"M1": queue}, trips))
    return None if pricing.violations else pricing.cost


def test_repairmen_have_no_capacity_where_cumulative_routing_has(script):
    text = "DIMENSION: 3\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 2\n"
    path = written("a.vrp", text + "DEMAND_SECTION\n1 0\n2 4\n3 4\nDEPOT_SECTION\n1\n-1\nEOF\n")
    repairmen = script("originals").repairmen(path, "euclidean", 1)
    cumulative = script("originals").cumulative(path, "euclidean-rounded", 2)
    assert cost_of(repairmen, "23", "23") == pytest.approx(3 * 2**0.5)
    assert (cost_of(cumulative, "23", "23"), cost_of(cumulative, "23", "2", "3")) == (None, 1 + 3)


def test_the_tardiness_reader_takes_the_instance_at_its_index(script):
    read, path = script("originals").tardiness, written("wt2.txt", TARDINESS)
    assert cost_of(read(path, 2, 2), "12", "1", "2") == 5 * (3 - 2) + 6 * (7 - 1)
    with pytest.raises(ValueError, match="ends too soon"):
        read(path, 2, 3)


def test_the_setups_reader_keeps_the_direction_and_the_first_setup(script):
    jobs = "Problem Size: 2\nProcess Times:\n3\n4\nWeights:\n5\n6\nDuedates:\n2\n1\n"
    setups = "Setup Times:\n-1\t0\t10\n-1\t1\t20\n0\t1\t30\n1\t0\t40\n"
    read = script("originals").setups
    instance = read(written("a.instance", jobs + setups + "End Problem Specification\n"))
    assert cost_of(instance, "12", "1", "2") == 5 * (13 - 2) + 6 * (47 - 1)
    with pytest.raises(ValueError, match="lacks the line 'End Problem"):
        read(written("cut.instance", jobs + setups))


def test_the_integrated_reader_counts_travel_vehicles_and_lateness(script):
    first = "1 1 0.5\n1\n1\n1\n1\n1\n1\n1\n1\n0 1\n1 0\n\n"
    second = "2 1 0.5\n2\n2\n3 4\n10 99\n5 6\n1.5 2\n11 10\n100 200\n0 7 8\n7 0 9\n8 9 0\n"
    instance = script("originals").integrated(written("2jobs.txt", first + second), 2)
    assert cost_of(instance, "12", "12") == (7 + 9 + 8) + 100 + 1.5 * (14 - 10)
    assert cost_of(replace(instance, vehicles=[replace(instance.vehicles[1], id="V1")]), "12", "12") is None


def test_the_last_return_reader_takes_the_shortest_way_over_rounded_distances(script):
    # Each step along the diagonal rounds to 1, and two of them round to 3.
    rows = "0 0 0 0 0 0 0\n1 1 0 0 0 0 0\n2 2 0 0 0 0 10\n"
    instance = script("originals").last_return(written("a.dat", "<VERTICES> X - Y </VERTICES>\n" + rows))
    assert cost_of(instance, "12", "21") == 10 + 2 + 1 + 1
    with pytest.raises(ValueError, match="lacks '</VERTICES>'"):
        script("originals").last_return(written("cut.dat", rows))


@pytest.fixture
def public_table(script):
    """A table of two rows, and the instance that its first means."""
    instance = script("originals").tardiness(written("wt2.txt", TARDINESS), 2, 2)
    rows = [
        "name,cost,format,repository,path,orders,index,fingerprint",
        f"late/two,41,tardiness,owner/project,**/wt2.txt,2,2,{script('public').fingerprint(instance)}",
        "other/one,1,,owner/workbooks,,,,",
    ]
    return written("table.csv", "\n".join(rows)), instance


@pytest.mark.parametrize("place", ["owner/project/data/wt2.txt", "late/two.txt", "late/two.json"])
def test_a_public_instance_is_found_in_a_clone_or_under_its_name(script, public_table, place):
    table, instance = public_table
    written("folder/owner/project/changed/wt2.txt", TARDINESS.replace("5", "7"))
    path = written(f"folder/{place}", TARDINESS)
    if path.suffix == ".json":
        sd.save(instance, path, overwrite=True)
    (row,) = script("common").read_known(table, ["late"], Path("folder"))
    assert (row.name, row.cost, row.load().orders) == ("late/two", 41, instance.orders)


@pytest.mark.parametrize(
    ("only", "folder", "message"),
    [
        ("late", None, "needs --instances FOLDER"),
        ("late", Path("folder"), "git clone https://github.com/owner/project folder.owner.project"),
        ("other", Path("folder"), "no reader for it: take it from https://github.com/owner/workbooks"),
    ],
)
def test_a_missing_public_instance_says_where_to_get_it(script, public_table, only, folder, message):
    with pytest.raises(SystemExit, match=message):
        script("common").read_known(public_table[0], [only], folder)


@pytest.mark.parametrize(
    ("text", "message"), [(TARDINESS.replace("5", "7"), "holds other numbers"), ("1 1", "ends too soon")]
)
def test_a_file_that_is_not_the_instance_meant_is_refused(script, public_table, text, message):
    written("folder/late/two.txt", text)
    (row,) = script("common").read_known(public_table[0], ["late"], Path("folder"))
    with pytest.raises(SystemExit, match=message):
        row.load()


@pytest.mark.parametrize("name", ["special_cases", "routing", "working_days", "shops", "fleets"])
def test_each_row_of_our_tables_has_its_source_and_what_its_reader_needs(script, name):
    with (ROOT / f"benchmarks/known/{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        assert row["status"] in ("optimal", "best known")
        assert row["tuned"] in ("yes", "no")
        assert all(row[column] for column in ("repository", "fingerprint", "cost_source"))
        if row["format"]:
            given = {column for column in ("path", *script("public").SETTINGS) if row.get(column)}
            assert given == set(signature(script("originals").READERS[row["format"]]).parameters)


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_day_keeps_the_optimal_routes_and_only_adds_rules(script, monkeypatch, seed):
    planted, source = script("planted"), script("originals").routing
    original = source(written("tiny.vrp", MULTI_TRIP), "euclidean-truncated")
    written("tiny.sol", OPTIMUM)
    monkeypatch.setattr(sys, "argv", ["planted.py", "tiny.vrp", "--out", "days", "--seed", str(seed)])
    planted.main()
    (row,) = script("common").read_known(Path("days"))
    day, plan = row.load(), sd.load_plan("days/tiny.plan.json")
    pricing, head_start = sd.check(day, plan), 200
    assert (row.name, row.cost, pricing.cost, pricing.violations) == ("tiny", 160, 160, ())
    assert [route.orders for route in plan.routes] == [("2", "3"), ("4", "5")]
    assert set(day.downtime) == set(day.machines)
    for old, new in zip(original.orders, day.orders, strict=True):
        assert (new.earliest, new.latest) == (old.earliest + head_start, old.latest + head_start)
    assert day.orders[3].release + min(day.orders[3].processing) >= 700 + head_start
    assert all(head_start <= each.shift_start < each.shift_end <= 1200 for each in day.vehicles)
    assert any("shelf life" in fault for fault in sd.check(day, replace(plan, starts={})).violations)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("True", "False", "no cost that is proven"), ("1600", "1500", "but costs 160")],
)
def test_nothing_is_planted_on_routes_that_are_unproven_or_cost_another_sum(script, old, new, message):
    source = script("originals").routing(written("tiny.vrp", MULTI_TRIP), "euclidean-truncated")
    with pytest.raises(sd.InputError, match=message):
        script("planted").optimal_routes(source, written("tiny.sol", OPTIMUM.replace(old, new)))
