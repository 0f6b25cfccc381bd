"""Finding the row that holds a table's titles, and the subtitles and units in the rows next to it."""

import re
from collections.abc import Callable
from typing import Any

from scheddeliv_deap.formats.note_roles import role_of
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.standard_titles import Meaning
from scheddeliv_deap.formats.tables.fields import Vocabulary
from scheddeliv_deap.formats.tables.table import ROWS_ABOVE_HEADER, Row, Table, Unreadable, keyword


def find_header(
    table: Table, vocabulary: Vocabulary, needed: str, conventions: Conventions, role: str | None = None
) -> int | None:
    """The position of the row with the most known titles, among those with one for the field `needed`.

    The title of a note with this `role` will do as well.
    """
    rows = table.rows[:ROWS_ABOVE_HEADER]
    known = [_meanings(row, vocabulary, conventions) for row in rows]
    scores = {
        position: len(meanings)
        for position, (row, meanings) in enumerate(zip(rows, known, strict=True))
        if any(meaning.field == needed or (role and meaning.role == role) for meaning in meanings)
        or (role and any(role_of(cell) == role for cell in row.cells if isinstance(cell, str)))
    }
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or any(keyword(cell) == needed for cell in rows[best].cells):
        return best
    is_one_column = {_width(row) for row in rows[best + 1 :]} == {1} and _width(rows[best]) == 1
    # A row of data may hold a word that is also a title, such as "Van". Then a row like a header is above it.
    if not is_one_column and (scores[best] <= 1 or (scores[best] == 2 and _has_number(rows[best]))):
        above = (position for position in range(best) if not _has_number(rows[position]))
        if any(_width(rows[position]) >= max(2, _width(rows[best])) for position in above):
            return None
    return best


def likely_header(table: Table) -> int | None:
    """Where no title can be relied on: the first of the rows with the most text."""
    rows = table.rows[:ROWS_ABOVE_HEADER]
    counts = [0 if _has_number(row) else _width(row) for row in rows]
    widest = max(map(_width, rows), default=0)
    enough = min(max(counts, default=0), widest - widest // 4)
    return next((position for position, count in enumerate(counts) if count >= enough), None)


def units_in(row: Row) -> dict[int, str]:
    """By their column, if this is a row of units. Otherwise there are none."""
    cells = {index: cell for index, cell in enumerate(row.cells) if cell not in ("", "-", "–")}
    if not all(isinstance(cell, str) for cell in cells.values()):
        return {}
    texts = {index: cell.strip("()[]") for index, cell in cells.items()}
    if any(re.match("[0-9]", text) for text in texts.values()):
        return {}
    known = sum(units.unit_in(text).kind != units.UNKNOWN for text in texts.values())
    return texts if 2 * known >= len(texts) else {}


def header_and_rows(
    table: Table, position: int, id_columns: list[int], is_known: Callable[[str], bool]
) -> tuple[Row, list[Row]]:
    """The titles and the rows under them. The row at `position` may be the upper or the lower of two."""
    header, rows = table.rows[position], table.rows[position + 1 :]
    below = rows[0] if rows and not units_in(rows[0]) else Row(0, [])
    has_no_id = all(below.at(column) in ("", header.at(column)) for column in id_columns)
    if has_no_id and (joined := _with_subtitles(header, below, is_known)):
        return Row(header.number, joined), rows[1:]
    if position and (joined := _with_subtitles(table.rows[position - 1], header, is_known)):
        # Only for the ends of a span, since any other row above may be a heading.
        cells = [
            new if str(old).lower() in ("from", "to", "start", "end") and is_known(new) else old
            for old, new in zip(header.cells, joined, strict=False)
        ]
        return Row(header.number, cells), rows
    return header, rows


def _with_subtitles(upper: Row, lower: Row, is_known: Callable[[str], bool]) -> list[Any] | None:
    """The titles of a header of two rows, where a title spans several columns. None if these are no such."""
    cells, group, spans = [], "", False
    if not all(isinstance(cell, str | Unreadable) for cell in lower.cells) or _has_number(lower):
        return None
    for index in range(max(len(upper.cells), len(lower.cells))):
        title, subtitle = str(upper.at(index)), str(lower.at(index))
        spans |= bool(group and subtitle and not title)
        group = (title or group) if subtitle not in ("", title) else ""
        joined = f"{group} {subtitle}".strip()
        is_whole = is_known(subtitle) and not is_known(joined)
        cells.append(subtitle if is_whole else joined or upper.at(index))
    return cells if spans else None


def units_over(
    table: Table, row: Row, meanings: dict[int, Meaning], vocabulary: Vocabulary
) -> dict[int, str]:
    """By their column, the units in the `row` over the header: in brackets, or in a row of nothing else.

    One holds for the cells that it is merged over, and for the further machines under blank cells.
    """
    reach = {span.left: span.right for span in table.merged if span.bottom == row.number}
    bare, found = units_in(row), {}
    for first, cell in enumerate(row.cells[: len(meanings)]):
        if first == 0 or not isinstance(cell, str):
            continue
        text = standard_titles.without_brackets(cell)[1] or (cell if first in reach else bare.get(first, ""))
        last, is_group = reach.get(first, first), first not in reach and text and first not in bare
        while is_group and row.at(last + 1) == "" and meanings.get(last + 1, Meaning()).machine:
            last += 1
        for index in range(first, min(last + 1, len(meanings))):
            meaning = meanings[index]
            kinds = (units.TIME,) if meaning.machine else vocabulary.units_after(meaning.field)
            if units.kind_in_title(text) in kinds:
                found[index] = text
    return found


def _meanings(row: Row, vocabulary: Vocabulary, conventions: Conventions) -> set[Meaning]:
    return {each for cell in row.cells for each in conventions.meanings(cell, vocabulary)} - {Meaning()}


def _width(row: Row) -> int:
    return sum(bool(str(cell)) for cell in row.cells)


def _has_number(row: Row) -> bool:
    return any(
        bool(numbers.readings(cell)) if isinstance(cell, str) else bool(str(cell)) for cell in row.cells
    )
