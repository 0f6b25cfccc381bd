"""What the drills share."""

import json
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import psutil

PLAIN = (sys.executable, "-m", "scheddeliv_deap.run")
SCOOP = (sys.executable, "-m", "scoop", "-q", "-n", "2", "-m", "scheddeliv_deap.run")
failures: list[str] = []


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
