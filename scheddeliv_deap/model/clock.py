"""Times as a planner reads them: plain numbers, or clock times if the instance has a start time."""

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.wording import figure, figures, short

DAY = 24 * 60
START_TIME = re.compile(r"(?:([0-9]{4}-[0-9]{2}-[0-9]{2})[ T])?([01][0-9]|2[0-3]):([0-5][0-9])")
# A time later than this, in minutes from the start, is shown as a number. pandas's dates end in 2262.
HORIZON = 100 * 365 * DAY
YEARS = range(1900, 2151)


class Clock(NamedTuple):
    """Time 0 is so many `minutes` into its `day`. Without `minutes`, times are plain numbers."""

    minutes: int | None = None
    day: date | None = None

    def shows(self, time: float) -> bool:
        """Whether `time` has a clock time."""
        return self.minutes is not None and time < HORIZON

    def value(self, time: float, step: int = 1) -> float | datetime | timedelta:
        """`time` in steps of so many seconds: with its date, or else from the midnight before the start."""
        if self.minutes is None or not self.shows(time):
            return time
        since_midnight = timedelta(seconds=round(60 * (self.minutes + time) / step) * step)
        if self.day is None:
            return since_midnight
        return datetime.combine(self.day, datetime.min.time()) + since_midnight

    def text(self, time: float, *, seconds: bool = False, dated: bool = True) -> str:
        """Such as 08:30, 01:30 +1d, or 2026-03-02 08:30. Unless `dated`, the day counts from the start's."""
        if self.minutes is None or not self.shows(time):
            return figure(time, 12 if seconds else 6)
        step = 1 if seconds else 60
        days, rest = divmod(round(60 * (self.minutes + time) / step) * step, 60 * DAY)
        hours = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if seconds else "")
        if self.day is not None and dated:
            return f"{self.day + timedelta(days)} {hours}"
        return f"{hours} +{days}d" if days else hours

    def brief(self, time: float) -> str:
        """`time` as lists show it: to the minute, or as a short number."""
        return self.text(time, dated=False) if self.shows(time) else short(time)

    def length(self, time: float) -> str:
        """A length of time as lists show it."""
        if self.minutes is None:
            return short(time)
        return "under 0.1 min" if 0 < time < 0.05 else f"{short(time, 1)} min"

    def lengths(self, *times: float) -> list[str]:
        """Lengths of time, with enough detail to tell them apart."""
        texts = list(map(self.length, times))
        unit = "" if self.minutes is None else " min"
        return texts if len(set(texts)) == len(set(times)) else [text + unit for text in figures(*times)]

    def texts(self, *times: float) -> list[str]:
        """`times`, with enough detail to tell them apart."""
        if self.minutes is not None:
            for seconds in (False, True):
                texts = [self.text(time, seconds=seconds) for time in times]
                if len(set(texts)) == len(set(times)):
                    return texts
        return [text if self.minutes is None else f"minute {text}" for text in figures(*times)]


def clock_from(start_time: object) -> Clock:
    """The clock of an instance with this `start_time`."""
    if start_time is None:
        return Clock()
    if match := isinstance(start_time, str) and START_TIME.fullmatch(start_time):
        try:
            day = date.fromisoformat(match[1]) if match[1] else None
        except ValueError as error:
            raise InputError(f"start_time: {start_time!r} is no date: {error}") from None
        if day is None or day.year in YEARS:
            return Clock(60 * int(match[2]) + int(match[3]), day)
        raise InputError(f"start_time: the year must lie between {YEARS[0]} and {YEARS[-1]}, not {day.year}")
    raise InputError(f'start_time must be like "08:00" or "2026-03-02 08:00", not {start_time!r}')
