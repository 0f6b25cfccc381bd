"""Workers in this process. Kernels release the GIL, so threads run them side by side."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from scheddeliv_deap.parallel.workers import Workers


class Threads(Workers):
    """The threads start when first needed, and end with this object."""

    kind = "threads"
    shares_memory = True

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._pool = ThreadPoolExecutor(max(1, size - 1), thread_name_prefix="scheddeliv")

    def __call__(self, job: Callable[[Any], Any], batches: Sequence[Any]) -> list[Any]:
        others = [self._pool.submit(job, batch) for batch in batches[1:]]
        self.batches_elsewhere += len(others)
        return [job(batch) for batch in batches[:1]] + [other.result() for other in others]
