"""Clock times and dates as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.clock import DAY, Clock, clock_from

CLOCK = (
    r"(?P<half>上午|下午)? ?(?P<hour>[0-9]{1,3})"
    r"(?::(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]{1,9})?))?"
    r"|(?= ?[ap]\.?m))(?: ?(?P<meridiem>[ap])\.?m\.?)?(?: ?\+(?P<days>[0-9]{1,4}) ?d)?"
)
DATE = r"(?P<a>[0-9]{1,4})(?P<mark>[-/.]) ?(?P<b>[0-9]{1,2})(?P=mark) ?(?P<c>[0-9]{1,4})"
MOMENT = re.compile(rf"(?:{DATE}(?:$|t|,? +))?(?:{CLOCK})?")
# Other ways to write a time, each with its plain form: as pandas does, in German, and in Chinese.
SPELLINGS: tuple[tuple[str, Any], ...] = (
    (r"^([0-9]+) days?,? \+?([0-9:.]+)$", r"\2 +\1d"),
    (r"(?<![0-9:.])([0-9]{1,2})(?:[.:]([0-9]{2}))? ?uhr$", lambda time: f"{time[1]}:{time[2] or '00'}"),
    (r"(:[0-9]{2}) ?(?:h|hrs|std\.?|uhr)$", r"\1"),
    (r"([0-9]+)年([0-9]+)月([0-9]+)日 ?(?=.)", r"\1-\2-\3 "),
    (r"([0-9]+)年([0-9]+)月([0-9]+)日", r"\1-\2-\3"),
    (
        r"([0-9]+)[時时點点](?:([0-9]+)分?|(半))?$",
        lambda time: f"{time[1]}:{int(time[2] or 30 * bool(time[3])):02}",
    ),
)
# Taiwan counts its years from 1912.
YEARS_BEFORE_REPUBLIC = 1911
ISO_ADVICE = "write it like 2026-03-02 08:30"


class Moment(NamedTuple):
    """So many `minutes` into a `day`. Either may be unknown."""

    day: date | None
    minutes: float | None


def moment_in(cell: Any, day_first: bool | None = None) -> Moment | None:
    """A cell as a clock time or a date, or None if it is neither. `day_first` settles 01/02/2026."""
    if isinstance(cell, datetime | time):
        if cell.tzinfo is not None:
            raise InputError(f"{cell} has a time zone; give the plant's local time, without one")
        minutes = 60 * cell.hour + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
        return Moment(cell.date() if isinstance(cell, datetime) else None, minutes)
    if isinstance(cell, date):
        return Moment(cell, None)
    if isinstance(cell, timedelta):
        return Moment(None, round(cell.total_seconds()) / 60)
    if not isinstance(cell, str) or cell.isdigit():
        return None
    if parts := _parts(cell):
        day = _day(cell, parts, day_first) if parts["a"] else None
        return Moment(day, _minutes(cell, parts) if parts["hour"] else None)
    if ":" in cell:
        zoned = re.search(r"(?i)[0-9] ?(z|utc|gmt|[+-][0-9]{2}(:?[0-9]{2})?)$", cell) and len(cell) > 14
        cause = "has a time zone; give the plant's local time" if zoned else "is not a clock time"
        raise InputError(f"{cell[:40]!r} {cause}, like 08:30 or 2026-03-02 08:30")
    return None


def is_clock_time(cell: Any) -> bool:
    try:
        moment = moment_in(
            re.split("(?<=:[0-9]{2}) ?[-–~]", cell[:100])[0] if isinstance(cell, str) else cell, True
        )
    except InputError:
        return False
    return moment is not None and bool(moment.minutes)


def is_date(cell: Any) -> bool:
    """Whether it is one without a time of day."""
    if isinstance(cell, str):
        return bool(re.fullmatch(DATE, cell))
    return isinstance(cell, date) and not (isinstance(cell, datetime) and cell.time() != time())


def with_colon(text: str) -> str:
    """9h30 as 9:30, where it cannot be a length of time."""
    return re.sub(r"(?i)^([0-9]{1,2}) ?h ?([0-9]{2})?$", lambda time: f"{time[1]}:{time[2] or '00'}", text)


def day_comes_first(cells: Iterable[Any]) -> bool | None:
    """What dates such as 21/12/2026 show of the others. None if they show nothing, or disagree."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    dates = [parts for parts in map(_parts, texts) if parts and parts["a"] and len(parts["a"]) <= 2]
    shown = {int(parts["a"]) > 12 for parts in dates if max(int(parts["a"]), int(parts["b"])) > 12}
    return shown.pop() if len(shown) == 1 else None


def start_time_in(cell: Any, day_first: bool | None = None) -> str:
    """A cell as an instance's `start_time`."""
    moment = moment_in(with_colon(cell.strip()) if isinstance(cell, str) else cell, day_first)
    if moment is None or moment.minutes is None or not 0 <= moment.minutes < DAY or moment.minutes % 1:
        raise InputError(f"{str(cell)[:40]!r} is not a start time, like 08:00 or 2026-03-02 08:00")
    text = Clock(int(moment.minutes), moment.day).text(0)
    clock_from(text)
    return text


def _parts(text: str) -> re.Match[str] | None:
    if not 0 < len(text) < 50:
        return None
    text = unicodedata.normalize("NFKC", text).lower()
    for pattern, plain in SPELLINGS if not re.fullmatch("[0-9:.,/ -]*", text) else ():
        text = re.sub(pattern, plain, text)
    return MOMENT.fullmatch(text)


def _day(text: str, parts: re.Match[str], day_first: bool | None) -> date:
    a, b, c = (int(parts[name]) for name in "abc")
    if len(parts["a"]) == 4:
        year, month, day = a, b, c
    elif len(parts["a"]) == 3 and a >= 100:
        year, month, day = a + YEARS_BEFORE_REPUBLIC, b, c
    elif len(parts["c"]) != 4:
        raise InputError(f"{text!r} does not show which part is the year; {ISO_ADVICE}")
    elif a > 12 or a == b or (b <= 12 and (day_first or (day_first is None and parts["mark"] == "."))):
        year, month, day = c, b, a
    elif b > 12 or day_first is False:
        year, month, day = c, a, b
    else:
        raise InputError(f"{text!r} does not show whether the day or the month comes first; {ISO_ADVICE}")
    try:
        return date(year, month, day)
    except ValueError as error:
        raise InputError(f"{text!r} is no date: {error}") from None


def _minutes(text: str, parts: re.Match[str]) -> float:
    hour = int(parts["hour"])
    if half := parts["meridiem"] or parts["half"]:
        if hour > 12:
            raise InputError(f"{text!r} is not a clock time")
        hour = hour % 12 + 12 * (half in ("p", "下午"))
    seconds = round(float((parts["second"] or "0").replace(",", ".")))
    return DAY * int(parts["days"] or 0) + 60 * hour + int(parts["minute"] or 0) + seconds / 60
