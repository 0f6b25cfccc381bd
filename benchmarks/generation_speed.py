"""How fast is one generation of the thesis's GA, against stock DEAP, and what does SCOOP add?

    python benchmarks/generation_speed.py

Every figure is for short-n120-m8 with a population of 5000. Exits 1 if a target is missed.
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from deap import algorithms, tools
from stock_deap import stock_toolbox
from targets import Targets

import scheddeliv_deap as sd

CELL, POPULATION = "short-n120-m8", 5000
ROUNDS, GENERATIONS = 7, 100


def by_hand(toolbox: Any, generations: int) -> float:
    """Seconds per generation of `eaMuPlusLambda`, from an evaluated population."""
    random.seed(1)
    population = toolbox.population(n=POPULATION)
    rates = (POPULATION, POPULATION, 0.95, 0.005)
    algorithms.eaMuPlusLambda(population, toolbox, *rates, 0, verbose=False)
    started = time.perf_counter()
    algorithms.eaMuPlusLambda(population, toolbox, *rates, generations, verbose=False)
    return (time.perf_counter() - started) / generations


def by_command(*launcher: str) -> tuple[float, float, float]:
    """Seconds per generation, seconds until generation 0 is done, and peak MB, of one command."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--method", "paper", "--seed", "1", "--generations", str(GENERATIONS), "--out", folder]
        command = [sys.executable, *launcher, "-m", "scheddeliv_deap.run", CELL, *flags]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
            next(line for line in run.stderr if "generation 0" in line)
            searching = time.perf_counter() - started
            run.stderr.read()
            usage = os.wait4(run.pid, 0)[2]
        with Path(folder, "logbook.csv").open() as file:
            seconds = [float(row["seconds"]) for row in csv.DictReader(file)]
    return (seconds[-1] - seconds[0]) / GENERATIONS, searching, usage.ru_maxrss / 1024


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
    pairs = [(by_command(), by_command("-m", "scoop", "-q", "-n", "2")) for _ in range(ROUNDS)]
    for name, runs in zip(("threads", "SCOOP"), zip(*pairs, strict=True), strict=True):
        print(f"{name}: {median(run[0] for run in runs):.4f} s per generation")
        targets.at_most(f"{name}: searching after (s)", median(run[1] for run in runs), 2)
        targets.at_most(f"{name}: largest process (MB)", max(run[2] for run in runs), 500)
    targets.at_most("SCOOP with two workers / threads", median(b[0] / a[0] for a, b in pairs), 1.15)

    for select, rounds, least in ((tools.selBest, ROUNDS, 15), (tools.selRoulette, 1, 200)):
        stock = stock_toolbox(instance, select)
        times = [(by_hand(stock, 1), by_hand(sd.make_toolbox(instance, "paper"), 30)) for _ in range(rounds)]
        theirs, ours = (median(column) for column in zip(*times, strict=True))
        print(f"by hand: stock DEAP with {select.__name__} {theirs:.3f} s per generation, ours {ours:.4f} s")
        targets.at_least(f"speed-up on {select.__name__}", theirs / ours, least)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
