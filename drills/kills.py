"""`kill -9` one process at a random moment.

A run is then resumed if need be, and compared with the unbroken run. The screen is killed while it saves
and searches, and must then still have every version that it had accepted.
"""

import argparse
import json
import os
import random
import sys
import tempfile
import threading
import time
import zipfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import urllib3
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
    finish,
    plan_in,
    search_briefly,
    seconds_until_gone,
    start,
    whole_day,
)

PAPER = ("short-n40-m4", "--method", "paper", "--seed", 1, "--population", 400)
RUNS = (
    (*WHOLE_RUN, "--seed", 1, "--population", 6, "--generations", 10),
    ("bakery", "--improve", "anneal(effort=0.2)", "--seed", 1, "--population", 6, "--generations", 10),
    ("short-n40-m4", "--seed", 1, "--population", 6, "--generations", 30),
    ("paint-plant", "--seed", 1, "--population", 6, "--generations", 30),
    (*PAPER, "--generations", 500),
    (*PAPER, "--generations", 8000, "--engine", "compiled"),
)
# Under SCOOP, each process in turn. The last is the one worker that is not the main process.
VICTIMS = ("threads", "launcher", "main", "threads", "starter", "worker", "main")


def is_whole(path: Path) -> bool:
    content = path.read_bytes()
    if ".json" in path.name:
        return content.endswith(b"}\n") and bool(json.loads(content))
    if ".xlsx" in path.name:
        return zipfile.is_zipfile(path)
    if path.name == ".unfinished":
        return not content
    return content.rstrip().endswith(b"</html>") if ".html" in path.name else content.endswith(b"\n")


def chosen(family: list[psutil.Process], victim: str) -> psutil.Process:
    if victim in ("threads", "launcher", "starter"):
        return family[victim == "starter"]
    return next(each for each in family[2:] if ("--origin" in each.cmdline()) == (victim == "main"))


def kill_one(words: tuple[object, ...], victim: str, after: float, folder: Path) -> bool:
    """False if the run had ended by then."""
    run = start(*(PLAIN if victim == "threads" else SCOOP), *words, "--quiet", "--out", folder)
    while not (folder / "checkpoint.json").exists() and run.poll() is None:
        time.sleep(0.005)
    try:
        family = family_of(run.pid)
        time.sleep(after)
        if run.poll() is not None:
            return False
        chosen(family, victim).kill()
    except (psutil.NoSuchProcess, StopIteration):
        run.communicate()
        return False
    gone = seconds_until_gone(family, 90 + 30 * (victim == "worker"))
    err = run.communicate()[1]
    broken = [path.name for path in folder.iterdir() if not is_whole(path)]
    note = f"{words[0]}: {victim} killed after {after:.2f} s: all gone in {gone:.1f} s, exit {run.returncode}"
    expect(
        gone < 90 and not broken and "Traceback" not in err,
        note + f", {broken or 'files whole'} {err.strip()[:70]}",
    )
    return True


def kill_runs(count: int, rng: random.Random) -> None:
    """Each of the RUNS in turn."""
    kills = Counter[str]()
    for attempt in range(10 * count):
        if kills.total() == count:
            break
        kind, victim = kills.total() % len(RUNS), VICTIMS[kills.total() % len(VICTIMS)]
        unbroken, folder = Path(f"unbroken-{kind}"), Path(f"killed-{attempt}")
        if not unbroken.exists():
            finish(*PLAIN, *RUNS[kind], "--out", unbroken, check=True)
        seconds = json.loads((unbroken / "run.json").read_text())["seconds"]
        if kill_one(RUNS[kind], victim, rng.uniform(0, seconds), folder):
            kills[victim] += 1
            resumed = finish(*PLAIN, "--resume", folder, "--quiet")
            complete = resumed.returncode == 0 and (folder / "report.html").exists()
            same = complete and plan_in(folder) == plan_in(unbroken)
            expect(same, f"  resumed to the same plan {resumed.stderr}")
    expect(kills.total() == count, f"kills of runs: {dict(kills)}")


