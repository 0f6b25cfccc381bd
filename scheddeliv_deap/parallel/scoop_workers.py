"""SCOOP's workers.

`futures.map` keeps short tasks on the main process, and waits for ever on a dead worker. So we push every
task but our own to the broker, and poll for the answers.
"""

import hashlib
import logging
import pickle
import time
from collections.abc import Callable, Sequence
from typing import Any

import cloudpickle

from scheddeliv_deap.parallel.workers import Workers

Job = Callable[[Any], Any]
DONE, FAILED, UNKNOWN_JOB = range(3)
POLL_SECONDS = 0.0001
# A worker on another host may have to compile first.
PATIENCE_SECONDS = 75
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

    def __call__(self, job: Job, batches: Sequence[Any]) -> list[Any]:
        from scoop import futures

        if len(batches) < 2:
            return [job(batch) for batch in batches]
        is_new = self._prepare(job)
        if not self._pickled:
            return [job(batch) for batch in batches]

        def send(index: int, with_job: bool) -> Any:
            return futures.submit(serve, self._key, self._pickled if with_job else None, batches[index])

        started = time.monotonic()
        waiting = {send(index, is_new): index for index in range(1, len(batches))}
        futures.wait(waiting, timeout=0)
        results = {0: job(batches[0])}
        overdue = time.monotonic() + PATIENCE_SECONDS + 2 * (time.monotonic() - started)
        while waiting and not self.give_up():
            for future in futures.wait(waiting, timeout=0).done:
                index = waiting.pop(future)
                status, value = future.result()
                if status == UNKNOWN_JOB:
                    waiting[send(index, True)] = index
                elif status == DONE:
                    results[index] = value
                    self.batches_elsewhere += 1
                else:
                    # If the fault is the job's, it is raised here, with its traceback.
                    results[index] = job(batches[index])
                    self._go_on_alone(f"A SCOOP worker failed ({value})")
            if waiting:
                if time.monotonic() > overdue:
                    self._go_on_alone("A SCOOP worker does not answer")
                    break
                time.sleep(POLL_SECONDS)
        return [results[index] if index in results else job(batch) for index, batch in enumerate(batches)]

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
            logging.getLogger("scheddeliv_deap").warning("%s. The main process goes on alone.", reason)
        self.size = 1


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
