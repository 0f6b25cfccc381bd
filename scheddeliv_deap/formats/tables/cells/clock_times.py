"""One clock time or date, as people write it."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.cells.named_months import with_plain_date
from scheddeliv_deap.model.clock import DAY, YEARS, Clock, clock_from

CLOCK = (
    r"(?P<half>上午|下午)? ?(?P<hour>[0-9]{1,3})"
    r"(?::(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]{1,9})?))?"
    r"|(?= ?[ap]\.?m))(?: ?(?P<meridiem>[ap])\.?m\.?)?(?: ?\+(?P<days>[0-9]{1,4}) ?d)?"
)
DATE = r"(?P<a>[0-9]{1,4})(?P<mark>[-/.]) ?(?P<b>[0-9]{1,2})(?P=mark) ?(?P<c>[0-9]{1,4})"
# It follows a date and a time. Without seconds, a T or a space, -10:00 is more likely the end of a window.
ZONE = r" ?(?P<zone>z|(?:utc|gmt)?(?:[+-][0-9]{1,2}(?::?[0-5][0-9])?)|utc|gmt)"
MOMENT = re.compile(rf"(?:{DATE}(?:$|(?P<t>t)|,? +))?(?:{CLOCK}(?:{ZONE})?)?")
# Other ways to write a time, each with its plain form: as pandas does, in German, and in Chinese.
SPELLINGS: tuple[tuple[str, Any], ...] = (
    (r"^([0-9]+) days?,? \+?([0-9:.]+)$", r"\2 +\1d"),
    (r"(?<![0-9:.])([0-9]{1,2})(?:[.:]([0-9]{2}))? ?uhr$", lambda time: f"{time[1]}:{time[2] or '00'}"),
    (r"(?<![0-9:.])([0-9]{1,2})\.([0-9]{2})(?= ?[ap]\.?m)", r"\1:\2"),
    (r"(?:12 ?)?(noon|midday|midnight)$", lambda word: "0:00" if word[1] == "midnight" else "12:00"),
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
DATE_ADVICE = "write it like 2026-03-02 08:30, or give the setting `dates`"


class Moment(NamedTuple):
    """So many `minutes` into a `day`. Either may be unknown. `offset` is its zone's, from UTC."""

    day: date | None
    minutes: float | None
    offset: timedelta | None = None

    @property
    def instant(self) -> datetime:
        """For one with a date and a zone."""
        midnight = datetime.combine(self.day or date.min, time(), timezone(self.offset or timedelta()))
        return midnight + timedelta(minutes=self.minutes or 0)

    def in_zone(self, zone: tzinfo | None) -> "Moment":
        """The local time there, if both zones are known."""
        if zone is None or self.offset is None:
            return self
        return _of_datetime(self.instant.astimezone(zone))._replace(offset=None)


def moment_in(cell: Any, day_first: bool | None = None) -> Moment | None:
    """A cell as a clock time or a date, or None if it is neither. `day_first` settles 01/02/2026."""
    if isinstance(cell, str):
        return None if cell.isdigit() else _of_text(cell[:100], day_first)
    if isinstance(cell, datetime | time):
        # pandas's missing time is a datetime, and differs from itself.
        return _of_datetime(cell) if cell == cell else None
    if isinstance(cell, date):
        return Moment(cell, None)
    return Moment(None, round(cell.total_seconds()) / 60) if isinstance(cell, timedelta) else None


def _of_datetime(cell: datetime | time) -> Moment:
    minutes = 60 * cell.hour + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, datetime):
        return _zoned(cell, Moment(cell.date(), minutes, cell.utcoffset()))
    return _zoned(cell, Moment(None, minutes, timedelta() if cell.tzinfo else None))


@lru_cache(maxsize=10_000)
def _of_text(text: str, day_first: bool | None) -> Moment | None:
    parts = _parts(text)
    is_window = parts and re.search("(?<! )-[0-9]+:[0-9]+$", text) and not (parts["t"] or parts["second"])
    if parts and not is_window:
        day = _day(text, parts, day_first) if parts["a"] else None
        return _zoned(
            text, Moment(day, _minutes(text, parts) if parts["hour"] else None, _offset(parts["zone"]))
        )
    if ":" in text:
        raise InputError(f"{text[:40]!r} is not a clock time, like 08:30 or 2026-03-02 08:30")
    return None


