import csv
import os
import pty
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from support import PLAIN, read_json, spawn

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.toolbox import METHODS
from scheddeliv_deap.solving.methods import ALL_METHODS
from scheddeliv_deap.solving.operator_names import BUILT_IN

QUICK = ("worked-example", "--method", "paper", "--seed", 1, "--generations", 5, "--population", 40)


def test_a_run_prints_its_cost_and_fills_its_folder(command, example):
    status, out, err = command(*QUICK, "--out", "out")
    run = read_json("out/run.json")
    assert status == 0
    assert f"Cost: {run['cost']:.2f}" in out
    assert f"W_SPT (17288.00): {100 * (1 - run['cost'] / 17288):.2f}%" in out
    assert "W_SPT-nearest (16955.82)" in out
    assert "generation 0" in err
    assert (run["format"], run["seed"], run["baseline"]) == (1, 1, 17288)
    assert sd.load("out/instance.json") == example
    assert len(Path("out/logbook.csv").read_text().splitlines()) == 7
    assert command("check", "out/instance.json", "out/plan.json")[:2] == (
        0,
        f"Cost: {run['cost']:.2f}\nThe plan keeps every rule.\n",
    )


def test_each_run_gets_a_new_folder_and_none_is_overwritten(command):
    assert [command(*QUICK, "--quiet")[::2] for _ in range(2)] == [(0, "")] * 2
    first, _ = Path("runs").iterdir()
    before = (first / "run.json").read_text()
    status, _, err = command(*QUICK, "--out", first)
    assert (status, (first / "run.json").read_text()) == (2, before)
    assert "not overwritten" in err


def test_users_text_stays_text(command, example):
    orders = [replace(example.orders[0], id="=訂單")]
    sd.save(replace(example, name="../../up", orders=orders), "a.json")
    assert command("a.json", "--method", "wspt")[0] == 0
    (folder,) = Path("runs").iterdir()
    assert (folder / "timetable.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (folder / "timetable.csv").open(encoding="utf-8-sig") as file:
        assert [row["order"] for row in csv.DictReader(file)] == ["'=訂單"]


def test_check_lists_each_violation(command):
    sd.save(sd.Plan({"M1": "123456"}, [sd.Route("V1", "234567")]), "plan.json")
    status, out, _ = command("check", "worked-example", "plan.json")
    assert status == 1
    assert "order '7' is never made" in out
    assert "order '1' is never delivered" in out


def test_check_writes_the_timetable_of_an_edited_plan(command, example):
    sd.save(plan := sd.Plan({"M1": "7654321"}, [sd.Route("V2", "1234567")]), "plan.json")
    assert command("check", "worked-example", "plan.json", "--timetable", "t.csv")[0] == 0
    with Path("t.csv").open() as file:
        deliveries = [float(row["delivery"]) for row in csv.DictReader(file)]
    assert deliveries == sd.check(example, plan).timetable["delivery"].tolist() != []
    assert command("check", "worked-example", "plan.json", "--timetable", "plan.json")[0] == 2
    assert sd.load_plan("plan.json") == plan


def test_generate_writes_what_the_library_makes(command):
    flags = ("generate", "--orders", 9, "--machines", 3, "--vehicles", 5, "--scenario", "long", "--seed", 4)
    assert command(*flags, "--out", "a.json")[0] == 0
    assert sd.load("a.json") == sd.generate(9, 3, 5, scenario="long", seed=4)
    assert command(*flags)[1] == Path("a.json").read_text()
    assert command(*flags, "--out", "a.json")[0] == 2


def test_the_vehicles_flag_replaces_the_fleet(command):
    command(*QUICK, "--vehicles", 5, "--out", "out")
    assert read_json("out/instance.json")["vehicles"] == 5


@pytest.mark.parametrize("role", BUILT_IN)
def test_each_built_in_operator_gives_a_run_of_its_own(command, role):
    means = set()
    for name in BUILT_IN[role]:
        assert command(*QUICK, "--mutation-rate", 0.4, f"--{role}", name, "--out", name)[0] == 0
        with Path(name, "logbook.csv").open() as file:
            means.add(tuple(row["mean"] for row in csv.DictReader(file)))
    # With one objective, NSGA-II selects the best.
    assert len(means) == len(BUILT_IN[role].keys() - {"nsga2"})


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["missing.json"], 2, "missing.json: no such file"),
        (["check", "worked-example", "missing.json"], 2, "missing.json: no such file"),
        (["--mate", "pnx"], 2, "did you mean 'pmx'"),
        (["--mate", "nowhere:mate"], 2, "No module named 'nowhere'"),
        (["--select", "deap.tools:selTournament"], 2, "tournsize"),
        (["--method", "wspt", "--mate", "pmx"], 2, "does not apply"),
        (["--seed", "x"], 2, "invalid int value"),
        (["chek", "a", "b"], 2, "did you mean 'check'"),
        (["generate", "--out", "no/a.json"], 2, "there is no folder no"),
        (["--colour"], 2, "unrecognized arguments"),
        (
            [*QUICK, "--quiet", "--mate", "deap.tools:cxOnePoint"],
            1,
            "cxOnePoint returned a broken chromosome",
        ),
    ],
)
def test_a_fault_gets_one_line_and_its_status(command, words, status, message):
    result = command(*words)
    assert result[:2] == (status, "")
    assert message in result[2]
    # A run that fails in its search keeps its folder, and says how to go on.
    searched = result[2].count("To go on from the checkpoint")
    assert result[2].count("\n") == 1 + searched
    assert len(list(Path().glob("runs/*"))) == searched == ("broken chromosome" in message)


@pytest.mark.slow
def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (spawn(*PLAIN, *QUICK, env=environment) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0)
    assert first.stderr.count("Compiling") == 1
    assert "Compiling" not in second.stderr


def test_a_terminal_gets_a_bar():
    ours, theirs = pty.openpty()
    subprocess.run([*PLAIN, *map(str, QUICK)], stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True)
    assert "━" in os.read(ours, 65536).decode(errors="replace")
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("method", ALL_METHODS)
def test_every_method_can_be_named(command, method):
    limit = ("--generations", 1) if method in METHODS else ()
    assert command("worked-example", "--method", method, *limit)[0] == 0
