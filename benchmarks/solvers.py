"""The ways to plan that `known_costs.py` compares: ours, ours with one choice changed, and the peers."""

import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from two_steps import solve_in_two_steps

import scheddeliv_deap as sd
from scheddeliv_deap import operators
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.improvement import Improver, Pace
from scheddeliv_deap.search.params import SearchParams

# It is given an instance, seconds, workers and a seed.
Solver = Callable[[sd.Instance, float, int, int], sd.Result | sd.Plan]
RESTARTS = 10


def memetic(instance: sd.Instance, seconds: float, workers: int, seed: int) -> sd.Result:
    return sd.solve(instance, seed=seed, time_limit=seconds, workers=workers)


def variant(
    instance: sd.Instance,
    seconds: float,
    workers: int,
    seed: int,
    params: SearchParams | None = None,
    **swapped: Callable[..., Any],
) -> sd.Result:
    """The default method with other parameters, or with these operators."""
    toolbox = sd.make_toolbox(instance)
    for role, operator in (swapped | {"improve": Improver(instance, params or SearchParams())}).items():
        toolbox.register(role, operator)
    return sd.solve(instance, toolbox=toolbox, seed=seed, time_limit=seconds, workers=workers)


def independent(instance: sd.Instance, seconds: float, workers: int, seed: int, each: int) -> sd.Plan:
    """The best of so many annealings on each core, every one from a constructed plan."""
    started = time.perf_counter()
    random.seed(seed)
    toolbox, improver = sd.make_toolbox(instance), Improver(instance)
    starts = toolbox.population(n=each * workers)
    tasks, pace = improver.tasks(starts), Pace(started + seconds - time.perf_counter(), timed=True)
    with ThreadPoolExecutor(workers) as pool:
        batches = pool.map(
            improver.work, [(tasks[first : first + each], pace) for first in range(0, len(tasks), each)]
        )
        improver.adopt(starts, [genes for batch in batches for genes in batch])
    return toolbox.decode(min(starts, key=Evaluator(instance)))


def peer(module: str, function: str, *arguments: object) -> sd.Plan:
    """Its package is imported only when it runs."""
    return getattr(import_module(module), function)(*arguments)


SOLVERS: dict[str, Solver] = {
    "memetic": memetic,
    "pyvrp": partial(peer, "pyvrp_peer", "solve_with_pyvrp"),
    "pyjobshop": partial(peer, "pyjobshop_peer", "solve_with_pyjobshop"),
    "cp-sat": partial(peer, "cp_sat", "solve_with_cp_sat"),
    "two-steps": solve_in_two_steps,
    "restarts": partial(independent, each=RESTARTS),
    "one-annealing": partial(independent, each=1),
    "route-crossover": partial(variant, mate=operators.cx_routes),
    "plain-elite": partial(variant, select=operators.Roulette()),
    "hard-departures": partial(variant, params=SearchParams(soft_departures=False)),
}
HELP = f"{', '.join(SOLVERS)}, without-MOVE, or a TOML file of search parameters"


def solver_named(name: str) -> Solver:
    try:
        if name.endswith(".toml"):
            return partial(variant, params=SearchParams.from_toml(Path(name)))
        if name.startswith("without-"):
            return partial(variant, params=SearchParams(move_factors={name.removeprefix("without-"): 0}))
    except sd.InputError as error:
        sys.exit(str(error))
    return SOLVERS.get(name) or sys.exit(f"{name!r} is no solver. These are: {HELP}")
