"""A read-only install with two first runs at once, and disks that are full or read-only. It needs root."""

import os
import sys
import tempfile
import time
from pathlib import Path

from drilling import PLAIN, exit_status, expect, finish, plan_in, start

import scheddeliv_deap

RUN = ("short-n20-m4", "--seed", 1, "--generations", 3, "--quiet")
INSTALL = (sys.prefix, Path(scheddeliv_deap.__file__).parents[1])


def under(*mounts: str) -> tuple[str, ...]:
    """The start of a command that has these mounts to itself."""
    return ("unshare", "-m", "sh", "-c", " && ".join([*mounts, 'exec "$@"']), "sh")


def read_only(path: object) -> str:
    return f"mount --bind '{path}' '{path}' && mount -o remount,bind,ro '{path}'"


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["NUMBA_CACHE_DIR"] = f"{folder}/compiled"
        sealed, started = under(*map(read_only, INSTALL)), time.monotonic()
        runs = [start(*sealed, *PLAIN, *RUN, "--out", out) for out in "ab"]
        both = all("Compiling" in run.communicate()[1] and run.returncode == 0 for run in runs)
        expect(
            both,
            f"two first runs at once from a read-only install, in {time.monotonic() - started:.0f} s",
        )
        third = finish(*sealed, *PLAIN, *RUN, "--out", "c")
        same = plan_in(Path("a")) == plan_in(Path("b")) == plan_in(Path("c"))
        expect(same and not third.stderr, "a third used their cache, and all three gave one plan")

        Path("disk").mkdir()
        done = finish(*under(read_only("disk")), *PLAIN, *RUN, "--out", "disk/out")
        expect(done.returncode == 2 and not done.stdout, f"read-only folder: {done.stderr.strip()}")
        for size, is_searched in (("4k", False), ("32k", True)):
            done = finish(
                *under(f"mount -t tmpfs -o size={size} none disk"), *PLAIN, *RUN, "--out", "disk/out"
            )
            told = done.returncode == 1 and "No space left" in done.stderr and "Traceback" not in done.stderr
            expect(
                told and ('"routes"' in done.stdout) == is_searched, f"{size} of disk: {done.stderr.strip()}"
            )
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
