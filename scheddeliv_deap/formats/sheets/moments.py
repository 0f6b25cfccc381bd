"""The columns that hold a point in time, as minutes from the start."""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from itertools import product
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.durations import minutes_reader
from scheddeliv_deap.formats.sheets.header import Column
from scheddeliv_deap.formats.sheets.table import Padded, Row, Unreadable, keyword, name_in
from scheddeliv_deap.formats.sheets.times import (
    DATE,
    Moment,
    day_comes_first,
    is_date,
    moment_in,
    start_time_in,
    with_colon,
)
from scheddeliv_deap.formats.sheets.units import CLOCK, unit_in
from scheddeliv_deap.model.clock import DAY, YEARS, Clock, clock_from
from scheddeliv_deap.wording import listed

# A date within the first is not questioned, and one beyond the second always is.
NEARBY, FAR_OFF = timedelta(14), timedelta(90)
# Those of the orders, then those of the fleet and of downtime.
OPENINGS, CLOSINGS = (
    ("release", "earliest", "shift_start", "from"),
    ("latest", "due", "used_at", "shift_end", "to"),
)
# The columns that hold both ends in one cell.
SPANS = {"window": ("earliest", "latest"), "shift": ("shift_start", "shift_end")}
STATE_THE_START = "give --start-time, the setting `start_time`, or the depot's `earliest`"
WINDOW = re.compile(
    r"(.*?[0-9mr.時點分半])\s*(?:\s-\s|(?<=:[0-9]{2})-|[–—~至到]|\s(?:to|bis)\s)\s*([0-9上下].*)|([^-]+)-([^-]+)",
    re.IGNORECASE,
)


def join_dates(columns: Columns) -> None:
    """Where a plant file gives one field two columns, one has the date and the other the time."""
    for field, second in columns.dates.items():
        first = columns.fields[field]
        dates, times = (first, second) if all(map(is_date, columns.filled(first))) else (second, first)
        if not all(map(is_date, columns.filled(dates))):
            cause = f"means the same as {first.title!r}; of two such columns, one must hold only dates"
            refuse(columns.place(columns.header, second), cause)
            continue
        columns.fields[field], columns.dates[field] = times, dates
        for row in (row for row in columns.rows if row.at(dates.position) != ""):
            day, time = row.at(dates.position), row.at(times.position)
            row.cells.extend([""] * (times.position + 1 - len(row.cells)))
            if not isinstance(time, Unreadable):
                row.cells[times.position] = f"{str(day).removesuffix(' 00:00:00')} {time}".strip()


def split_windows(columns: Columns, span: str = "window") -> None:
    """Turn a column of windows, such as 08:00-10:00, into one for each end."""
    if span not in columns.fields:
        return
    for field in set(SPANS[span]) & columns.fields.keys():
        refuse(
            columns.place(columns.header, columns.fields.pop(span)),
            f"there is a column for {field} too; keep one",
        )
        return
    columns.split(span, SPANS[span], lambda cell: ends_in(cell, span))


def ends_in(cell: Any, span: str) -> tuple[str, str]:
    """The two ends of a window or a shift. An open one is blank."""
    text = unicodedata.normalize("NFKC", cell) if isinstance(cell, str) and len(cell) < 100 else ""
    if keyword(text) in ("anytime", "any", "allday") or text in ("-", "–"):
        return "", ""
    if end := re.fullmatch(
        r"(?i)(?:(after|from|ab)|before|by|until|bis) ([0-9][^ -]*(?: ?[ap]m| uhr)?)", text
    ):
        return (with_colon(end[2]), "") if end[1] else ("", with_colon(end[2]))
    if len(re.findall("[0-9]:[0-9]{2} ?[-–]", text)) > 1:
        raise InputError(f"{text!r} holds several, and there can be one {span}; choose one")
    if match := WINDOW.fullmatch(text):
        opens, closes = (with_colon(end.strip()) for end in (match[1] or match[3], match[2] or match[4]))
        if closes.lower().endswith("am") and opens[-1:].isdigit():
            opens += " am"
        if opens.lower().endswith(("m", "m.")) != closes.lower().endswith(("m", "m.")):
            raise InputError(f"{cell!r} needs am or pm at both ends")
        if closes.lower().endswith("uhr") and not opens.lower().endswith("uhr"):
            opens += " Uhr"
        if opens.startswith("下午") and closes[0].isdigit():
            closes = f"下午{closes}"
        day = re.match(DATE + "[ T]", opens)
        return opens, day[0] + closes if day and not re.match(DATE, closes) else closes
    raise InputError(f"{str(cell)[:40]!r} is not a {span}, like 08:00-10:00")


