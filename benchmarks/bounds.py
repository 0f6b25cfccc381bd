"""The exact method and the lower bound. Exits 1 if a target is missed.

python benchmarks/bounds.py exact small days known [--table published.csv]
"""

import argparse
import sys
import time
from pathlib import Path

from common import THESIS_CELLS, read_known, run_command
from targets import Targets

import scheddeliv_deap as sd

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from days import faults as day_faults
from proofs import faults, refined, small_instance


def exact(targets: Targets, _table: Path) -> None:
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


def small(targets: Targets, _table: Path) -> None:
    found = [fault for seed in range(4000) for fault in faults(small_instance(seed))]
    print(*found, sep="\n")
    targets.at_most("faults on 4,000 small instances", len(found), 0)


def days(targets: Targets, _table: Path) -> None:
    """The search and the bound against brute force with idle time."""
    cases = [(seed, 3) for seed in range(1000, 2500)] + [(seed, 4) for seed in range(3000, 3100)]
    found = [f"{case}: {fault}" for case in cases for fault in day_faults(*case)]
    print(*found, sep="\n")
    targets.at_most(f"faults on {len(cases):,} small working days", len(found), 0)


def known(targets: Targets, table: Path) -> None:
    """Each bound is refined to its end, since that is where a wrong one would show."""
    for row in read_known(table):
        share = refined(row.load(), 1.01 * row.cost) / row.cost if row.cost else 0
        targets.at_most(f"{row.name}: bound / known cost", share, 1 + 1e-9)


def main() -> int:
    parts = {part.__name__: part for part in (exact, small, days, known)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--table", type=Path, default=THESIS_CELLS, help="CSV of file,cost")
    arguments, targets = parser.parse_args(), Targets()
    for name in arguments.parts:
        parts[name](targets, arguments.table)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
