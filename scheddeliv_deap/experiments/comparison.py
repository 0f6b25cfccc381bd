"""Statistics over a grid's results. Runs without a cost are counted, and otherwise left out."""

import numpy as np
import pandas as pd
from scipy import stats

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.baselines.wspt import BASELINES
from scheddeliv_deap.errors import InputError, suggestion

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


def compare(results: pd.DataFrame, reference: str | None = None, *, over: str | None = None) -> pd.DataFrame:
    """Each configuration against `reference`, by default the first that has a cost.

    A pair is a seed, averaged over the instances, or an instance, averaged over the seeds: `over` says which,
    and is by default whichever there are more of. `difference` is how many per cent more the configuration
    costs, as a geometric mean with a 95% interval. `p_value` is from Wilcoxon's signed-rank test on the log
    ratios, and `p_holm` allows for the number of comparisons.
    """
    labels = list(results["configuration"].unique())
    if reference is None:
        reference = next(iter([*results.dropna(subset="cost")["configuration"], *labels]), "")
    elif reference not in labels:
        raise InputError(f"no configuration is labelled {reference!r}{suggestion(str(reference), labels)}")
    if over not in (None, "seeds", "instances"):
        raise InputError(f"over must be 'seeds' or 'instances', not {over!r}")
    if results.duplicated(["instance", "seed", "configuration"]).any():
        raise InputError("two runs share their instance, seed and configuration, so they cannot be paired")
    over = over or ("seeds" if results["seed"].nunique() > results["instance"].nunique() else "instances")
    seedless = set(results.loc[results["method"].isin(BASELINES), "configuration"])
    costs = results.pivot(index=["instance", "seed"], columns="configuration", values="cost").astype(float)
    rows = []
    for label in (label for label in labels if label != reference):
        # Between two fixed rules, each seed would repeat the same observation.
        unit = "instances" if {label, reference} <= seedless else over
        ratios = _log_ratios(costs[label], costs[reference]).groupby(unit.removesuffix("s")).mean()
        rows.append((label, reference, unit, *_tested(ratios.to_numpy())))
    table = pd.DataFrame(rows, columns=["configuration", "reference", "over", *COMPARISON])
    ranked = table["p_value"].dropna().astype(float).sort_values()
    table["p_holm"] = (ranked * np.arange(len(ranked), 0, -1)).cummax().clip(upper=1)
    return table


def _log_ratios(costs: pd.Series, references: pd.Series) -> pd.Series:
    """Where just one cost is zero there is no ratio, and the runs are left out."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.log((costs / references).mask(costs == references, 1))
    return ratios[np.isfinite(ratios)]


def _tested(ratios: Floats) -> tuple[float, ...]:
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
