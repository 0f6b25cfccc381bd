"""What each choice of the memetic method is worth: the same runs with one choice changed at a time."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, stdev
from typing import Any
from unittest.mock import patch

from common import THESIS_CELLS, Known, gap, read_known, warm_up

import scheddeliv_deap as sd
from scheddeliv_deap import operators
from scheddeliv_deap.search import schedule, searcher

CELLS = [f"{scenario}-n{size}" for scenario in ("short", "similar", "long") for size in ("80-m8", "120-m8")]
CELLS += ["short-n120-m4", "similar-n120-m4"]


def hard_only(rng: Any, fresh: bool, _can_soften: bool) -> list[schedule.Phase]:
    return schedule.draw_schedule(rng, fresh, False)


# Each variant's operators, and its way to draw a schedule.
VARIANTS: dict[str, tuple[dict[str, Callable[..., Any]], Callable[..., Any]]] = {
    "default": ({}, schedule.draw_schedule),
    "PMX": ({"mate": operators.cx_pmx}, schedule.draw_schedule),
    "plain elite": ({"select": operators.Roulette()}, schedule.draw_schedule),
    "no soft departures": ({}, hard_only),
}


def run(variant: str, row: Known, seed: int, seconds: float) -> float:
    swapped, draw = VARIANTS[variant]
    instance = sd.load(row.source)
    toolbox = sd.make_toolbox(instance)
    for role, operator in swapped.items():
        toolbox.register(role, operator)
    with patch.object(searcher, "draw_schedule", draw):
        return gap(
            sd.solve(instance, toolbox=toolbox, seed=seed, time_limit=seconds, workers=1).cost, row.cost
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="per run, on one core")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--table", type=Path, default=THESIS_CELLS, help="CSV of file,cost")
    parser.add_argument("--only", nargs="+", default=CELLS, metavar="WORD", help="part of an instance's name")
    parser.add_argument("--variants", nargs="+", default=list(VARIANTS), choices=VARIANTS)
    arguments = parser.parse_args()
    names = dict.fromkeys(["default", *arguments.variants])

    cases = [(row, seed) for row in read_known(arguments.table, arguments.only) for seed in arguments.seeds]
    with ProcessPoolExecutor(initializer=warm_up) as pool:
        runs = [{name: pool.submit(run, name, *case, arguments.seconds) for name in names} for case in cases]
        for name in names:
            gaps = [each[name].result() for each in runs]
            losses = [each[name].result() - each["default"].result() for each in runs]
            error = stdev(losses) / len(losses) ** 0.5
            print(
                f"{name:20} {mean(gaps):+.3f}% above the reference; loses {mean(losses):+.3f} ± {error:.3f}"
            )


if __name__ == "__main__":
    main()
