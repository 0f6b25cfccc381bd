"""A table under its header: which column holds what, and each cell as a name, a number or a duration."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from scheddeliv_deap.errors import InputError, suggestion, warn, within
from scheddeliv_deap.formats.sheets import numbers, titles
from scheddeliv_deap.formats.sheets.table import (
    ROWS_ABOVE_HEADER,
    Row,
    Table,
    Unreadable,
    filled,
    keyword,
    letters,
    name_in,
)
from scheddeliv_deap.formats.sheets.times import moment_in
from scheddeliv_deap.model.validation import COORDINATE_LIMITS, LARGEST
from scheddeliv_deap.wording import figure, listed

Value = TypeVar("Value")
TEXT_FIELDS = {
    "id",
    "family",
    "machine",
    "from",
    "to",
    "window",
    "shift",
    "skills",
    "pause",
    "order",
    "vehicle",
    "pin_machine",
    "pin_vehicle",
}
UNITLESS_FIELDS = {
    "weight": "a larger weight is a more urgent order",
    **dict.fromkeys(("late_cost", "travel_cost"), "this is a cost per minute"),
    **dict.fromkeys(("lat", "lon"), "these are degrees, and north and east are positive"),
    "from": "times are minutes",
}
TOTALS = {"total", "totals", "sum", "grandtotal", "合計", "總計"}
UNLIMITED_FIELDS = {"capacity", "latest", "due", "shelf_life", "shift_end"}


class Column(NamedTuple):
    position: int
    title: Any
    field: str
    unit: str = ""


def find_header(table: Table, vocabulary: titles.Vocabulary, needed: str) -> int | None:
    """The position of the row with the most known titles, among those with one for the field `needed`."""
    scores = {}
    for position, row in enumerate(table.rows[:ROWS_ABOVE_HEADER]):
        meanings = {titles.meaning(cell, vocabulary) for cell in row.cells} - {titles.Meaning()}
        if any(meaning.field == needed for meaning in meanings):
            scores[position] = len(meanings)
    return max(scores, key=scores.__getitem__, default=None)


class Columns:
    """`fields`, `machines` and `notes` hold the columns that are understood, and `others` the rest."""

    def __init__(self, table: Table, vocabulary: titles.Vocabulary, needed: str, decimal: str | None) -> None:
        position = find_header(table, vocabulary, needed)
        if position is None:
            first = ", ".join(repr(str(cell)[:30]) for row in table.rows[:1] for cell in row.cells[:6])
            found = f"; the first row begins {first}" if first else "; it is empty"
            raise InputError(f"{table.source}: no header was found, a row with a title {needed!r}{found}")
        self.table, self.header, self.rows = table, table.rows[position], table.rows[position + 1 :]
        self._vocabulary, self._decimal = vocabulary, decimal
        self.fields: dict[str, Column] = {}
        self.machines: dict[str, Column] = {}
        self.notes: dict[str, Column] = {}
        self.others: list[Column] = []
        self._sort_columns()
        numeric = [column for column in self.fields.values() if column.field not in TEXT_FIELDS]
        self._marks = {column: self._marks_in(column) for column in (*numeric, *self.machines.values())}
        if table.delimiter:
            require_aligned(table, self.header, self.rows)

    def place(self, row: Row, column: Column | None = None) -> str:
        if column is None:
            return self.table.place(row)
        return self.table.place(
            row, column.position, "" if isinstance(column.title, Unreadable) else column.title
        )

    def name_ignored(self) -> None:
        """Say once which columns are not used."""
        known = [word for words in self._vocabulary.values() for word in words]
        names = [
            f"{letters(column.position)} (no title)"
            if column.title == "" or isinstance(column.title, Unreadable)
            else f"{str(column.title)!r}{_hint(str(column.title), known, self._vocabulary, self.fields)}"
            for column in sorted(self.others, key=lambda column: column.position)
            if any(row.at(column.position) != "" for row in (self.header, *self.rows))
        ]
        if names:
            warn(self.table.source, f"ignored the column{'s' * (len(names) > 1)} {', '.join(names)}")

    def read(self, column: Column, convert: Callable[[Any], Value]) -> list[Value | None]:
        """A value for each row, or None for a blank."""
        values: list[Value | None] = []
        try:
            for row in self.rows:
                cell = row.at(column.position)
                values.append(None if cell == "" else convert(cell))
        except InputError as error:
            advice = _advice(column) if str(error).endswith("is not a number") else ""
            raise InputError(f"{self.place(row, column)}: {error}{advice}") from None
        return values

    def names(self, field: str, unique: bool = False) -> list[str]:
        """A name for each row."""
        column, first_use = self.fields[field], dict[str, Row]()
        names = [name or "" for name in self.read(column, name_in)]
        for row, name in zip(self.rows, names, strict=True):
            if not name.strip():
                raise InputError(f"{self.place(row, column)}: is blank; each row needs its {field} here")
            if first_use.setdefault(name, row) is not row and unique:
                raise InputError(
                    f"{self.place(row, column)}: {name!r} stands in row {first_use[name].number} too"
                )
        if unique and names and keyword(names[-1]) in TOTALS:
            cause = f"{names[-1]!r} looks like a row of sums; delete or rename it"
            raise InputError(f"{self.place(self.rows[-1], column)}: {cause}")
        return names

    def numbers(self, column: Column) -> list[float | None]:
        return self.read(column, self.number_reader(column))

    def durations(self, column: Column) -> list[float | None]:
        """Minutes, from numbers in the title's unit, or from hours and minutes such as 1:30."""
        plain = self.minutes_reader(column)

        def duration(cell: Any) -> float:
            moment = moment_in(cell) if not isinstance(cell, str) or ":" in cell else None
            if moment is None:
                return plain(cell)
            if moment.day is not None or moment.minutes is None or moment.minutes < 0:
                raise InputError(f"holds {cell}, where a length of time is needed; check the cell's format")
            if titles.TIME_UNITS.get(column.unit, 1) < 1:
                raise InputError(f"{cell} may be minutes and seconds, or hours and minutes; write a number")
            return moment.minutes

        return self.read(column, duration)

    def minutes_reader(self, column: Column) -> Callable[[Any], float]:
        if column.unit not in ("", *titles.TIME_UNITS, *titles.CLOCK_UNITS):
            raise InputError(f"{self.place(self.header, column)}: the unit must be min, h, s or hh:mm")
        number, factor = self.number_reader(column), titles.TIME_UNITS.get(column.unit, 1)

        def minutes(cell: Any) -> float:
            if column.unit in titles.CLOCK_UNITS and number(cell):
                raise InputError(f"the title says hours and minutes, so write {cell} with a colon, like 9:30")
            if isinstance(cell, str) and (stated := re.fullmatch(r"(?i)(.*[0-9]) ?min(ute)?s?", cell)):
                return number(stated[1])
            return number(cell) if factor == 1 else round(number(cell) * factor, 9)

        return minutes

    def number_reader(self, column: Column) -> Callable[[Any], float]:
        """A function that gives a cell's number, once it is in the range of the column's field."""
        most = COORDINATE_LIMITS.get(column.field, LARGEST)
        least = -most if column.field in COORDINATE_LIMITS else 0
        mark = self._decimal or self._mark(column)
        on_globe = column.field in ("lat", "lon")

        def number(cell: Any) -> float:
            if on_globe and isinstance(cell, str) and (fits := numbers.readings(cell)):
                # No degree runs into the thousands.
                value = min(fits.values(), key=abs)
            else:
                value = numbers.number_in(cell, mark, stated=self._decimal is not None)
            if least <= value <= most or (value == math.inf and column.field in UNLIMITED_FIELDS):
                return value
            if value < least == 0:
                raise InputError(f"must not be negative, and is {figure(value, 12)}")
            raise InputError(f"must lie between {least:g} and {most:g}, and is {figure(value, 12)}")

        return number

    @contextmanager
    def at(self, row: Row, field: str | None = None) -> Iterator[None]:
        """Put the place of a cell, or of the row if the field has no column, in front of an error."""
        with within(self.place(row, self.fields.get(field or ""))):
            yield

    def _mark(self, column: Column) -> str | None:
        # Coordinates are often pasted from elsewhere, so they say nothing about the other columns.
        alike = column.field in COORDINATE_LIMITS
        others = [
            marks for other, marks in self._marks.items() if alike or other.field not in COORDINATE_LIMITS
        ]
        own = self._marks[column] if column in self._marks else self._marks_in(column)
        return numbers.choose_mark(own, set().union(*others), self.table.delimiter)

    def _marks_in(self, column: Column) -> set[str]:
        return numbers.marks_shown(row.at(column.position) for row in self.rows)

    def _sort_columns(self) -> None:
        width = max(len(row.cells) for row in (self.header, *self.rows))
        cells = [self.header.at(index) for index in range(width)]
        meanings = {index: titles.meaning(cell, self._vocabulary) for index, cell in enumerate(cells)}
        for index, meaning in sorted(meanings.items(), key=lambda item: item[1].rank):
            column = Column(index, cells[index], meaning.field or "", meaning.unit)
            self._require_clear(column)
            rival = self.fields.get(column.field) or _named(meaning.machine, self.machines)
            if rival is not None:
                rank = meanings[rival.position].rank
                # The field's own name beats a synonym. Between two synonyms, only an id is safe to choose.
                if rank == meaning.rank or (rank and column.field != "id"):
                    raise InputError(
                        f"{self.place(self.header, column)}: means the same as {rival.title!r}; rename one"
                    )
            if rival is None and meaning.field:
                self.fields[meaning.field] = column
            elif meaning.machine:
                self.machines[meaning.machine] = column
            else:
                self.others.append(column._replace(field=""))

    def _require_clear(self, column: Column) -> None:
        cause = titles.UNCLEAR.get(keyword(column.title)) if self._vocabulary is titles.ORDERS else None
        if column.field == "weight" and column.unit in titles.MASS_UNITS:
            cause = "`weight` is how much an order's delivery time counts; name what it weighs `size`"
        is_time = self._vocabulary is titles.DOWNTIME
        if column.unit and column.field in UNITLESS_FIELDS and not cause and not is_time:
            warn(
                self.place(self.header, column), f"the brackets are ignored: {UNITLESS_FIELDS[column.field]}"
            )
        if cause and any(row.at(column.position) != "" for row in self.rows):
            raise InputError(f"{self.place(self.header, column)}: {cause}")


