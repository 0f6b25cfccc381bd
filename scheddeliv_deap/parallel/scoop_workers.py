"""SCOOP's workers.

`futures.map` keeps short tasks on the main process, and waits for ever on a dead worker. So we push every
task but our own to the broker, and poll for the answers.
"""

import hashlib
import pickle
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import cloudpickle

from scheddeliv_deap.errors import LOG
from scheddeliv_deap.parallel.hook import under_scoop
from scheddeliv_deap.parallel.ports import warn_of_open_ports
from scheddeliv_deap.parallel.workers import Workers

Job = Callable[[Any], Any]
DONE, FAILED, UNKNOWN_JOB = range(3)
POLL_SECONDS = 0.0001
# How long an answer is waited for after our own batch has ended. A worker that has just got its job may have
# to compile, and later ones get a brief wait plus the time of that batch.
PATIENCE_SECONDS, BRIEF_PATIENCE_SECONDS = 60, 10
JOBS_KEPT = 4

_jobs: dict[bytes, Job] = {}


class ScoopWorkers(Workers):
    """A job, with the instance inside it, is sent once, and again only to a worker that lacks it."""

    kind = "scoop"
    shares_memory = False

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._job: Job | None = None
        self._pickled = self._key = b""
        # Tasks that were given up on. If one is answered after all, its worker is back.
        self._late: list[Any] = []

    def __call__(self, job: Job, batches: Sequence[Any]) -> list[Any]:
        from scoop import futures

        if not _is_main_task():
            return [job(batch) for batch in batches]
        warn_of_open_ports()
        if self._late:
            self._welcome_back()
        if len(batches) < 2:
            return [job(batch) for batch in batches]
        is_new = self._prepare(job)
        if not self._pickled:
            return [job(batch) for batch in batches]

        def send(index: int, with_job: bool) -> Any:
            return futures.submit(serve, self._key, self._pickled if with_job else None, batches[index])

        started = time.perf_counter()
        waiting = {send(index, is_new): index for index in range(1, len(batches))}
        futures.wait(waiting, timeout=0)
        results = {0: job(batches[0])}
        ended = time.perf_counter()
        patience = (
            PATIENCE_SECONDS if is_new else min(PATIENCE_SECONDS, BRIEF_PATIENCE_SECONDS + ended - started)
        )
        while waiting and not self.give_up():
            for future in futures.wait(waiting, timeout=0).done:
                index = waiting.pop(future)
                status, value = forget(future)
                if status == UNKNOWN_JOB:
                    waiting[send(index, True)], patience = index, PATIENCE_SECONDS
                elif status == DONE:
                    results[index] = value
                    self.batches_elsewhere += 1
                else:
                    # If the fault is the job's, it is raised here, with its traceback.
                    results[index] = job(batches[index])
                    self._go_on_alone(f"A SCOOP worker failed ({value})")
            if waiting and time.perf_counter() > ended + patience:
                self._go_on_without(list(waiting))
                break
            time.sleep(POLL_SECONDS * bool(waiting))
        return [results[index] if index in results else job(batch) for index, batch in enumerate(batches)]

    def _go_on_without(self, late: list[Any]) -> None:
        self._late += late
        self.size = max(1, self.size - len(late))
        LOG.warning("No answer from %s of SCOOP's workers. The run goes on with %s.", len(late), self.size)

    def _welcome_back(self) -> None:
        from scoop import futures

        for future in futures.wait(self._late, timeout=0).done:
            self._late.remove(future)
            self.size += forget(future)[0] != FAILED

    def _prepare(self, job: Job) -> bool:
        """Pickle `job`, unless it is the last one again. Returns whether the workers have yet to see it."""
        if job == self._job:
            return False
        previous, self._job = self._key, job
        try:
            self._pickled = cloudpickle.dumps(job)
        except Exception as error:
            self._pickled = b""
            self._go_on_alone(f"An operator cannot be sent to SCOOP's workers ({error})")
        self._key = hashlib.sha256(self._pickled).digest()
        return self._key != previous

    def _go_on_alone(self, reason: str) -> None:
        if self.size > 1:
            LOG.warning("%s. The main process goes on alone.", reason)
        self.size, self._late = 1, []


def _is_main_task() -> bool:
    """False inside a task, such as an island's run, when the other workers are busy with their own."""
    control = sys.modules.get("scoop._control")
    task = getattr(control, "current", None)
    return under_scoop() and task is not None and task.parentId[0] == -1


def forget(future: Any) -> tuple[int, Any]:
    """The answer of a task that has ended. SCOOP would keep the task, and its batch, until the run ends."""
    future._delete()
    return future.result()


def serve(key: bytes, pickled: bytes | None, batch: Any) -> tuple[int, Any]:
    """Run one batch on a worker. It never raises, because SCOOP cannot send every exception back."""
    try:
        if key not in _jobs:
            if pickled is None:
                return UNKNOWN_JOB, None
            if len(_jobs) >= JOBS_KEPT:
                del _jobs[next(iter(_jobs))]
            _jobs[key] = pickle.loads(pickled)
        return DONE, _jobs[key](batch)
    except Exception as error:
        return FAILED, f"{type(error).__name__}: {error}"
