"""Ending a process when the run that it serves is gone, even if that was killed or cut off."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

# How long a host goes on without an answer from the broker.
SILENCE_SECONDS = 60
SECONDS_BETWEEN_CALLS = 1


def follow_parent(end: Callable[[], object], parent: int) -> None:
    """Call `end` once `parent`, which started this process, has died.

    `os.getppid` would not do: a wrapper may stand between the two, as in every venv on Windows.
    """

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.1)
        end()

    threading.Thread(target=watch, daemon=True).start()


def follow_broker(end: Callable[[], object], host: str, port: int) -> None:
    """Call `end` once SCOOP's broker has closed its port, or has long been silent."""

    def watch() -> None:
        heard = time.perf_counter()
        while time.perf_counter() < heard + SILENCE_SECONDS:
            try:
                # ZeroMQ greets whoever connects. An ssh tunnel accepts a call even if its far end is gone.
                with socket.create_connection((host, port), timeout=5) as call:
                    if not call.recv(1):
                        break
                heard = time.perf_counter()
            except ConnectionRefusedError:
                break
            except OSError:
                pass
            time.sleep(SECONDS_BETWEEN_CALLS)
        end()

    threading.Thread(target=watch, daemon=True).start()
