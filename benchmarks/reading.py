"""How long reading a table and writing the report take, and how that grows with the data.

Each is timed in a new process, with the libraries that it loads. Exits 1 if a target is missed.
Given the folder of another checkout, it also compares the times for reading with that one's.
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from targets import Targets

import scheddeliv_deap as sd
from scheddeliv_deap.formats.excel import workbook_bytes

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import os

from spreadsheets import tables_of, write_csv

ROOT = Path(__file__).resolve().parents[1]
SIZES = (1200, 4800)
TIMED = "import time, scheddeliv_deap as sd; {}; t = time.perf_counter(); {}; print(time.perf_counter() - t)"


def seconds(folder: Path, statement: str, before: str = "sd.load", checkout: Path = ROOT) -> float:
    """The least of three."""
    command = [sys.executable, "-c", TIMED.format(before, statement)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return min(
        float(subprocess.check_output(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL))
        for _ in range(3)
    )


def timings(orders: int, folder: Path) -> dict[str, float]:
    instance = sd.generate(orders, 20)
    table = tables_of(instance)["orders"]
    write_csv(folder / "orders.csv", table)
    (folder / "orders.xlsx").write_bytes(workbook_bytes({"orders": table}))
    sd.save(instance, folder / "orders.json", overwrite=True)
    solved = "result = sd.solve(sd.load('orders.json'), method='wspt-nearest')"
    report = "sd.save_report(result, 'r.html', overwrite=True)"
    report += "; sd.save_timetable(result, 't.xlsx', overwrite=True)"
    return {
        "CSV": seconds(folder, "sd.load('orders.csv', vehicles=40)"),
        "Excel": seconds(folder, "sd.load('orders.xlsx', vehicles=40)"),
        "report and timetable": seconds(folder, report, solved),
    }


def compare(other: Path, folder: Path, targets: Targets) -> None:
    """By turns, so that a busy spell slows both."""
    table = tables_of(sd.generate(SIZES[1], 20))["orders"]
    write_csv(folder / "orders.csv", table)
    (folder / "orders.xlsx").write_bytes(workbook_bytes({"orders": table}))
    lines = (ROOT / "instances/exports/german.csv").read_bytes().splitlines()
    rows = [line for line in lines if line.startswith(b"FA-")]
    copies = (b"%d-%s" % (number, rows[number % len(rows)]) for number in range(SIZES[1]))
    (folder / "export.csv").write_bytes(b"\n".join([*lines[: lines.index(rows[0])], *copies]))
    statements = {
        "CSV": "sd.load('orders.csv', vehicles=40)",
        "Excel": "sd.load('orders.xlsx', vehicles=40)",
        "an export": f"sd.load('export.csv', plant={str(ROOT / 'instances/exports/german-plant.xlsx')!r})",
    }
    for what, statement in statements.items():
        rounds = [[seconds(folder, statement, checkout=each) for each in (ROOT, other)] for _ in range(3)]
        ours, theirs = map(min, zip(*rounds, strict=True))
        targets.at_most(f"{what}, {SIZES[1]} orders, {ours:.2f} s against {theirs:.2f} s", ours / theirs, 1)


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large, small = (timings(orders, folder) for orders in reversed(SIZES))
        for what in small:
            targets.at_most(f"{what}, {SIZES[0]} orders (s)", small[what], 3)
            targets.at_most("  times as long for four times the orders", large[what] / small[what], 4.4)
        instance = sd.load(folder / "orders.json")
        matrix = tables_of(replace(instance, travel=instance.travel_times))["travel"]
        write_csv(folder / "travel.csv", matrix)
        (folder / "travel.xlsx").write_bytes(workbook_bytes({"travel": matrix}))
        for kind in ("csv", "xlsx"):
            taken = seconds(folder, f"sd.load('orders.csv', vehicles=40, travel='travel.{kind}')")
            targets.at_most(f"with a full matrix as {kind} (s)", taken, 3)
        if sys.argv[1:]:
            compare(Path(sys.argv[1]).resolve(), folder, targets)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
