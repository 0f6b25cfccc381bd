"""Improving a plan for any objective: by a guide's prices, by the objective, and last among its ties."""

import math
from random import Random

from scheddeliv_deap.array_types import Genes
from scheddeliv_deap.search.annealer import Annealer, Annealing
from scheddeliv_deap.search.cooling import FRESH, GUIDED, draw
from scheddeliv_deap.search.guide import Prices, repriced
from scheddeliv_deap.search.loading import Guide, trips_in
from scheddeliv_deap.search.objective import CompiledObjective
from scheddeliv_deap.timing.plan_figures import new_arrays

# Where nothing else has a price, driving costs this share of the scale, so that estimates do not all tie.
LEAST_DRIVING = 1e-6


class Phases:
    """One annealing for `objective`, which `prices` resemble."""

    def __init__(
        self,
        annealer: Annealer,
        annealing: Annealing,
        objective: CompiledObjective,
        prices: Prices,
        rng: Random,
    ) -> None:
        self._annealer, self._annealing, self._params = annealer, annealing, annealer.params
        self._objective, self._prices, self._rng = objective, prices, rng

    def improved(self, genes: Genes) -> Genes:
        """As `Annealer.improved`."""
        prices, params, trips = self._prices, self._params, trips_in(self._annealing.guide, genes)
        usual = prices._replace(terms=0 * prices.terms)
        has_ties = prices.terms.any() and not usual.are_zero
        if has_ties:
            # Beside a huge weight the usual cost would be left to chance, so some guides cap the weight.
            usual_scale = self._scale(usual, trips)
            most = draw(params.terms_over_usual, self._rng) * usual_scale
            terms_scale = self._scale(prices, trips) - usual_scale
            prices = prices._replace(terms=prices.terms * most / max(most, terms_scale))
        annealing = self._annealing._replace(guide=self._guide(prices, trips))
        share = self._guided_share(trips)
        if share:
            first, rest = annealing.effort.split(share)
            genes = self._guided(genes, annealing._replace(effort=first))
            annealing = annealing._replace(start=GUIDED, effort=rest)
        annealing = annealing._replace(objective=self._objective, is_exact=True)
        if has_ties:
            last, first = annealing.effort.split(min(0.5, params.tie_breaking_effort / (1 - share)))
            genes = self._annealer.improved(genes, annealing._replace(effort=first), self._rng)
            annealing = annealing._replace(guide=self._guide(usual, trips), start=GUIDED, effort=last)
        return self._annealer.improved(genes, annealing, self._rng)

    def _guided_share(self, trips: int) -> float:
        """Of the effort. The more of a function that its prices miss, the more often this is 0."""
        prices, params = self._prices, self._params
        if not self._objective.address:
            return params.guided_effort
        if not (prices.misses or prices.are_zero):
            is_guided = self._annealing.start == FRESH or self._rng.random() < params.close_fit_share
            return params.close_fit_effort if is_guided else 0
        fitted = prices._replace(rest=0.0)
        fit = 0 if fitted.are_zero else self._scale(fitted, trips) / self._scale(prices, trips)
        if self._rng.random() >= fit * (1 if self._annealing.start == FRESH else params.guided_share):
            return 0
        return params.guided_effort if prices.terms.any() else params.fitted_effort

    def _guided(self, genes: Genes, annealing: Annealing) -> Genes:
        problem, watch = annealing.guide.problem, annealing.watch
        if self._prices.terms.any():
            # The graph knows only soft maxima, and the best plan is chosen by the true ones.
            objective = CompiledObjective(prices=repriced(problem, self._prices), arrays=new_arrays(problem))
            annealing = annealing._replace(objective=objective)
        if self._objective.address:
            annealing = annealing._replace(watch=lambda _: watch(math.inf))
        return self._annealer.improved(genes, annealing, self._rng)

    def _guide(self, prices: Prices, trips: int) -> Guide:
        """Short routes help with most terms, and early deliveries with much else, so both get a price."""
        (instance, problem, scales), params = self._annealing.guide, self._params
        scales = scales.priced(repriced(problem, prices), prices.rest)
        weight = prices.weight + draw(params.rest_share, self._rng) * prices.rest
        travel_cost = prices.travel_cost + draw(params.driving_share, self._rng) * scales.delay_price / trips
        if not weight.any() and not travel_cost.any():
            travel_cost = travel_cost + LEAST_DRIVING * scales.temperature(trips, 0) / scales.time
        return Guide(
            instance, repriced(problem, prices._replace(weight=weight, travel_cost=travel_cost)), scales
        )

    def _scale(self, prices: Prices, trips: int) -> float:
        _, problem, scales = self._annealing.guide
        return scales.priced(repriced(problem, prices), prices.rest).temperature(trips, 0)
