"""What a researcher would write: a compiled annealer over the two layers, for the thesis's model.

It shares no code with the solver. Each move swaps two genes, shifts one or reverses some, and is priced anew.
"""

import time
from collections import namedtuple
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

import scheddeliv_deap as sd

Figures = namedtuple("Figures", "cost driving makespan starts finishes deliveries machines vehicles")
Arrays = tuple[np.ndarray, np.ndarray, np.ndarray]
MOVES_PER_CALL = 2000


@numba.njit(nogil=True)
def figures_of(genes: np.ndarray, data: Arrays, times: np.ndarray, indices: np.ndarray) -> Figures:
    processing, weight, travel = data
    starts, finishes, deliveries, machines, vehicles = times[0], times[1], times[2], indices[0], indices[1]
    orders, machine, clock = len(weight), 0, 0.0
    split = orders + processing.shape[1] - 1
    for gene in genes[:split]:
        if gene >= orders:
            machine, clock = machine + 1, 0.0
        else:
            starts[gene], machines[gene] = clock, machine
            clock = finishes[gene] = clock + processing[gene, machine]
    cost, driving, vehicle, first = 0.0, 0.0, 0, split
    for end in range(split, len(genes) + 1):
        if end == len(genes) or genes[end] >= orders:
            clock, here = 0.0, 0
            for gene in genes[first:end]:
                clock = max(clock, finishes[gene])
            for gene in genes[first:end]:
                leg, here = travel[here, gene + 1], gene + 1
                clock, driving = clock + leg, driving + leg
                deliveries[gene], vehicles[gene] = clock, vehicle
                cost += weight[gene] * clock
            vehicle, first = vehicle + 1, end + 1
    return Figures(cost, driving, finishes.max(), starts, finishes, deliveries, machines, vehicles)


@numba.njit(nogil=True)
def change(layer: np.ndarray) -> None:
    one, other, kind = np.random.randint(len(layer)), np.random.randint(len(layer)), np.random.randint(3)
    if kind == 0:
        layer[one], layer[other] = layer[other], layer[one]
    elif kind == 1:
        step = 1 if other > one else -1
        for at in range(one, other, step):
            layer[at], layer[at + step] = layer[at + step], layer[at]
    else:
        one, other = min(one, other), max(one, other)
        for at in range((other - one + 1) // 2):
            layer[one + at], layer[other - at] = layer[other - at], layer[one + at]


class PlainAnnealer:
    """It cools from `hottest` to `coldest`, as shares of the median uphill move from a random plan."""

    def __init__(self, instance: sd.Instance, objective: Callable[[Any], float]) -> None:
        self._instance, function, orders = instance, numba.njit(objective), instance.orders
        self._split = split = len(orders) + len(instance.machines) - 1
        self._data = (
            np.array([order.processing for order in orders], float),
            np.array([order.weight for order in orders], float),
            np.array(instance.travel_times),
        )

        @numba.njit(nogil=True)
        def anneal(
            genes: np.ndarray,
            best: np.ndarray,
            least: float,
            data: Arrays,
            temperature: float,
            seed: int,
            rises: np.ndarray,
        ) -> float:
            np.random.seed(seed)
            times, indices, trial = (
                np.empty((3, len(data[1]))),
                np.empty((2, len(data[1])), np.int64),
                genes.copy(),
            )
            value = function(figures_of(genes, data, times, indices))
            for move in range(MOVES_PER_CALL):
                for at in range(len(genes)):
                    trial[at] = genes[at]
                change(trial[:split] if np.random.random() < 0.5 else trial[split:])
                rise = rises[move] = function(figures_of(trial, data, times, indices)) - value
                if rise <= -temperature * np.log(np.random.random()):
                    genes[:], value = trial, value + rise
                    if value < least:
                        best[:], least = genes, value
            return least

        self._anneal = anneal
        self._run(0, 0, 1, 1)

    def solve(self, seconds: float, workers: int, seed: int, hottest: float, coldest: float) -> sd.Plan:
        """The best of one run on each worker."""
        with ThreadPoolExecutor(workers) as pool:
            runs = pool.map(
                lambda k: self._run(seconds, seed * workers + k, hottest, coldest), range(workers)
            )
            _, genes = min(runs, key=lambda run: run[0])
        toolbox = sd.make_toolbox(self._instance, "paper")
        individual = toolbox.individual()
        individual.machines, individual.vehicles = (
            genes[: self._split].tolist(),
            genes[self._split :].tolist(),
        )
        return toolbox.decode(individual)

    def _run(self, seconds: float, seed: int, hottest: float, coldest: float) -> tuple[float, np.ndarray]:
        started, rng, rises = time.perf_counter(), np.random.default_rng(seed), np.zeros(MOVES_PER_CALL)
        stops = len(self._instance.orders) + len(self._instance.vehicles) - 1
        genes = np.concatenate([rng.permutation(self._split), rng.permutation(stops)])
        best = genes.copy()
        least = self._anneal(genes, best, np.inf, self._data, 0.0, seed, rises)
        scale = np.median(rises[rises > 0]) if (rises > 0).any() else 1.0
        while (spent := (time.perf_counter() - started) / (seconds or 1e-9)) < 1:
            temperature = scale * hottest * (coldest / hottest) ** spent
            least = self._anneal(genes, best, least, self._data, temperature, rng.integers(2**31), rises)
        return least, best
