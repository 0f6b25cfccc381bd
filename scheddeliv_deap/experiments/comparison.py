"""Statistics over a grid's results. Runs without a cost are counted, and otherwise left out."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.baselines.choice import BASELINES
from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.experiments.measures import first_signs
from scheddeliv_deap.solving.operator_names import is_imported

CONFIDENCE = 0.95
SUMMARY = ("runs", "solved", "mean", "std", "ci_low", "ci_high", "best", "worst", "improvement", "seconds")
COMPARISON = ("pairs", "wins", "losses", "difference", "ci_low", "ci_high", "p_value")
RATIO, DIFFERENCE = "ratio", "difference"


class Criterion(NamedTuple):
    """What runs are judged by, and the column of results that holds it."""

    name: str
    column: str
    is_maximised: bool


def objective_of(runs: pd.DataFrame) -> Criterion:
    """An objective that the runs share, or their fronts' hypervolume. Otherwise the cost."""
    if "value" in runs:
        kinds = runs.dropna(subset="cost")[["evaluate", "fitness"]].fillna("cost").drop_duplicates()
        if len(kinds) == 1 and (name := kinds["evaluate"].iloc[0]) != "cost":
            if "hypervolume" in runs and runs["hypervolume"].notna().any():
                return Criterion(f"hypervolume of {name}", "hypervolume", True)
            return Criterion(name, "value", bool(first_signs(kinds)[0] < 0))
    return Criterion("cost", "cost", False)


def summarise(results: pd.DataFrame) -> pd.DataFrame:
    """Summarise the cost over the seeds, for each instance and configuration.

    A configuration with its own objective is summarised by that, and a last column, `objective`, says so.
    Fronts are summarised by their hypervolume.

    Args:
        results: What `run_grid` or `load_results` returned.

    Returns:
        A row per instance and configuration. It has the number of `runs` and of those `solved`; the cost's
        `mean`, `std`, `best` and `worst`; a 95% interval for the mean, `ci_low` to `ci_high`; and the mean
        `improvement` and `seconds`. With known costs, it has the mean `gap` and the `best_gap` too.
    """
    rows, objectives = [], []
    for key, runs in results.groupby(["instance", "configuration"], sort=False):
        objective = objective_of(runs)
        costs = runs[objective.column].dropna()
        extremes = (costs.max(), costs.min()) if objective.is_maximised else (costs.min(), costs.max())
        spread = (costs.mean(), costs.std(), *_interval(costs.to_numpy()), *extremes)
        objectives.append(objective.name)
        rows.append(
            (*key, len(runs), len(costs), *spread, runs["improvement"].mean(), runs["seconds"].mean())
        )
    table = pd.DataFrame(rows, columns=["instance", "configuration", *SUMMARY])
    if "gap" in results:
        gaps = results.groupby(["instance", "configuration"], sort=False)["gap"]
        table = table.assign(gap=gaps.mean().to_numpy(), best_gap=gaps.min().to_numpy())
    return table.assign(objective=objectives) if "value" in results else table


def compare(results: pd.DataFrame, reference: str | None = None, *, over: str | None = None) -> pd.DataFrame:
    """Test each configuration against a reference, on paired runs.

    Two configurations that share an objective of their own are compared by that, and a last column,
    `objective`, says so. Two whose built-in objectives differ have no pairs.

    Values that are 0 or differ in sign have no ratio. Their differences are then tested, each as a share of
    the larger of the two configurations' mean absolute values on its instance. A column `scale` says so.

    Args:
        results: What `run_grid` or `load_results` returned.
        reference: A configuration's label. By default it is the first that has a cost.
        over: "seeds" to pair by seed and average over the instances, or "instances" for the reverse. By
            default it is whichever there are more of.

    Returns:
        A row per other configuration, with its `pairs`, `wins` and `losses`. `difference` is how many per
        cent more it costs, as a geometric mean with a 95% interval from `ci_low` to `ci_high`. `p_value` is
        from Wilcoxon's signed-rank test on the log ratios, and `p_holm` allows for the number of comparisons.

    Raises:
        InputError: `reference` or `over` is unknown, or two runs share instance, seed and configuration.
    """
    labels = list(results["configuration"].unique())
    if reference is None:
        reference = next(iter([*results.dropna(subset="cost")["configuration"], *labels]), "")
    elif reference not in labels:
        raise InputError(f"no configuration is labelled {reference!r}{suggestion(str(reference), labels)}")
    over = _unit(results, over)
    seedless = set(results.loc[results["method"].isin(BASELINES), "configuration"])
    rows, objectives, scales = [], [], []
    for label in (label for label in labels if label != reference):
        # Between two fixed rules, each seed would repeat the same observation.
        unit = "instances" if {label, reference} <= seedless else over
        both = results[results["configuration"].isin([label, reference])]
        objective = objective_of(both)
        costs = results.pivot(index=["instance", "seed"], columns="configuration", values=objective.column)
        pairs = costs[[label, reference]].astype(float).dropna()
        if _have_other_terms(both):
            objective, pairs = objective._replace(name="none in common"), pairs.iloc[:0]
        objectives.append(objective.name)
        scale, differences = _differences(pairs)
        scales.append(scale)
        means = differences.groupby(unit.removesuffix("s")).mean().dropna().to_numpy()
        rows.append((label, reference, unit, *_tested(means, scale, objective.is_maximised)))
    table = pd.DataFrame(rows, columns=["configuration", "reference", "over", *COMPARISON])
    ranked = table["p_value"].dropna().astype(float).sort_values()
    table["p_holm"] = (ranked * np.arange(len(ranked), 0, -1)).cummax().clip(upper=1)
    if DIFFERENCE in scales:
        table["scale"] = scales
    return table.assign(objective=objectives) if "value" in results else table


