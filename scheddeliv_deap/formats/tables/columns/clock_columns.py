"""Columns of clock times, windows and shifts, as minutes from the start of the plan."""

import math
import re
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise, product
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.tables.cells.clock_times import (
    Moment,
    is_date,
    moment_in,
    start_time_in,
    with_colon,
)
from scheddeliv_deap.formats.tables.cells.spans import (
    Ends,
    as_hours,
    ends_in,
    has_clock_time,
    is_any_time,
    moments_in,
    odd_name,
    spans_in,
)
from scheddeliv_deap.formats.tables.cells.units import CLOCK, unit_in
from scheddeliv_deap.formats.tables.columns.date_warnings import question_dates, question_days
from scheddeliv_deap.formats.tables.columns.duration_columns import minutes_reader
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import Padded, Row, name_in
from scheddeliv_deap.limits import MAX_WINDOWS
from scheddeliv_deap.model.clock import DAY, YEARS, Clock, clock_from
from scheddeliv_deap.wording import listed

# Each span's two ends. `downtime` has no column of its own.
SPANS = {"window": ("earliest", "latest"), "shift": ("shift_start", "shift_end"), "downtime": ("from", "to")}
OPENINGS = ("release", *(opening for opening, _ in SPANS.values()))
STATE_THE_START = "give --start-time, the setting `start_time`, or the depot's `earliest`"
# In hours. A longer span over midnight, like 13:00-02:00, is more likely a slip.
LONGEST_NIGHT = {"window": 12, "shift": 12, "downtime": 16}
# The seconds from 1970 to the years 2001 and 2096.
TIMESTAMPS = (1e9, 4e9)
# By field, its column and a cell for each row. A span gives each of its ends such cells.
Cells = dict[str, tuple[Column, list[Any]]]
Values = list[Moment | float | None]


def settle_spans(columns: Columns) -> None:
    """Where a span has two columns, or stands beside a column for one of its ends."""
    for field, second in list(columns.dates.items()):
        first = columns.fields[field]
        if _has_dates(columns, first) and (any(columns.filled(first)) or not _has_dates(columns, second)):
            columns.fields[field], columns.dates[field] = second, first
        elif not _has_dates(columns, second):
            cause = f"means the same as {first.title!r}; of two such columns, one must hold only dates"
            refuse(columns.title_place(columns.dates.pop(field)), cause)
    for span in (span for span in SPANS if span in columns.fields):
        column, ends = columns.fields[span], [end for end in SPANS[span] if end in columns.fields]
        if ends and _has_dates(columns, column) and span not in columns.dates:
            columns.dates[span] = columns.fields.pop(span)
        elif ends and column.format == 3:
            columns.make_note(span, columns.title_place(column), f"there is a column for {ends[0]} too")
        elif ends and all(columns.fields[end].format == 3 for end in ends):
            for end in ends:
                place = columns.title_place(columns.fields[end])
                columns.make_note(end, place, f"there is a column for {span} too")
        elif ends:
            place = columns.title_place(columns.fields.pop(span))
            refuse(place, f"there is a column for {ends[0]} too; keep one")


def _has_dates(columns: Columns, column: Column) -> bool:
    return all(map(is_date, columns.filled(column)))


def dated_start(columns: Columns, start_time: str) -> str:
    """A plant opens at the same time each day, so the orders' first date is that of the start."""
    cells = (cell for column in columns.clock_columns for cell in columns.filled(column))
    moments = (moment for cell in cells for moment in moments_in(cell, columns.day_first))
    days = sorted({day for moment in moments if (day := moment.in_zone(columns.conventions.time_zone).day)})
    if clock_from(start_time).day is not None or not days or days[0].year not in YEARS:
        return start_time
    if len(days) > 1:
        cause = f"the orders have several dates, and the plan starts on the first, {days[0]}"
        warn(columns.table.source, f"{cause}; give --start-time for another")
    return f"{days[0]} {start_time}"


