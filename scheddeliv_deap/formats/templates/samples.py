"""Samples of an export's columns, and the kinds of value that their cells could be."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.clock_times import day_comes_first, moment_or_none
from scheddeliv_deap.formats.tables.cells.places import is_pair
from scheddeliv_deap.formats.tables.cells.spans import has_clock_time, is_any_time
from scheddeliv_deap.formats.tables.cells.words import is_nothing, note_text
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.conventions import title_key
from scheddeliv_deap.formats.tables.columns.duration_columns import EARLY_MORNING
from scheddeliv_deap.formats.tables.columns.header_search import header_and_rows, likely_header, units_in
from scheddeliv_deap.formats.tables.columns.summary_rows import GROUP, SUMS
from scheddeliv_deap.formats.tables.fields import Field
from scheddeliv_deap.formats.tables.table import Table

# A planner's own sheet has a "tbc" here and there. The reader then names those cells.
MOST = 0.7


class Sample:
    """A column's title, its `words` in lower case, its `unit`, and the cells that are not blank."""

    def __init__(self, title: str, shown_unit: str, cells: list[Any]) -> None:
        self.title, self.cells = title, [cell for cell in cells if note_text(cell) and not is_nothing(cell)]
        self.by_row = list(map(note_text, cells))
        self.text, unit = standard_titles.without_brackets(title[:200])
        worded = (
            ""
            if unit
            else standard_titles.unit_among(title, (units.TIME, units.MASS, units.VOLUME, units.PACKAGES))
        )
        if worded:
            self.text = " ".join(self.text.replace(worded, " ").split()).strip(" ,._-") or self.text
        self.unit = unit or shown_unit or worded
        self.kind = units.unit_in(self.unit).kind
        spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", self.text if self.kind != units.UNKNOWN else title[:200])
        self.words = " ".join(re.findall(r"[^\W_]+|[$€£]", spaced.casefold()))

    def says(self, hints: str) -> bool:
        return bool(hints and re.search(hints, self.words))

    def has(self, test: Callable[[Any], object], share: float = 1) -> bool:
        sample = self.cells[:200]
        return bool(sample) and sum(bool(test(cell)) for cell in sample) >= share * len(sample)

    def fits(self, field: Field) -> bool:
        """Whether the values could be those of that field."""
        if field.kind in ("opening", "closing"):
            return self.has(lambda cell: moment_or_none(cell) or is_any_time(cell), MOST)
        if field.kind == "span":
            is_timed = self.has(lambda cell: has_clock_time(cell) or is_any_time(cell), 0.5)
            return is_timed and not self.has(moment_or_none, MOST) and any(map(is_span, self.cells))
        if field.kind == "duration":
            return self.has(is_length) and not self.has(_is_time_of_day)
        if field.kind == "degrees":
            return self.has(lambda cell: is_amount(cell) and re.search("[.,][0-9]{2}", str(cell)), 0.8)
        if field.kind in ("id", "name", "text", "words", "trips", "plant", "profile", "breaks"):
            return not self.has(moment_or_none)
        return self.has(is_pair if field.kind == "place" else is_amount)


def samples_of(table: Table) -> list[Sample]:
    if (position := likely_header(table)) is None or position + 1 == len(table.rows):
        return []
    header, rows = header_and_rows(table, position, [0], standard_titles.is_known)
    under = units_in(rows[0]) if rows else {}
    rows = [row for row in rows if _is_record(row.cells, header.cells) and not units_in(row)]
    first: dict[str, Sample] = {}
    for column, title in enumerate(map(note_text, header.cells)):
        if title and title_key(title) not in first:
            first[title_key(title)] = Sample(title, under.get(column, ""), [row.at(column) for row in rows])
    return list(first.values())


def _is_record(cells: list[Any], header: list[Any]) -> bool:
    """The later lines of an order may be nearly blank."""
    texts = [text for text in map(note_text, cells) if text]
    is_full = 2 * len(texts) > len(header) - header.count("")
    is_line = (
        len(texts) > 1
        and any(re.search(r"[^\W\d]{2}", text) for text in texts)
        and (len(texts) > 3 or cells[0] == "")
    )
    if not (is_full or is_line) or cells == header:
        return False
    is_heading = not is_full and GROUP.fullmatch(texts[0][:100])
    return not (is_heading or SUMS.fullmatch(texts[0][:100]) or texts[0].casefold() == "depot")


def days_of(sample: Sample) -> list[date]:
    day_first = day_comes_first(sample.cells) is not False
    return sorted(
        moment.day for cell in sample.cells if (moment := moment_or_none(cell, day_first)) and moment.day
    )


def is_code(cell: Any) -> bool:
    return bool(re.fullmatch(r"\S*[0-9]{2}\S*", str(cell)[:100]))


def is_amount(cell: Any) -> bool:
    value, unit = units.split_unit(cell)
    if unit and units.unit_in(unit).kind == units.UNKNOWN:
        return False
    if isinstance(value, str):
        return bool(numbers.readings(value))
    return type(value) is not bool and isinstance(value, int | float)


def is_length(cell: Any) -> bool:
    moment = moment_or_none(cell)
    return is_amount(cell) or (moment is not None and moment.day is None)


def _is_time_of_day(cell: Any) -> bool:
    moment = moment_or_none(cell)
    return moment is not None and ((moment.minutes or 0) >= EARLY_MORNING or str(cell).lower().endswith("m"))


def is_span(cell: Any) -> bool:
    return has_clock_time(cell) and not moment_or_none(cell)
