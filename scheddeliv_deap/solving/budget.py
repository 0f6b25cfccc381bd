"""A run's clock: how much of its limits is used, and whether it was interrupted."""

import math
import time
from contextlib import AbstractContextManager

from numba.core import event

from scheddeliv_deap.solving.interrupt import Interrupt
from scheddeliv_deap.solving.settings import Settings

# How long after the deadline a worker's answer is still waited for.
GRACE_SECONDS = 0.1
# A search gets this long even if loading has used up the limit, since its first moments gain the most.
LEAST_SECONDS = 0.15


class Budget:
    """Times are from `perf_counter`. On Windows before Python 3.13, `monotonic` ticks every 15.6 ms."""

    def __init__(self, settings: Settings, started: float, reserve: float = 0) -> None:
        self.settings = settings
        self.started = started
        seconds = (settings.time_limit or math.inf) - reserve
        self.deadline = max(started + seconds, time.perf_counter() + LEAST_SECONDS)
        self.interrupt = Interrupt()

    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def used(self, generation: int) -> float | None:
        """The share of the nearest limit that is used, or None if only a stall can end the run."""
        limits = ((generation, self.settings.planned_generations), (self.seconds(), self.settings.time_limit))
        return max((min(1.0, spent / limit) for spent, limit in limits if limit), default=None)

    def remaining(self) -> float:
        return self.deadline - time.perf_counter()

    def overrun(self) -> bool:
        """Whether work that is still under way should be dropped."""
        return self.interrupt.received or self.remaining() < -GRACE_SECONDS

    def paused_for_compiling(self) -> AbstractContextManager[object]:
        """Inside the block, the clock stands still while Numba compiles or loads a function."""
        return event.install_listener("numba:compiler_lock", _CompilingPause(self))


class _CompilingPause(event.Listener):
    """The events nest, since compiling a function compiles those that it calls."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._starts: list[float] = []

    def on_start(self, _: object) -> None:
        self._starts.append(time.perf_counter())

    def on_end(self, _: object) -> None:
        seconds = time.perf_counter() - self._starts.pop()
        if not self._starts:
            self._budget.started += seconds
            self._budget.deadline += seconds
