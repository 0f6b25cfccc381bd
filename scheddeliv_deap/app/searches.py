"""The server's side of the searches: one at a time, in a process that compiles the solver as it starts."""

import math
import multiprocessing
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from scheddeliv_deap.app import worker
from scheddeliv_deap.app.days import Version
from scheddeliv_deap.app.folder import ConflictError
from scheddeliv_deap.app.worker import Failure, FirstPlan, Replan
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.solving.callbacks import Progress
from scheddeliv_deap.solving.result import Result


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
            if not self._process.is_alive():
                self._launch()
            self._job = job
            if self.is_ready:
                self._connection.send(job.task)

    def stop(self, job: Job) -> None:
        """A search ends with its best plan. One that waits for the compiler is given up."""
        with self._lock:
            if self._job is job and self.is_ready:
                self._connection.send(worker.STOP)
                return
            is_waiting = self._job is job
        if is_waiting:
            self._end(Failure("the search was stopped before it began"))

    def close(self) -> None:
        self._process.terminate()
        self._process.join()

    def _launch(self) -> None:
        context, self.is_ready = multiprocessing.get_context("spawn"), False
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=worker.work, args=(theirs,))
        self._process.start()
        theirs.close()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        connection, process = self._connection, self._process
        try:
            while True:
                self._take(connection.recv())
        except (EOFError, OSError):
            process.join()
            if process is self._process:
                self._end(Failure("the search's process ended without a plan. The terminal may say why"))

    def _take(self, message: object) -> None:
        job = self._job
        if isinstance(message, Result | Failure):
            self._end(message)
        elif isinstance(message, Plan) and job:
            job.plan, job.plans_seen = message, job.plans_seen + 1
        elif isinstance(message, Progress) and job:
            job.done = message.done or 0
            if message.cost < (job.costs[-1][1] if job.costs else math.inf):
                job.costs.append((message.seconds, message.cost))
        elif message == worker.READY:
            with self._lock:
                self.is_ready = True
                if self._job:
                    self._connection.send(self._job.task)

    def _end(self, outcome: Result | Failure) -> None:
        with self._lock:
            job, self._job = self._job, None
        if job:
            self._on_end(job, outcome)
