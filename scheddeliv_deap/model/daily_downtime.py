"""Working hours and breaks that repeat, written out as downtime for all the days that a plan can need."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.model.best_case import earliest_times
from scheddeliv_deap.model.clock import DAY
from scheddeliv_deap.model.downtime import TOLERANCE, Downtime, around, working_time
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.wording import figure

# After its last day a machine stays shut for as long, so that no plan gains by working round the clock then.
MOST_DAYS = 366


class UndatedStop(NamedTuple):
    """Downtime with times of day only, of which its row does not say whether it repeats."""

    stop: Downtime
    machines: list[str]
    place: str


def with_daily_downtime(
    instance: Instance, daily: dict[str, list[Downtime]], undated: Sequence[UndatedStop]
) -> Instance:
    """`daily` is by machine, and counted from midnight. Where two stops overlap, the instance's own holds."""
    daily = _with_nights(instance, daily, undated)
    if not daily:
        return instance
    usual = _three_days(daily)
    _require_room(instance, usual)
    days, midnight = _days_needed(instance, usual), -(instance._clock.minutes or 0)
    downtime, end = dict(instance.downtime), midnight + days * DAY
    for machine, stops in daily.items():
        own = _repeated(stops, instance.downtime.get(machine, ()), midnight, days)
        downtime[machine] = [*own, *around(Downtime(end, end + MOST_DAYS * DAY), own)]
    return replace(instance, downtime=downtime)


def _with_nights(
    instance: Instance, daily: dict[str, list[Downtime]], undated: Sequence[UndatedStop]
) -> dict[str, list[Downtime]]:
    """The stops that repeat, from midnight. A night without a date does, if the work lasts into the next."""
    if not undated:
        return daily
    start = instance._clock.minutes or 0
    times, finishes = instance._processing.min(axis=1), earliest_times(instance)[1]
    work = max(
        times[times < math.inf].sum() / len(instance.machines), finishes[finishes < math.inf].max(initial=0)
    )
    for stop, machines, place in undated:
        opens, closes = stop.start + start, stop.end + start
        # Work that cannot pause may leave the time before the stop unused.
        idle = 0 if stop.pause else min(stop.start, times[times < math.inf].max(initial=0))
        if work + idle + stop.end - stop.start <= stop.start + DAY:
            continue
        cause = "counts once, though the work lasts for days. To repeat it, say yes under `daily`"
        if stop.start > 0 and opens < DAY <= closes < opens + DAY:
            more = daily | {
                name: [*daily.get(name, ()), Downtime(opens, closes, stop.pause)] for name in machines
            }
            with suppress(InputError):
                _require_room(instance, _three_days(more))
                daily = more
                cause = "is a night without a date, so it repeats. If it does not, say no under `daily`"
        warn(place, cause)
    return daily


def _three_days(daily: Mapping[str, Sequence[Downtime]]) -> dict[str, list[Downtime]]:
    """Enough to show each span between two stops."""
    return {machine: _repeated(stops, (), 0, 3) for machine, stops in daily.items()}


def _repeated(
    daily: Sequence[Downtime], stops: Sequence[Downtime], midnight: float, days: int
) -> list[Downtime]:
    stops = list(stops)
    for each in sorted(daily, key=lambda stop: stop.pause):
        starts = (midnight + day * DAY for day in range(-1, days))
        own = (replace(each, start=max(0, start + each.start), end=start + each.end) for start in starts)
        stops = sorted(
            [*stops, *(piece for stop in own for piece in around(stop, stops))], key=lambda s: s.start
        )
    return stops


def _require_room(instance: Instance, usual: Mapping[str, Sequence[Downtime]]) -> None:
    longest = np.full(len(instance.machines), math.inf)
    for machine, stops in usual.items():
        breaks = [stop for stop in stops if not stop.pause]
        spans = [working_time(stops, one.end, other.start) for one, other in pairwise(breaks)]
        longest[instance.machines.index(machine)] = max(
            spans, default=working_time(stops, 0, DAY) and math.inf
        )
    for step, times in zip(instance._steps.values(), instance._processing, strict=True):
        if times.min() < math.inf and (times > longest + TOLERANCE).all(where=times < math.inf):
            column = int(times.argmin())
            raise InputError(
                f"{step} takes {figure(times[column])} min on {instance.machines[column]!r}, which works for"
                f" {figure(longest[column])} min at most without a stop; say `pause` if work may wait"
            )


def _days_needed(instance: Instance, usual: Mapping[str, Sequence[Downtime]]) -> int:
    """Until the last time that an order names, and then for twice all that the busiest machine could get."""
    times = [time for o in instance.orders for time in (*o._windows[-1], o.due, o.used_at)]
    times += [*earliest_times(instance)[1], *(stops[-1].end for stops in instance.downtime.values())]
    work = instance._processing.sum(axis=0, where=instance._processing < math.inf)
    hours = [working_time(usual.get(machine, ()), 0, DAY) or math.inf for machine in instance.machines]
    days = max((time for time in times if time < math.inf), default=0) / DAY + 2 * (work / hours).max()
    return min(MOST_DAYS, math.ceil(days) + 2)
