import os
import shutil
import signal
import subprocess
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from support import PLAIN, SCOOP, is_alive, read_json, spawn, wait_until

import scheddeliv_deap as sd
from scheddeliv_deap.experiments.grid_folder import opened
from scheddeliv_deap.experiments.spec import read_spec
from scheddeliv_deap.experiments.thesis_tables import write_tables

SMALL = 'instances = ["worked-example", "similar-n20-m4"]\nseeds = [1, 2]\npopulation = 4\ngenerations = 3\n'
# On the worked example, whose machine layer has 8 genes, this does what the file `mode` says.
OPERATOR = """
import os, pathlib, time

def mate(a, b):
    pathlib.Path(f"{os.getpid()}.pid").touch()
    mode = pathlib.Path("mode").read_text() if len(a.machines) == 8 else ""
    if mode == "raise":
        raise ValueError("no luck")
    if mode == "die":
        os._exit(3)
    time.sleep(100 * (mode == "hang"))
    return a, b
"""


def write(text):
    Path("a.toml").write_text(text)
    return "a.toml"


@pytest.fixture
def fragile(tmp_path, monkeypatch):
    """A spec whose last two runs to start, those on the worked example, do what `mode` says."""
    name = f"operators_{tmp_path.name}"
    Path(f"{name}.py").write_text(OPERATOR)
    Path("mode").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    return write(SMALL + f'method = "paper"\nmate = "{name}:mate"\n')


def test_each_row_is_what_solve_gives_and_scoop_gives_the_same():
    spec = write(SMALL + 'method = ["paper", "memetic", "wspt"]\nengine = ["deap", "compiled"]\n')
    states = []
    results = sd.run_grid(spec, "ours", progress=states.append)
    assert (len(results), states[-1].ended, states[-1].seconds_left, states[-1].done) == (16, 16, 0, 1)
    for run in results.itertuples():
        instance = sd.load(run.instance)
        settings = {} if run.method == "wspt" else {"population": 4, "generations": 3, "engine": run.engine}
        solved = sd.solve(instance, method=run.method, seed=run.seed, **settings)
        assert (run.cost, run.baseline) == (solved.cost, solved.baselines["wspt"])
        assert sd.load_plan(f"ours/plans/{run.run}.json") == solved.plan
    assert results.loc[0, ["mate", "select", "crossover_rate"]].tolist() == ["pmx", "roulette", 0.95]
    done = spawn(*SCOOP, "grid", spec, "--out", "scoop", "--quiet")
    assert (done.returncode, done.stderr) == (0, "")
    assert "  wspt: 4 of 4 solved" in done.stdout
    assert "over 2 instances)" in done.stdout
    assert sd.load_results("scoop").drop(columns="seconds").equals(results.drop(columns="seconds"))


def test_the_longest_runs_come_first():
    spec = write('instances = ["short-n10-m2", "short-n80-m2", "short-n40-m2"]\nmethod = "wspt"')
    seen = {}

    def note(state):
        seen.update(dict.fromkeys(sd.load_results("out")["instance"] if state.ended else []))

    sd.run_grid(spec, "out", workers=1, progress=note)
    assert list(seen) == ["short-n80-m2", "short-n40-m2", "short-n10-m2"]


@pytest.mark.slow
@pytest.mark.parametrize(("mode", "cause"), [("raise", "ValueError: no luck"), ("die", "its process failed")])
def test_a_failing_run_does_not_end_the_rest_and_is_tried_again(command, caplog, fragile, mode, cause):
    Path("mode").write_text(mode)
    status, _, err = command("grid", fragile, "--out", "out")
    before = sd.load_results("out")
    assert (status, before["status"].tolist()) == (1, ["failed", "failed", "done", "done"])
    assert "run 1 (worked-example, paper, seed 1): " in err
    assert cause in err
    Path("mode").write_text("")
    (module,) = Path().glob("operators_*.py")
    module.write_text(OPERATOR + "# Fixed.\n")
    status, _, err = command("grid", fragile, "--out", "out")
    assert f"begun with another version of {module.stem}," in caplog.text
    assert (status, "2 runs to make (2 more are finished)" in err) == (0, True)
    assert sd.load_results("out").dropna(axis=1).iloc[2:].equals(before.iloc[2:].dropna(axis=1))


def test_an_instance_without_a_plan_is_a_row_like_any_other(example):
    late = [replace(order, latest=600) for order in example.orders]
    sd.save(replace(example, orders=late), "=late.json")
    sd.save(replace(example, vehicles=[sd.Vehicle(id="v", capacity=1)]), "訂單.json")
    results = sd.run_grid(write('instances = ["*.json", "worked-example"]\nmethod = "wspt"'), "out")
    assert results[["instance", "status"]].to_numpy().tolist() == [
        ["=late.json", "infeasible"],
        ["訂單.json", "failed"],
        ["worked-example", "done"],
    ]
    assert ",'=late.json," in Path("out/results.csv").read_text(encoding="utf-8-sig")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "send", "number", "status"),
    [
        (PLAIN, os.kill, signal.SIGKILL, -9),
        (PLAIN, os.killpg, signal.SIGINT, 130),
        (SCOOP, os.killpg, 2, 130),
    ],
)
def test_a_stopped_grid_leaves_no_process_and_goes_on(fragile, start, send, number, status):
    Path("mode").write_text("hang")
    words = [*start, "grid", fragile, "--out", "out", *(["--workers", "2"] if start is PLAIN else [])]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, start_new_session=True) as grid:
        family = []
        try:
            assert any("2 of 4 runs" in line for line in grid.stderr)
            family = psutil.Process(grid.pid).children(recursive=True)
            send(grid.pid, number)
            assert grid.wait(60) == status
            assert "Traceback" not in grid.stderr.read()
            wait_until(lambda: not any(map(is_alive, family)), seconds=5)
        finally:
            for process in (grid, *(each for each in family if each.is_running())):
                process.kill()
    assert len(list(Path().glob("*.pid"))) == 2
    before = sd.load_results("out")
    Path("mode").write_text("")
    after = sd.run_grid(fragile, "out", workers=1)
    assert after.iloc[2:].reset_index(drop=True).equals(before)
    for run in after.itertuples():
        instance = sd.load(run.instance)
        toolbox = sd.make_toolbox(instance, "paper")
        toolbox.register("mate", lambda a, b: (a, b))
        unbroken = sd.solve(instance, toolbox=toolbox, seed=run.seed, population=4, generations=3)
        assert run.cost == unbroken.cost


