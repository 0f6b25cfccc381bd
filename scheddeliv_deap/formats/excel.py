"""Excel output, in which text stays text."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from scheddeliv_deap.wording import columns_taken

WIDEST_COLUMN = 100
ROWS_MEASURED = 200


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]], text_columns: Iterable[str] = ()) -> bytes:
    """A sheet for each table, whose first row is its header. In `text_columns`, 007 stays 007."""
    import xlsxwriter

    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    title = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    text = book.add_format({"num_format": "@"})
    formats = {
        datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        timedelta: book.add_format({"num_format": "[hh]:mm"}),
    }
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for column, heading in enumerate(rows[0]):
            width = max(_width(row[column]) for row in rows[:ROWS_MEASURED] if column < len(row))
            sheet.set_column(
                column,
                column,
                min(max(width + 2, 9), WIDEST_COLUMN),
                text if heading in text_columns else None,
            )
            sheet.write_string(0, column, heading, title)
        for number, row in enumerate(rows[1:], 1):
            for column, value in enumerate(row):
                if isinstance(value, str):
                    _write_text(sheet, number, column, value)
                elif isinstance(value, datetime | timedelta):
                    sheet.write_datetime(number, column, value, formats[type(value)])
                elif value is not None and math.isfinite(value):
                    sheet.write_number(number, column, value)
    book.close()
    return file.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for XML of its own, and not escape it.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text)


def _width(value: Any) -> int:
    if isinstance(value, str):
        return columns_taken(value)
    return 16 if isinstance(value, datetime) else 7