def depot_start(columns: Columns, depot: Row) -> tuple[str | None, tzinfo | None]:
    """The clock time at which the plant opens, if its row has one, and the plant's time zone."""
    found, zone = set[str](), columns.conventions.time_zone
    for field, column in columns.of_kinds("opening", "span").items():
        cell = depot.at(column.position)
        if cell == "" or (column.format == 3 and not moments_in(cell, columns.day_first)):
            continue
        with columns.at(depot, field):
            cell = ends_in(cell, field)[0] if field in SPANS else cell
            if moment := moment_in(cell, columns.day_first):
                zone = zone or (None if moment.offset is None else timezone(moment.offset))
                dates = _dates_for(columns, field)
                day = dates and moment_in(depot.at(dates.position), columns.day_first)
                found.add(start_time_in(cell, columns.day_first, zone, day.day if day else None))
            elif cell != "" and minutes_reader(columns, column)(cell):
                raise InputError(f"this is the start: a clock time like 08:00, or 0, not {cell}")
            if len(found) > 1:
                raise InputError(f"the depot has two start times, {' and '.join(sorted(found))}; keep one")
    return found.pop() if found else None, zone


def _dates_for(columns: Columns, field: str) -> Column | None:
    return columns.dates.get(field) or (columns.dates.get("window") if field in SPANS["window"] else None)


def read_times(columns: Columns, clock: Clock) -> dict[str, list[Any]]:
    """For each such field that has a column, a time for each row or None."""
    cells = {name: (c, columns.cells(c)) for name, c in columns.of_kinds("closing", "opening").items()}
    if not (spans := columns.of_kinds("span")):
        if (dates := columns.dates.get("window")) and cells.keys() & {*SPANS["window"]}:
            cells |= {end: (dates, [""] * len(columns.rows)) for end in SPANS["window"] if end not in cells}
        return _minutes(columns, cells, clock)
    ((span, column),) = spans.items()
    ends = columns.read(
        column, lambda cell: spans_in(cell, span) if span == "window" else [ends_in(cell, span)]
    )
    if any(map(has_clock_time, columns.filled(column))):
        ends = [own and list(map(as_hours, own)) for own in ends]
    if names := sorted({repr(name) for cell in set(columns.filled(column)) if (name := odd_name(cell))}):
        warn(columns.title_place(column), f"the times are read without the {listed('word', names)}")
    times, found = read_spans(columns, column, ends, clock, MAX_WINDOWS, cells)
    for row, own in zip(columns.rows, found, strict=True):
        own.sort()
        if any(one[1] > other[0] for one, other in pairwise(own)):
            columns.refuse(row, column, "its windows overlap; make one of them")
    if any(len(own) > 1 for own in found):
        times["windows"] = [own if len(own) > 1 else None for own in found]
        for end in SPANS[span]:
            times[end] = [None if len(own) > 1 else t for t, own in zip(times[end], found, strict=True)]
    return times


def read_spans(
    columns: Columns, column: Column, ends: list[list[Ends] | None], clock: Clock, most: int, others: Cells
) -> tuple[dict[str, list[Any]], list[list[tuple[float, float]]]]:
    """The times of the `others` and of each row's first span, by field; and each row's spans."""
    fields = SPANS.get(column.field, SPANS["window"])
    first, spans = dict[str, list[Any]](), [list[tuple[float, float]]() for _ in columns.rows]
    for row in (row for row, own in zip(columns.rows, ends, strict=True) if own and len(own) > most):
        columns.refuse(row, column, f"holds more than {most}, which is the limit")
    for index in range(min(most, max((len(own) for own in ends if own), default=1))):
        pairs = [own[index] if own and index < len(own) else (None, None) for own in ends]
        # A row without any may still have a date.
        blank = None if index else ""
        cells = {f: (column, [blank if p[n] is None else p[n] for p in pairs]) for n, f in enumerate(fields)}
        times = _minutes(columns, cells if index else others | cells, clock)
        first = first or times
        for own, opens, closes in zip(spans, *map(times.__getitem__, fields), strict=True):
            if (opens, closes) != (None, None):
                own.append((opens or 0, math.inf if closes is None else closes))
    return first, spans