def test_a_changed_spec_or_instance_is_not_mixed_in(command, example):
    sd.save(example, "i.json")
    text = 'instances = ["i.json"]\nmethod = "wspt"\n'
    assert command("grid", write(text))[0] == 0
    stored = Path("runs/grid-a/results.csv").read_bytes()
    # Earlier folders hold this digest, so it must never change.
    assert read_json("runs/grid-a/grid.json")["instances"] == [["i.json", "a1de688359712e37"]]
    assert command("grid", write(text + 'description = "Only words"'))[0] == 0
    for changed, part in ((text + "seeds = [2]", "seeds"), (text.replace("wspt", "paper"), "configurations")):
        status, _, err = command("grid", write(changed))
        assert (status, f"a grid with other {part}" in err) == (2, True)
    sd.save(replace(example, speed=2), "i.json", overwrite=True)
    assert "other instances" in command("grid", write(text))[2]
    assert Path("runs/grid-a/results.csv").read_bytes() == stored


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A folder with a spec `a.toml` of two runs, and their results in `out`."""
    folder = tmp_path_factory.mktemp("finished")
    (folder / "a.toml").write_text('instances = ["worked-example"]\nmethod = "wspt"\nseeds = [1, 2]')
    sd.run_grid(folder / "a.toml", folder / "out", workers=1)
    return folder


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("run,", "number,", "line 1: the header"),
        ("17288,", "x,", "line 2: cost is 'x'"),
        ("\n1,", "\n7,", "no further"),
    ],
)
def test_a_damaged_table_is_refused_and_kept(finished, old, new, message):
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    Path("out/results.csv").write_text(damaged := Path("out/results.csv").read_text().replace(old, new, 1))
    with pytest.raises(sd.InputError, match=message):
        sd.run_grid("a.toml", "out")
    assert Path("out/results.csv").read_text() == damaged


def test_half_a_row_at_the_end_costs_only_that_run(finished):
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    whole = sd.load_results("out")
    Path("out/results.csv").write_text(Path("out/results.csv").read_text()[:-40])
    assert sd.load_results("out").equals(whole[:1])
    assert sd.run_grid("a.toml", "out")["cost"].tolist() == [17288, 17288]


def test_a_folder_in_use_is_refused(monkeypatch):
    monkeypatch.setattr("scheddeliv_deap.formats.files.LOCK_PATIENCE_SECONDS", 0)
    spec = write(SMALL)
    with pytest.raises(sd.InputError, match="is in use"):
        sd.run_grid(spec, ".")
    with opened(Path("out"), read_spec(spec)), pytest.raises(sd.InputError, match="another run is going on"):
        sd.run_grid(spec, "out")


def test_the_full_grid_first_says_how_long_it_takes_and_names_the_faster_engine(command, monkeypatch):
    monkeypatch.setattr("scheddeliv_deap.experiments.grid.complete", lambda *_: signal.raise_signal(2))
    status, _, err = command("grid", "thesis", "--workers", 1)
    assert status == 130
    assert "216 runs to make. Expect about " in err
    assert " h on 1 worker.\nWith --engine compiled, the whole grid takes about " in err


def test_the_thesis_report_sets_the_printed_figures_beside_ours(caplog):
    cells = 'instances = ["long-n80-m8", "long-n80-m2"]\ntrials = [1, 2]\nthesis_report = true\n'
    runs = "configurations = [{label = '$a|<b>', method = 'paper', population = 4, generations = 2}]"
    results = sd.run_grid(write(cells + runs), "out")
    tables, ours = Path("out/tables.md").read_text(), results["improvement"]
    assert f"| 80 | 8 | 34.32 | {ours[:2].mean():.2f} | 1091.52 |" in tables
    assert f"| 80 | *all* | {(34.32 + 32.15) / 2:.2f} | {ours.mean():.2f} |" in tables
    assert r"\$a\|\<b\>" in tables
    figures = {path.stem.removeprefix("figure-4.") for path in Path("out").glob("figure-*.png")}
    assert figures == {"1", "6", "7", "8", "9", "10"}

    Path("out/logbooks/2.csv").write_text("")
    sd.run_grid("a.toml", "out")
    assert "2.csv: cannot be read, so figure 4.10 is not drawn" in caplog.text
    results.loc[0, ["cost", "improvement"]] = None
    write_tables(results, "", Path("out"))
    tables = Path("out/tables.md").read_text()
    assert "1 of 4 runs have no cost" in tables
    assert "| 80 | 8 | 34.32 |  |" in tables
    assert f"| 80 | *all* | {(34.32 + 32.15) / 2:.2f} |  |" in tables
