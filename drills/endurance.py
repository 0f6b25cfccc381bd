"""Long runs, side by side, whose memory must stay flat.

python drills/endurance.py [SECONDS]
"""

import sys
import tempfile
import time
from pathlib import Path

import psutil
from drilling import PLAIN, SCOOP, exit_status, expect, living, start

PAPER = ("short-n40-m4", "--method", "paper", "--population", 50)
# Small populations make the most generations, which is where a leak would show.
RUNS = {
    "memetic, threads": (*PLAIN, "short-n40-m4", "--population", 2, "--generations", 10**9),
    "paper, SCOOP": (*SCOOP, *PAPER),
    "paper, compiled": (*PLAIN, *PAPER, "--engine", "compiled"),
}


def megabytes(pid: int) -> float:
    family = living([psutil.Process(pid), *psutil.Process(pid).children(recursive=True)])
    return sum(process.memory_info().rss for process in family) / 1e6


def main() -> int:
    seconds = float(sys.argv[1]) if sys.argv[1:] else 600
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            name: start(*words, "--time-limit", seconds, "--quiet", "--out", Path(folder, name))
            for name, words in RUNS.items()
        }
        samples: dict[str, list[float]] = {name: [] for name in runs}
        for _ in range(49):
            time.sleep(seconds / 50)
            for name, run in runs.items():
                samples[name].append(megabytes(run.pid))
        for name, run in runs.items():
            account = next(line for line in run.communicate()[0].splitlines() if line.startswith("Method"))
            early, late = max(samples[name][5:15]), max(samples[name][-10:])
            expect(
                run.returncode == 0 and late < 1.05 * early,
                f"{name}: {early:.0f} MB early, {late:.0f} MB late. {account}",
            )
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