def _minutes(columns: Columns, cells: Cells, clock: Clock) -> dict[str, list[Any]]:
    values = {field: _values(columns, field, column, own, clock) for field, (column, own) in cells.items()}
    timed = [cells[field][0] for field in cells if any(isinstance(value, Moment) for value in values[field])]
    if timed and clock.minutes is None:
        names = listed("column", list(dict.fromkeys(column.label for column in timed)))
        refuse(columns.table.source, f"a clock time needs the start of the plan ({names}); {STATE_THE_START}")
        for row, column in product(columns.rows, timed):
            columns.mark_faulty(row, column)
        return {field: [None] * len(columns.rows) for field in cells}
    _question_forms(columns, cells, values, clock)
    _to_local_time(columns, values, clock)
    times: dict[str, list[Any]] = {field: [] for field in cells}
    # An opening is read in the light of the closings.
    fields, overdue = sorted(cells, key=OPENINGS.__contains__), []
    for position, row in enumerate(columns.rows):
        own = {field: values[field][position] for field in fields}
        ends_soon = bool(timed) and _complete_spans(own, cells, clock)
        for field, value in own.items():
            if isinstance(value, Moment):
                try:
                    own[field] = since_start(value, field, clock, ends_soon)
                except InputError as error:
                    own[field] = None
                    columns.refuse(row, cells[field][0], str(error))
            if isinstance(value := own[field], float | int):
                if value < 0 and field == "due":
                    overdue.append(str(row.number))
                ends_soon |= field not in OPENINGS and 0 <= value < DAY - (clock.minutes or 0)
                value = max(0.0, value)
            times[field].append(value)
        _require_order(columns, row, cells, {field: each[-1] for field, each in times.items()}, clock)
    if overdue:
        cause = f"due before the start, so late from the start on: {listed('row', overdue)}"
        warn(columns.table.source, cause)
    if clock.day and "earliest" in cells:
        question_days(columns, cells["earliest"][0], values["earliest"], times.get("latest"), clock.day)
    return times


def _values(columns: Columns, field: str, column: Column, cells: list[Any], clock: Clock) -> Values:
    """A cell of None is a span that the row does not have."""
    minutes, forms, zone = minutes_reader(columns, column), set[bool](), columns.conventions.time_zone
    is_clock = unit_in(column.unit).kind == CLOCK

    def convert(cell: Any) -> Moment | float | None:
        if is_any_time(cell):
            return None
        if isinstance(cell, str | Padded) and re.fullmatch("0[0-9]{3}", text := name_in(cell)):
            advice = f"write {text[:2]}:{text[2:]} or {int(text)}"
            raise InputError(f"{text!r} may be a clock time or minutes; {advice}")
        cell = with_colon(cell) if is_clock and isinstance(cell, str) else cell
        moment = moment_in(cell, columns.day_first)
        if moment is None and clock.minutes is not None and re.fullmatch(r"[0-9]+ ?h ?[0-9]*", str(cell)):
            advice = "write it like 09:30, or give the column the unit hh:mm"
            raise InputError(f"{cell!r} may be a clock time or hours after the start; {advice}")
        value = moment or minutes(cell)
        if zone and clock.day and (seconds := _timestamp(value)):
            value = moment_in(datetime.fromtimestamp(seconds, UTC)) or value
        if value not in (0, math.inf):
            if forms - {isinstance(value, Moment)}:
                cause = f"the column holds both clock times and plain numbers, such as {cell}"
                raise InputError(f"{cause}; use one form")
            forms.add(isinstance(value, Moment))
        return value

    values = columns.read(column, convert, ["" if cell is None else cell for cell in cells])
    if dates := _dates_for(columns, field):
        days = columns.read(dates, lambda cell: (moment_in(cell, columns.day_first) or Moment(None, 0)).day)
        for position, (value, day) in enumerate(zip(values, days, strict=True)):
            if day and isinstance(value, Moment):
                values[position] = value._replace(day=value.day or day)
            elif day and value is None and cells[position] is not None:
                values[position] = Moment(day, None)
            elif day and isinstance(value, float):
                columns.refuse(columns.rows[position], column, "beside a date, it needs a time like 08:30")
    if True in forms:
        columns.units[column.position] = "clock times"
    if clock.day is not None:
        question_dates(columns, dates or column, values, clock.day)
    return values


def _timestamp(value: Moment | float | None) -> float | None:
    """In seconds, if it is one in seconds or milliseconds."""
    candidates = (value, value / 1000) if isinstance(value, float) else ()
    return next((seconds for seconds in candidates if TIMESTAMPS[0] < seconds < TIMESTAMPS[1]), None)


def _question_forms(columns: Columns, cells: Cells, values: dict[str, Values], clock: Clock) -> None:
    plain = []
    for field, (column, _) in cells.items():
        place, numbers = columns.title_place(column), [v for v in values[field] if type(v) is float]
        if any(map(_timestamp, numbers)):
            advice = "to read them as such, give the setting `time_zone` and a start with a date"
            warn(place, f"the numbers look like Unix timestamps, but are read as minutes; {advice}")
        elif clock.minutes is not None and not column.unit and any(0 < n < math.inf for n in numbers):
            plain.append(repr(column.title))
        times_of_day = {value.minutes for value in values[field] if isinstance(value, Moment) and value.day}
        if field not in OPENINGS and times_of_day == {0}:
            warn(place, "every time is 00:00, the start of its day; add a time of day if its end is meant")
    if plain:
        # 8.30, 830 and a spreadsheet's own count of days all look like minutes.
        titles = listed("column", list(dict.fromkeys(plain)))
        warn(columns.table.source, f"read as minutes after {clock.text(0)}, not as clock times: {titles}")


