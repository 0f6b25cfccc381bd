"""Planning in two steps, with our own search: the best schedule first, then the best routes for it."""

import itertools
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

import scheddeliv_deap as sd
from scheddeliv_deap.search import annealing
from scheddeliv_deap.search.effort import Effort
from scheddeliv_deap.search.landscape import SHARES, Landscape
from scheddeliv_deap.search.problem import GENE, Problem, as_problem
from scheddeliv_deap.search.searcher import Searcher

ANNEALINGS_PER_WORKER = 8


class FixedSchedule(Landscape):
    """Explicit machine queues, and no move that touches them."""

    def __init__(self, problem: Problem, vehicles: int) -> None:
        super().__init__(problem, vehicles)
        self.trip_size = 1  # Trips this small are always searched with explicit queues.

    def menu(self, queued: bool) -> np.ndarray:
        kinds = [annealing.RESEQUENCE, annealing.CROSS, annealing.SWAP_ENDS, annealing.TRADE]
        kinds = kinds if self.trips > 1 else kinds[:1]
        return np.repeat(kinds, [SHARES[kind] for kind in kinds])


def solve_in_two_steps(instance: sd.Instance, seconds: float, workers: int, seed: int) -> sd.Plan:
    """Each step gets half of the time. The schedule minimises the weighted finishing time."""
    count = len(instance.orders)
    plant = replace(instance.with_vehicles(count), travel=np.zeros((count + 1, count + 1)))
    schedule = sd.solve(plant, seed=seed, time_limit=seconds / 2, workers=workers).plan.machines
    return routed(instance, schedule, seconds / 2, workers, seed)


def routed(
    instance: sd.Instance, schedule: Mapping[str, Sequence[str]], seconds: float, workers: int, seed: int
) -> sd.Plan:
    """The best plan found whose machines follow `schedule`."""
    toolbox = sd.make_toolbox(instance)
    best = toolbox.encode(sd.Plan(schedule, sd.solve(instance, method="wspt-nearest").plan.routes))
    searcher = Searcher(as_problem(instance), len(instance.vehicles))
    searcher.landscape = FixedSchedule(searcher.problem, len(instance.vehicles))
    effort, seeds = Effort(None, seconds / ANNEALINGS_PER_WORKER), itertools.count(seed * 1000)

    def annealed(start: sd.Individual, fresh: bool) -> sd.Individual:
        genes = searcher.improved(
            np.frombuffer(start._genes, GENE), next(seeds), effort, fresh, lambda _: False
        )
        return sd.Individual(start._shape, genes.tobytes())

    with ThreadPoolExecutor(workers) as pool:
        for turn in range(ANNEALINGS_PER_WORKER):
            fresh = turn < ANNEALINGS_PER_WORKER / 2
            best = min(pool.map(annealed, [best] * workers, [fresh] * workers), key=toolbox.evaluate)
    plan = toolbox.decode(best)
    assert plan.machines == schedule
    return plan
