"""How temperature, softness and penalties change during an annealing.

Each annealing draws its own schedule, so that a population tries many and none needs tuning.
"""

from random import Random
from typing import Any, NamedTuple

import numpy as np

from scheddeliv_deap.search.params import SearchParams, Span
from scheddeliv_deap.search.penalties import PENALTY_RANGE, VIOLATIONS
from scheddeliv_deap.search.scales import Scales
from scheddeliv_deap.search.state import Search
from scheddeliv_deap.timing.graph import LOAD_TABLE, SEQUENCES

# What an annealing starts from: a constructed plan, which has no structure worth keeping; an offspring;
# routes that were annealed without the machines; or a plan that was annealed for other prices.
FRESH, OFFSPRING, SCHEDULED, GUIDED = range(4)
HARD = (0.0, 0.0)
DESCENT = np.array([[1.0, *HARD, *HARD]])


class Phase(NamedTuple):
    """A share of the effort, over which temperature and softness each go from one value to another."""

    effort: float
    temperature: Span
    softness: Span


def draw_cooling(
    search: Search, scales: Scales, params: SearchParams, start: int, trips: int, orders: int, rng: Random
) -> None:
    """Give the search its schedule and its penalties, for a region of so many orders."""
    graph = search.graph
    late_cost = (graph.trips["actual"]["slope"] - graph.trips["weight"]).clip(0).sum()
    scale = params.temperature * scales.temperature(trips, float(late_cost))
    penalty, pace = params.first_penalty, params.penalty_pace
    if scales.is_production_bound and graph.has_steps:
        first = draw(params.steps_temperature if start == FRESH else params.steps_offspring_temperature, rng)
        last = params.final_steps_temperature
        phases = [Phase(1, (last if start == GUIDED else max(first, last), last), HARD)]
    elif scales.is_production_bound:
        can_soften = graph.production == LOAD_TABLE and scales.softness > 0 and params.soft_departures
        if scales.is_extended:
            scale *= draw(params.temperature_factor, rng)
            can_soften = can_soften and rng.random() < params.softened_share
        phases = _production_phases(params, rng, start, can_soften and not search.is_exact)
        if graph.production == SEQUENCES and not scales.has_single_trips:
            scale, (first, last) = scale * params.sequences_factors[0], phases[0].temperature
            phases = [
                Phase(1, (first, last * params.sequences_factors[1] / params.sequences_factors[0]), HARD)
            ]
    else:
        first = draw(params.routing_temperature if start == FRESH else params.region_temperature, rng)
        first *= (len(graph.orders) / trips / 10) ** params.stops_power
        last, pace = params.final_routing_temperature, params.routing_penalty_pace
        first *= params.guided_temperature if start == GUIDED else 1
        if start in (OFFSPRING, GUIDED) or (start == SCHEDULED and graph.has_steps):
            penalty, pace = params.region_penalty, params.region_penalty_pace
        phases = [Phase(1, (last if start == SCHEDULED else max(first, last), last), HARD)]
    rows = [(effort, *temperature, *softness) for effort, temperature, softness in phases]
    search.schedule = np.array(rows, float) * [1, scale, scale, scales.softness, scales.softness]

    control: Any = search.control
    penalties: Any = graph.penalties
    control.strict_from, (control.rise, control.fall) = params.strict_from, pace
    # No violation, however slight, may be cheaper than leaving an order out.
    highest = PENALTY_RANGE * max(params.least_penalty * scale, graph.orders["skip_cost"].max())
    for kind, unit in zip(VIOLATIONS, scales.violations, strict=True):
        penalties[kind] = scale / unit * draw(penalty, rng)
        control[kind] = (
            params.tolerated_violation * unit * orders,
            params.least_penalty * scale / unit,
            highest / unit,
        )


def _production_phases(params: SearchParams, rng: Random, start: int, can_soften: bool) -> list[Phase]:
    """With very soft departures whole branches of routes change trips, which *reshapes* a plan.

    Slightly soft ones then *balance* the machines, and the last phase uses the true departures.
    """
    fresh = start == FRESH
    polish = start == GUIDED or (not fresh and rng.random() < params.polished_share)
    span = params.polishing_temperature if polish else params.reshaping_temperature
    hottest, coldest = draw(params.fresh_temperature if fresh else span, rng), params.balanced_temperature
    if not can_soften:
        return [Phase(1, (hottest, params.final_temperature), HARD)]
    balancing = (draw(params.balancing_softness, rng), params.balanced_softness)
    finish = Phase(params.hard_effort, params.hard_temperature, HARD)
    if polish:
        return [Phase(1 - finish.effort, (hottest, coldest), balancing), finish]
    reshaping = (draw(params.reshaping_softness, rng), params.reshaped_softness)
    return [
        Phase(params.reshaping_effort, (hottest, params.reshaped_temperature), reshaping),
        Phase(
            1 - params.reshaping_effort - finish.effort, (params.balancing_temperature, coldest), balancing
        ),
        finish,
    ]


def draw(span: Span, rng: Random) -> float:
    """A value in the span, evenly in the logarithm."""
    return float(span[0] * (span[1] / span[0]) ** rng.random())
