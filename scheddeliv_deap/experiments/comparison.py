"""Statistics over a grid's results. Runs without a cost are counted, and otherwise left out."""

import numpy as np
import pandas as pd
from scipy import stats

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.search.problem import Floats

CONFIDENCE = 0.95
SUMMARY = ("runs", "solved", "mean", "std", "ci_low", "ci_high", "best", "worst", "improvement", "seconds")
COMPARISON = ("pairs", "wins", "losses", "difference", "ci_low", "ci_high", "p_value")


def summarise(results: pd.DataFrame) -> pd.DataFrame:
    """For each instance and configuration: the cost over the seeds, with a 95% interval for its mean."""
    rows = []
    for key, runs in results.groupby(["instance", "configuration"], sort=False):
        costs = runs["cost"].dropna()
        spread = (costs.mean(), costs.std(), *_interval(costs.to_numpy()), costs.min(), costs.max())
        rows.append(
            (*key, len(runs), len(costs), *spread, runs["improvement"].mean(), runs["seconds"].mean())
        )
    return pd.DataFrame(rows, columns=["instance", "configuration", *SUMMARY])


def compare(results: pd.DataFrame, reference: str | None = None) -> pd.DataFrame:
    """Each configuration against `reference`, by default the first, in pairs of one instance and seed.

    `difference` is how many per cent more it costs, as a geometric mean with a 95% interval. `p_value` is
    from Wilcoxon's signed-rank test on the log ratios, and `p_holm` allows for the number of comparisons.
    """
    labels = list(results["configuration"].unique())
    if reference is None:
        reference = labels[0] if labels else ""
    elif reference not in labels:
        raise InputError(f"no configuration is labelled {reference!r}{suggestion(str(reference), labels)}")
    if results.duplicated(["instance", "seed", "configuration"]).any():
        raise InputError("two runs share their instance, seed and configuration, so they cannot be paired")
    costs = results.pivot(index=["instance", "seed"], columns="configuration", values="cost")
    rows = [
        (label, reference, *_paired(costs[label].to_numpy(), costs[reference].to_numpy()))
        for label in labels
        if label != reference
    ]
    table = pd.DataFrame(rows, columns=["configuration", "reference", *COMPARISON])
    ranked = table["p_value"].dropna().astype(float).sort_values()
    table["p_holm"] = (ranked * np.arange(len(ranked), 0, -1)).cummax().clip(upper=1)
    return table


def _paired(costs: Floats, references: Floats) -> tuple[float, ...]:
    """A pair in which just one cost is zero has no ratio, and is left out."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(costs == references, 0, np.log(costs / references))
    ratios = ratios[np.isfinite(ratios)]
    if not len(ratios):
        return 0, 0, 0, np.nan, np.nan, np.nan, np.nan
    per_cent = 100 * np.expm1([ratios.mean(), *_interval(ratios)])
    p_value = stats.wilcoxon(ratios[ratios != 0]).pvalue if ratios.any() else 1.0
    return len(ratios), (ratios < 0).sum(), (ratios > 0).sum(), *per_cent, p_value


def _interval(values: Floats) -> tuple[float, float]:
    """Student's interval for the mean."""
    if len(values) < 2:
        return np.nan, np.nan
    margin = stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * values.std(ddof=1) / len(values) ** 0.5
    return values.mean() - margin, values.mean() + margin
