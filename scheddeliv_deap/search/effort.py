"""How long one annealing may take, cut into stages between which Python can look at the clock."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from scheddeliv_deap.model.features import has_single_trips, is_production_bound, is_sequenced
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.search.state import BURST

FEWEST_FOR_REGIONS = 50
FEWEST_STAGES = 4
# With steps or batches, a move takes about so many times as long as in the thesis's model.
STEPS_SLOWDOWN = 16
LONGEST_STAGE_MOVES = 30_000
LONGEST_STAGE_SECONDS = 0.02
FIRST_TIMED_BURSTS = 32
# A move can retime all steps that wait for each other, so stages are shorter for every so many of them.
STEPS_PER_SLOWDOWN = 30


class Effort(NamedTuple):
    """A number of moves, which gives the same result anywhere, or None to use all of `seconds`."""

    moves: int | None
    seconds: float = math.inf

    def split(self, share: float) -> tuple["Effort", "Effort"]:
        """This share of it, and the rest."""
        first, rest = (
            Effort(self.moves and round(self.moves * x), self.seconds * x) for x in (share, 1 - share)
        )
        return first, rest


class Stage(NamedTuple):
    """A number of bursts of moves, over which the share of the effort spent goes from `first` to `last`."""

    first: float
    last: float
    bursts: int


def has_regions(instance: Instance) -> bool:
    """Whether an offspring is annealed only around its changes."""
    return len(instance.orders) >= FEWEST_FOR_REGIONS and not is_production_bound(instance)


def offspring_moves(instance: Instance, params: SearchParams) -> float:
    """Larger plans need more moves per order to regain what a high temperature undoes.

    Where only the machines' sequences matter, many brief annealings do better than a few long ones.
    """
    orders = len(instance.orders)
    moves = max(
        params.moves_per_pair * orders**2 * max(1, orders / params.large_from),
        params.moves_per_order * orders,
    )
    moves *= params.effort
    if instance._has_steps:
        return params.moves_per_pair * len(instance._steps) ** 2 * params.effort
    if has_single_trips(instance):
        return moves * params.single_trip_effort
    return (
        moves * params.large_sequenced_effort
        if orders > params.large_from and is_sequenced(instance)
        else moves
    )


def stages(effort: Effort, cancelled: Callable[[], bool], linked_steps: int = 0) -> Iterator[Stage]:
    """Split `effort` into stages. The caller must run each stage before it asks for the next."""
    slowdown = 1 + linked_steps // STEPS_PER_SLOWDOWN
    if effort.moves is None:
        return _timed(effort.seconds, cancelled, math.ceil(FIRST_TIMED_BURSTS / slowdown))
    return _counted(effort.moves, effort.seconds, cancelled, LONGEST_STAGE_MOVES // slowdown)


def _counted(moves: int, seconds: float, cancelled: Callable[[], bool], longest: int) -> Iterator[Stage]:
    started, count = time.perf_counter(), max(FEWEST_STAGES, moves // longest)
    for stage in range(count):
        by_time = (time.perf_counter() - started) / seconds
        if by_time >= 1 or cancelled():
            return
        # A time limit that is not reached must not change the result.
        first = by_time if by_time > stage / count + 0.05 else stage / count
        yield Stage(first, min(1.0, first + 1 / count), math.ceil(moves / count / BURST))


def _timed(seconds: float, cancelled: Callable[[], bool], bursts: int) -> Iterator[Stage]:
    """The first stage has so many bursts, and each other is sized by the speed of the last."""
    started = now = time.perf_counter()
    length = 0.0
    while now + length / 2 < started + seconds and not cancelled():
        yield Stage((now - started) / seconds, min(1.0, (now + length - started) / seconds), bursts)
        before, now = now, time.perf_counter()
        taken, left = max(now - before, 1e-6), started + seconds - now
        if left < seconds / 50 and left < LONGEST_STAGE_SECONDS / 4:
            return
        length = min(LONGEST_STAGE_SECONDS, seconds / FEWEST_STAGES, left, 16 * taken)
        bursts = max(1, round(bursts * length / taken))
