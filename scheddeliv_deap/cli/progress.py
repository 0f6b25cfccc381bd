"""Progress on standard error: a bar on a terminal, and plain lines elsewhere."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from scheddeliv_deap.solving.evolution import Progress

Report = Callable[[Progress], None]
SECONDS_BETWEEN_LINES = 2
SECONDS_BETWEEN_FRAMES = 0.1


@contextmanager
def shown(quiet: bool) -> Iterator[Report | None]:
    """The `progress` argument for a run."""
    if quiet:
        yield None
    elif sys.stderr.isatty():
        with _bar() as report:
            yield report
    else:
        yield _at_most_every(SECONDS_BETWEEN_LINES, _line)


def _describe(progress: Progress) -> str:
    best = f"best {progress.cost:.2f}" if progress.cost < math.inf else "no feasible plan yet"
    return f"generation {progress.generation}, {best}, {progress.seconds:.1f} s"


def _line(progress: Progress) -> None:
    share = "" if progress.done is None else f"{progress.done:4.0%} "
    print(share + _describe(progress), file=sys.stderr, flush=True)


@contextmanager
def _bar() -> Iterator[Report]:
    from rich import progress as rich
    from rich.console import Console

    columns = (rich.BarColumn(), rich.TaskProgressColumn(), rich.TextColumn("{task.description}"))
    bar = rich.Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
    task = bar.add_task("", total=None)

    def draw(progress: Progress) -> None:
        bar.start()
        total = None if progress.done is None else 1
        bar.update(task, total=total, completed=progress.done, description=_describe(progress), refresh=True)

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
