import math

import pandas as pd
import pytest

import scheddeliv_deap as sd


def results(**costs):
    rows = [("i", label, seed, cost) for label, column in costs.items() for seed, cost in enumerate(column)]
    table = pd.DataFrame(rows, columns=["instance", "configuration", "seed", "cost"])
    return table.assign(method="paper", improvement=1.0, seconds=2.0)


def test_the_summary_has_students_interval():
    spread, single = sd.summarise(results(a=[10, 12, 14, None], b=[5])).to_dict("records")
    figures = [spread[name] for name in ("runs", "solved", "mean", "std", "best", "worst")]
    assert figures == [4, 3, 12, 2, 10, 14]
    margin = 4.302653 * 2 / math.sqrt(3)
    assert (spread["ci_low"], spread["ci_high"]) == pytest.approx((12 - margin, 12 + margin))
    assert math.isnan(single["ci_low"])


def test_pairs_reveal_a_small_difference_between_widely_spread_costs():
    base = [10.0**power for power in range(6)]
    costlier = [cost * 1.02 ** (index + 1) for index, cost in enumerate(base)]
    table = results(a=base, b=costlier, same=base).sample(frac=1, random_state=1)
    compared = sd.compare(table, "a").set_index("configuration")
    assert compared.loc["b", ["pairs", "wins", "losses"]].tolist() == [6, 0, 6]
    assert compared.loc["b", "difference"] == pytest.approx(100 * (1.02**3.5 - 1))
    # Six losses in six have the two-sided chance 2 / 2**6, and Holm doubles the least of two.
    assert compared.loc["b", ["p_value", "p_holm"]].tolist() == pytest.approx([1 / 32, 1 / 16])
    assert compared.loc["same", ["difference", "p_value", "p_holm"]].tolist() == [0, 1, 1]


def test_only_a_missing_cost_drops_a_pair():
    compared = sd.compare(results(a=[0, 0, 4, None], b=[0, 1, 2, 9], c=[None] * 4))
    assert compared[["pairs", "wins", "losses"]].to_numpy().tolist() == [[3, 1, 1], [0, 0, 0]]
    assert compared["scale"].tolist() == ["difference", "ratio"]
    assert compared.loc[0, "difference"] == pytest.approx(-25)


@pytest.mark.parametrize(("better", "difference"), [([0] * 8, -100), ([-1] * 8, -100 * 5.5 / 4.5)])
def test_eight_wins_of_eight_count_where_the_values_are_zero_or_change_sign(better, difference):
    row = sd.compare(results(a=range(1, 9), b=better)).iloc[0]
    assert (row["pairs"], row["wins"], row["losses"]) == (8, 8, 0)
    assert (row["p_value"], row["difference"]) == pytest.approx((2 / 2**8, difference))


def test_differences_on_a_large_instance_do_not_outweigh_those_on_a_small_one():
    table = pd.concat([results(a=[0], b=[1000]), results(a=[1], b=[0]).assign(instance="j")])
    assert sd.compare(table).loc[0, "difference"] == 0


def test_a_pair_is_a_seed_or_an_instance_and_fixed_rules_have_no_seeds():
    table = pd.concat(
        [results(a=[1, 1, 1], b=[2, 2, 2]), results(a=[1, 1, 1], b=[8, 8, 8]).assign(instance="j")]
    )
    by_seed, by_instance = (sd.compare(table, over=over).iloc[0] for over in (None, "instances"))
    assert (by_seed["over"], by_seed["pairs"], by_instance["pairs"]) == ("seeds", 3, 2)
    assert [by_seed["difference"], by_instance["difference"]] == pytest.approx([300, 300])
    assert sd.compare(table.assign(method="wspt")).loc[0, ["over", "pairs"]].tolist() == ["instances", 2]


def test_the_default_reference_has_costs():
    assert sd.compare(results(broken=[None], a=[1], b=[2]))["reference"].tolist() == ["a", "a"]


def test_an_unknown_reference_and_repeated_runs_are_refused():
    table = results(paper=[1], memetic=[2])
    with pytest.raises(sd.InputError, match="did you mean 'paper'"):
        sd.compare(table, "papr")
    with pytest.raises(sd.InputError, match="cannot be paired"):
        sd.compare(pd.concat([table, table]))


@pytest.mark.parametrize("first", [1, 0])
def test_an_infinite_value_loses_its_pair_and_stays_out_of_the_mean(first):
    row = sd.compare(results(a=[first, 2, 2], b=[first, 2, math.inf])).iloc[0]
    assert (row["pairs"], row["losses"], row["difference"]) == (3, 1, 0)
