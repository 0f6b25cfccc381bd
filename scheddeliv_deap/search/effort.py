"""How long one annealing may take, cut into stages between which Python can look at the clock."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from scheddeliv_deap.search.annealing import BURST

FEWEST_STAGES = 20
LONGEST_STAGE_MOVES = 30_000
LONGEST_STAGE_SECONDS = 0.02


class Effort(NamedTuple):
    """A number of moves, which gives the same result anywhere, or None to use all of `seconds`."""

    moves: int | None
    seconds: float = math.inf


def stages(effort: Effort, cancelled: Callable[[], bool]) -> Iterator[tuple[float, int]]:
    """The share of the effort that is spent, from 0 to 1, and the bursts of moves to try next."""
    started = time.perf_counter()
    if effort.moves is None:
        count, bursts = math.inf, 8
    else:
        count = max(FEWEST_STAGES, effort.moves // LONGEST_STAGE_MOVES)
        bursts = math.ceil(effort.moves / count / BURST)
    stage, now = 0, started
    while stage < count and now < started + effort.seconds and not cancelled():
        by_moves, by_time = stage / count, (now - started) / effort.seconds
        # A time limit that is not in danger must leave no trace in the result.
        yield by_time if effort.moves is None or by_time > by_moves + 0.05 else by_moves, bursts
        stage, before, now = stage + 1, now, time.perf_counter()
        if effort.moves is None:
            wanted = min(LONGEST_STAGE_SECONDS, effort.seconds / (2 * FEWEST_STAGES))
            bursts = max(1, round(bursts * min(8, wanted / max(now - before, 1e-6))))
