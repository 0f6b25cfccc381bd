"""What a paper needs of a grid: equal budgets, gaps to known costs, ranks and plots."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import read_json

import scheddeliv_deap as sd

SPEC = """
instances = ["worked-example", "similar-n20-m4"]
seeds = [1, 2]
known = "best.csv"
population = 10
evaluations = 95
configurations = [{method = "paper", label = "$a_{"}, {improve = "anneal(effort=0.1)"}, {method = "wspt"}]
"""


@pytest.mark.parametrize(
    ("method", "engine"), [("memetic", "deap"), ("paper", "deap"), ("paper", "compiled")]
)
def test_a_run_ends_within_one_generation_of_its_limit_on_evaluations(cell, method, engine):
    result = sd.solve(cell, method=method, engine=engine, seed=1, population=10, evaluations=75)
    assert (result.stopped, result.evaluations) == ("evaluations", sum(result.logbook.select("nevals")))
    assert 65 < result.evaluations <= 75


def test_evaluations_count_on_after_a_checkpoint_and_are_recorded(cell, command):
    options = {"method": "paper", "seed": 1, "population": 10}
    sd.solve(cell, evaluations=40, checkpoint="kept", **options)
    resumed, whole = (
        sd.solve(cell, evaluations=90, checkpoint=folder, **options) for folder in ("kept", None)
    )
    assert (resumed.plan, resumed.evaluations) == (whole.plan, whole.evaluations)
    assert command("similar-n20-m4", "--evaluations", 40, "--out", "run")[0] == 0
    assert sd.load_run("run").evaluations == read_json("run/run.json")["evaluations"] == 32


def test_a_limit_below_the_first_population_is_refused(cell):
    with pytest.raises(sd.InputError, match="first population alone takes 2000"):
        sd.solve(cell, method="paper", evaluations=500)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    (folder / "a.toml").write_text(SPEC)
    (folder / "best.csv").write_text(
        "Instance;Cost\nworked-example;2000,5\ncells/similar-n20-m4.json;100000\n"
    )
    return folder / "out", sd.run_grid(folder / "a.toml", folder / "out", workers=1)


def test_a_grid_has_gaps_to_the_known_costs(grid):
    folder, results = grid
    known = results["instance"].map({"worked-example": 2000.5, "similar-n20-m4": 100000})
    assert results["gap"].tolist() == pytest.approx((100 * (results["cost"] / known - 1)).tolist())
    assert pd.read_csv(folder / "summary.csv")["best_gap"][0] == pytest.approx(
        results["gap"][:2].min(), rel=1e-5
    )
    assert results["evaluations_run"].between(86, 95).sum() == 8
    pd.testing.assert_frame_equal(sd.load_results(folder), results)


def test_other_known_costs_can_be_given_later_and_a_missing_one_is_named(grid, caplog):
    Path("later.csv").write_text("instance,cost\nworked-example,1\n")
    assert sd.load_results(grid[0], known="later.csv")["gap"].notna().sum() == 6
    assert "no single cost for the instance 'similar-n20-m4'" in caplog.text


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "its first row must have the titles"),
        ("instance,cost\na,cheap\n", "row 2.*not a number"),
        ("instance,cost\na,1\na,2\n", "row 3.*another cost"),
        (None, "no such file"),
    ],
)
def test_a_faulty_table_of_known_costs_is_refused_before_any_run(table, cause):
    Path("a.toml").write_text(SPEC)
    if table is not None:
        Path("best.csv").write_text(table)
    with pytest.raises(sd.InputError, match=f"best.csv.*{cause}"):
        sd.run_grid("a.toml", "out")
    assert not Path("out").exists()


def test_ranks_are_friedmans_with_ties_and_with_unsolved_runs_last():
    costs = {"p": [1, 2, 3], "q": [1, 3, 2], "r": [5, 5, np.nan], "s": [1, 2, 3]}
    rows = [
        (name, 1, label, cost) for name, own in costs.items() for label, cost in zip("abc", own, strict=True)
    ]
    ranks = sd.rank(pd.DataFrame(rows, columns=["instance", "seed", "configuration", "cost"]))
    assert ranks[["configuration", "mean_rank"]].to_numpy().tolist() == [
        ["a", 1.125],
        ["b", 2.125],
        ["c", 2.75],
    ]
    statistic = (4 * (0.875**2 + 0.125**2 + 0.75**2)) / (1 - 6 / 96)
    assert ranks.loc[0, ["statistic", "p_value"]].tolist() == pytest.approx(
        [statistic, np.exp(-statistic / 2)]
    )
    # Demšar (2006) tabulates 2.343 for three classifiers.
    assert ranks.loc[0, "critical_difference"] == pytest.approx(2.343 * (3 * 4 / (6 * 4)) ** 0.5, rel=1e-3)


def test_any_grid_writes_ranks_and_plots_of_its_own_figures(grid):
    folder, results = grid
    assert pd.read_csv(folder / "ranks.csv")["configuration"].iloc[0] == "memetic improve=anneal(effort=0.1)"
    assert all(
        (folder / name).read_bytes().startswith(b"\x89PNG") for name in ("boxes.png", "convergence.png")
    )
    gaps = results.groupby("configuration", sort=False)["gap"]
    boxes = sd.plot_boxes(results)
    assert [label.get_text() for label in boxes.get_yticklabels()] == list(gaps.groups)
    assert set(gaps.median()) <= {line.get_xdata()[0] for line in boxes.lines if len(line.get_xdata())}
    curves = sd.plot_grid_convergence(folder, by="evaluations")
    assert [line.get_ydata()[-1] for line in curves.lines] == pytest.approx(gaps.mean()[:2].tolist())
    assert [line.get_xdata()[0] for line in curves.lines] == [10, 10]
    assert curves.get_legend().texts[0].get_text() == "$a_{"
