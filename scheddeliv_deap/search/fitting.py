"""Finding built-in prices that resemble a user's objective, by calling it on altered figures.

They only guide the search, so a poor fit costs time, and never makes a result wrong.
"""

from random import Random
from typing import Any, NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Genes
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.terms import TERMS
from scheddeliv_deap.search.guide import Prices, prices_of, repriced
from scheddeliv_deap.search.objective import CompiledObjective, evaluate_row, value_of
from scheddeliv_deap.search.objective_function import ObjectiveFunction
from scheddeliv_deap.search.scales import typical
from scheddeliv_deap.timing.figures import graph_for
from scheddeliv_deap.timing.filling import problem_of
from scheddeliv_deap.timing.plan_figures import ARRAYS, new_arrays
from scheddeliv_deap.timing.problem import NEVER

SUMS = (
    *("cost", "delivery", "lateness", "skipped", "fixed", "driving_cost"),
    "terms_cost",
    "driving",
    "makespan",
)
# A figure is raised by this share. A time is tried at these shares of the plan's end.
STEP, EARLY, LATE, LATEST = 0.05, 0.02, 1.05, 1.25
# Slopes that differ by less than this share are the same.
ROUNDING = 1e-4
NEIGHBOURS_SAMPLED = 48
# Each takes two calls.
MOST_MACHINE_COSTS = 20_000


class TimeFit(NamedTuple):
    """Σ weight × time + Σ late_cost × (time − kink)₊ + maximum × the greatest (time − kink)₊.

    Each has a row for each time, and a column for each of the function's values.
    """

    weight: Floats
    late_cost: Floats
    kinks: Floats
    maximum: Floats


class Fit(NamedTuple):
    # For each of the function's values.
    prices: list[Prices]
    tells_trips_apart: bool


def fit_of(instance: Instance, function: ObjectiveFunction, genes: Genes, signs: Floats) -> Fit:
    """Near this chromosome. Where the function fails or is infinite, nothing is learned."""
    probe = Probe(instance, function, genes, signs)
    with np.errstate(all="ignore"):
        return Fit(probe.prices(), probe.tells_trips_apart())