def require_aligned(table: Table, header: Row, rows: list[Row]) -> None:
    """In a text file, a stray or missing separator shifts every cell after it."""
    width = len(header.cells)
    usual = Counter(len(row.cells) for row in (header, *rows)).most_common(1)[0][0]
    for row in rows:
        if filled(row.cells[width:]) or len(row.cells) > max(width, usual):
            raise InputError(
                f"{table.place(row)}: has {len(row.cells)} cells, and the header has {width}. Put quotation"
                f" marks around a cell that holds a {table.delimiter!r}"
            )
    titled = max(index for index, cell in enumerate(header.cells) if cell != "") + 1
    if short := [str(row.number) for row in rows if len(row.cells) < titled]:
        warn(table.source, f"the last cells are missing, and taken as blank, in {listed('row', short)}")


def _advice(column: Column) -> str:
    if not column.field:
        return "; leave the cell blank where there is no time"
    if keyword(column.title) != keyword(column.field):
        return f". The column is read as {column.field}; rename it if it means something else"
    return ""


def _named(name: str | None, machines: dict[str, Column]) -> Column | None:
    same = (column for other, column in machines.items() if name and other.casefold() == name.casefold())
    return next(same, None)


def _hint(title: str, known: list[str], vocabulary: titles.Vocabulary, present: Collection[str]) -> str:
    """A "did you mean", for a field that has no column."""
    missing = [
        word for word in known if len(word) > 2 and titles.meaning(word, vocabulary).field not in present
    ]
    return "" if title.casefold() in missing else suggestion(title, missing, cutoff=0.8)
