"""How fast is one generation of the thesis's GA, against stock DEAP, and what does SCOOP add?

    python benchmarks/generation_speed.py

Every figure is for short-n120-m8 with a population of 5000. Exits 1 if a target is missed.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from statistics import median, quantiles
from typing import Any

from common import SCOOP, run_command
from deap import algorithms, tools
from stock_deap import stock_toolbox
from targets import Targets

import scheddeliv_deap as sd

CELL, POPULATION = "short-n120-m8", 5000
ROUNDS, GENERATIONS = 11, 40
# A shared machine's speed drifts by more than SCOOP costs, so that comparison needs many turns.
COMMAND_ROUNDS = 25


def by_hand(toolbox: Any, generations: int) -> float:
    """Seconds per generation of `eaMuPlusLambda`, from an evaluated population."""
    random.seed(1)
    population = toolbox.population(n=POPULATION)
    rates = (POPULATION, POPULATION, 0.95, 0.005)
    algorithms.eaMuPlusLambda(population, toolbox, *rates, 0, verbose=False)
    started = time.perf_counter()
    algorithms.eaMuPlusLambda(population, toolbox, *rates, generations, verbose=False)
    return (time.perf_counter() - started) / generations


def first_run() -> float:
    """Seconds for the default method to compile and run, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "scheddeliv_deap.run", "--generations", "0", "--quiet"]
        started = time.perf_counter()
        subprocess.run(
            command, cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": folder}, capture_output=True, check=True
        )
        return time.perf_counter() - started


def main() -> int:
    targets = Targets()
    targets.at_most("first run, compiling (s)", first_run(), 60)
    instance = sd.load(CELL)
    sd.solve(instance, method="paper", generations=1)

    # The two commands take turns, so that a change in the machine's speed hits both.
    words = (CELL, "--method", "paper", "--seed", 1, "--generations", GENERATIONS)
    pairs = [
        (run_command(*words), run_command(*words, launcher=(*SCOOP, "2"))) for _ in range(COMMAND_ROUNDS)
    ]
    for name, runs in zip(("threads", "SCOOP"), zip(*pairs, strict=True), strict=True):
        print(f"{name}: {median(run.seconds_per_generation for run in runs):.4f} s per generation")
        targets.at_most(f"{name}: searching after (s)", median(run.first_plan for run in runs), 2)
        targets.at_most(f"{name}: memory of all processes (MB)", max(run.megabytes for run in runs), 500)
    ratios = [scoop.seconds_per_generation / threads.seconds_per_generation for threads, scoop in pairs]
    targets.at_most("SCOOP with two workers / threads", median(ratios), 1.15)
    print("quartiles of that ratio:", *(f"{value:.2f}" for value in quantiles(ratios)))

    for select, rounds, least in ((tools.selBest, ROUNDS, 15), (tools.selRoulette, 1, 200)):
        stock = stock_toolbox(instance, select)
        times = [(by_hand(stock, 1), by_hand(sd.make_toolbox(instance, "paper"), 20)) for _ in range(rounds)]
        theirs, ours = (median(column) for column in zip(*times, strict=True))
        print(f"by hand: stock DEAP with {select.__name__} {theirs:.3f} s per generation, ours {ours:.4f} s")
        targets.at_least(f"speed-up on {select.__name__}", median(a / b for a, b in times), least)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
