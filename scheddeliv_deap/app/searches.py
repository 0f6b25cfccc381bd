"""The server's side of the searches: one at a time, in a process that compiles the solver as it starts."""

import math
import multiprocessing
import os
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

from scheddeliv_deap.app import worker
from scheddeliv_deap.app.days import Version
from scheddeliv_deap.app.folder import ConflictError
from scheddeliv_deap.app.worker import Failure, FirstPlan, Replan
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.solving.callbacks import Progress
from scheddeliv_deap.solving.result import Result

DIED = Failure("the search's process ended without a plan. The terminal may say why")


@dataclass(eq=False)
class Job:
    """A search for the `version` of a day after `base`. It ends with a `result` or an `error`."""

    day: str
    base: int
    version: Version
    task: FirstPlan | Replan
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    # The share that is done, the seconds and the cost of each better plan, and one to look at meanwhile.
    done: float = 0
    costs: list[tuple[float, float]] = field(default_factory=list)
    plan: Plan | None = None
    plans_seen: int = 0
    is_stopping: bool = False
    result: Result | None = None
    error: str = ""

    @property
    def is_running(self) -> bool:
        return self.result is None and not self.error


class Searches:
    """`on_end` is called in a thread of this class, with each job and its outcome."""

    def __init__(self, on_end: Callable[[Job, Result | Failure], None]) -> None:
        self._on_end, self._lock = on_end, threading.Lock()
        self._job: Job | None = None
        self._launch()

    def start(self, job: Job) -> None:
        with self._lock:
            if self._job is not None:
                raise ConflictError(
                    f"a search is under way for {self._job.day}; wait for it, or stop it there"
                )
            if not self._is_alive or not self._process.is_alive():
                self._launch()
            self._job = job
            if self.is_ready:
                self._send(job.task)

    def stop(self, job: Job) -> None:
        """It ends with its best plan, as soon as it has one."""
        with self._lock:
            if self._job is job and not job.is_stopping:
                job.is_stopping = True
                if self.is_ready:
                    self._send(worker.STOP)

    def cancel(self, job: Job) -> None:
        """A first plan can take minutes and heeds no signal, so a search goes with its process."""
        with self._lock:
            if self._job is job:
                self._job = None
                if self.is_ready:
                    self.close()
                    self._launch()

    def close(self) -> None:
        self._process.terminate()
        self._process.join()

    def _launch(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._is_alive, self.is_ready = True, False
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=worker.work, args=(theirs, os.getpid()))
        self._process.start()
        theirs.close()
        threading.Thread(target=self._listen, args=(self._connection,), daemon=True).start()

    def _send(self, message: object) -> None:
        """If the process has died, `_listen` ends its job."""
        with suppress(OSError):
            self._connection.send(message)

    def _listen(self, connection: Connection) -> None:
        message: object = None
        while message is not DIED:
            try:
                message = connection.recv()
            except (EOFError, OSError):
                message = DIED
            with self._lock:
                if connection is not self._connection:
                    return
                job = self._job
                self._take(message, job)
            if job and isinstance(message, Result | Failure):
                self._on_end(job, message)

    def _take(self, message: object, job: Job | None) -> None:
        if isinstance(message, Result | Failure):
            self._job, self._is_alive = None, message is not DIED
        elif isinstance(message, Plan) and job:
            job.plan, job.plans_seen = message, job.plans_seen + 1
        elif isinstance(message, Progress) and job:
            job.done = message.done or 0
            if message.cost < (job.costs[-1][1] if job.costs else math.inf):
                job.costs.append((message.seconds, message.cost))
        elif message == worker.READY:
            self.is_ready = True
            if job:
                self._send(job.task)
                if job.is_stopping:
                    self._send(worker.STOP)