def rank(results: pd.DataFrame, *, over: str | None = None) -> pd.DataFrame:
    """Rank all configurations within each observation, and test the ranks as Friedman does.

    Configurations with different objectives are ranked apart, and a column `objective` names each.

    Args:
        results: What `run_grid` or `load_results` returned.
        over: "instances" to rank the means over the seeds on each instance; or "seeds" to rank the runs of
            each instance and seed. By default it is whichever there are more of.

    Returns:
        A row per configuration, best first, with its `mean_rank` over so many `blocks`. One with a run that
        has no cost is last in that block. `statistic` and `p_value` are those of Friedman's test, which
        needs three configurations. Two mean ranks differ at 5% if they are further apart than Nemenyi's
        `critical_difference`.

    Raises:
        InputError: `over` is unknown, or two runs share instance, seed and configuration.
    """
    over, groups = _unit(results, over), judged(results).groupby("judged_by", sort=False)
    if tables := [_ranks(runs, over).assign(objective=name) for name, runs in groups]:
        return pd.concat(tables, ignore_index=True)
    return pd.DataFrame(columns=["configuration", "mean_rank"])


def judged(results: pd.DataFrame) -> pd.DataFrame:
    """With each run's `score`, where less is better, and what its configuration is `judged_by`."""
    scores, names = pd.Series(np.nan, results.index), pd.Series("cost", results.index)
    for _, runs in results.groupby("configuration", sort=False):
        own = objective_of(runs)
        scores[runs.index], names[runs.index] = runs[own.column] * (-1 if own.is_maximised else 1), own.name
    return results.assign(score=scores, judged_by=names)


def _ranks(results: pd.DataFrame, over: str) -> pd.DataFrame:
    runs = results.pivot(index=["instance", "seed"], columns="configuration", values="score")
    runs = runs.reindex(columns=results["configuration"].unique())
    blocks = runs.fillna(np.inf) if over == "seeds" else runs.fillna(np.inf).groupby("instance").mean()
    # Costs that differ only by the rounding of their mean are a tie.
    ranks = blocks.map(lambda value: float(f"{value:.12g}")).rank(axis=1)
    count, configurations = ranks.shape
    statistic = p_value = critical = np.nan
    if configurations > 2 and count > 1 and (ranks.nunique(axis=1) > 1).any():
        statistic, p_value = stats.friedmanchisquare(*ranks.to_numpy().T)
    if configurations > 1 and count:
        quantile = stats.studentized_range.ppf(CONFIDENCE, configurations, np.inf)
        critical = quantile * np.sqrt(configurations * (configurations + 1) / (12 * count))
    table = (
        ranks.mean().sort_values(kind="stable").rename("mean_rank").rename_axis("configuration").reset_index()
    )
    return table.assign(
        over=over, blocks=count, statistic=statistic, p_value=p_value, critical_difference=critical
    )


def _have_other_terms(runs: pd.DataFrame) -> bool:
    """Whether their built-in objectives differ, so that their costs mean different things."""
    stated = runs["objective"].fillna("") if "objective" in runs else []
    return len({"" if is_imported(text) or text == "cost" else text for text in stated}) > 1


def _unit(results: pd.DataFrame, over: str | None) -> str:
    if over not in (None, "seeds", "instances"):
        raise InputError(f"over must be 'seeds' or 'instances', not {over!r}")
    if results.duplicated(["instance", "seed", "configuration"]).any():
        raise InputError("two runs share their instance, seed and configuration, so they cannot be paired")
    return over or ("seeds" if results["seed"].nunique() > results["instance"].nunique() else "instances")


def _differences(pairs: pd.DataFrame) -> tuple[str, pd.Series]:
    """The scale, and for each pair a difference that is above 0 where its first value is greater."""
    costs, references = pairs.iloc[:, 0], pairs.iloc[:, 1]
    if (np.sign(costs) == np.sign(references)).all():
        ratios = (costs / references).mask(costs == references, 1)
        with np.errstate(divide="ignore"):
            return RATIO, np.log(ratios) * np.where(references < 0, -1, 1)
    sizes = pairs.abs().replace(np.inf, 0).groupby("instance").transform("mean").max(axis=1)
    return DIFFERENCE, ((costs - references) / sizes).mask(costs == references, 0)


def _tested(differences: Floats, scale: str, is_maximised: bool) -> tuple[float, ...]:
    if not len(differences):
        return 0, 0, 0, np.nan, np.nan, np.nan, np.nan
    # An infinite value wins or loses its pair, and has no part in the mean.
    finite = differences[np.isfinite(differences)]
    estimates = np.array([finite.mean() if len(finite) else np.nan, *_interval(finite)])
    per_cent = 100 * (np.expm1(estimates) if scale == RATIO else estimates)
    p_value = stats.wilcoxon(differences[differences != 0]).pvalue if differences.any() else 1.0
    lower, higher = int((differences < 0).sum()), int((differences > 0).sum())
    wins, losses = (higher, lower) if is_maximised else (lower, higher)
    return len(differences), wins, losses, *per_cent, p_value


def _interval(values: Floats) -> tuple[float, float]:
    """Student's interval for the mean."""
    if len(values) < 2:
        return np.nan, np.nan
    margin = stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * values.std(ddof=1) / len(values) ** 0.5
    return values.mean() - margin, values.mean() + margin