def _offset(zone: str | None) -> timedelta | None:
    if found := zone and re.search("([+-])([0-9]{1,2}?):?([0-9]{2})?$", zone):
        return int(f"{found[1]}1") * timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timedelta() if zone else None


def _zoned(cell: Any, moment: Moment) -> Moment:
    if moment.offset is None:
        return moment
    if moment.day is None or moment.day.year not in YEARS or abs(moment.offset) > timedelta(hours=14):
        raise InputError(f"{str(cell)[:40]!r} is not a time with a zone, like 2026-03-02 08:30 +01:00")
    return moment


def moment_or_none(cell: Any, day_first: bool | None = True) -> Moment | None:
    try:
        return moment_in(cell, day_first)
    except InputError:
        return None


def is_date(cell: Any) -> bool:
    """Whether it is one without a time of day."""
    if isinstance(cell, str):
        return bool((parts := _parts(cell)) and parts["a"] and not parts["hour"])
    return isinstance(cell, date) and not (isinstance(cell, datetime) and cell.time() != time())


def with_colon(text: str) -> str:
    """9h30 as 9:30, where it cannot be a length of time."""
    return re.sub(r"(?i)^([0-9]{1,2}) ?h ?([0-9]{2})?$", lambda time: f"{time[1]}:{time[2] or '00'}", text)


def day_comes_first(cells: Iterable[Any], today: date | None = None) -> bool | None:
    """What dates like 21/12/2026 show of the others, or else one that is `today` if read one way."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    dates = [parts for parts in map(_parts, texts) if parts and parts["a"] and len(parts["c"]) == 4]
    pairs = {(int(parts["a"]), int(parts["b"]), parts["mark"]) for parts in dates}
    shown = {first > 12 for first, second, _ in pairs if max(first, second) > 12}
    if not shown and today and today.day != today.month:
        # With dots, the day comes first unless a date shows otherwise.
        shown = {a == today.day for a, b, mark in pairs if {a, b} == {today.day, today.month} and mark != "."}
    return shown.pop() if len(shown) == 1 else None


def start_time_in(
    cell: Any, day_first: bool | None = None, zone: tzinfo | None = None, day: date | None = None
) -> str:
    """A cell as an instance's `start_time`: the local time in the `zone`, on that `day` unless it has one."""
    moment = moment_in(with_colon(cell.strip()) if isinstance(cell, str) else cell, day_first)
    moment = moment and moment.in_zone(zone)
    if moment is None or moment.minutes is None or not 0 <= moment.minutes < DAY or moment.minutes % 1:
        raise InputError(f"{str(cell)[:40]!r} is not a start time, like 08:00 or 2026-03-02 08:00")
    text = Clock(int(moment.minutes), moment.day or day).text(0)
    clock_from(text)
    return text


@lru_cache(maxsize=10_000)
def _parts(text: str) -> re.Match[str] | None:
    if not 0 < len(text) < 60:
        return None
    text = unicodedata.normalize("NFKC", text).lower()
    if not re.fullmatch("[0-9:.,/ +-]*", text):
        text = with_plain_date(text)
        for pattern, plain in SPELLINGS:
            text = re.sub(pattern, plain, text)
    return MOMENT.fullmatch(text)


def _day(text: str, parts: re.Match[str], day_first: bool | None) -> date:
    a, b, c = (int(parts[name]) for name in "abc")
    is_short = len(parts["c"]) == 2 and len(parts["a"]) <= 2 and day_first is not None
    if is_short:
        year, month, day = (2000 + c, b, a) if day_first else (2000 + c, a, b)
    elif len(parts["a"]) == 4:
        year, month, day = a, b, c
    elif len(parts["a"]) == 3 and a >= 100:
        year, month, day = a + YEARS_BEFORE_REPUBLIC, b, c
    elif len(parts["c"]) != 4:
        raise InputError(f"{text!r} does not show which part is the year; {DATE_ADVICE}")
    elif a > 12 or a == b or (b <= 12 and (day_first or (day_first is None and parts["mark"] == "."))):
        year, month, day = c, b, a
    elif b > 12 or day_first is False:
        year, month, day = c, a, b
    else:
        cause = "does not show whether the day or the month comes first"
        raise InputError(f"{text!r} {cause}; {DATE_ADVICE}")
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
