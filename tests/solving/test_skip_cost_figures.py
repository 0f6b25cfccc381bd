"""Neither the gap nor a saving gains from skip costs."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from replans import BRIEF, FLAGS

import scheddeliv_deap as sd
from scheddeliv_deap.baselines.choice import LeftOut
from scheddeliv_deap.report.page import page_text
from scheddeliv_deap.solving.comparison import Comparison


def comparison(cost, skipped=(), bound=None, baselines=None, by_dispatch=None):
    return Comparison(
        cost=cost,
        skipped=list(skipped),
        lower_bound=bound,
        baselines=baselines or {},
        by_dispatch=by_dispatch or LeftOut(),
        is_replanning=False,
    )


def test_an_order_that_no_plan_can_serve_does_not_change_the_gap():
    instance = sd.load(sd.generate(6, 2, 3, fields=["release"]), allow_unserved=True)
    lost = replace(instance.orders[0], id="lost", earliest=0, latest=1)
    plain, result = (
        sd.solve(each, method="dispatch")
        for each in (instance, replace(instance, orders=[*instance.orders, lost]))
    )
    assert list(result.unserved) == ["lost"]
    rest, bound = result.cost - lost.skip_cost, result.lower_bound - lost.skip_cost
    assert bound == pytest.approx(plain.lower_bound, rel=1e-4)
    assert result.gap == pytest.approx(100 * (rest / bound - 1))
    assert result.gap > 5 * 100 * (result.cost / result.lower_bound - 1)


@pytest.mark.parametrize(
    ("cost", "skipped", "bound", "gap"),
    [
        (1120, [(1000, True)], 1100, 20),
        (1120, [(1000, False)], 1100, 20),
        (1120, [(1000, False)], 100, 1020),
        (2120, [(1000, False)] * 2, 1100, 1020),
        (120, [(10, False)], 100, 20),
        (1120, [(1000, True)], 1000, math.inf),
    ],
)
def test_the_gap_leaves_aside_what_the_bound_owes_to_skip_costs(cost, skipped, bound, gap):
    assert comparison(cost, skipped, bound).gap == pytest.approx(gap)


@pytest.mark.parametrize(
    ("cost", "skipped", "lines"),
    [
        (1090, 1, ["Serves 2 more orders than", "Saves 10.0% on"]),
        (1125, 1, ["Serves 2 more orders than", "Costs 25.0% more than"]),
        (3080, 3, ["Saves 20.0% on"]),
        (4010, 4, ["Serves 1 fewer order than", "Costs 910.0% more than"]),
    ],
)
def test_orders_served_and_the_saving_are_stated_apart(cost, skipped, lines):
    found = comparison(cost, [(1000, False)] * skipped, None, {"dispatch": 3100}, LeftOut(0, 3, 3000))
    proviso = "skip costs aside" if skipped <= 3 else "counting this plan's extra skip costs"
    assert [line.partition(" a simple rule")[0] for line in found.lines(for_planner=True)] == lines
    assert found.lines(for_planner=True)[-1].endswith(f"which costs 100.00, {proviso}")


def test_skip_costs_that_the_capacity_forces_are_left_out_of_the_gap():
    orders = [sd.Order(id=str(n), x=n % 5, y=n // 5, processing=[1], skip_cost=300) for n in range(30)]
    van = sd.Vehicle(id="Van", capacity=15, travel_cost=1)
    result = sd.solve(
        sd.Instance(machines=["M"], vehicles=[van], depot=sd.Location(x=0, y=0), orders=orders), **BRIEF
    )
    assert result.parts.unserved == 4500
    assert replace(result, lower_bound=4600).gap == pytest.approx(result.cost - 4600)


def test_a_run_keeps_what_the_dispatching_rule_left_out(command):
    instance = sd.load(sd.generate(36, 3, 3, fields="day", scenario="short", seed=15), allow_unserved=True)
    rule, result = sd.solve(instance, method="dispatch"), sd.solve(instance, **BRIEF)
    more, served = len(rule.unserved) - len(result.unserved), rule.cost - rule.parts.unserved
    saving = 100 * (1 - (result.cost - result.parts.unserved) / served)
    assert (more > 0, result.improvement("dispatch") > 90) == (True, True)
    sd.save(instance, "a.json")
    command("a.json", *FLAGS, "--out", "out")
    for text in (result.summary(), sd.load_run("out").summary()):
        assert f"Serves {more} more order" in text
        assert f"the dispatching rule ({served:.2f}): {saving:.2f}%, skip costs aside" in text
    assert f"<strong>{abs(saving):.1f}%</strong> on the dispatching rule" in page_text(result)

    record = json.loads(Path("out/run.json").read_text())
    del record["skipped_by_dispatch"], record["skip_costs_of_dispatch"]
    Path("out/run.json").write_text(json.dumps(record))
    assert "dispatching rule" not in sd.load_run("out").summary()
