"""When a run ends: on generations, on time, for want of improvement, or on Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from scheddeliv_deap.solving.settings import Settings

# Under SCOOP one Ctrl-C arrives up to four times, as each process above passes it on.
ECHO_SECONDS = 0.25
# How long after the deadline a worker's answer is still waited for.
GRACE_SECONDS = 0.1
# A search gets this long even if loading has used up the limit, since its first moments gain the most.
LEAST_SECONDS = 0.15


class Budget:
    """The limits of one run, and how much of them is used."""

    def __init__(self, settings: Settings, started: float, reserve: float = 0) -> None:
        self.settings = settings
        self.started = started
        seconds = (settings.time_limit or math.inf) - reserve
        self.deadline = max(started + seconds, time.monotonic() + LEAST_SECONDS)
        self.interrupted_at: float | None = None
        self._is_breakable = True

    def seconds(self) -> float:
        return time.monotonic() - self.started

    def used(self, generation: int) -> float | None:
        """The share of the nearest limit that is used, or None if only a stall can end the run."""
        limits = ((generation, self.settings.generations), (self.seconds(), self.settings.time_limit))
        return max((min(1.0, spent / limit) for spent, limit in limits if limit), default=None)

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def overrun(self) -> bool:
        """Whether work that is still under way should be dropped."""
        return self.interrupted_at is not None or self.remaining() < -GRACE_SECONDS

    def reason_to_stop(self, generation: int, stalled: int, next_seconds: float) -> str | None:
        """Why to stop now, if the next generation is expected to take `next_seconds`."""
        if self.interrupted_at is not None:
            return "interrupted"
        if generation == self.settings.generations:
            return "generations"
        if stalled == self.settings.stall:
            return "stall"
        # Stop at whichever generation's end lies nearest to the deadline.
        return "time" if self.remaining() <= next_seconds / 2 else None

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let Ctrl-C end the run after this generation. A second one raises KeyboardInterrupt at once."""
        ignored = signal.getsignal(signal.SIGINT) == signal.SIG_IGN
        if ignored or threading.current_thread() is not threading.main_thread():
            yield
            return
        usual = signal.signal(signal.SIGINT, self._interrupt)
        try:
            yield
        finally:
            if self.interrupted_at is not None:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                time.sleep(ECHO_SECONDS)
            signal.signal(signal.SIGINT, usual or signal.SIG_DFL)

    @contextmanager
    def unbroken(self) -> Iterator[None]:
        """Inside, even a second Ctrl-C only asks the run to end."""
        self._is_breakable = False
        try:
            yield
        finally:
            self._is_breakable = True

    def _interrupt(self, *_: object) -> None:
        now = time.monotonic()
        if self.interrupted_at is None:
            self.interrupted_at = now
        elif self._is_breakable and now > self.interrupted_at + ECHO_SECONDS:
            self.interrupted_at = now
            raise KeyboardInterrupt
