"""The cells under a table's header, as names or numbers. A faulty cell is refused, and reading goes on."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any, TypeVar

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.sheets import numbers, titles
from scheddeliv_deap.formats.sheets.conventions import Conventions
from scheddeliv_deap.formats.sheets.header import Column, Header
from scheddeliv_deap.formats.sheets.summary_rows import drop_summary_rows
from scheddeliv_deap.formats.sheets.table import Names, Row, Table, filled, keyword, name_in
from scheddeliv_deap.formats.sheets.units import split_unit
from scheddeliv_deap.model.record_fields import UNLIMITED_FIELDS
from scheddeliv_deap.model.validation import COORDINATE_LIMITS, LARGEST
from scheddeliv_deap.wording import figure, listed

Value = TypeVar("Value")
TEXT_FIELDS = {
    *("id", "family", "machine", "from", "to", "window", "shift", "coordinates", "skills", "pause"),
    *("order", "vehicle", "pin_machine", "pin_vehicle", "daily", "working_hours", "product", "step", "after"),
    *("windows", "plant", "profile", "machines", "break", "break_start"),
}


class Pair(tuple[str, str]):
    """A cell that holds two values, such as both ends of a window."""


class Columns(Header):
    """`notes` holds the columns that are notes, by their titles, and `dropped` the rows that hold no record.

    `units` says in which unit each column was read.
    """

    def __init__(
        self,
        table: Table,
        vocabulary: titles.Vocabulary,
        needed: str,
        conventions: Conventions,
        role: str | None = None,
        ids: Names | None = None,
    ) -> None:
        super().__init__(table, vocabulary, needed, conventions, role)
        self.notes: dict[str, Column] = {}
        self.units: dict[int, str] = {}
        self._faulty: dict[int, set[int | None]] = {}
        key = self.fields.get(needed) if needed in ("id", "order") else None
        self.dropped = drop_summary_rows(self, key, ids) if key else {}
        numeric = [column for column in self.fields.values() if column.field not in TEXT_FIELDS]
        numeric += [*self.machines.values(), *self.unit_times.values()]
        self._marks = {column: self._marks_in(column) for column in numeric}
        for row in misaligned(table, self.header, self.rows):
            self._faulty[id(row)] = {None}

    def alone(self, *fields: str) -> "Columns":
        """A copy with those of these fields that it has, whose faults are its own."""
        other = copy(self)
        other.fields = {field: self.fields[field] for field in fields if field in self.fields}
        other._faulty, other.units = {}, {}
        return other

    def with_cells(self, cells: Mapping[Column, Sequence[Any]]) -> "Columns":
        """A copy with only these columns, and these cells in them: parts of the cells that they have here."""
        other = self.alone()
        other.fields, other.units = {column.field: column for column in cells}, self.units
        other.rows = [Row(row.number, [*row.cells]) for row in self.rows]
        for position, row in enumerate(other.rows):
            parts = [own[position] for own in cells.values()]
            for column in (column for column in cells if column.position < len(row.cells)):
                row.cells[column.position] = (
                    parts[0] if column.part is None else Pair(parts) if any(parts) else ""
                )
        return other

    def cell(self, row: Row, column: Column) -> Any:
        cell = row.at(column.position)
        return cell[column.part or 0] if isinstance(cell, Pair) else cell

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

    def read(self, column: Column, convert: Callable[[Any], Value]) -> list[Value | None]:
        """A value for each row, or None for a cell that is blank or refused."""
        values: list[Value | None] = []
        for row in self.rows:
            cell = row.at(column.position) if column.part is None else self.cell(row, column)
            try:
                values.append(
                    None if cell == "" or (self._faulty and self.is_faulty(row, column)) else convert(cell)
                )
            except InputError as error:
                advice = _advice(column) if str(error).endswith("is not a number") else ""
                self.refuse(row, column, f"{error}{advice}")
                values.append(None)
        return values

    def optional(self, field: str, convert: Callable[[Any], Value]) -> list[Value | None]:
        return self.read(self.fields[field], convert) if field in self.fields else [None] * len(self.rows)

    def split(self, field: str, into: tuple[str, str], halves: Callable[[Any], tuple[str, str]]) -> None:
        """Turn a column whose cells each hold two values into one for each."""
        column = self.fields.pop(field)
        for row, pair in zip(self.rows, self.read(column, halves), strict=True):
            if column.position < len(row.cells):
                row.cells[column.position] = Pair(pair) if pair else ""
        self.fields |= {name: column._replace(field=name, part=part) for part, name in enumerate(into)}

    def names(self, field: str, unique: bool = False) -> list[str]:
        """A name for each row. One that is refused gets a stand-in, so that other faults are found too."""
        column, first_use, names = self.fields[field], dict[str, Row](), []
        parts = [self.read(each, name_in) for each in (column, *(self.id_parts if field == "id" else ()))]
        for row, *texts in zip(self.rows, *parts, strict=True):
            name = " / ".join(filter(None, texts))
            if self.is_faulty(row, column):
                name = str(row.at(column.position))
            elif not name.strip():
                self.refuse(row, column, f"is blank; each row needs its {field} here")
            elif unique and name in first_use:
                lines = ". If an order has several lines, a plant file can make the id of two columns"
                advice = lines if self.vocabulary is titles.ORDERS else ""
                self.refuse(row, column, f"{name!r} stands in row {first_use[name].number} too{advice}")
            if not name.strip() or (unique and name in first_use):
                name = f"the {field} in row {row.number}"
            first_use.setdefault(name, row)
            names.append(name)
        return names

    def number_reader(self, column: Column) -> Callable[[Any], float]:
        """A function that gives a cell's number, once it is in the range of the column's field."""
        most = COORDINATE_LIMITS.get(column.field, LARGEST)
        least = -most if column.field in COORDINATE_LIMITS else 0
        # The halves of a pair of coordinates are written with a decimal point.
        decimal = None if column.part is not None and least else self.conventions.decimal
        mark, on_globe = decimal or self._mark(column), column.field in ("lat", "lon")

        def number(cell: Any) -> float:
            if on_globe and isinstance(cell, str) and (fits := numbers.readings(cell)):
                # No degree runs into the thousands.
                value = min(fits.values(), key=abs)
            else:
                value = numbers.number_in(cell, mark, stated=decimal is not None)
            if least <= value <= most or (value == math.inf and column.field in UNLIMITED_FIELDS):
                return value
            if value < least == 0:
                raise InputError(f"must not be negative, and is {figure(value, 12)}")
            raise InputError(f"must lie between {least:g} and {most:g}, and is {figure(value, 12)}")

        return number

    def _mark(self, column: Column) -> str | None:
        # Coordinates are often pasted from elsewhere, so they say nothing about the other columns.
        alike = column.field in COORDINATE_LIMITS
        if alike and column.part is not None:
            return "."
        others = [
            marks for other, marks in self._marks.items() if alike or other.field not in COORDINATE_LIMITS
        ]
        own = self._marks[column] if column in self._marks else self._marks_in(column)
        return numbers.choose_mark(own, set().union(*others), self.table.delimiter)

    def _marks_in(self, column: Column) -> set[str]:
        marked = (
            cell for cell in self.filled(column) if isinstance(cell, str) and ("." in cell or "," in cell)
        )
        return numbers.marks_shown(split_unit(cell)[0] for cell in marked)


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
