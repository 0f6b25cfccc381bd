"""Spreading long, independent tasks over processes: our own, and SCOOP's workers if SCOOP started us.

Threads would not do, since DEAP's loop holds the GIL and draws from the global `random`. The calling process
only hands tasks out, so that it can store each result as it comes.
"""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from typing import Any, NamedTuple

import cloudpickle
from loky import ProcessPoolExecutor

from scheddeliv_deap.parallel.scoop_workers import DONE, PATIENCE_SECONDS, serve
from scheddeliv_deap.parallel.workers import Workers

POLL_SECONDS = 0.01
# Beyond our patience, a SCOOP worker gets so many times the seconds that its task should take.
SLOWNESS = 5


class Task(NamedTuple):
    """A call of `job(argument)`, and the seconds that it should take."""

    job: Callable[[Any], Any]
    argument: Any
    seconds: float


class Lost(NamedTuple):
    """In place of a result: why a task gave none."""

    cause: str


def spread(tasks: Sequence[Task], workers: Workers) -> Generator[list[tuple[int, Any]], None, None]:
    """Start `tasks` longest first. Every few milliseconds, yield the index and result of those that ended."""
    remote = workers.size - 1 if workers.kind == "scoop" else 0
    ours = [_OwnProcess() for _ in range(workers.size - remote)]
    theirs = [_ScoopWorker() for _ in range(remote)]
    waiting = deque(sorted(range(len(tasks)), key=lambda index: -tasks[index].seconds))
    hands: list[_OwnProcess | _ScoopWorker] = [*ours, *theirs]
    busy: dict[_OwnProcess | _ScoopWorker, int] = {}
    unfinished = set(waiting)
    try:
        while unfinished:
            ended = [(busy.pop(hand), hand.result()) for hand in list(busy) if hand.is_done()]
            news = {index: result for index, result in ended if index in unfinished}
            unfinished -= news.keys()
            for hand in (hand for hand in hands if hand not in busy):
                if not waiting and hand in ours:
                    # SCOOP never tells of a dead worker, so our own process takes on what is overdue.
                    waiting += [busy[late] for late in theirs if late in busy and late.overdue()][:1]
                    waiting = deque(index for index in waiting if index in unfinished)
                if waiting:
                    busy[hand] = waiting.popleft()
                    hand.start(tasks[busy[hand]])
            yield list(news.items())
            time.sleep(0 if news else POLL_SECONDS)
    finally:
        for hand in ours:
            hand.close(kill=hand in busy)


class _OwnProcess:
    """One process, in a pool of its own so that its death costs only its own task."""

    _future: Future[Any]

    def __init__(self) -> None:
        self._pool: Any = None

    def start(self, task: Task) -> None:
        if self._pool is None:
            self._pool = _deaf_pool()
        self._future = self._pool.submit(task.job, task.argument)

    def is_done(self) -> bool:
        return self._future.done()

    def result(self) -> Any:
        if (error := self._future.exception()) is None:
            return self._future.result()
        self.close(kill=True)
        return Lost(f"its process failed ({type(error).__name__})")

    def close(self, kill: bool) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=kill)
            self._pool = None


class _ScoopWorker:
    """A place for one task at SCOOP's broker, which hands it to an idle worker."""

    def start(self, task: Task) -> None:
        from scoop import futures

        pickled = cloudpickle.dumps(_call)
        self._future = futures.submit(serve, b"crew", pickled, cloudpickle.dumps(task))
        self._deadline = time.monotonic() + PATIENCE_SECONDS + SLOWNESS * task.seconds

    def is_done(self) -> bool:
        from scoop import futures

        return bool(futures.wait([self._future], timeout=0).done)

    def overdue(self) -> bool:
        """True once for each task that is late."""
        if late := time.monotonic() > self._deadline:
            self._deadline = float("inf")
        return late

    def result(self) -> Any:
        status, value = self._future.result()
        return value if status == DONE else Lost(f"a SCOOP worker failed ({value})")


def _call(pickled: bytes) -> Any:
    task = cloudpickle.loads(pickled)
    return task.job(task.argument)


def _deaf_pool() -> Any:
    """A started process that ignores Ctrl-C, as it does if it is born while its parent ignores it."""
    pool = ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(), sys.path))
    if threading.current_thread() is threading.main_thread():
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            pool.submit(int)
        finally:
            signal.signal(signal.SIGINT, usual or signal.SIG_DFL)
    return pool


def _follow(parent: int, path: list[str]) -> None:
    """Import from where the parent does, and end when it ends, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    sys.path[:] = path
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
