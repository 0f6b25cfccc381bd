"""Long runs and the screen under a stream of requests, side by side. Their memory must stay flat."""

import argparse
import os
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
from drilling import (
    PLAIN,
    SCOOP,
    WHOLE_DAY,
    WHOLE_RUN,
    Day,
    Screen,
    change_at_random,
    exit_status,
    expect,
    family_of,
    living,
    start,
    whole_day,
)

PAPER = ("short-n40-m4", "--method", "paper", "--population", 50)
# Small populations make the most generations, which is where a leak would show.
RUNS = {
    "memetic, threads": (*PLAIN, "short-n40-m4", "--population", 2, "--generations", 10**9),
    "format 3": (*PLAIN, *WHOLE_RUN, "--population", 2, "--generations", 10**9),
    "paper, SCOOP": (*SCOOP, *PAPER),
    "paper, compiled": (*PLAIN, *PAPER, "--engine", "compiled"),
}


def megabytes(processes: list[psutil.Process]) -> float:
    return sum(process.memory_info().rss for process in living(processes)) / 1e6


def dispatch(day: Day, seconds: float) -> int:
    """Change the day and look at its pages, for so long. Returns the number of rounds."""
    rng, end, rounds = random.Random(1), time.monotonic() + seconds, 0
    while time.monotonic() < end:
        change_at_random(day, rng)
        number = rng.randint(1, day.version)
        for page in ("plan", "events", "history", f"{number}/lists?since=1", f"{number}/report.html"):
            day.ask(page)
        rounds += 1
    return rounds


def expect_flat(name: str, samples: list[float], has_worked: bool, account: str) -> None:
    early, late = max(samples[5:15]), max(samples[-10:])
    expect(
        has_worked and 0 < late < 1.05 * early, f"{name}: {early:.0f} MB early, {late:.0f} MB late. {account}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--only", nargs="*", choices=RUNS, default=RUNS, help="the runs beside the screen")
    arguments = parser.parse_args()
    seconds = arguments.seconds
    with tempfile.TemporaryDirectory() as folder, Screen(folder) as screen, ThreadPoolExecutor() as pool:
        os.chdir(folder)
        day = screen.day_of(WHOLE_DAY.name, whole_day().read_bytes())
        own = {"the screen's server": screen.processes[:1], "its search": [screen.search_process]}
        dispatching = pool.submit(dispatch, day, seconds)
        runs = {
            name: start(*RUNS[name], "--time-limit", seconds, "--quiet", "--out", name)
            for name in arguments.only
        }
        samples: dict[str, list[float]] = {name: [] for name in (*runs, *own)}
        started = time.monotonic()
        for tick in range(1, 49):
            time.sleep(max(0, started + tick * seconds / 50 - time.monotonic()))
            for name, taken in samples.items():
                taken.append(megabytes(own.get(name) or family_of(runs[name].pid)))
        for name, run in runs.items():
            account = next(line for line in run.communicate()[0].splitlines() if line.startswith("Method"))
            expect_flat(name, samples[name], run.returncode == 0, account)
        account = f"{dispatching.result()} rounds made {day.version} versions"
        for name in own:
            expect_flat(name, samples[name], day.version > 1, account)
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
