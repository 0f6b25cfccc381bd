"""The cells under a table's header, as names or numbers. A faulty cell is refused, and reading goes on."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any, TypeVar

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.tables.cells import numbers
from scheddeliv_deap.formats.tables.cells.words import is_nothing, note_text
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.header import Column, Header
from scheddeliv_deap.formats.tables.columns.order_lines import find_lines, question_lines
from scheddeliv_deap.formats.tables.columns.rules import apply_rules
from scheddeliv_deap.formats.tables.columns.summary_rows import drop_summary_rows
from scheddeliv_deap.formats.tables.fields import KINDS, Vocabulary
from scheddeliv_deap.formats.tables.table import Names, Row, Table, Unreadable, filled, keyword, name_in
from scheddeliv_deap.model.record_fields import UNLIMITED_FIELDS
from scheddeliv_deap.model.validation import COORDINATE_LIMITS, LARGEST
from scheddeliv_deap.wording import figure, listed

Value = TypeVar("Value")
UNLIMITED = {*UNLIMITED_FIELDS, "window", "shift"}


class Columns(Header):
    """`dropped` has the rows that hold no record, by their kind. `units` says how each column was read."""

    def __init__(
        self,
        table: Table,
        vocabulary: Vocabulary,
        needed: str,
        conventions: Conventions,
        role: str | None = None,
        ids: Names | None = None,
        sheet: str = "",
    ) -> None:
        super().__init__(table, vocabulary, needed, conventions, role, sheet)
        self.units: dict[int, str] = {}
        self._faulty: dict[int, set[int | None]] = {}
        key = self.fields.get(needed) if needed in ("id", "order") else None
        self.dropped = drop_summary_rows(self, key, ids) if key else {}
        for row in misaligned(table, self.header, self.rows):
            self._faulty[id(row)] = {None}
        for number, cells in enumerate(conventions.added_rows if self.sheet == "orders" else (), 1):
            self.rows.append(Row(f"+{number}", [cells.get(note_text(t), "") for t in self.header.cells]))
        if self.sheet not in ("setups", "travel", "timetable"):
            self._blank_nothing()
        orders = find_lines(self) if self.sheet == "orders" else []
        apply_rules(self)
        question_lines(self, orders)
        self._marks = {column: numbers.marks_shown(self.cells(column)) for column in self._numeric()}

    def _numeric(self) -> list[Column]:
        fields = (c for field, c in self.fields.items() if not KINDS[self.vocabulary[field].kind].is_text)
        return [*fields, *self.machines.values(), *self.unit_times.values(), *self.further_units]

    def _blank_nothing(self) -> None:
        """In a column of numbers or times, a dash or a word like NULL is a blank."""
        for column in (*self._numeric(), *self.of_kinds("span", "breaks").values(), *self.dates.values()):
            for row, is_blank in zip(self.rows, map(is_nothing, self.cells(column)), strict=True):
                if is_blank:
                    row.put(column.position, "")

    @property
    def has_times(self) -> bool:
        return bool(
            self.machines or self.unit_times or self.fields.keys() & {"processing", "unit_processing"}
        )

    def alone(self, *fields: str) -> "Columns":
        """A copy with those of these fields that it has, whose faults are its own."""
        other = copy(self)
        other.fields = {field: self.fields[field] for field in fields if field in self.fields}
        other._faulty, other.units = {}, {}
        return other

    def make_note(self, field: str, place: str, cause: str, *partners: str) -> None:
        """The fields that are read together with it become notes too."""
        warn(place, f"{cause}. So the whole column is only a note; correct it if the plan must keep to it")
        for name in {field, *partners}:
            group = [self.fields.pop(name), *(each for each in self.further_units if each.field == name)]
            self.others += (column._replace(field="", is_confirmed=True) for column in group)
            self.further_units = [each for each in self.further_units if each.field != name]

    def lack_of(self, noun: str) -> str:
        rules = [f"where {rule}" for rule, rows in self.left_out.items() if rows]
        cause = f"the rules leave out every {noun}: those {', and '.join(rules)}"
        return cause if rules else f"there is no {noun} under the header"

    def is_faulty(self, row: Row, column: Column | None = None) -> bool:
        """Whether that cell was refused, or without a `column` any of the row's."""
        faults = self._faulty.get(id(row), set())
        return bool(faults) if column is None else None in faults or column.position in faults

    def refuse(self, row: Row, column: Column | None, cause: str) -> None:
        if not (column and self.is_faulty(row, column)):
            refuse(self.place(row, column), cause)
        self.mark_faulty(row, column)

    def mark_faulty(self, row: Row, column: Column | None) -> None:
        self._faulty.setdefault(id(row), set()).add(column.position if column else -1)

    @contextmanager
    def at(self, row: Row, field: str | None = None) -> Iterator[None]:
        """An InputError inside is a fault of that cell, or of the row if the field has no column."""
        try:
            yield
        except InputError as error:
            self.refuse(row, self.fields.get(field or ""), str(error))

    def read(
        self, column: Column, convert: Callable[[Any], Value], cells: Sequence[Any] | None = None
    ) -> list[Value | None]:
        """A value for each row, or None for a cell that is blank or refused. `cells` are parts of its own."""
        values: list[Value | None] = []
        # A column repeats its cells, and each is converted once.
        known: dict[Any, Value] = {}
        for row, cell in zip(self.rows, self.cells(column) if cells is None else cells, strict=True):
            try:
                if cell == "" or (self._faulty and self.is_faulty(row, column)):
                    values.append(None)
                elif type(cell) in (str, int, float):
                    values.append(known[cell] if cell in known else known.setdefault(cell, convert(cell)))
                else:
                    values.append(convert(cell))
            except InputError as error:
                cause = cell.cause if isinstance(cell, Unreadable) else str(error)
                advice = _advice(column) if cause.endswith("is not a number") else ""
                self.refuse(row, column, cause + advice)
                values.append(None)
        return values

    def optional(self, field: str, convert: Callable[[Any], Value]) -> list[Value | None]:
        return self.read(self.fields[field], convert) if field in self.fields else [None] * len(self.rows)

    def names(self, field: str, unique: bool = False) -> list[str]:
        """A name for each row. One that is refused gets a stand-in, so that other faults are found too."""
        column, first_use, names = self.fields[field], dict[str, Row](), []
        parts = [self.read(each, name_in) for each in (column, *(self.id_parts if field == "id" else ()))]
        for row, *texts in zip(self.rows, *parts, strict=True):
            is_line = field == "id" and id(row) in self.lines
            name = " / ".join(filter(None, texts[:1] if is_line else texts))
            if self.is_faulty(row, column):
                name = str(row.at(column.position))
            elif not name.strip():
                self.refuse(row, column, f"is blank; each row needs its {field} here")
            elif unique and name in first_use and not is_line:
                lines = ". If these are lines of one order, give the table a column `product`"
                advice = lines if self.sheet == "orders" else ""
                self.refuse(row, column, f"{name!r} stands in row {first_use[name].number} too{advice}")
            if not name.strip() or (unique and name in first_use and not is_line):
                name = f"the {field} in row {row.number}"
            first_use.setdefault(name, row)
            names.append(name)
        return names

    def number_reader(self, column: Column) -> Callable[[Any], float]:
        """A function that gives a cell's number, once it is in the range of the column's field."""
        decimal = self.conventions.decimal
        mark, on_globe = decimal or self._mark(column), column.field in ("lat", "lon")

        def number(cell: Any) -> float:
            if on_globe and isinstance(cell, str) and (fits := numbers.readings(cell)):
                # No degree runs into the thousands.
                return in_range(column.field, min(fits.values(), key=abs))
            return in_range(column.field, numbers.number_in(cell, mark, stated=decimal is not None))

        return number

    def _mark(self, column: Column) -> str | None:
        # Coordinates are often pasted from elsewhere, so they say nothing about the other columns.
        alike = column.field in COORDINATE_LIMITS
        others = [
            marks for other, marks in self._marks.items() if alike or other.field not in COORDINATE_LIMITS
        ]
        own = self._marks[column] if column in self._marks else numbers.marks_shown(self.cells(column))
        return numbers.choose_mark(own, set().union(*others), self.table.delimiter)


