"""A CSV file as a table, whatever separates its cells."""

import contextlib
import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.columns.standard_titles import is_known
from scheddeliv_deap.formats.tables.table import MAX_COLUMNS, Row, Table, filled, require_room, trimmed
from scheddeliv_deap.limits import MAX_ROWS

DELIMITERS = ",;\t|"
ROWS_SAMPLED = 60


def delimited_table(
    text: str, source: str, most_rows: int = MAX_ROWS, is_title: Callable[[str], bool] = is_known
) -> Table:
    """Rows are numbered as a spreadsheet would show them."""
    if re.match(r"(?i)\s*<(\?xml|!doctype|html|table)", text):
        raise InputError(
            f"{source}: is a web page or XML; open it in a spreadsheet program, and save it as .xlsx"
        )
    if stated := re.match(r'"?sep=([^\w\n"])"?[^\w\n]*\n', text, re.IGNORECASE):
        text, delimiter = "\n" + text[stated.end() :], stated[1]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _fit(text, candidate, is_title))
    require_room(source, 0, text.count(delimiter) + text.count("\n"), most_rows)
    rows = list(islice(_rows(text, delimiter, source), most_rows + 1))
    require_room(source, len(rows), 0, most_rows)
    if wide := next((row for row in rows if len(row.cells) > MAX_COLUMNS), None):
        raise InputError(f"{source}, row {wide.number}: has more than the limit of {MAX_COLUMNS} columns")
    return Table(source, rows, delimiter)


def _fit(text: str, delimiter: str, is_title: Callable[[str], bool]) -> tuple[int, bool, int]:
    """The most titles that a row then has; whether the rows are equally wide; and how wide."""
    rows: list[Row] = []
    with contextlib.suppress(InputError):
        rows.extend(islice(_rows(text[:1_000_000], delimiter, ""), ROWS_SAMPLED))
    width, count = (Counter(len(row.cells) for row in rows).most_common(1) or [(0, 0)])[0]
    titles = max((sum(map(is_title, row.cells[:50])) for row in rows if len(row.cells) > 1), default=0)
    return titles, width > 1 and count > 0.8 * len(rows), width


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    if '"' in text:
        # The reader takes spaces before a quoted cell, but not after it.
        between = f"[{re.escape(delimiter)}\\n]"
        text = re.sub(rf'((?:^|(?<={between})) *"(?:[^"]|"")*+")(?: +(?={between}|$))?', r"\1", text)
    reader = csv.reader(
        (line[0] for line in re.finditer(".*\n|.+", text)),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    trim, number = str.strip if text.isascii() else trimmed, 0
    try:
        for number, cells in enumerate(reader, 1):
            if filled(cells := list(map(trim, cells))):
                yield Row(number, cells)
    except csv.Error as error:
        if "field limit" in str(error) and '"' not in text:
            raise InputError(f"{source}, row {number + 1}: a cell is too long") from None
        raise InputError(
            f"{source}, row {number + 1}: a cell opens with a quotation mark, and does not end with one"
        ) from None