def _to_local_time(columns: Columns, values: dict[str, Values], clock: Clock) -> None:
    """That of the plant at the start. Where its zone is not stated, it is that of the first time."""
    zoned = [v for own in values.values() for v in own if isinstance(v, Moment) and v.offset is not None]
    if not zoned:
        return
    zone, source = columns.conventions.time_zone, columns.table.source
    first = min(moment.instant for moment in zoned)
    start = datetime.combine(clock.day or first.date(), time()) + timedelta(minutes=clock.minutes or 0)
    local = timezone((zone.utcoffset(start) if zone else first.utcoffset()) or timedelta())
    if zone is None and local == UTC:
        warn(
            source, "times in UTC are taken as the plant's own; if they are not, give the setting `time_zone`"
        )
    offsets = {m.instant.astimezone(zone).utcoffset() if hasattr(zone, "key") else m.offset for m in zoned}
    if offsets != {local.utcoffset(None)}:
        warn(source, f"the times have several zones, or the clocks change; all results are in {local}")
    for own in values.values():
        own[:] = (value.in_zone(local) if isinstance(value, Moment) else value for value in own)


def _complete_spans(own: dict[str, Any], cells: Cells, clock: Clock) -> bool:
    """An end takes the date of its start in the same cell, and may lie past midnight. True if one does."""
    is_overnight = False
    for span, (opening, closing) in SPANS.items():
        opens, closes = own.get(opening), own.get(closing)
        if not isinstance(opens, Moment) or not isinstance(closes, Moment):
            continue
        if cells[opening][0] is cells[closing][0] and closes.day is None:
            closes = closes._replace(day=opens.day)
        if opens.day == closes.day and opens.minutes and closes.minutes is not None:
            is_night = closes.minutes < DAY / 2 <= opens.minutes < DAY
            length = closes.minutes + DAY - opens.minutes
            if closes.minutes == 0 or (is_night and length <= 60 * LONGEST_NIGHT[span]):
                closes, is_overnight = closes._replace(minutes=closes.minutes + DAY), True
        own[closing] = closes
    for field in (f for f, value in own.items() if f not in OPENINGS and value == Moment(None, 0)):
        own[field] = Moment(None, DAY if clock.minutes else 0)
    return is_overnight


def _require_order(columns: Columns, row: Row, cells: Cells, own: dict[str, Any], clock: Clock) -> None:
    for span in ("window", "shift"):
        opens, closes = map(own.get, SPANS[span])
        if opens is not None and closes is not None and closes < opens:
            column, (late, early) = cells[SPANS[span][1]][0], clock.texts(opens, closes)
            if column.field in ("window", "latest"):
                columns.refuse(row, column, f"the window closes at {early}, before it opens at {late}")
            # A shift like 9-5 is free text. One of clock times is refused with its vehicle.
            elif span == "window" or (column.field == span and ":" not in str(row.at(column.position))):
                columns.refuse(row, column, f"it ends at {early}, before it starts at {late}")


def since_start(moment: Moment, field: str, clock: Clock, ends_soon: bool) -> float:
    """Negative before the start, where that can only mean what it says. A date alone is its whole day."""
    if clock.minutes is None:
        raise InputError(f"a clock time needs the start of the plan; {STATE_THE_START}")
    minutes = (0 if field in OPENINGS else DAY) if moment.minutes is None else moment.minutes
    after = minutes - clock.minutes
    if moment.day is not None:
        if clock.day is None:
            raise InputError(
                f"this has a date, so the start needs one too, like {moment.day} {clock.text(0)}"
            )
        after += DAY * (moment.day - clock.day).days
    elif after < 0 and not (field in OPENINGS and ends_soon):
        # With an end later that day, an early opening cannot be meant for the next.
        stated = Clock(0).text(minutes)
        advice = f"For the next day write '{stated} +1d', or give a date"
        raise InputError(f"{stated} is before the start, {clock.text(0)}. {advice}")
    if after < 0 and field not in (*OPENINGS, "due", "to"):
        what = {"latest": "the window closes", "used_at": "it is used"}.get(field, "it ends")
        raise InputError(f"{what} before the start, {clock.text(0)}")
    return round(after, 9)
