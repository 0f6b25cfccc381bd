"""The times at which a machine cannot work, and how work fits around them."""

from collections.abc import Sequence
from dataclasses import dataclass

# By how much a plan may pass any limit.
TOLERANCE = 1e-6
# Paused work needs at least this much left after the pause, or the tolerance lets it end before.
LEAST_REMAINDER = 10 * TOLERANCE


@dataclass(frozen=True)
class Downtime:
    """A time during which a machine cannot work.

    Attributes:
        start: When it begins.
        end: When it ends, which must be after `start`.
        pause: Whether work under way pauses and goes on afterwards. Otherwise no set-up or making may overlap
            it.
    """

    start: float
    end: float
    pause: bool = False


def earliest_work(downtime: Sequence[Downtime], clock: float, duration: float) -> tuple[float, float]:
    """The start and finish of work that may begin at `clock`. `downtime` is in order of time."""
    start, left = clock, duration
    for stop in downtime if duration else ():
        if stop.end <= clock:
            continue
        if clock + left <= stop.start + TOLERANCE:
            break
        is_under_way = clock < stop.start or left < duration
        if stop.pause and is_under_way:
            left -= max(0, stop.start - clock)
        else:
            start, left = stop.end, duration
        clock = stop.end
    return start, clock + left


def latest_work(downtime: Sequence[Downtime], clock: float, duration: float) -> tuple[float, float]:
    """The latest start and finish of work that must be done by `clock`."""
    finish, left = clock, duration
    for stop in reversed(downtime) if duration else ():
        if stop.start >= clock:
            continue
        if clock - left >= stop.end - TOLERANCE / 1000:
            break
        is_under_way = clock > stop.end + LEAST_REMAINDER or left < duration
        if stop.pause and is_under_way:
            left -= max(0, clock - stop.end)
        else:
            finish, left = stop.start, duration
        clock = stop.start
    return clock - left, finish


def start_to_finish_from(downtime: Sequence[Downtime], time: float, duration: float) -> float:
    """The earliest start with which work ends at `time` or later."""
    start, finish = latest_work(downtime, time, duration)
    return start if finish >= time else start + 2 * LEAST_REMAINDER


def around(stop: Downtime, others: Sequence[Downtime]) -> list[Downtime]:
    """The parts of `stop` that none of the `others` has. Those are in order of time."""
    clock, pieces = stop.start, []
    for other in (*others, Downtime(stop.end, stop.end)):
        if clock < min(other.start, stop.end):
            pieces.append(Downtime(clock, min(other.start, stop.end), stop.pause))
        clock = max(clock, other.end)
    return pieces


def working_time(downtime: Sequence[Downtime], start: float, end: float) -> float:
    """How much of the time between the two is no downtime."""
    lost = sum(max(0, min(end, stop.end) - max(start, stop.start)) for stop in downtime)
    return max(0, end - start - lost)
