"""How work fits around a machine's downtime. `model.downtime` has the same in plain Python."""

from scheddeliv_deap.model.downtime import LEAST_REMAINDER, TOLERANCE
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.day.data import Day


@step
def earliest_finish(day: Day, machine: int, clock: float, duration: float) -> float:
    """When work ends that may begin at `clock`."""
    left = duration
    for index in range(day.first_downtime[machine], day.first_downtime[machine + 1]):
        stop = day.downtime[index]
        if stop.end <= clock:
            continue
        if duration == 0 or clock + left <= stop.start + TOLERANCE:
            break
        is_under_way = clock < stop.start or left < duration
        left = left - max(0.0, stop.start - clock) if stop.pause and is_under_way else duration
        clock = stop.end
    return clock + left


@step
def latest_work(day: Day, machine: int, clock: float, duration: float) -> tuple[float, float]:
    """The latest start and finish of work that must be done by `clock`."""
    finish, left = clock, duration
    for index in range(day.first_downtime[machine + 1] - 1, day.first_downtime[machine] - 1, -1):
        stop = day.downtime[index]
        if stop.start >= clock:
            continue
        if duration == 0 or clock - left >= stop.end - TOLERANCE / 1000:
            break
        is_under_way = clock > stop.end + LEAST_REMAINDER or left < duration
        if stop.pause and is_under_way:
            left -= max(0.0, clock - stop.end)
        else:
            finish, left = stop.start, duration
        clock = stop.start
    return clock - left, finish


@step
def start_to_finish_from(day: Day, machine: int, time: float, duration: float) -> float:
    """The earliest start from which work ends at `time` or later."""
    start, finish = latest_work(day, machine, time, duration)
    # Where it cannot end just then, a slightly later start carries it past the downtime.
    return start if finish >= time else start + 2 * LEAST_REMAINDER
