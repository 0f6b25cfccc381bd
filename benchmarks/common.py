"""What the benchmarks share: tables of known costs, checked runs, and running the command."""

import argparse
import csv
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import public

import scheddeliv_deap as sd

THESIS_CELLS = Path(__file__).with_name("known") / "thesis_cells.csv"
INSTANCES_HELP = "the folder that holds the table's public instances; see benchmarks/README.md"
SCOOP = ("-m", "scoop", "-q", "-n")


class Known(NamedTuple):
    name: str
    load: Callable[[], sd.Instance]
    cost: float
    is_tuned: bool


def table_parser(description: str) -> argparse.ArgumentParser:
    """The arguments of a benchmark that runs over a table of known costs."""
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add(
        "table",
        nargs="?",
        type=Path,
        default=THESIS_CELLS,
        help="a table of known costs, or a folder of instances and plans (default: the thesis's cells)",
    )
    add("--instances", type=Path, metavar="FOLDER", help=INSTANCES_HELP)
    add("--only", nargs="+", metavar="WORD", help="instances whose name holds one of these")
    add("--checker", type=Path, help="an independent script that confirms each plan")
    return parser


def read_known(table: Path, only: list[str] | None = None, instances: Path | None = None) -> list[Known]:
    """The rows whose names hold a word of `only`. A folder gives each NAME.json with its NAME.plan.json.

    The table's files are looked for in the folder `instances`.
    """
    if table.is_dir():
        folder, names = table, (path.name.removesuffix(".plan.json") for path in table.glob("*.plan.json"))
        rows = [{"file": f"{name}.json"} for name in sorted(names)]
    else:
        with table.open(newline="") as file:
            folder, rows = instances or table.parent, list(csv.DictReader(file))
    rows = [row for row in rows if not only or any(word in _name(row) for word in only)]
    for row in rows if table.is_dir() else ():
        plan = sd.load_plan(table / f"{_name(row)}.plan.json")
        row["cost"] = str(confirmed_cost(sd.load(table / row["file"]), plan, None))
    return [
        Known(
            _name(row),
            _loader(row, folder, instances),
            float(row.get("reference") or row["cost"]),
            row.get("tuned") == "yes",
        )
        for row in rows
    ]


def _name(row: dict[str, str]) -> str:
    if "file" in row:
        return row["file"].removesuffix(".json").removesuffix(".vrp")
    return row.get("cell") or row.get("name") or f"all-n{row['orders']}-s{row['seed']}"


def _loader(row: dict[str, str], folder: Path, instances: Path | None) -> Callable[[], sd.Instance]:
    """A thesis cell; a public instance; a file in `folder`; or a generated instance with every field.

    A file with a `travel` rule is a routing benchmark, whose objective is distance.
    """
    if "cell" in row:
        return partial(sd.load, row["cell"])
    if "repository" in row:
        return public.loader(row, instances)
    if "file" in row:
        options = {"objective": "distance", "travel": row["travel"]} if row.get("travel") else {}
        return partial(sd.load, folder / row["file"], **options)
    sizes = [int(row[name]) for name in ("orders", "machines", "vehicles")]
    return partial(sd.generate, *sizes, fields="all", seed=int(row["seed"]))


def gap(cost: float, reference: float) -> float:
    """Per cent above the reference."""
    return 100 * (cost / reference - 1)


def warm_up() -> None:
    """Compile or load the kernels, so that no measured run does."""
    for fields in ((), "all", "day", "shop"):
        sd.solve(sd.generate(14, 2, fields=fields), generations=1)


def confirmed_cost(instance: sd.Instance, plan: sd.Plan, checker: Path | None) -> float:
    """The plan's cost by the plain pricing, and by the script `checker INSTANCE PLAN` if there is one."""
    pricing = sd.check(instance, plan)
    if pricing.violations:
        sys.exit(f"{instance.name}: {pricing.violations[0]}")
    if checker:
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "instance.json"), Path(folder, "plan.json")
            sd.save(instance, files[0])
            sd.save(replace(plan, cost=pricing.cost), files[1])
            subprocess.run([sys.executable, checker, *files], check=True, stdout=subprocess.DEVNULL)
    return pricing.cost


class Run(NamedTuple):
    """One command's run. Seconds count from before Python starts; memory is read at each progress line."""

    first_plan: float
    seconds: float
    megabytes: float
    seconds_per_generation: float
    record: dict[str, Any]
    plan: sd.Plan


def peak_megabytes(pid: int) -> float:
    """The peak resident memory of a process and of each of its descendants, added up (Linux)."""
    try:
        peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
        children = [child.pid for child in psutil.Process(pid).children()]
    except (OSError, psutil.Error):
        return 0
    return (int(peak[1]) / 1024 if peak else 0) + sum(map(peak_megabytes, children))


def run_command(*words: object, launcher: tuple[str, ...] = ()) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *launcher, "-m", "scheddeliv_deap.run", *map(str, words), "--out", folder]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
            assert any("generation 0" in line for line in run.stderr), "the command failed"
            first_plan = time.perf_counter() - started
            megabytes = peak_megabytes(run.pid)
            for _ in run.stderr:
                megabytes = max(megabytes, peak_megabytes(run.pid))
        seconds = time.perf_counter() - started
        with Path(folder, "logbook.csv").open() as file:
            times = [float(row["seconds"]) for row in csv.DictReader(file)]
        per_generation = (times[-1] - times[0]) / (len(times) - 1) if times[1:] else math.nan
        record = json.loads(Path(folder, "run.json").read_text())
        return Run(
            first_plan, seconds, megabytes, per_generation, record, sd.load_plan(Path(folder, "plan.json"))
        )
