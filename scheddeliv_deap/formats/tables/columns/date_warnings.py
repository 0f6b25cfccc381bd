"""Dates that can be read, but are seldom meant."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.tables.cells.clock_times import Moment
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.model.clock import DAY
from scheddeliv_deap.wording import listed

# A date within the first is not questioned, and one beyond the second always is.
NEARBY, FAR_OFF = timedelta(14), timedelta(90)
BY_A_RULE = "A rule in the plant file can leave such rows out, or keep them without this warning"


def question_dates(columns: Columns, column: Column, values: Sequence[Any], start: date) -> None:
    """A spreadsheet that expects the month first turns 12/03 into 3 December, and leaves 13/03 as text."""
    cells = zip(columns.rows, values, strict=True)
    days = [(row, value.day) for row, value in cells if isinstance(value, Moment) and value.day]
    typed = [day for row, day in days if re.match(r"[0-9]{1,2}[-/.]", str(row.at(column.position)))]
    anchors, far = [start, *typed[:1]], []
    for row, day in days:
        distance = min(abs(day - anchor) for anchor in anchors)
        if distance <= NEARBY:
            continue
        swapped = day.replace(month=day.day, day=day.month) if day.day <= 12 else day
        is_turned = min(abs(swapped - anchor) for anchor in anchors) <= NEARBY
        if is_turned and not isinstance(row.at(column.position), str):
            cause = f"holds {day.day} {day:%B}, and seems to mean {swapped.day} {swapped:%B}"
            cause += f": the spreadsheet has swapped day and month. Type it as {swapped}"
            if typed:
                columns.refuse(row, column, cause)
            else:
                warn(columns.place(row, column), cause)
        elif distance > FAR_OFF:
            far.append(f"{row.number} ({day})")
    if far:
        warn(columns.title_place(column), f"the date is far from the start: {listed('row', far)}")


def question_days(
    columns: Columns, column: Column, openings: Sequence[Any], closings: Sequence[Any] | None, start: date
) -> None:
    """Windows on a later day than the rest. A plan may start on the day before its deliveries."""
    days = [value.day or start if isinstance(value, Moment) else None for value in openings]
    first = max(start, min(filter(None, days), default=start))
    planned = first if first - start <= timedelta(1) else start
    places = {column.position, *(each.position for each in columns.dates.values())}
    later = [
        f"{row.number} ({day})"
        for row, day, closes in zip(columns.rows, days, closings or [None] * len(days), strict=True)
        if day and day > planned and (closes is None or closes > DAY)
        if not any((id(row), position) in columns.accepted for position in places)
    ]
    if later:
        cause = f"meant for another day than {planned}, and planned for that day: {listed('row', later)}"
        warn(columns.title_place(column), f"{cause}. {BY_A_RULE}")
