"""Which workers a run gets."""

import sys
from collections.abc import Callable
from typing import Any

from scheddeliv_deap.errors import require_count
from scheddeliv_deap.parallel.hook import under_scoop
from scheddeliv_deap.parallel.threads import Threads
from scheddeliv_deap.parallel.workers import Workers, core_count

MAX_THREADS = 1024


def choose_workers(threads: int | None = None) -> Workers:
    """So many threads if asked; else SCOOP's workers if SCOOP started the program; else all cores."""
    if threads is not None:
        require_count("workers", threads, 1, MAX_THREADS)
        return Threads(threads)
    if under_scoop():
        from scheddeliv_deap.parallel.scoop_workers import ScoopWorkers

        scoop = sys.modules["scoop"]
        return ScoopWorkers(max(1, scoop.SIZE)) if scoop.IS_ORIGIN else Threads(1)
    return Threads(core_count())


def workers_behind(spread: Callable[..., Any]) -> Workers | None:
    """The workers that a toolbox's `map` stands for, or None if it is the user's own.

    SCOOP's `futures.map` would send the instance with every batch, and wait for ever on a dead worker.
    """
    if isinstance(spread, Workers):
        return spread
    return choose_workers() if spread is getattr(sys.modules.get("scoop.futures"), "map", None) else None
