"""One annealing of one chromosome, from the choice of its schedule to its best plan."""

import random
from collections.abc import Callable

import numpy as np

from scheddeliv_deap.search import transcription
from scheddeliv_deap.search.annealing import BURST, anneal
from scheddeliv_deap.search.climate import Climate
from scheddeliv_deap.search.costs import price_all
from scheddeliv_deap.search.effort import Effort, stages
from scheddeliv_deap.search.landscape import Landscape, share_of_queues
from scheddeliv_deap.search.problem import Genes, Problem
from scheddeliv_deap.search.randomness import SEED_BITS
from scheddeliv_deap.search.schedule import conditions, draw_schedule
from scheddeliv_deap.search.state import new_state


class Searcher:
    """The search for one instance. It holds no plan, so threads can share it."""

    def __init__(self, problem: Problem, vehicles: int) -> None:
        self.problem = problem
        self.landscape = Landscape(problem, vehicles)

    def improved(
        self, chromosome: Genes, seed: int, effort: Effort, fresh: bool, watch: Callable[[float], bool]
    ) -> Genes:
        """A chromosome that is no worse.

        `watch` is told the best cost between stages, and ends the search by returning True.
        """
        problem, landscape, rng = self.problem, self.landscape, random.Random(seed)
        queued = rng.random() < share_of_queues(landscape.trip_size) * landscape.produces
        tabled = landscape.produces and not queued
        schedule = draw_schedule(rng, fresh, tabled and landscape.softness > 0)
        menu = landscape.menu(queued)
        state = new_state(problem, landscape.trips)
        transcription.read(problem, state, chromosome)
        best, least = chromosome, self._price(chromosome)

        def run(temperature: float, softness: float, bursts: int) -> None:
            climate = Climate(temperature * landscape.heat, softness * landscape.softness, tabled, queued)
            anneal(problem, landscape.guide, state, menu, climate, bursts, rng.getrandbits(SEED_BITS))

        def keep_if_best() -> None:
            nonlocal best, least
            found = np.empty_like(chromosome)
            transcription.write(state, queued, found)
            if (cost := self._price(found)) < least:
                best, least = found, cost

        bursts = 0
        for spent, bursts in stages(effort, lambda: least == 0 or watch(least)):
            run(*conditions(schedule, spent), bursts)
            keep_if_best()
        run(0.0, 0.0, min(bursts, 1 + 50 * len(state.stops) // BURST))
        keep_if_best()
        if best is not chromosome and queued:
            # Reading puts the trips in order of departure, which helps the route crossover.
            transcription.read(problem, state, best)
            transcription.write(state, queued, best)
        return best

    def _price(self, chromosome: Genes) -> float:
        rows = chromosome[None]
        rows.flags.writeable = False
        return float(price_all(self.problem, rows)[0])
