"""The figures of docs/reproduction.md, recomputed from the data in the repository."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import scheddeliv_deap as sd
from scheddeliv_deap.experiments.thesis_tables import cell_means, with_cells
from scheddeliv_deap.generators.thesis import CELLS, SCENARIOS

PAGE = " ".join((ROOT / "docs/reproduction.md").read_text(encoding="utf-8").replace("−", "-").split())
RESULTS = pd.read_csv(ROOT / "runs/thesis-results/results.csv")
CURVES = pd.read_csv(ROOT / "runs/thesis-results/convergence.csv", index_col="gen")
PAPER, MEMETIC = (
    with_cells(RESULTS).set_index("instance").query(f"method == '{method}'")
    for method in ("paper", "memetic")
)


def row(title, values):
    return f"| {title} | {' | '.join(f'{value:.1f}' for value in values)} |"


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_tables_of_improvement_and_time(scenario):
    means = cell_means(RESULTS).query(f"scenario == '{scenario}'").groupby(["configuration", "orders"])
    gain, seconds = means["improvement"].mean(), means["seconds"].mean()
    ours = " | ".join(row(f"`{method}`", gain[method]) for method in ("paper", "memetic"))
    assert f"| `{scenario}` {row('printed', gain['printed'])} | {ours}" in PAGE
    assert row(f"`{scenario}`", seconds["paper"]) in PAGE


def test_the_findings():
    cells = cell_means(RESULTS).pivot(
        index=["scenario", "orders", "machines"], columns="configuration", values="improvement"
    )
    doublings = cells["paper"].groupby(["scenario", "orders"]).diff().dropna()
    excess = (PAPER["cost"] / MEMETIC["cost"] - 1).groupby(PAPER["orders"]).mean()
    trials = PAPER["seconds"].filter(like="short-n120-m4")
    claims = [
        f"add up to {RESULTS['seconds'].sum() / 60:.0f} minutes",
        f"in only {((cells['paper'] - cells['printed']).abs() <= 3).sum()} of the {len(cells)} cells",
        f"in {(PAPER['cost'] < PAPER['baseline']).sum()} of {len(PAPER)} runs",
        f"is {cells['paper'].mean():.1f}% (printed: {cells['printed'].mean():.1f}%)",
        f"loses to W_SPT-nearest in {(PAPER['cost'] > PAPER['baseline_nearest']).sum()} runs",
        f"in {(doublings > 0).sum()} of {len(doublings)} cases, and by {doublings.mean():.0f} points",
        f"costs {excess[20]:.1%} more than `memetic` at 20 orders",
        f"{excess[40]:.0%} at 40, {excess[80]:.0%} at 80 and {excess[120]:.0%} at 120",
        f"took from {trials.min():.0f} to {trials.max():.0f} s",
    ]
    assert [claim for claim in claims if claim not in PAGE] == []


def test_the_printed_improvements_that_are_out_of_reach():
    printed = pd.read_csv(ROOT / "instances/thesis/printed.csv", index_col="instance")["improvement"]
    plans = pd.Series({name: sd.load_plan(ROOT / f"runs/best-plans/{name}.json").cost for name in CELLS})
    bounds = pd.read_csv(ROOT / "runs/known-costs.csv").groupby("instance")["lower_bound"].max()
    best, most = (100 * (1 - costs / PAPER["baseline"])[printed.index] for costs in (plans, bounds))
    assert f"In {(printed > best).sum()} cells, the printed improvement is larger" in PAGE
    assert f"In {(printed > most).sum()} of those, no plan can reach it" in PAGE
    assert f"by {most['long-n10-m2']:.2f}%, and {printed['long-n10-m2']:.2f}% is printed" in PAGE
    assert f"by {best['short-n120-m8']:.0f}%, and {printed['short-n120-m8']:.0f}% is printed" in PAGE


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_generation_400(scenario):
    name = f"{scenario}-n80-m8-t3"
    first, then, last = CURVES[name][[0, 400, 4000]]
    assert last == PAPER["cost"][name]
    figures = ((first - then) / (first - last), then / last - 1, 1 - then / PAPER["baseline"][name])
    assert f"| `{scenario}` | {' | '.join(f'{figure:.0%}' for figure in figures)} |" in PAGE


def test_the_present_code_follows_a_stored_curve():
    name = "short-n80-m8-t3"
    result = sd.solve(
        sd.load(name), method="paper", engine="compiled", seed=1, population=4000, generations=50
    )
    assert result.logbook.select("best")[::10] == pytest.approx(list(CURVES[name].loc[:50]))
    assert result.baselines["wspt"] == pytest.approx(PAPER["baseline"][name])


def test_the_travel_times(example):
    times = sd.load("short-n120-m2").travel_times
    legs = times[1:, 1:][np.triu_indices(120, 1)]
    share = np.mean((legs >= 200) & (legs <= 500))
    assert f"from {legs.min():.0f} to {legs.max():.0f}, and only {share:.0%} lie in" in PAGE
    assert np.array_equal(times[:8, :8], example.travel_times)


def test_the_worked_examples_costs(example):
    wspt, nearest = (sd.solve(example, method=method).plan for method in ("wspt", "wspt-nearest"))
    routes = (wspt.routes[0], replace(wspt.routes[1], orders=("4", "7", "3", "2")))
    assert f"| 13812.46 | {sd.check(example, replace(wspt, routes=routes)).cost:.2f} |" in PAGE
    assert f"gives {'-'.join(wspt.routes[1].orders)}, for a cost of {wspt.cost:.2f}" in PAGE
    assert f"the cost is {nearest.cost:.2f}" in PAGE


def test_the_study_of_parameters():
    changes = sd.compare(pd.read_csv(ROOT / "runs/parameters-results/results.csv"))
    significant, others = changes[changes["p_holm"] < 0.05], changes[changes["p_holm"] >= 0.05]
    for change in significant.itertuples():
        p_value = "< 0.001" if change.p_holm < 0.001 else f"{change.p_holm:.3f}"
        assert (
            f"| {change.difference:+.1f} ({change.ci_low:.1f} to {change.ci_high:.1f}) | {p_value} |" in PAGE
        )
    assert (len(significant), len(others)) == (11, 10)
    assert f"from {others['ci_low'].min():+.1f}% to {others['ci_high'].max():+.1f}%" in PAGE
