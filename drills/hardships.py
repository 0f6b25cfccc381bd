"""Two first runs at once from a read-only install; runs and the screen on bad disks. It needs root."""

import argparse
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from drilling import PLAIN, Day, Screen, exit_status, expect, finish, plan_in, save_plant, start

import scheddeliv_deap

RUN = ("short-n80-m4", "--seed", 1, "--generations", 3, "--quiet")
INSTALL = (sys.prefix, Path(scheddeliv_deap.__file__).parents[1])


def under(*mounts: str) -> tuple[str, ...]:
    """The start of a command that has these mounts to itself."""
    return ("unshare", "-m", "sh", "-c", " && ".join([*mounts, 'exec "$@"']), "sh")


def read_only(path: object) -> str:
    return f"mount --bind '{path}' '{path}' && mount -o remount,bind,ro '{path}'"


def first_runs() -> None:
    cache = os.environ | {"NUMBA_CACHE_DIR": os.path.abspath("compiled")}
    sealed, started = under(*map(read_only, INSTALL)), time.monotonic()
    runs = [start(*sealed, *PLAIN, *RUN, "--out", out, env=cache) for out in "ab"]
    both = all("Compiling" in run.communicate()[1] and run.returncode == 0 for run in runs)
    expect(both, f"two first runs at once from a read-only install, in {time.monotonic() - started:.0f} s")
    third = finish(*sealed, *PLAIN, *RUN, "--out", "c", env=cache)
    same = plan_in(Path("a")) == plan_in(Path("b")) == plan_in(Path("c"))
    expect(same and not third.stderr, "a third used their cache, and all three gave one plan")


def runs_on_bad_disks() -> None:
    done = finish(*under(read_only("disk")), *PLAIN, *RUN, "--out", "disk/out")
    expect(done.returncode == 2 and not done.stdout, f"read-only folder: {done.stderr.strip()}")
    # The instance takes more than 4k, and the results more than 32k.
    for size, is_searched in (("4k", False), ("32k", True)):
        done = finish(*under(f"mount -t tmpfs -o size={size} none disk"), *PLAIN, *RUN, "--out", "disk/out")
        told = done.returncode == 1 and "No space left" in done.stderr and "Traceback" not in done.stderr
        expect(told and ('"routes"' in done.stdout) == is_searched, f"{size} of disk: {done.stderr.strip()}")


def remount(screen: Screen, options: str) -> None:
    """The screen's own disk, which no other process sees."""
    mount = ("mount", "-o", f"remount,{options}", screen.folder.parent)
    finish("nsenter", "-m", "-t", screen.process.pid, *mount, check=True)


def writes(day: Day, proposing: Day) -> Iterator[tuple[str, object]]:
    """Each request that writes, with its response."""
    screen = day.screen
    yield "pin", screen.request(day.url + "pin", {"base": day.version, "order": "00412", "is_pinned": True})
    yield "going back", screen.request(day.url + "undo", {"base": day.version, "number": 1})
    yield "accepting", screen.request(proposing.url + "accept", {"job": proposing.job})
    yield "printed", screen.request(day.url + "printed", {"base": 1})
    yield "plant", save_plant(screen)
    yield "upload", screen.request("exports?name=a.csv", b"id\n" * 10_000)


def is_clear(message: str, cause: str) -> bool:
    """It names the cause, and no flag, draft or piece of Python."""
    return cause in message and not re.search(r"--|\.tmp|Errno|None", message)


def screen_on_bad_disks() -> None:
    done = finish(*under(read_only("disk")), *PLAIN, "serve", "disk")
    expect(done.returncode == 2 and not done.stdout, f"screen, read-only folder: {done.stderr.strip()}")
    disk = under("mount -t tmpfs -o size=50m none disk")
    with Path("screen.log").open("w") as log, Screen("disk/desk", prefix=disk, stderr=log) as screen:
        folder = Path(f"/proc/{screen.process.pid}/root{screen.folder}")
        day, proposing = screen.example(), screen.example()
        for fault, cause in (("full", "No space left"), ("read-only", "Read-only file system")):
            proposing.propose("improve")
            before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
            usage = os.statvfs(folder)
            used = (usage.f_blocks - usage.f_bfree) * usage.f_frsize
            remount(screen, f"size={used}" if fault == "full" else "ro")
            for name, response in writes(day, proposing):
                message = response.json().get("error", "")
                expect(response.status >= 400 and is_clear(message, cause), f"{fault}, {name}: {message}")
            unsaved = screen.planned(screen.ask("exports/1/plan", {})["url"])
            message = re.search(r'class="message">(.*?)<', unsaved.ask("plan"))[1]
            expect(is_clear(message, cause), f"{fault}, a first plan: {message}")
            after = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
            is_shown = "Saved as version" in day.ask("plan") and day.ask("1/lists") and screen.ask("")
            expect(after == before and is_shown, f"{fault}: no file has changed, and the plan is shown")
            remount(screen, "rw,size=50m")
            statuses = {name: response.status for name, response in writes(day, proposing)}
            expect(set(statuses.values()) == {200}, f"{fault}, then mended: {statuses}")
    errors = Path("screen.log").read_text()
    expect("Traceback" not in errors, f"the screen's terminal has no traceback {errors}")


def main() -> int:
    drills = {"install": first_runs, "runs": runs_on_bad_disks, "screen": screen_on_bad_disks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=drills, default=drills)
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("disk").mkdir()
        for name in chosen:
            drills[name]()
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
