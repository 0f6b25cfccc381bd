"""Run solvers by turns on a table of instances with known costs, and show how far above them they end."""

import argparse
import csv
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, stdev
from typing import NamedTuple

import solvers
from common import Known, confirmed_cost, gap, read_known, table_parser, warm_up

import scheddeliv_deap as sd
from scheddeliv_deap.parallel.workers import core_count

# Published costs are rounded to two decimals, and some are scaled after that. So a plan matches one if it
# costs at most this much more, or this share more.
MATCH, MATCH_SHARE = 0.005, 1e-7


class Run(NamedTuple):
    instance: str
    solver: str
    time_limit: float
    seed: int


class Outcome(NamedTuple):
    """A solver that states no bound has NaN."""

    cost: float
    lower_bound: float


def main() -> None:
    parser = table_parser(__doc__)
    add = parser.add_argument
    add("--solvers", nargs="+", default=["memetic"], metavar="NAME[:SECONDS]", help=solvers.HELP)
    add("--seconds", type=float, default=10)
    add("--seeds", type=int, nargs="+", default=[1, 2, 3])
    add("--jobs", type=int, default=1, help="runs at a time, which share the cores")
    add("--plans", type=Path, help="a folder that keeps memetic's best plans, if they match the known costs")
    add("--log", type=Path, help="a CSV file that gets each run; runs that it holds are not repeated")
    arguments = parser.parse_args()

    known = {row.name: row for row in read_known(arguments.table, arguments.only, arguments.instances)}
    named = (solver.partition(":") for solver in arguments.solvers)
    ways = [(name, float(seconds or arguments.seconds)) for name, _, seconds in named]
    for name, _ in ways:
        solvers.solver_named(name)
    outcomes = read_log(arguments.log)
    runs = [Run(name, *way, seed) for name in known for seed in arguments.seeds for way in ways]
    if wanted := [run for run in runs if run not in outcomes]:
        with ProcessPoolExecutor(arguments.jobs, initializer=warm_up) as pool:
            rows = [known[run.instance] for run in wanted]
            # If a run fails, `map` cancels those that wait.
            results = pool.map(partial(solved, arguments=arguments), wanted, rows)
            for run, row, (plan, outcome) in zip(wanted, rows, results, strict=True):
                outcomes[run] = outcome
                record(run, row, plan, outcome, arguments)
    report(known, [{run: outcomes[run] for run in runs[first :: len(ways)]} for first in range(len(ways))])


def read_log(log: Path | None) -> dict[Run, Outcome]:
    if log is None:
        return {}
    if not log.exists():
        log.write_text(",".join((*Run._fields, *Outcome._fields)) + "\n")
    with log.open(newline="") as file:
        _, *rows = csv.reader(file)
    return {
        Run(instance, solver, float(seconds), int(seed)): Outcome(float(cost), float(bound or "nan"))
        for instance, solver, seconds, seed, cost, bound in rows
    }


def solved(run: Run, row: Known, arguments: argparse.Namespace) -> tuple[sd.Plan, Outcome]:
    instance, workers = row.load(), max(1, core_count() // arguments.jobs)
    found = solvers.solver_named(run.solver)(instance, run.time_limit, workers, run.seed)
    plan, bound = (found.plan, found.lower_bound) if isinstance(found, sd.Result) else (found, math.nan)
    return plan, Outcome(confirmed_cost(instance, plan, arguments.checker), bound)


def record(run: Run, row: Known, plan: sd.Plan, outcome: Outcome, arguments: argparse.Namespace) -> None:
    cost, bound = outcome
    print(f"{row.name}, {run.solver}, seed {run.seed}: {cost:.2f} ({gap(cost, row.cost):+.3f}%)", flush=True)
    if arguments.log:
        with arguments.log.open("a") as file:
            line = (row.name, run.solver, f"{run.time_limit:g}", run.seed, round(cost, 4))
            csv.writer(file, lineterminator="\n").writerow((*line, round(bound, 2) if bound >= 0 else ""))
    if arguments.plans and run.solver == "memetic" and cost <= row.cost + max(MATCH, MATCH_SHARE * row.cost):
        path = arguments.plans / f"{row.name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists() or cost < sd.load_plan(path).cost:
            sd.save(plan, path, overwrite=True)


def report(known: dict[str, Known], by_way: list[dict[Run, Outcome]]) -> None:
    """Each way has the same instances and seeds, in the same order."""
    gaps = [{run: gap(each.cost, known[run.instance].cost) for run, each in way.items()} for way in by_way]
    print(
        "\nPer cent above the known cost with each seed, and the first solver's least bound as a share of it."
    )
    print("The search was tuned on the instances with a star.")
    for name, row in known.items():
        cells = (", ".join(f"{x:+.2f}" for run, x in own.items() if run.instance == name) for own in gaps)
        bound = min(each.lower_bound for run, each in by_way[0].items() if run.instance == name)
        print(f"{name + '*' * row.is_tuned:26}", *cells, f"{bound / row.cost:.1%}", sep=" | ")
    for own in gaps:
        _, solver, seconds, _ = next(iter(own))
        worst = max(mean(x for run, x in own.items() if run.instance == name) for name in known)
        line = (
            f"mean {mean(own.values()):+.3f}, worst instance {worst:+.3f}, worst run {max(own.values()):+.3f}"
        )
        if own is not gaps[0] and len(own) > 1:
            losses = [b - a for a, b in zip(gaps[0].values(), own.values(), strict=True)]
            line += f"; {mean(losses):+.3f} ± {stdev(losses) / len(losses) ** 0.5:.3f} against the first"
        print(f"{solver}, {seconds:g} s: {line}")


if __name__ == "__main__":
    main()
