"""How the default method scales: with the size of the instance, with time, and with SCOOP's workers.

    python benchmarks/scaling.py size largest day steps fleets growth long workers

Exits 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

from common import SCOOP, Run, confirmed_cost, gap, run_command, warm_up
from targets import Targets

import scheddeliv_deap as sd

SIZES = ((120, 8, 4), (1200, 20, 40), (5000, 20, 166))


def size(targets: Targets, _: argparse.Namespace) -> None:
    for sizes in SIZES:
        instance = sd.generate(*sizes)
        with tempfile.TemporaryDirectory() as folder:
            sd.save(instance, path := Path(folder, "instance.json"))
            for limit in (1, 3, 10):
                run = run_command(path, "--time-limit", limit, "--seed", 1)
                saving = -gap(run.plan.cost, run.record["baselines"]["wspt-nearest"])
                print(f"{instance}, limit {limit} s: first plan at {run.first_plan:.2f} s,", end=" ")
                print(f"{run.megabytes:.0f} MB, {saving:.1f}% below W_SPT-nearest")
                targets.at_most("  command's time over its limit (s)", run.seconds - limit, 0.5)
                called = sd.solve(sd.load(path), time_limit=limit, seed=1).seconds
                targets.at_most("  solve's time over its limit (s)", called - limit, 0.5)


def largest(targets: Targets, arguments: argparse.Namespace) -> None:
    instance = sd.generate(10_000, 20)
    with tempfile.TemporaryDirectory() as folder:
        sd.save(instance, path := Path(folder, "instance.json"))
        run = run_command(path, "--time-limit", 60, "--seed", 1)
    saving = -gap(
        confirmed_cost(instance, run.plan, arguments.checker), run.record["baselines"]["wspt-nearest"]
    )
    print(f"{instance}: first plan at {run.first_plan:.1f} s, {saving:.1f}% below W_SPT-nearest")
    targets.at_most("  command's time over its limit (s)", run.seconds - 60, 0.5)
    targets.at_most("  memory (MB)", run.megabytes, 1200)


def day(targets: Targets, arguments: argparse.Namespace) -> None:
    for seed in range(3):
        run = _feasible_run(sd.generate(1000, 10, 30, fields="day", seed=seed), 9, arguments)
        targets.at_most("  command's time (s)", run.seconds, 10)
        targets.at_most("  memory (MB)", run.megabytes, 1000)


def steps(targets: Targets, arguments: argparse.Namespace) -> None:
    for fields in ("steps", ("steps", "batches", "max-wait", "windows", "trips"), "shop"):
        for seed in range(2):
            run = _feasible_run(sd.generate(1000, 12, 30, fields=fields, seed=seed), 1, arguments)
            targets.at_most("  first plan (s)", run.first_plan, 10)
            targets.at_most("  memory (MB)", run.megabytes, 500)


def fleets(targets: Targets, arguments: argparse.Namespace) -> None:
    for fields in ("fleet", "whole"):
        for seed in (31, 32, 33):
            run = _feasible_run(sd.generate(1000, 24, fields=fields, seed=seed), 1, arguments)
            targets.at_most("  first plan (s)", run.first_plan, 10)


def _feasible_run(instance: sd.Instance, limit: float, arguments: argparse.Namespace) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        sd.save(instance, path := Path(folder, "instance.json"))
        # This fails unless the command finds a feasible plan.
        run = run_command(path, "--time-limit", limit, "--seed", 1)
    cost = confirmed_cost(instance, run.plan, arguments.checker)
    print(f"{instance}: costs {cost:.0f}, and the command takes {run.seconds:.1f} s")
    return run


def growth(targets: Targets, arguments: argparse.Namespace) -> None:
    """The two days take turns under a limit of 1 s. The larger then gets a minute."""
    with tempfile.TemporaryDirectory() as folder:
        paths = arguments.days or [Path(folder, f"{orders}.json") for orders in (1000, 10_000)]
        for orders, path in zip((1000, 10_000), () if arguments.days else paths, strict=False):
            sd.save(sd.generate(orders, orders // 25, orders // 12, fields="day"), path)
        pairs = [[run_command(path, "--time-limit", 1, "--seed", 1) for path in paths] for _ in range(3)]
        searched = run_command(paths[1], "--time-limit", 60, "--seed", 1)
        cost = confirmed_cost(sd.load(paths[1]), searched.plan, arguments.checker)
    runs = [run for pair in pairs for run in pair]
    print("seconds:", *(f"{small.seconds:.1f} and {large.seconds:.1f};" for small, large in pairs))
    targets.at_most("larger / smaller", median(large.seconds / small.seconds for small, large in pairs), 8)
    targets.at_most("orders left out", max(len(run.plan.unserved) for run in runs), 0)
    targets.at_most("memory (MB)", max(run.megabytes for run in (*runs, searched)), 1500)
    targets.at_least("a minute's saving (%)", -gap(cost, searched.record["baselines"]["dispatch"]), 0.1)
    targets.at_most("  its time over the limit (s)", searched.seconds - 60, 3)


def long(targets: Targets, arguments: argparse.Namespace) -> None:
    instance = sd.generate(*SIZES[1])
    with tempfile.TemporaryDirectory() as folder:
        sd.save(instance, path := Path(folder, "instance.json"))
        runs = [
            run_command(path, "--time-limit", limit, "--seed", seed)
            for seed, limit in enumerate((600, 60, 60, 60))
        ]
    reference, *costs = (confirmed_cost(instance, run.plan, arguments.checker) for run in runs)
    print(
        f"{instance}: {reference:.0f} in 600 s; in 60 s", *(f"{gap(cost, reference):+.2f}%" for cost in costs)
    )
    targets.at_most("60 s above 600 s (%)", gap(mean(costs), reference), 1)
    targets.at_most("first plan (s)", max(run.first_plan for run in runs), 3)
    targets.at_most("memory (MB)", max(run.megabytes for run in runs), 1024)
    targets.at_most(
        "time over the limit (s)", max(run.seconds - run.record["settings"]["time_limit"] for run in runs), 3
    )


def workers(targets: Targets, _: argparse.Namespace) -> None:
    words = ("short-n120-m8", "--seed", 1, "--generations", 4)
    pairs = [[run_command(*words, launcher=(*SCOOP, count)) for count in "12"] for _ in range(5)]
    targets.at_most("different plans", len({str(run.plan) for pair in pairs for run in pair}), 1)
    ratios = [one.seconds_per_generation / two.seconds_per_generation for one, two in pairs]
    print("two workers against one:", *(f"{ratio:.2f}" for ratio in ratios))
    targets.at_least("median", median(ratios), 1.7)


def main() -> int:
    parts = {part.__name__: part for part in (size, largest, day, steps, fleets, growth, long, workers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--checker", type=Path, help="an independent script that confirms each plan")
    parser.add_argument("--days", type=Path, nargs=2, metavar="FILE", help="your own two days, for growth")
    arguments, targets = parser.parse_args(), Targets()
    warm_up()
    for name in arguments.parts:
        parts[name](targets, arguments)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
