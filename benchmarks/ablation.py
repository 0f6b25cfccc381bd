"""What each choice of the memetic method is worth: the same runs with one choice changed at a time."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from common import INSTANCES_HELP, THESIS_CELLS, gap, read_known, warm_up

import scheddeliv_deap as sd
from scheddeliv_deap import operators
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.search.params import SearchParams

CELLS = [f"{scenario}-n{size}" for scenario in ("short", "similar", "long") for size in ("80-m8", "120-m8")]
CELLS += ["short-n120-m4", "similar-n120-m4"]


# The operators that are swapped, and the parameters.
Variant = tuple[dict[str, Callable[..., Any]], SearchParams]
VARIANTS: dict[str, Variant] = {
    "default": ({}, SearchParams()),
    "route crossover": ({"mate": operators.cx_routes}, SearchParams()),
    "plain elite": ({"select": operators.Roulette()}, SearchParams()),
    "no soft departures": ({}, SearchParams(soft_departures=False)),
    "no ruin and recreate": ({}, SearchParams(move_factors={"ruin_and_recreate": 0})),
}


def run(variant: Variant, instance: sd.Instance, seed: int, seconds: float) -> float:
    swapped, params = variant
    toolbox = sd.make_toolbox(instance)
    for role, operator in (swapped | {"improve": Improver(instance, params)}).items():
        toolbox.register(role, operator)
    return sd.solve(instance, toolbox=toolbox, seed=seed, time_limit=seconds, workers=1).cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="per run, on one core")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--table", type=Path, default=THESIS_CELLS, help="a table of known costs")
    parser.add_argument("--instances", type=Path, metavar="FOLDER", help=INSTANCES_HELP)
    parser.add_argument("--only", nargs="+", default=CELLS, metavar="WORD", help="part of an instance's name")
    parser.add_argument("--orders", type=int, help="generate an instance of this size for each seed instead")
    parser.add_argument("--variants", nargs="*", default=list(VARIANTS), choices=VARIANTS)
    parser.add_argument("--params", type=Path, nargs="+", default=[], help="TOML files, a variant each")
    arguments = parser.parse_args()
    variants = {name: VARIANTS[name] for name in ("default", *arguments.variants)}
    variants |= {str(path): ({}, SearchParams.from_toml(path)) for path in arguments.params}

    if arguments.orders:
        cases = [(sd.generate(arguments.orders, 8, seed=seed), seed) for seed in arguments.seeds]
    else:
        instances = [row.load() for row in read_known(arguments.table, arguments.only, arguments.instances)]
        cases = [(instance, seed) for instance in instances for seed in arguments.seeds]
    with ProcessPoolExecutor(initializer=warm_up) as pool:
        runs = [
            {name: pool.submit(run, variant, *case, arguments.seconds) for name, variant in variants.items()}
            for case in cases
        ]
        for name in list(variants)[1:]:
            losses = [gap(each[name].result(), each["default"].result()) for each in runs]
            error = stdev(losses) / len(losses) ** 0.5
            print(f"{name:20} costs {mean(losses):+.3f}% ± {error:.3f} more, over {len(losses)} pairs")


if __name__ == "__main__":
    main()
