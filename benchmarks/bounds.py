"""The exact method and the lower bound. Exits 1 if a target is missed.

python benchmarks/bounds.py exact small fleets days shops known [--table TABLE --instances FOLDER]
"""

import argparse
import math
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import mean

from common import INSTANCES_HELP, THESIS_CELLS, read_known, run_command
from targets import Targets

import scheddeliv_deap as sd

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import brute_force
from exhaustive import least_cost
from proofs import faults, refined, routing_instance, shop_instance, small_instance
from support import is_refused


def exact(targets: Targets, _arguments: argparse.Namespace) -> None:
    sd.solve(sd.load("worked-example"), method="exact")
    optima = {"worked-example": 16210.83} | {row.name: row.cost for row in read_known(THESIS_CELLS, ["n10-"])}
    for name, optimum in optima.items():
        run = run_command(name, "--method", "exact")
        targets.at_most(f"{name}: the whole command (s)", run.seconds, 2)
        targets.at_most("  away from the known optimum", abs(run.record["lower_bound"] - optimum), 0.005)
    for sizes in ((14, 2, 3), (16, 8, 3), (16, 8, 16)):
        seconds = []
        for scenario in ("short", "similar", "long"):
            started = time.perf_counter()
            result = sd.solve(sd.generate(*sizes, scenario=scenario), method="exact", time_limit=100)
            seconds.append(time.perf_counter() - started if result.gap == 0 else float("inf"))
        targets.at_most(f"orders, machines and vehicles {sizes}, slowest scenario (s)", max(seconds), 60)


def small(targets: Targets, _arguments: argparse.Namespace) -> None:
    found = [fault for seed in range(4000) for fault in faults(small_instance(seed))]
    print(*found, sep="\n")
    targets.at_most("faults on 4,000 small instances", len(found), 0)


def fleets(targets: Targets, _arguments: argparse.Namespace) -> None:
    """Against brute force, where only the vehicles cost anything. Every second instance is a working day."""
    shares = []
    for seed in range(1000, 2000):
        is_day = seed % 2 == 1
        instance = routing_instance(seed, orders=3 if is_day else 5, working_day=is_day)
        if not is_refused(instance):
            optimum = brute_force.least_cost(instance) if is_day else least_cost(instance)
            bound = refined(instance, math.inf)
            if optimum < math.inf:
                shares.append(1.0 if bound == optimum else bound / max(optimum, 1e-300))
    print(f"bound / optimum on {len(shares)} small instances: mean {mean(shares):.1%}")
    targets.at_most("  the highest", max(shares), 1)


def days(targets: Targets, _arguments: argparse.Namespace) -> None:
    """The search and the bound against brute force with idle time."""
    cases = [(seed, 3) for seed in range(1000, 2500)] + [(seed, 4) for seed in range(3000, 3100)]
    found = [f"{case}: {fault}" for case in cases for fault in brute_force.faults(*case)]
    print(*found, sep="\n")
    targets.at_most(f"faults on {len(cases):,} small working days", len(found), 0)


def shops(targets: Targets, _arguments: argparse.Namespace) -> None:
    """Against the search's plans, where only the machines decide the cost."""
    shares = []
    for seed in range(1000, 2000):
        instance = shop_instance(seed, orders=2 + seed % 7, steps=1 + seed % 3)
        with suppress(sd.InputError, sd.InfeasibleError):
            cost = sd.solve(instance, seed=1, generations=1, population=2, bound_share=0).cost
            shares.append(refined(instance, math.inf) / cost if cost else 1 + refined(instance, math.inf))
    print(f"bound / the search's cost on {len(shares)} small shops: mean {mean(shares):.1%}")
    targets.at_most("  the highest", max(shares), 1)


def known(targets: Targets, arguments: argparse.Namespace) -> None:
    """Each bound is refined to its end, since that is where a wrong one would show."""
    for row in read_known(arguments.table, arguments.only, arguments.instances):
        share = refined(row.load(), 1.01 * row.cost) / row.cost if row.cost else 0
        targets.at_most(f"{row.name}: bound / known cost", share, 1 + 1e-9)


def main() -> int:
    parts = {part.__name__: part for part in (exact, small, fleets, days, shops, known)}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="+", choices=parts)
    add("--table", type=Path, default=THESIS_CELLS, help="a table of known costs")
    add("--instances", type=Path, metavar="FOLDER", help=INSTANCES_HELP)
    add("--only", nargs="+", metavar="WORD", help="instances whose name holds one of these")
    arguments, targets = parser.parse_args(), Targets()
    for name in arguments.parts:
        parts[name](targets, arguments)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