def _timed_cells(columns: Columns) -> Iterator[Any]:
    timed = [column for field, column in columns.fields.items() if field in OPENINGS + CLOSINGS]
    return (columns.cell(row, column) for column in timed for row in columns.rows)


def date_order(columns: Columns) -> bool | None:
    return day_comes_first(_timed_cells(columns))


def dated_start(columns: Columns, start_time: str, day_first: bool | None) -> str:
    """A plant opens at the same time each day, so the orders' first date is that of the start."""
    clock, moments = clock_from(start_time), []
    for cell in _timed_cells(columns):
        with suppress(InputError):
            moments.append(moment_in(cell, day_first))
    days = sorted({moment.day for moment in moments if moment and moment.day})
    if clock.day is not None or not days or days[0].year not in YEARS:
        return start_time
    if len(days) > 1:
        cause = f"the orders have several dates, and the plan starts on the first, {days[0]}"
        warn(columns.table.source, f"{cause}; give --start-time for another")
    return f"{days[0]} {start_time}"


def depot_start(columns: Columns, depot: Row, day_first: bool | None) -> str | None:
    """The clock time at which the plant opens, if its row has one."""
    found: set[str] = set()
    for field in (field for field in OPENINGS if field in columns.fields):
        with columns.at(depot, field):
            cell = columns.cell(depot, columns.fields[field])
            if moment_in(cell, day_first) is not None:
                found.add(start_time_in(cell, day_first))
            elif cell != "" and minutes_reader(columns, columns.fields[field])(cell):
                raise InputError(f"this is the start: a clock time like 08:00, or 0, not {cell}")
            if len(found) > 1:
                raise InputError(f"the depot has two start times, {' and '.join(sorted(found))}; keep one")
    return found.pop() if found else None


def read_moments(columns: Columns, clock: Clock, day_first: bool | None) -> dict[str, list[float | None]]:
    """For each such field that has a column, a time for each row."""
    cells = {
        field: _cells(columns, columns.fields[field], clock, day_first)
        for field in (*CLOSINGS, *OPENINGS)
        if field in columns.fields
    }
    times: dict[str, list[float | None]] = {field: [] for field in cells}
    timed = [columns.fields[field] for field in cells if any(isinstance(v, Moment) for v in cells[field])]
    if timed and clock.minutes is None:
        names = listed("column", list(dict.fromkeys(column.label for column in timed)))
        refuse(columns.table.source, f"a clock time needs the start of the plan ({names}); {STATE_THE_START}")
        for row, column in product(columns.rows, timed):
            columns.mark_faulty(row, column)
        return {field: [None] * len(columns.rows) for field in cells}
    plain = [
        field for field, values in cells.items() if any(type(v) is float and 0 < v < math.inf for v in values)
    ]
    if plain and clock.minutes is not None:
        # 8.30, 830 and a spreadsheet's own count of days all look like minutes.
        titles = list({repr(columns.fields[f].title): f for f in plain if not columns.fields[f].unit})
        if titles:
            warn(
                columns.table.source,
                f"read as minutes after {clock.text(0)}, not as clock times: {listed('column', titles)}",
            )
    for field in (field for field in CLOSINGS if field in cells):
        if {value.minutes for value in cells[field] if isinstance(value, Moment) and value.day} == {0}:
            place = columns.place(columns.header, columns.fields[field])
            warn(place, "every time is 00:00, the start of its day; add a time of day if its end is meant")
    overdue, midnight = [], DAY - (clock.minutes or 0)
    for position, row in enumerate(columns.rows):
        for field in cells:
            time = cells[field][position]
            if isinstance(time, Moment):
                ends = [times[end][position] for end in CLOSINGS if len(times.get(end, ())) > position]
                ends_today = any(0 <= end < midnight for end in ends if end is not None)
                moment, time = time, None
                with columns.at(row, field):
                    time = since_start(moment, field, clock, ends_today)
                    if time < 0 and field == "due":
                        overdue.append(str(row.number))
                    time = max(0.0, time)
            times[field].append(time)
    if overdue:
        warn(
            columns.table.source, f"due before the start, so late from the start on: {listed('row', overdue)}"
        )
    return times


