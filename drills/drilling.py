"""What the drills share."""

import hashlib
import json
import random
import signal
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from screens import EXPORTS, Day, Screen

PLAIN = (sys.executable, "-m", "scheddeliv_deap.run")
SCOOP = (sys.executable, "-m", "scoop", "-q", "-n", "2", "-m", "scheddeliv_deap.run")
# A day with every field takes seconds for a generation at the usual effort.
WHOLE_DAY = Path("whole.json")
WHOLE_RUN = (WHOLE_DAY, "--improve", "anneal(effort=0.05)")
failures: list[str] = []
# So a drill that is ended still takes down its servers, namespaces and folders.
signal.signal(signal.SIGTERM, signal.default_int_handler)


def expect(holds: object, claim: str) -> None:
    print("ok    " if holds else "FAILED", claim, flush=True)
    if not holds:
        failures.append(claim)


def exit_status() -> int:
    return 1 if failures else 0


def start(*words: object, **options: object) -> subprocess.Popen[str]:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([str(word) for word in words], text=True, **pipes | options)


def finish(*words: object, **options: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [str(word) for word in words], text=True, capture_output=True, timeout=600, **options
    )


def plan_in(folder: Path) -> object:
    return json.loads((folder / "plan.json").read_text())


def whole_day(path: Path = WHOLE_DAY, orders: int = 30) -> Path:
    """A day of format 3 with every field, such as steps, batches, breaks and plants."""
    sizes = ("--orders", orders, "--machines", max(8, orders // 50))
    finish(*PLAIN, "generate", *sizes, "--fields", "whole", "--out", path, check=True)
    return path


def save_plant(screen: Screen) -> object:
    """Returns the response."""
    path = Path(f"/proc/{screen.process.pid}/root{screen.folder}/plant.xlsx")
    digest = hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else ""
    return screen.request(f"plant?digest={digest}", (EXPORTS / "kitchen-plant.xlsx").read_bytes())


def search_briefly(day: Day) -> bool:
    """Whether there was a plan to accept."""
    day.send("events", kind="improve", seconds=0.3)
    day.finish_search()
    answer = {"job": day.job}
    if day.screen.request(day.url + "accept", answer).status == 200:
        return True
    day.ask("discard", answer)
    return False


def change_at_random(day: Day, rng: random.Random) -> bool:
    """As a dispatcher would. Returns whether the screen said that it has saved a version."""
    order = rng.choice(json.loads((day.run(1) / "instance.json").read_text())["orders"])["id"]
    match rng.choice(("pin", "move", "go back", "search", "plant")):
        case "pin":
            day.send("pin", order=order, is_pinned=rng.random() < 0.5)
        case "move":
            place = rng.randrange(len(day.send("places", order=order)["places"]))
            verdict = day.send("check", order=order, place=place)
            if verdict["broken"]:
                return False
            day.send("move", order=order, place=place)
        case "go back":
            day.send("undo", number=rng.randint(1, day.version))
        case "search":
            return search_briefly(day)
        case "plant":
            assert save_plant(day.screen).status == 200
            return False
    return True


def family_of(pid: int) -> list[psutil.Process]:
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def living(processes: Iterable[psutil.Process]) -> list[psutil.Process]:
    found = []
    for process in processes:
        try:
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
        except psutil.NoSuchProcess:
            continue
    return found


def seconds_until_gone(processes: list[psutil.Process], patience: float) -> float:
    """Infinite if any is left, and that is then killed."""
    started = time.monotonic()
    while living(processes) and time.monotonic() < started + patience:
        time.sleep(0.05)
    for process in (left := living(processes)):
        process.kill()
    return float("inf") if left else time.monotonic() - started
