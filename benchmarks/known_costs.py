"""Run the default method on a table of instances with known costs, and show how far above them it ends."""

import argparse
import csv
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

from common import THESIS_CELLS, Known, confirmed_cost, gap, read_known, warm_up

import scheddeliv_deap as sd
from scheddeliv_deap.parallel.workers import core_count

COLUMNS = ("instance", "time_limit", "seed", "cost", "known", "seconds")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "table",
        nargs="?",
        type=Path,
        default=THESIS_CELLS,
        help="CSV of file,cost (default: the thesis's cells)",
    )
    add("--only", nargs="+", metavar="WORD", help="instances whose name holds one of these")
    add("--seconds", type=float, default=10)
    add("--seeds", type=int, nargs="+", default=[1, 2, 3])
    add("--jobs", type=int, default=1, help="runs at a time, which share the cores")
    add("--checker", type=Path, help="an independent script that confirms each plan")
    add("--plans", type=Path, help="a folder that keeps the best plan of each instance")
    add("--log", type=Path, help="a CSV file that gets each run; runs that it holds are not repeated")
    arguments = parser.parse_args()

    known = read_known(arguments.table, arguments.only)
    costs = logged_costs(arguments.log, arguments.seconds)
    warm_up()
    wanted = [(row, seed) for seed in arguments.seeds for row in known if (row.name, seed) not in costs]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        runs = [pool.submit(run, row, seed, arguments) for row, seed in wanted]
        for (row, seed), each in zip(wanted, runs, strict=True):
            plan, seconds = each.result()
            record(row, seed, plan, seconds, arguments)
            costs[row.name, seed] = plan.cost

    gaps = {row.name: [gap(costs[row.name, seed], row.cost) for seed in arguments.seeds] for row in known}
    for name, values in gaps.items():
        print(f"{name:24} mean {mean(values):+.3f}%   runs", *(f"{value:+.3f}" for value in values))
    means, worst = [mean(values) for values in gaps.values()], max(map(max, gaps.values()))
    print(f"mean {mean(means):+.3f}%, worst instance {max(means):+.3f}%, worst run {worst:+.3f}%")


def logged_costs(log: Path | None, seconds: float) -> dict[tuple[str, int], float]:
    if log is None:
        return {}
    if not log.exists():
        log.write_text(",".join(COLUMNS) + "\n")
    with log.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if float(row["time_limit"]) == seconds]
    return {(row["instance"], int(row["seed"])): float(row["cost"]) for row in rows}


def run(row: Known, seed: int, arguments: argparse.Namespace) -> tuple[sd.Plan, float]:
    instance, workers = sd.load(row.source), max(1, core_count() // arguments.jobs)
    result = sd.solve(instance, seed=seed, time_limit=arguments.seconds, workers=workers)
    confirmed_cost(instance, result.plan, arguments.checker)
    return result.plan, result.seconds


def record(row: Known, seed: int, plan: sd.Plan, seconds: float, arguments: argparse.Namespace) -> None:
    cost = plan.cost
    print(f"{row.name}, seed {seed}: {cost:.2f} ({gap(cost, row.cost):+.3f}%)", flush=True)
    if arguments.log:
        with arguments.log.open("a") as file:
            line = (row.name, f"{arguments.seconds:g}", seed, cost, row.cost, round(seconds, 2))
            csv.writer(file, lineterminator="\n").writerow(line)
    if arguments.plans:
        path = arguments.plans / f"{row.name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists() or cost < sd.load_plan(path).cost:
            sd.save(plan, path, overwrite=True)


if __name__ == "__main__":
    main()
