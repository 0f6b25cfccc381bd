"""Compiling routines on all cores, and telling the user how far that has come.

Other processes compile into the cache, and this one then loads from it. Run as a program, this is such a
process: it reads the name of a task from each line, and answers with a line when that is done.
"""

import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pkgutil import resolve_name
from typing import Any

from numba.core import event

from scheddeliv_deap.errors import LOG
from scheddeliv_deap.parallel.workers import core_count

# A process takes about as long to start as so many routines take to compile.
ROUTINES_PER_PROCESS = 8
SECONDS_BETWEEN_LINES = 3
_lock = threading.RLock()


class Compilation(event.Listener):
    """Notices whether Numba compiles, as opposed to loading from its cache. The first time, it says so."""

    is_announced = False

    def __init__(self) -> None:
        self.happened = False

    def on_start(self, _: object) -> None:
        self.happened = True
        if not Compilation.is_announced:
            Compilation.is_announced = True
            LOG.warning("Compiling the solver. This can take half a minute, and the next such run need not.")

    def on_end(self, _: object) -> None:
        """Numba requires this method."""


@contextmanager
def announced() -> Iterator[Compilation]:
    """Tell the user if anything is compiled inside the block."""
    listener = Compilation()
    with event.install_listener("numba:compile", listener):
        yield listener


def load_all(routines: Sequence[Any], warm_ups: Sequence[Callable[[], object]] = ()) -> None:
    """Load these `Routine`s. If many must be compiled, other processes also run the functions `warm_ups`."""
    with _lock:
        missing = [each for each in routines if not each.load(may_compile=False)]
        if not missing:
            return
        count = (
            min(core_count() - 1, len(missing) // ROUTINES_PER_PROCESS) if missing[0].cache.is_writable else 0
        )
        names = [f"{function.__module__}:{function.__name__}" for function in warm_ups] if count else []
        tasks, done = deque([*names, *(each.name for each in missing)]), list[str]()
        total, told = len(tasks), time.perf_counter()
        with announced(), event.trigger_event("numba:compile"), ExitStack() as stack:
            helpers = [stack.enter_context(_helper(tasks, done)) for _ in range(count)]
            # Neighbours in the list share code that is inlined, so this process works from the other end.
            while (name := _taken(tasks.pop)) or any(helper.is_alive() for helper in helpers):
                if name:
                    _work(name)
                    done.append(name)
                else:
                    time.sleep(0.01)
                if time.perf_counter() > told + SECONDS_BETWEEN_LINES:
                    LOG.warning("Compiled %s of %s parts.", len(done), total)
                    told = time.perf_counter()
        for each in missing:
            each.load()


def _taken(pop: Callable[[], str]) -> str | None:
    try:
        return pop()
    except IndexError:
        return None


def _work(name: str) -> None:
    function = resolve_name(name)
    routine = getattr(getattr(function, "propose", function), "routine", None)
    if routine:
        routine.load()
    else:
        function()


@contextmanager
def _helper(tasks: deque[str], done: list[str]) -> Iterator[threading.Thread]:
    """A thread that hands tasks to a new process. If that fails, its task is left to the caller."""
    processes: list[subprocess.Popen[str]] = []

    def feed() -> None:
        with (
            suppress(OSError, ValueError),
            subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            ) as process,
        ):
            processes.append(process)
            assert process.stdout is not None
            while name := _taken(tasks.popleft):
                print(name, file=process.stdin, flush=True)
                if not process.stdout.readline():
                    break
                done.append(name)
            process.kill()

    thread = threading.Thread(target=feed, daemon=True)
    thread.start()
    try:
        yield thread
    finally:
        tasks.clear()
        for process in processes:
            process.kill()


if __name__ == "__main__":
    for line in sys.stdin:
        _work(line.strip())
        print(flush=True)
