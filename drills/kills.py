"""`kill -9` one process of a run at a random moment, resume it if need be, and compare with the unbroken run.

python drills/kills.py [COUNT]
"""

import json
import random
import sys
import tempfile
import time
import zipfile
from collections import Counter
from pathlib import Path

import psutil
from drilling import PLAIN, SCOOP, exit_status, expect, finish, plan_in, seconds_until_gone, start

PAPER = ("short-n40-m4", "--method", "paper", "--seed", 1, "--population", 400)
RUNS = (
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
        family = [psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)]
        time.sleep(after)
        if run.poll() is not None:
            return False
        chosen(family, victim).kill()
    except (psutil.NoSuchProcess, StopIteration):
        run.communicate()
        return False
    gone = seconds_until_gone(family, 90 + 30 * (victim == "worker"))
    err = run.communicate()[1]
    whole = all(map(is_whole, folder.iterdir()))
    note = f"{victim} killed after {after:.2f} s: all gone in {gone:.1f} s, exit {run.returncode}"
    expect(gone < 90 and whole and "Traceback" not in err, note + f", files whole {err.strip()[:70]}")
    return True


def main() -> int:
    count, rng, kills = int(sys.argv[1]) if sys.argv[1:] else 50, random.Random(1), Counter()
    with tempfile.TemporaryDirectory() as name:
        plans, seconds = [], []
        for number, words in enumerate(RUNS):
            finish(*PLAIN, *words, "--out", (folder := Path(name, f"unbroken-{number}")), check=True)
            plans.append(plan_in(folder))
            seconds.append(json.loads((folder / "run.json").read_text())["seconds"])
        for attempt in range(10 * count):
            kind, victim, folder = (
                rng.randrange(len(RUNS)),
                VICTIMS[kills.total() % len(VICTIMS)],
                Path(name, str(attempt)),
            )
            if kills.total() < count and kill_one(RUNS[kind], victim, rng.uniform(0, seconds[kind]), folder):
                kills[victim] += 1
                resumed = finish(*PLAIN, "--resume", folder, "--quiet")
                complete = resumed.returncode == 0 and (folder / "report.html").exists()
                expect(
                    complete and plan_in(folder) == plans[kind],
                    f"  resumed to the same plan {resumed.stderr}",
                )
    expect(kills.total() == count, f"kills: {dict(kills)}")
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