def keep_changing(day: Day, accepted: list[object], ended: threading.Event, rng: random.Random) -> None:
    """`accepted` gets the plan of each version that the screen says it has saved."""
    with suppress(urllib3.exceptions.HTTPError, psutil.Error):
        while not ended.is_set():
            if change_at_random(day, rng):
                accepted.append(plan_in(day.run(len(accepted) + 1)))


def kill_screen(day: Day, accepted: list[object], victim: str, rng: random.Random) -> None:
    screen, ended, after = day.screen, threading.Event(), rng.uniform(0, 3)
    # Otherwise the kill comes while the search's process starts.
    if rng.random() < 0.75 and search_briefly(day):
        accepted.append(plan_in(day.run()))
    with ThreadPoolExecutor() as pool:
        changing = pool.submit(keep_changing, day, accepted, ended, random.Random(rng.random()))
        try:
            time.sleep(after)
            family = screen.processes
            (screen.process if victim == "server" else screen.search_process).kill()
        finally:
            ended.set()
        changing.result()
    if victim == "search":
        # The first search may have been handed to the process as it died.
        expect(search_briefly(day) or search_briefly(day), "after its process was killed, a search works")
        accepted.append(plan_in(day.run()))
        family = screen.processes
        screen.process.terminate()
    gone, drafts = seconds_until_gone(family, 30), list(screen.folder.glob(".*.tmp"))
    moment = f"after {after:.2f} s{', in mid-save' if drafts else ''}"
    expect(gone < 5, f"screen: {victim} killed {moment}: all gone in {gone:.1f} s")


def check_restart(day: Day, accepted: list[object]) -> None:
    """A version may have been saved just before its answer was lost."""
    plans = [plan_in(day.run(number)) for number in range(1, day.version + 1)]
    is_kept = plans[: len(accepted)] == accepted and len(plans) <= len(accepted) + 1
    accepted[:] = plans
    paths = list(day.screen.folder.rglob("*"))
    broken = [path for path in paths if (not is_whole(path) if path.is_file() else path.suffix == ".tmp")]
    is_shown = f"Saved as version {len(plans)}" in day.ask("plan") and day.ask("history")
    expect(
        is_kept and is_shown and not broken, f"  all {len(plans)} versions are there, whole {broken or ''}"
    )


def kill_screens(count: int, rng: random.Random) -> None:
    with Path("screen.log").open("w") as log:
        with Screen("desk", stderr=log) as screen:
            day = screen.day_of(WHOLE_DAY.name, WHOLE_DAY.read_bytes())
            accepted = [plan_in(day.run())]
        for number in range(count):
            with Screen("desk", stderr=log) as day.screen:
                check_restart(day, accepted)
                kill_screen(day, accepted, "search" if number % 3 == 2 else "server", rng)
        with Screen("desk", stderr=log) as day.screen:
            check_restart(day, accepted)
            kill_during_first_plan(day)
    errors = Path("screen.log").read_text()
    expect("Traceback" not in errors, f"the screen's terminal has no traceback {errors}")


def kill_during_first_plan(day: Day) -> None:
    """For a large day, that is one long call in which the search's process sends nothing."""
    screen, large = day.screen, whole_day(Path("large.json"), 3000)
    search_briefly(day)
    screen.ask(f"exports/{screen.upload(large.name, large.read_bytes())}/plan", {})
    time.sleep(1)
    family = screen.processes
    screen.process.kill()
    gone = seconds_until_gone(family, 30)
    expect(gone < 5, f"screen: server killed during a large day's first plan: all gone in {gone:.1f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=60, metavar="N", help="kills of runs")
    parser.add_argument("--screens", type=int, default=45, metavar="N", help="kills of the screen")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        whole_day()
        kill_runs(arguments.runs, random.Random(arguments.seed))
        if arguments.screens:
            kill_screens(arguments.screens, random.Random(arguments.seed))
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