def _cells(
    columns: Columns, column: Column, clock: Clock, day_first: bool | None
) -> list[Moment | float | None]:
    minutes, forms = minutes_reader(columns, column), set[bool]()

    def convert(cell: Any) -> Moment | float:
        if isinstance(cell, str | Padded) and re.fullmatch("0[0-9]{3}", text := name_in(cell)):
            raise InputError(
                f"{text!r} may be a clock time or minutes; write {text[:2]}:{text[2:]} or {int(text)}"
            )
        if isinstance(cell, str) and unit_in(column.unit).kind == CLOCK:
            cell = with_colon(cell)
        moment = moment_in(cell, day_first)
        if moment is None and clock.minutes is not None and re.fullmatch(r"[0-9]+ ?h ?[0-9]*", str(cell)):
            advice = "write it like 09:30, or give the column the unit hh:mm"
            raise InputError(f"{cell!r} may be a clock time or hours after the start; {advice}")
        value = moment or minutes(cell)
        if value not in (0, math.inf):
            if forms - {moment is not None}:
                cause = f"the column holds both clock times and plain numbers, such as {cell}"
                raise InputError(f"{cause}; use one form")
            forms.add(moment is not None)
        return value

    values = columns.read(column, convert)
    if True in forms:
        columns.units[column.position] = "clock times"
    if clock.day is not None:
        _question_dates(columns, column, values, clock.day)
    return values


def _question_dates(
    columns: Columns, column: Column, values: list[Moment | float | None], start: date
) -> None:
    """A spreadsheet that expects the month first turns 12/03 into 3 December, and leaves 13/03 as text."""
    cells = zip(columns.rows, values, strict=True)
    days = [(row, value.day) for row, value in cells if isinstance(value, Moment) and value.day]
    typed = [day for row, day in days if re.match(r"[0-9]{1,2}[-/.]", str(columns.cell(row, column)))]
    anchors, far = [start, *typed[:1]], []
    for row, day in days:
        distance = min(abs(day - anchor) for anchor in anchors)
        if distance <= NEARBY:
            continue
        swapped = day.replace(month=day.day, day=day.month) if day.day <= 12 else day
        is_turned = min(abs(swapped - anchor) for anchor in anchors) <= NEARBY
        if is_turned and not isinstance(columns.cell(row, column), str):
            cause = f"holds {day.day} {day:%B}, and seems to mean {swapped.day} {swapped:%B}"
            cause += f": the spreadsheet has swapped day and month. Type it as {swapped}"
            if typed:
                columns.refuse(row, column, cause)
            else:
                warn(columns.place(row, column), cause)
        elif distance > FAR_OFF:
            far.append(f"{row.number} ({day})")
    if far:
        warn(columns.place(columns.header, column), f"the date is far from the start: {listed('row', far)}")


def since_start(moment: Moment, field: str, clock: Clock, ends_today: bool) -> float:
    """Negative before the start, where that can only mean what it says."""
    if clock.minutes is None:
        raise InputError(f"a clock time needs the start of the plan; {STATE_THE_START}")
    if moment.minutes is None and field in CLOSINGS:
        raise InputError(f"{moment.day} has no time of day, and may mean its start or its end; add one")
    time, start = (moment.minutes or 0) - clock.minutes, clock.text(0)
    if moment.day is not None:
        if clock.day is None:
            raise InputError(f"this has a date, so the start needs one too, like {moment.day} {start}")
        time += DAY * (moment.day - clock.day).days
    elif time < 0 and not (field in OPENINGS and ends_today):
        # With an end later that day, an early opening cannot be meant for the next.
        stated = Clock(0).text(moment.minutes or 0)
        raise InputError(
            f"{stated} is before the start, {start}. For the next day write '{stated} +1d', or give a date"
        )
    if time < 0 and field in CLOSINGS and field != "due":
        what = {"latest": "the window closes", "used_at": "it is used"}.get(field, "it ends")
        raise InputError(f"{what} before the start, {start}")
    return round(time, 9)
