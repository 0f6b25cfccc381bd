"""An own objective that is named by flag or in a grid, and what its run saves."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from own_objectives import both, measures
from support import SCOOP, read_json, spawn

import scheddeliv_deap as sd

MODULE = """
import numpy as np

def spread(figures, price=1):
    return figures.cost + price * (figures.ends.max() - figures.ends.min())

def both(figures):
    return figures.parts.delivery, figures.driving

def weighted(instance):
    weights = np.array([order.weight for order in instance.orders])
    return lambda figures: (weights * figures.finishes).sum()
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    name = f"objectives_{tmp_path.name}"
    Path(f"{name}.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    return name


def test_a_run_saves_its_front_with_a_plan_for_each_point_and_plots_it(command, module):
    words = ("similar-n20-m4", "--objective", f"{module}:both", "--seed", 1, "--generations", 2)
    status, out, _ = command(*words, "--out", "run")
    result, rows = sd.load_run("run"), list(csv.DictReader(Path("run/front.csv").read_text().splitlines()))
    assert (status, len(rows), f"The front has {len(rows)} plans" in out) == (0, len(result.front), True)
    for row, point in zip(rows, result.front, strict=True):
        assert sd.load_plan(f"run/front/{row['point']}.json") == point.plan
        assert both(*measures(result.instance, [point.plan])) == pytest.approx(point.values)
    assert Path("run/front.png").read_bytes().startswith(b"\x89PNG")
    assert sd.plot_front(result).collections[0].get_offsets().tolist() == [
        list(p.values) for p in result.front
    ]
    assert command("report", "run", "run/front/2.json", "--out", "second.html")[0] == 0


def test_by_flag_a_function_takes_keywords_or_is_made_for_the_instance(command, module, cell):
    for name, out in ((f"{module}:spread(price=50)", "a"), (f"{module}:weighted", "b")):
        assert command("similar-n20-m4", "--objective", name, "--generations", 1, "--out", out)[0] == 0
    (a,), (b,) = (measures(cell, [sd.load_plan(f"{out}/plan.json")]) for out in "ab")
    assert read_json("a/run.json")["fitness"] == pytest.approx([a.cost + 50 * np.ptp(a.ends)])
    assert read_json("b/run.json")["fitness"] == pytest.approx([b.finishes @ [o.weight for o in cell.orders]])
    assert read_json("a/run.json")["objective"] == f"{module}:spread"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--objective", "nowhere:f"], "--objective nowhere:f: cannot be imported"),
        (["--objective", "{}:spread(prize=2)"], "cannot be called as objective(figures)"),
        (["--objective", "{}:spread", "--evaluate", "cost"], "not both"),
        (["--objective", "{}:spread", "--method", "wspt"], "does not apply"),
        (
            ["--objective", "{}:spread", "--method", "paper", "--engine", "compiled"],
            "cannot run the evaluate",
        ),
    ],
)
def test_flags_that_cannot_work_are_refused(command, module, words, cause):
    status, _, error = command("worked-example", *(word.format(module) for word in words))
    assert (status, cause in error) == (2, True)


def test_under_scoop_the_front_is_the_same(command, module):
    words = ("similar-n20-m4", "--objective", f"{module}:both", "--seed", 1, "--generations", 2, "--quiet")
    assert command(*words, "--out", "here")[0] == spawn(*SCOOP, *words, "--out", "there").returncode == 0
    assert sd.load_run("here").front == sd.load_run("there").front
    assert read_json("there/run.json")["settings"]["batches_elsewhere"] == 3


def test_a_grid_takes_terms_and_functions_and_compares_fronts_by_hypervolume(module):
    Path("a.toml").write_text(
        f"""instances = ["similar-n20-m4"]\nseeds = [1, 2]\npopulation = 6\ngenerations = 2
        method = ["paper", "memetic"]\nobjective = ["makespan", "{module}:both"]"""
    )
    results = sd.run_grid("a.toml", "out", workers=1)
    fronts, terms = (results[results["hypervolume"].notna() == has_front] for has_front in (True, False))
    makespan = sd.check(
        sd.load("similar-n20-m4"), replace(sd.load_plan("out/plans/1.json"), cost=None)
    ).terms["makespan"]
    assert (terms["value"].iloc[0], set(terms["evaluate"])) == (makespan, {"makespan"})
    for runs, name in ((fronts, f"hypervolume of {module}:both"), (terms, "makespan")):
        assert sd.compare(runs).loc[0, ["objective", "wins", "losses"]].tolist() == [name, 2, 0]
    assert (
        sd.summarise(fronts)["mean"].tolist()
        == fronts.groupby("configuration", sort=False)["hypervolume"].mean().tolist()
    )

    assert sd.compare(results)["pairs"].tolist() == [0, 2, 0]
    assert sd.rank(results)["mean_rank"].tolist() == [1, 2, 1, 2]

    for number in fronts["run"]:
        points = "1,0,10,0\n2,10,0,0" if number == fronts["run"].min() else "1,5,5,0"
        Path(f"out/fronts/{number}.csv").write_text(f"point,value_1,value_2,cost\n{points}\n")
    assert sd.load_results("out")["hypervolume"].dropna().tolist() == pytest.approx(
        [21 / 121, *[36 / 121] * 3]
    )
