"""Is the search as good on other kinds of instance? Each is one thesis cell with one thing changed."""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import mean

import numpy as np
from common import THESIS_CELLS, confirmed_cost, gap, read_known, warm_up

import scheddeliv_deap as sd

CELL = "short-n80-m4"


def kinds() -> dict[str, tuple[sd.Instance, float | None]]:
    """Each instance, with its reference cost where that follows from the cell's."""
    cell, (known,) = sd.load(CELL), read_known(THESIS_CELLS, [CELL])
    orders, rng = cell.orders, np.random.RandomState(1)

    def in_units(factor: float) -> tuple[sd.Instance, float]:
        scaled = [replace(order, processing=[time * factor for time in order.processing]) for order in orders]
        return replace(cell, orders=scaled, speed=1 / factor), known.cost * factor

    one_way = cell.travel_times * rng.uniform(0.5, 1.5, cell.travel_times.shape)
    weightless = [replace(order, weight=order.weight * (rng.rand() > 0.3)) for order in orders]
    return {
        "unchanged": (cell, known.cost),
        "seconds": in_units(60),
        "days": in_units(1 / 1440),
        "asymmetric": (replace(cell, travel=one_way), None),
        "clustered": (sd.generate(80, 4, scenario="short", layout="clustered", seed=1), None),
        "one machine": (sd.load("short-n80-m1"), None),
        "30% zero weights": (replace(cell, orders=weightless), None),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument(
        "--long", type=float, default=60, help="seconds of the run that stands in for a reference"
    )
    parser.add_argument("--checker", type=Path, help="an independent script that confirms each plan")
    arguments = parser.parse_args()

    def cost(instance: sd.Instance, seed: int, seconds: float) -> float:
        return confirmed_cost(
            instance, sd.solve(instance, seed=seed, time_limit=seconds).plan, arguments.checker
        )

    warm_up()
    for name, (instance, known) in kinds().items():
        costs = [cost(instance, seed, arguments.seconds) for seed in (1, 2, 3)]
        reference = known or min(*costs, cost(instance, 4, arguments.long))
        against = "the cell's reference" if known else "the best of these and a long run"
        print(f"{name:18} {gap(mean(costs), reference):+.3f}% above {against}", flush=True)


if __name__ == "__main__":
    main()
