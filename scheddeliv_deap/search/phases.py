"""Improving a plan for any objective: first by the prices that guide to it, and then by the objective."""

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from scheddeliv_deap.array_types import Genes
from scheddeliv_deap.search.annealer import Annealer, Annealing
from scheddeliv_deap.search.cooling import FRESH, GUIDED, draw
from scheddeliv_deap.search.guide import Prices, repriced
from scheddeliv_deap.search.loading import Guide, trips_in
from scheddeliv_deap.search.objective import Objective
from scheddeliv_deap.timing.plan_figures import new_arrays

# A guide has at least this share of its scale in the orders' weights, so that its estimates never all tie.
LEAST_WEIGHT = 1e-6


def improved_for(
    objective: Objective, prices: Prices, annealer: Annealer, genes: Genes, annealing: Annealing, rng: Random
) -> Genes:
    """As `Annealer.improved`. `prices` are those that resemble the objective."""
    params, is_own, watch = annealer.params, bool(objective.address), annealing.watch
    trips = trips_in(annealing.guide, genes)
    guide, effort = _guide(annealer, annealing.guide, prices, trips, rng), annealing.effort
    annealing = annealing._replace(guide=guide)
    share = params.guided_effort
    if is_own:
        fit = _scale(annealing.guide, prices._replace(rest=0.0), trips) / guide.scales.temperature(trips, 0)
        is_guided = rng.random() < fit * (1 if annealing.start == FRESH else params.guided_share)
        share = (params.guided_effort if prices.terms.any() else params.fitted_effort) * is_guided
    if share:
        first, effort = effort.split(share)
        by_prices = Objective(prices=repriced(guide.problem, prices), arrays=new_arrays(guide.problem))
        guided = annealing._replace(effort=first, objective=by_prices if prices.terms.any() else None)
        if is_own:
            guided = guided._replace(watch=lambda _: watch(math.inf))
        genes, annealing = annealer.improved(genes, guided, rng), annealing._replace(start=GUIDED)

    annealing, usual = (
        annealing._replace(objective=objective, is_exact=True),
        prices._replace(terms=0 * prices.terms),
    )
    if prices.terms.any() and _scale(annealing.guide, usual, trips):
        tie_breaking, effort = effort.split(min(0.5, params.tie_breaking_effort / (1 - share)))
        genes = annealer.improved(genes, annealing._replace(effort=effort), rng)
        guide = _guide(annealer, annealing.guide, usual, trips, rng)
        annealing, effort = annealing._replace(guide=guide, start=GUIDED), tie_breaking
    return annealer.improved(genes, annealing._replace(effort=effort), rng)


def _guide(annealer: Annealer, plain: Guide, prices: Prices, trips: int, rng: Random) -> Guide:
    """Short routes help with most terms, and early deliveries with much else, so both get a small price."""
    params, problem = annealer.params, annealer.guide.problem
    scales = plain.scales.priced(repriced(problem, prices), prices.rest)
    weight = prices.weight + draw(params.rest_share, rng) * prices.rest
    travel_cost = prices.travel_cost + draw(params.driving_share, rng) * scales.delay_price / trips
    if not weight.any() and not travel_cost.any():
        travel_cost = travel_cost + LEAST_WEIGHT * scales.temperature(trips, 0) / scales.time
    return Guide(
        plain.instance, repriced(problem, prices._replace(weight=weight, travel_cost=travel_cost)), scales
    )


def _scale(plain: Guide, prices: Prices, trips: int) -> float:
    """Their temperature scale, or 0 if nothing has a price."""
    priced: Sequence[np.ndarray] = (
        prices.weight,
        prices.late_cost,
        prices.fixed_cost,
        prices.travel_cost,
        prices.terms,
        prices.machine_costs,
    )
    if not prices.rest and not any(each.any() for each in priced):
        return 0.0
    return plain.scales.priced(repriced(plain.problem, prices), prices.rest).temperature(trips, 0)
