"""Stopping on Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Under SCOOP one Ctrl-C arrives up to four times, as each process above passes it on.
ECHO_SECONDS = 0.25


class Interrupt:
    """The first Ctrl-C ends the run after this generation. A second one raises KeyboardInterrupt at once."""

    def __init__(self) -> None:
        self._received_at: float | None = None
        self._may_raise = True

    @property
    def received(self) -> bool:
        return self._received_at is not None

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Handle Ctrl-C inside the block."""
        ignored = signal.getsignal(signal.SIGINT) == signal.SIG_IGN
        if ignored or threading.current_thread() is not threading.main_thread():
            yield
            return
        usual = signal.signal(signal.SIGINT, self._handle)
        try:
            yield
        finally:
            if self.received:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                time.sleep(ECHO_SECONDS)
            signal.signal(signal.SIGINT, usual or signal.SIG_DFL)

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Inside, even a second Ctrl-C only asks the run to end."""
        self._may_raise = False
        try:
            yield
        finally:
            self._may_raise = True

    def _handle(self, *_: object) -> None:
        now = time.perf_counter()
        if self._received_at is None:
            self._received_at = now
        elif self._may_raise and now > self._received_at + ECHO_SECONDS:
            self._received_at = now
            raise KeyboardInterrupt
