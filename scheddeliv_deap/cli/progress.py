"""Progress on standard error: a bar on a terminal, and plain lines elsewhere."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

# The state of a run or of a grid. It has `seconds`, and `done`, a share that may be None.
Progress = Any
Report = Callable[[Progress], None]
Describe = Callable[[Progress], str]
SECONDS_BETWEEN_LINES = 2
SECONDS_BETWEEN_FRAMES = 0.1


@contextmanager
def shown(quiet: bool, describe: Describe) -> Iterator[Report | None]:
    """The `progress` argument for a run or a grid."""
    if quiet:
        yield None
    elif sys.stderr.isatty():
        with _bar(describe) as report:
            yield report
    else:
        yield _at_most_every(SECONDS_BETWEEN_LINES, partial(_line, describe))


@contextmanager
def waiting(activity: str, is_shown: bool) -> Iterator[Callable[[], None]]:
    """Name work that has no progress of its own, until the block ends or calls what it is given."""
    started, ended = time.perf_counter(), threading.Event()

    def tell() -> None:
        while not ended.wait(SECONDS_BETWEEN_LINES):
            print(f"{activity}, {time.perf_counter() - started:.0f} s so far", file=sys.stderr, flush=True)

    if is_shown:
        threading.Thread(target=tell, daemon=True).start()
    try:
        yield ended.set
    finally:
        ended.set()


def _line(describe: Describe, progress: Progress) -> None:
    share = "" if progress.done is None else f"{progress.done:4.0%} "
    print(share + describe(progress), file=sys.stderr, flush=True)


@contextmanager
def _bar(describe: Describe) -> Iterator[Report]:
    from rich import progress as rich
    from rich.console import Console

    columns = (rich.BarColumn(), rich.TaskProgressColumn(), rich.TextColumn("{task.description}"))
    bar = rich.Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
    task = bar.add_task("", total=None)

    def draw(progress: Progress) -> None:
        bar.start()
        total = None if progress.done is None else 1
        bar.update(task, total=total, completed=progress.done, description=describe(progress), refresh=True)

    try:
        yield _at_most_every(SECONDS_BETWEEN_FRAMES, draw)
    finally:
        bar.stop()


def _at_most_every(seconds: float, report: Report) -> Report:
    last = -math.inf

    def throttled(progress: Progress) -> None:
        nonlocal last
        if progress.seconds >= last + seconds:
            last = progress.seconds
            report(progress)

    return throttled