class Probe:
    """The function's answers near one plan. It counts each value times its sign, so that less is better."""

    def __init__(self, instance: Instance, function: ObjectiveFunction, genes: Genes, signs: Floats) -> None:
        self._instance, self._function, self._genes, self._signs = instance, function, genes, signs
        self._problem: Any = problem_of(instance)
        self._objective = function.objective(self._problem)
        evaluate_row(*graph_for(instance, genes[None]), 0, self._objective)
        function.require_success(self._objective)
        arrays: Any = self._objective.arrays
        self._arrays = {name: getattr(arrays, name).copy() for name in ARRAYS}
        self._figures, self._end = arrays.figures.copy(), float(arrays.ends.max()) or 1.0

    def tells_trips_apart(self) -> bool:
        """Whether it reads which vehicle or trip an order has."""
        first = np.zeros_like(self._arrays["trips"])
        return not np.array_equal(self._values(), self._values(trips=first, vehicles=first, ends=0.0))

    def prices(self) -> list[Prices]:
        """For each of the function's values."""
        true, deliveries = prices_of(self._problem), self._in_times(["deliveries"])
        makespan = self._in_times(["starts", "finishes", "step_starts", "step_finishes"]).maximum
        last_return, fitted = self._in_times(["ends"]).maximum, []
        machine_costs = self._machine_costs()
        for index, slopes in enumerate(np.transpose([self._slope(name) for name in SUMS])):
            cost, delivery, lateness, skipped, fixed, driving_cost, terms_cost, driving, made = slopes
            weight, late_cost, kinks, maximum = (part[..., index] for part in deliveries)
            terms = dict(zip(TERMS, max(0, cost + terms_cost) * true.terms, strict=True))
            terms["makespan"] += max(0, made) + makespan[index]
            terms["last_return"] += last_return[index]
            terms["max_lateness" if np.ptp(kinks) > ROUNDING * self._end else "last_delivery"] += maximum
            keeps_dues = (cost + lateness > 0 or cost + terms_cost > 0) and (true.due < NEVER).any()
            fitted.append(
                Prices(
                    weight=((cost + delivery) * true.weight + weight).clip(0),
                    late_cost=((cost + lateness) * true.late_cost * keeps_dues + late_cost).clip(0),
                    skip_cost=max(0, cost + skipped) * true.skip_cost,
                    fixed_cost=max(0, cost + fixed) * true.fixed_cost,
                    travel_cost=((cost + driving_cost) * true.travel_cost + driving).clip(0),
                    terms=np.array(list(terms.values())),
                    machine_costs=machine_costs[..., index],
                    rest=0.0,
                    misses=0.0,
                    due=np.where(keeps_dues & (true.due < NEVER), true.due, kinks),
                )
            )
        return self._with_rests(fitted)

    def _values(self, **altered: Any) -> Floats:
        arrays: Any = self._objective.arrays
        arrays.figures = altered.pop("figures", self._figures)
        for name, array in (self._arrays | altered).items():
            getattr(arrays, name)[:] = array
        return self._signs * self._function.values_at(self._objective)

    def _slope(self, name: str) -> Floats:
        figures = self._figures.copy()
        record = figures["terms"] if name == "makespan" else figures
        record[name] += (step := STEP * (record[name] or self._end))
        return _finite((self._values(figures=figures) - self._values()) / step)

    def _in_times(self, names: list[str]) -> TimeFit:
        """The arrays with these names move together. One time is tried after another, with the rest at 0."""
        count, owners = len(self._arrays[names[0]]), self._problem.steps["order"]

        def at(items: int | slice, share: float) -> Floats:
            times = np.zeros(count)
            times[items] = share * self._end
            return self._values(
                **{name: times[owners] if name.startswith("step_") else times for name in names}
            )

        if np.array_equal(at(0, 0), at(slice(None), LATE), equal_nan=True):
            nothing = np.zeros((count, len(self._signs)))
            return TimeFit(nothing, nothing, nothing + NEVER, nothing[0])
        early, late, latest = (
            np.array([at(item, share) for item in range(count)]) - at(0, 0) for share in (EARLY, LATE, LATEST)
        )
        # The slopes before and after the kink.
        span = (LATEST - LATE) * self._end
        first, last = _finite(early / (EARLY * self._end)), _finite((latest - late) / span)
        together = _finite((at(slice(None), LATEST) - at(slice(None), LATE)) / span)
        # Each time adds a maximum's weight on its own, and all together add it once.
        maximum = _finite((last.sum(axis=0) - together) / ((last > 0).sum(axis=0) - 1))
        maximum *= maximum > ROUNDING * last.max(axis=0)
        last = np.where(last > 0, last - maximum, last)
        first = np.minimum(first, last)
        kinks = LATE * self._end - (late - first * LATE * self._end) / (last - first + maximum)
        has_kink = (last - first + maximum > ROUNDING * np.abs(last).max(axis=0)) & np.isfinite(kinks)
        late_cost = (last - first) * (last - first > ROUNDING * (last + maximum))
        return TimeFit(
            first * (first > ROUNDING * maximum),
            late_cost,
            np.where(has_kink, kinks.clip(0), NEVER),
            maximum,
        )

    def _machine_costs(self) -> Floats:
        """By step, machine and value: what it adds to make a step there, and not on its cheapest machine.

        The step keeps its start, or else its finish. Only what shows either way is put down to the machine.
        """
        processing, served = self._problem.processing, self._arrays["step_machines"] >= 0
        costs, orders = np.zeros((2, *processing.shape, len(self._signs))), self._problem.orders
        first, last = orders["first_step"], orders["end_step"] - 1

        def on(steps: Any, machines: Any, keeps_start: bool) -> Floats:
            altered = {
                name: self._arrays[f"step_{name}"].copy() for name in ("starts", "finishes", "machines")
            }
            altered["machines"][steps], times = machines, processing[steps, machines]
            if keeps_start:
                altered["finishes"][steps] = altered["starts"][steps] + times
            else:
                altered["starts"][steps] = altered["finishes"][steps] - times
            by_order = {name: array[first if name == "starts" else last] for name, array in altered.items()}
            return self._values(**by_order, **{f"step_{name}": array for name, array in altered.items()})

        steps, able = np.flatnonzero(served), processing < NEVER
        slowest = np.where(able, processing, -1).argmax(axis=1)[steps]
        own = self._arrays["step_machines"][steps]
        matters = all(
            (on(steps, slowest, either) != on(steps, own, either)).any() for either in (False, True)
        )
        if not matters or able.sum() > MOST_MACHINE_COSTS:
            return costs[0, :1, :1]
        for step, machine in zip(*np.nonzero(able & served[:, None]), strict=True):
            costs[:, step, machine] = [on(step, machine, either) for either in (False, True)]
        added = costs - np.where(able[..., None], costs, np.inf).min(axis=2, keepdims=True)
        return _finite(added.min(axis=0)) * (able & served[:, None])[..., None]

    def _with_rests(self, fitted: list[Prices]) -> list[Prices]:
        """Compare what the prices miss with the sum of the delivery times, over plans one swap away."""
        guides = [
            CompiledObjective(prices=repriced(self._problem, each), arrays=new_arrays(self._problem))
            for each in fitted
        ]
        rng, rows = Random(0), []
        split = self._problem.split
        for number in range(1 + NEIGHBOURS_SAMPLED):
            genes = self._genes.copy()
            for layer in (genes[:split], genes[split:]) if number else ():
                one, other = rng.randrange(len(layer)), rng.randrange(len(layer))
                layer[[one, other]] = layer[[other, one]]
            evaluate_row(*graph_for(self._instance, genes[None]), 0, self._objective)
            delivered, self._objective.has_failed = np.nansum(self._objective.arrays.deliveries[:]), False
            graph, layers = graph_for(self._instance, genes[None])
            evaluate_row(graph, layers, 0, guides[0])
            costs = np.array([value_of(graph, guide) for guide in guides])
            rows.append([delivered, *(self._signs * self._objective.arrays.values[:] - costs), *costs])
        delivered, *changes = np.abs(_finite(np.array(rows[1:]) - rows[0])).T
        completed = []
        for prices, missed, priced in zip(fitted, changes, changes[len(fitted) :], strict=False):
            missed = missed * (missed > ROUNDING * priced.mean())
            # Beside a guide, a rare jump is a constraint's penalty, which should not set the temperature.
            rest = (np.median(missed) if priced.any() else typical(missed)) / (np.median(delivered) or 1)
            completed.append(prices._replace(rest=float(rest), misses=float(missed.any())))
        return completed


def _finite(values: Floats) -> Floats:
    return np.nan_to_num(values, nan=0, posinf=0, neginf=0)
