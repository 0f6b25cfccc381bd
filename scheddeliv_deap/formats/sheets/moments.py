"""The columns that hold a point in time, as minutes from the start."""

import math
import re
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.sheets.columns import Column, Columns
from scheddeliv_deap.formats.sheets.table import Row
from scheddeliv_deap.formats.sheets.times import DATE, Moment, day_comes_first, moment_in, start_time_in
from scheddeliv_deap.model.clock import DAY, Clock
from scheddeliv_deap.wording import listed

# Those of the orders, then those of the fleet and of downtime.
OPENINGS, CLOSINGS = ("release", "earliest", "shift_start", "from"), ("latest", "due", "shift_end", "to")
# The columns that hold both ends in one cell.
SPANS = {"window": ("earliest", "latest"), "shift": ("shift_start", "shift_end")}
STATE_THE_START = "give --start-time, or put the start in the orders' depot row, under `earliest`"
WINDOW = re.compile(
    r"(.*?[0-9m.])\s*(?:\s-\s|(?<=:[0-9]{2})-|[–—~\uff5e]|\sto\s)\s*([0-9].*)|([^-]+)-([^-]+)", re.IGNORECASE
)


def split_windows(columns: Columns, span: str = "window") -> None:
    """Turn a column of windows, such as 08:00-10:00, into one for each end."""
    if (column := columns.fields.pop(span, None)) is None:
        return
    for field in set(SPANS[span]) & columns.fields.keys():
        raise InputError(
            f"{columns.place(columns.header, column)}: there is a column for {field} too; keep one"
        )

    def ends(cell: Any) -> tuple[str, str]:
        if match := isinstance(cell, str) and len(cell) < 100 and WINDOW.fullmatch(cell):
            opens, closes = (match[1] or match[3]).strip(), (match[2] or match[4]).strip()
            if opens.lower().endswith(("m", "m.")) != closes.lower().endswith(("m", "m.")):
                raise InputError(f"{cell!r} needs am or pm at both ends")
            day = re.match(DATE + "[ T]", opens)
            return opens, day[0] + closes if day and not re.match(DATE, closes) else closes
        raise InputError(f"{str(cell)[:40]!r} is not a {span}, like 08:00-10:00")

    for row, window in zip(columns.rows, columns.read(column, ends), strict=True):
        if window:
            row.cells[column.position] = _Window(window)
    columns.fields |= {field: column._replace(field=field) for field in SPANS[span]}


class _Window(tuple[str, str]):
    """A cell that holds both an opening and a closing."""


def _part(cell: Any, field: str) -> Any:
    return cell[field in CLOSINGS] if isinstance(cell, _Window) else cell


def date_order(columns: Columns) -> bool | None:
    timed = [column for field, column in columns.fields.items() if field in OPENINGS + CLOSINGS]
    return day_comes_first(_part(row.at(c.position), c.field) for c in timed for row in columns.rows)


def depot_start(columns: Columns, depot: Row, day_first: bool | None) -> str | None:
    """The clock time at which the plant opens, if its row has one."""
    found: set[str] = set()
    for field in (field for field in OPENINGS if field in columns.fields):
        with columns.at(depot, field):
            cell = _part(depot.at(columns.fields[field].position), field)
            if moment_in(cell, day_first) is not None:
                found.add(start_time_in(cell, day_first))
            elif cell != "" and columns.minutes_reader(columns.fields[field])(cell):
                raise InputError(f"this is the start: a clock time like 08:00, or 0, not {cell}")
            if len(found) > 1:
                raise InputError(f"the depot has two start times, {' and '.join(sorted(found))}; keep one")
    return found.pop() if found else None


def read_moments(columns: Columns, clock: Clock, day_first: bool | None) -> dict[str, list[float | None]]:
    """For each such field that has a column, a time for each row."""
    cells = {
        field: _cells(columns, columns.fields[field], day_first)
        for field in (*CLOSINGS, *OPENINGS)
        if field in columns.fields
    }
    times: dict[str, list[float | None]] = {field: [] for field in cells}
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
                with columns.at(row, field):
                    ends = [times[end][position] for end in CLOSINGS if len(times.get(end, ())) > position]
                    time = since_start(
                        time, field, clock, any(0 <= end < midnight for end in ends if end is not None)
                    )
                if time < 0 and field == "due":
                    overdue.append(str(row.number))
                time = max(0.0, time)
            times[field].append(time)
    if overdue:
        warn(
            columns.table.source, f"due before the start, so late from the start on: {listed('row', overdue)}"
        )
    return times


def _cells(columns: Columns, column: Column, day_first: bool | None) -> list[Moment | float | None]:
    minutes, forms = columns.minutes_reader(column), set()

    def convert(cell: Any) -> Moment | float:
        cell = _part(cell, column.field)
        if isinstance(cell, str) and re.fullmatch("0[0-9]{3}", cell):
            raise InputError(
                f"{cell!r} may be a clock time or minutes; write {cell[:2]}:{cell[2:]} or {int(cell)}"
            )
        value = moment_in(cell, day_first) or minutes(cell)
        if value not in (0, math.inf):
            forms.add(isinstance(value, Moment))
        if len(forms) > 1:
            raise InputError(
                f"the column holds both clock times and plain numbers, such as {cell}; use one form"
            )
        return value

    return columns.read(column, convert)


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
        what = "the window closes" if field == "latest" else "it ends"
        raise InputError(f"{what} before the start, {start}")
    return round(time, 9)