def in_range(field: str, value: float) -> float:
    most = COORDINATE_LIMITS.get(field, LARGEST)
    least = -most if field in COORDINATE_LIMITS else 0
    if least <= value <= most or (value == math.inf and field in UNLIMITED):
        return value
    if value < least == 0:
        raise InputError(f"must not be negative, and is {figure(value, 12)}")
    raise InputError(f"must lie between {least:g} and {most:g}, and is {figure(value, 12)}")


def misaligned(table: Table, header: Row, rows: list[Row]) -> list[Row]:
    """Refuse the rows of a text file in which a stray separator has shifted the cells."""
    if not table.delimiter:
        return []
    width = len(header.cells)
    usual = Counter(len(row.cells) for row in (header, *rows)).most_common(1)[0][0]
    shifted = [row for row in rows if filled(row.cells[width:]) or len(row.cells) > max(width, usual)]
    for row in shifted:
        advice = f"Put quotation marks around a cell that holds a {table.delimiter!r}"
        refuse(table.place(row), f"has {len(row.cells)} cells, and the header has {width}. {advice}")
    titled = max(index for index, cell in enumerate(header.cells) if cell != "") + 1
    if short := [str(row.number) for row in rows if len(row.cells) < titled]:
        warn(table.source, f"the last cells are missing, and taken as blank, in {listed('row', short)}")
    return shifted


def _advice(column: Column) -> str:
    if not column.field:
        return "; leave the cell blank where there is no time"
    if column.is_confirmed:
        return f". The plant file makes this column the {column.field}"
    if keyword(column.title) != keyword(column.field):
        return f". The column is read as {column.field}; rename it if it means something else"
    return ""
