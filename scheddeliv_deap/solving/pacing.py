"""How the memetic method spends a run's time: on how many individuals, for how many generations."""

import math
from dataclasses import replace

from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.model.features import is_sequenced, is_timed
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.effort import STEPS_SLOWDOWN, has_regions, offspring_moves
from scheddeliv_deap.search.params import DEFAULT_PARAMS, SearchParams
from scheddeliv_deap.solving.budget import Budget
from scheddeliv_deap.solving.settings import Settings

# About what one core does. It only sizes the population: the clock decides when an annealing ends.
MOVES_PER_SECOND = 4e6
# With windows, set-ups or an objective to price, a move takes so many times as long.
SLOWDOWN = 2.5
# Loading and pricing a plan take about so long for each step, and should be a small part of its annealing.
LEAST_SECONDS_PER_STEP = 1e-4
# A front needs at least so many individuals, and gains from so many times as many, briefer annealings.
LEAST_FOR_FRONT, ANNEALINGS_FOR_FRONT = 12, 3


def params_of(toolbox: Toolbox) -> SearchParams:
    improver = getattr(getattr(toolbox, "improve", None), "func", None)
    return improver.params if isinstance(improver, Improver) else DEFAULT_PARAMS


def usual_seconds(instance: Instance) -> float:
    """The time limit of a run that states no limit: 40 steps get 10 s, and 1,200 get 55 s."""
    steps = len(instance._steps)
    return round(max(1, min(steps / 4, 10 * math.sqrt(steps / 40))), 1)


def timed(
    settings: Settings, instance: Instance, workers: int, params: SearchParams, own_values: int
) -> Settings:
    """The settings of a run limited only by time. `own_values` counts an objective function's values."""
    seconds = settings.time_limit or usual_seconds(instance)
    speed = min(_speed(instance), MOVES_PER_SECOND / (SLOWDOWN if own_values == 1 else 1))
    speed *= ANNEALINGS_FOR_FRONT if own_values > 1 else 1
    is_regional, annealings = has_regions(instance), seconds * speed / offspring_moves(instance, params)
    # As many individuals as there is time to anneal fully, as a multiple of `workers`.
    if is_regional:
        rounds = params.first_share[0] * seconds / _fresh_seconds(instance, params)
    else:
        rounds = annealings / (params.fresh_effort + params.generations)
    population = settings.population or max(
        2, workers * max(1, min(round(rounds), params.largest_population // workers))
    )
    if own_values > 1 and not settings.population:
        population = max(population, workers * math.ceil(LEAST_FOR_FRONT / workers))
    rounds = math.ceil(population / workers)
    if is_regional:
        annealing = max(
            params.effort * params.region_moves / speed, LEAST_SECONDS_PER_STEP * len(instance._steps)
        )
        share = min(rounds * annealing / seconds, 0.2)
    else:
        # Where time is short there are fewer generations, down to a brief one, and not shorter annealings.
        generations = min(max(annealings / rounds - params.fresh_effort, 0.6), params.most_generations)
        share = 1 / (params.fresh_effort + generations)
    return replace(settings, time_limit=seconds, population=population, generation_share=share)


def seconds_for(generation: int, budget: Budget, toolbox: Toolbox) -> float:
    """The time that `generation` may take. The last one takes all that is left."""
    settings, remaining, params = budget.settings, budget.remaining(), params_of(toolbox)
    if settings.generation_share is None or settings.time_limit is None:
        return remaining
    if generation == 0 and has_regions(toolbox.instance):
        least, most = params.first_share
        return min(max(least * remaining, _fresh_seconds(toolbox.instance, params)), most * remaining)
    if generation == 0:
        return remaining * settings.generation_share * params.fresh_effort
    seconds = settings.time_limit * settings.generation_share
    return remaining if remaining < 1.5 * seconds else seconds


def _speed(instance: Instance) -> float:
    if instance._has_steps:
        return MOVES_PER_SECOND / STEPS_SLOWDOWN
    return MOVES_PER_SECOND / (
        SLOWDOWN if is_timed(instance) or is_sequenced(instance) or instance.objective else 1
    )


def _fresh_seconds(instance: Instance, params: SearchParams) -> float:
    """What the annealing of a constructed plan should get, where offspring have regions."""
    orders = len(instance.orders)
    moves = (
        params.effort * params.fresh_moves_per_order * orders * max(1, orders / params.large_regional_from)
    )
    return moves / _speed(instance)
