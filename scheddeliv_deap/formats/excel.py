"""Excel output, in which text stays text."""

import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from scheddeliv_deap.wording import abbreviated, columns_taken

WIDEST_COLUMN = 100
ROWS_MEASURED = 200
LONGEST_NAME = 31
TITLE = {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}
TIME_FORMATS = {datetime: "yyyy-mm-dd hh:mm", timedelta: "[hh]:mm"}


class Rounded(NamedTuple):
    """A number that keeps all its digits, and shows those of `text`."""

    value: float
    text: str


class Writer:
    """A workbook that is being written."""

    def __init__(self) -> None:
        import xlsxwriter

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[str, Any] = {}
        # Excel keeps this name for itself.
        self._names = {"history"}

    def content(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def format(self, **properties: Any) -> Any:
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def reserve(self, name: str) -> None:
        self._names.add(name.lower())

    def add_sheets(self, names: Sequence[str]) -> list[Any]:
        """A sheet for each name, as near to it as Excel allows."""
        sheets = []
        for name in abbreviated(
            [re.sub(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", name) for name in names],
            LONGEST_NAME,
        ):
            number, fitting = 1, _fitting(name, LONGEST_NAME)
            while fitting.lower() in self._names or fitting.upper().lower() in self._names:
                number += 1
                fitting = f"{_fitting(name, LONGEST_NAME - 6)} ({number})"
            self._names |= {fitting.lower(), fitting.upper().lower()}
            sheets.append(self._book.add_worksheet(fitting))
        return sheets

    def add_table(self, name: str, rows: Sequence[Sequence[Any]], text_columns: Collection[str] = ()) -> Any:
        """A sheet whose first row is its header. In `text_columns`, 007 stays 007."""
        (sheet,) = self.add_sheets([name])
        sheet.freeze_panes(1, 0)
        for column, heading in enumerate(rows[0]):
            width = max(_width(row[column]) for row in rows[:ROWS_MEASURED] if column < len(row))
            form = self.format(num_format="@") if heading in text_columns else None
            sheet.set_column(column, column, min(max(width + 3, 9), WIDEST_COLUMN), form)
            write_text(sheet, 0, column, heading, self.format(**TITLE))
        times = {kind: self.format(num_format=code) for kind, code in TIME_FORMATS.items()}
        digits = [self.format(num_format=f"0.{'0' * count}".rstrip(".")) for count in range(10)]
        for number, row in enumerate(rows[1:], 1):
            for column, value in enumerate(row):
                if isinstance(value, str):
                    write_text(sheet, number, column, value)
                elif isinstance(value, datetime | timedelta):
                    sheet.write_datetime(number, column, value, times[type(value)])
                elif isinstance(value, Rounded) and math.isfinite(value.value):
                    sheet.write_number(
                        number, column, value.value, digits[len(value.text.partition(".")[2][:9])]
                    )
                elif isinstance(value, int | float) and math.isfinite(value):
                    sheet.write_number(number, column, value)
        return sheet


def workbook_bytes(
    sheets: Mapping[str, Sequence[Sequence[Any]]], text_columns: Collection[str] = ()
) -> bytes:
    """A sheet for each table."""
    writer = Writer()
    for name, rows in sheets.items():
        writer.add_table(name, rows, text_columns)
    return writer.content()


def write_text(sheet: Any, row: int, column: int, text: str, form: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for XML of its own, and not escape it.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([form] if form else []))
    elif text:
        sheet.write_string(row, column, text, form)
    elif form:
        sheet.write_blank(row, column, None, form)


def _fitting(name: str, most: int) -> str:
    """Excel counts a name's length in UTF-16, and refuses an apostrophe at either end."""
    return name.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore").strip("' ") or "sheet"


def _width(value: Any) -> int:
    if isinstance(value, str):
        return columns_taken(value)
    return 16 if isinstance(value, datetime) else 7
