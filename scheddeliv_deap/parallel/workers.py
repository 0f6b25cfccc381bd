"""What all kinds of workers have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers(ABC):
    """A `map` for up to `size` batches at a time. The caller is a worker too, and takes the first batch."""

    kind: str
    shares_memory: bool

    def __init__(self, size: int) -> None:
        self.size = size
        self.batches_elsewhere = 0
        # Once this is true, answers from other processes are not waited for.
        self.give_up: Callable[[], bool] = lambda: False

    @abstractmethod
    def __call__(self, job: Callable[[Any], Any], batches: Sequence[Any]) -> list[Any]:
        """`job(batch)` for each batch, in order."""

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return type(self), (self.size,)
