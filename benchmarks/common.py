"""What the benchmarks share: tables of known costs, checked runs, and running the command."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import scheddeliv_deap as sd

THESIS_CELLS = Path(__file__).with_name("thesis_cells.csv")
SCOOP = ("-m", "scoop", "-q", "-n")


class Known(NamedTuple):
    name: str
    source: str
    cost: float


def read_known(table: Path, only: list[str] | None = None) -> list[Known]:
    """The rows whose names hold a word of `only`: `cell,reference`, or `file,cost` for files beside it."""
    with table.open(newline="") as file:
        known = [
            Known(row["cell"], row["cell"], float(row["reference"]))
            if "cell" in row
            else Known(row["file"].removesuffix(".json"), str(table.parent / row["file"]), float(row["cost"]))
            for row in csv.DictReader(file)
        ]
    return [row for row in known if not only or any(word in row.name for word in only)]


def gap(cost: float, reference: float) -> float:
    """Per cent above the reference."""
    return 100 * (cost / reference - 1)


def warm_up() -> None:
    """Compile or load the kernels, so that no measured run does."""
    sd.solve(sd.load("worked-example"), generations=1)


def confirmed_cost(instance: sd.Instance, plan: sd.Plan, checker: Path | None) -> float:
    """The plan's cost by the plain pricing, and by the script `checker INSTANCE PLAN` if there is one."""
    pricing = sd.check(instance, plan)
    if pricing.violations:
        sys.exit(f"{instance.name}: {pricing.violations[0]}")
    if checker:
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "instance.json"), Path(folder, "plan.json")
            sd.save(instance, files[0])
            sd.save(sd.Plan(plan.machines, plan.routes, pricing.cost), files[1])
            subprocess.run([sys.executable, checker, *files], check=True, stdout=subprocess.DEVNULL)
    return pricing.cost


class Run(NamedTuple):
    """One run of the command. Seconds count from before Python starts. Memory is its largest process's."""

    first_plan: float
    seconds: float
    megabytes: float
    seconds_per_generation: float
    record: dict[str, Any]
    plan: sd.Plan


def run_command(*words: object, launcher: tuple[str, ...] = ()) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *launcher, "-m", "scheddeliv_deap.run", *map(str, words), "--out", folder]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
            next(line for line in run.stderr if "generation 0" in line)
            first_plan = time.perf_counter() - started
            run.stderr.read()
            megabytes = os.wait4(run.pid, 0)[2].ru_maxrss / 1024
        seconds = time.perf_counter() - started
        with Path(folder, "logbook.csv").open() as file:
            times = [float(row["seconds"]) for row in csv.DictReader(file)]
        per_generation = (times[-1] - times[0]) / max(1, len(times) - 1)
        record = json.loads(Path(folder, "run.json").read_text())
        return Run(
            first_plan, seconds, megabytes, per_generation, record, sd.load_plan(Path(folder, "plan.json"))
        )
