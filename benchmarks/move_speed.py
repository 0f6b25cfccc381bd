"""Moves per second of this checkout against another's, on instances that have no rule of a working day.

    python benchmarks/move_speed.py OTHER_CHECKOUT

The two take turns at the same annealings. Exits 1 if this one is over 5% slower on any instance.
"""

import argparse
import os
import random
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from targets import Targets

import scheddeliv_deap as sd

ROUNDS = 40


def routing() -> sd.Instance:
    instance = sd.generate(100, 1, 10, fields=["capacity", "windows", "return", "vehicle-costs"])
    return replace(instance, orders=[replace(order, weight=0, processing=[0]) for order in instance.orders])


INSTANCES = {
    "base, 40 orders": lambda: sd.generate(40, 4),
    "base, 120 orders": lambda: sd.generate(120, 8),
    "every field of format 1": lambda: sd.generate(60, 4, 4, fields="all"),
    "routing with windows": routing,
    "set-ups": lambda: sd.generate(80, 2, 80, fields=["setups", "due"]),
}


def serve() -> None:
    """For each line `SEED NAME`, print the processor time of one annealing. Its number of moves is fixed."""
    toolboxes = {name: sd.make_toolbox(make()) for name, make in INSTANCES.items()}
    for line in sys.stdin:
        seed, name = line.rstrip("\n").split(" ", 1)
        random.seed(seed)
        individual, started = toolboxes[name].individual(), time.process_time()
        toolboxes[name].improve(individual)
        print(time.process_time() - started, flush=True)


def start(checkout: Path) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-c", "import move_speed; move_speed.serve()"],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).resolve().parent)},
        cwd=checkout,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def seconds(server: subprocess.Popen[str], seed: int, name: str) -> float:
    print(seed, name, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder that holds the other scheddeliv_deap")
    other, targets = parser.parse_args().other, Targets()
    with start(Path(__file__).resolve().parents[1]) as ours, start(other) as theirs:
        for name in INSTANCES:
            ratios = [seconds(theirs, seed, name) / seconds(ours, seed, name) for seed in range(ROUNDS + 1)]
            # The first round compiles.
            targets.at_least(f"{name}: moves per second, this / other", median(ratios[1:]), 0.95)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
