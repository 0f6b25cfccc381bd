"""A sheet while its cells are being read."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.tables.table import MAX_COLUMNS, Row, Span, Table, Unreadable, require_room
from scheddeliv_deap.limits import MAX_MACHINES, MAX_ROWS
from scheddeliv_deap.wording import listed

NO_RESULT = Unreadable(
    "the formula has no stored result; open the file in a spreadsheet program, recalculate it, and save it"
)
WIDEST_MERGE = MAX_MACHINES


def error_cell(shown: str) -> Unreadable:
    return Unreadable(f"the cell holds the error {shown}")


class Sheet:
    """Rows count from 1, and columns from 0."""

    def __init__(self, source: str, most_rows: int) -> None:
        self.source, self._most_rows, self._cell_count = source, most_rows, 0
        self.rows: dict[int, list[Any]] = {}
        self.merged: list[Span] = []
        self._spread_to: set[tuple[int, int]] = set()
        self.hidden_rows: set[int] = set()
        self._is_hidden_column = np.zeros(MAX_COLUMNS, bool)

    def hide_columns(self, first: int, end: int) -> None:
        self._is_hidden_column[max(first, 0) : max(end, 0)] = True

    def put(self, number: int, column: int, cells: list[Any]) -> None:
        """Set the `cells` of a row, from `column` on."""
        if not 1 <= number <= MAX_ROWS or not 0 <= column <= MAX_COLUMNS - len(cells):
            raise InputError(f"{self.source}: has a cell outside {MAX_ROWS:,} rows and {MAX_COLUMNS} columns")
        row = self.rows.setdefault(number, [])
        self._cell_count += max(0, column + len(cells) - len(row))
        require_room(self.source, len(self.rows), self._cell_count, self._most_rows)
        row += [""] * (column - len(row))
        row[column : column + len(cells)] = cells

    def table(self) -> Table:
        numbers = sorted(self.rows)
        merged = tuple(span for span in self.merged if self._spread(span, numbers))
        rows = [Row(number, self.rows[number]) for number in numbers]
        if hidden := [str(row.number) for row in rows if row.number in self.hidden_rows]:
            warn(self.source, f"hidden rows are read like any other: {listed('row', hidden)}")
        columns = frozenset(np.flatnonzero(self._is_hidden_column).tolist())
        return Table(self.source, rows, hidden_columns=columns, merged=merged)

    def _spread(self, span: Span, numbers: list[int]) -> bool:
        """A cell that is merged downwards holds for each of its rows. One merged sideways is unclear."""
        first = self.rows.get(span.top, [])
        if not 0 <= span.left < len(first) or first[span.left] == "":
            return False
        beside = Unreadable(f"the cells {span} are merged across columns; split them, and fill in each")
        cells = [first[span.left], *[beside] * min(span.right - span.left, WIDEST_MERGE)]
        for number in numbers[bisect_left(numbers, span.top) : bisect_right(numbers, span.bottom)]:
            # Some programs write a merge twice, or let merges overlap.
            if (number, span.left) in self._spread_to:
                break
            self._spread_to.add((number, span.left))
            self.put(number, span.left, cells)
        return True
