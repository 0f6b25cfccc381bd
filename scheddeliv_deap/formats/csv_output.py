"""CSV output that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from scheddeliv_deap.wording import figure

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]], digits: int = 12) -> str:
    """A table as CSV."""
    return csv_lines([csv_line(header), *(csv_line(row, digits) for row in rows)])


def csv_line(row: Iterable[object], digits: int = 12, delimiter: str = ",") -> str:
    """One row. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerow(
        [_cell(value, digits) for value in row]
    )
    return buffer.getvalue()


def csv_lines(lines: Iterable[str]) -> str:
    """The file that holds `lines`."""
    text = "".join(lines)
    # Without a byte-order mark, Excel reads UTF-8 as its own code page.
    return text if text.isascii() else "\ufeff" + text


def unescaped(cell: str) -> str:
    """A cell's text, without the apostrophe that `csv_line` put in front."""
    return cell[1:] if cell.startswith("'") and _needs_apostrophe(cell[1:]) else cell


def _needs_apostrophe(text: str) -> bool:
    return text.lstrip(" '").startswith(FORMULA_STARTS)


def _cell(value: object, digits: int) -> object:
    if isinstance(value, str) and _needs_apostrophe(value):
        return "'" + value
    return figure(value, digits) if isinstance(value, float) else value
