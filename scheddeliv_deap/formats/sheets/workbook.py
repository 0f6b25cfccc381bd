"""An Excel workbook's sheets as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import cached_property, partial
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.sheets.table import (
    ORDER_ROWS,
    Padded,
    Row,
    Table,
    Unreadable,
    filled,
    require_room,
    trimmed,
)
from scheddeliv_deap.limits import MAX_MACHINES, MAX_ROWS, MAX_UNPACKED_BYTES
from scheddeliv_deap.wording import listed

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
NO_RESULT = Unreadable(
    "the formula has no stored result; open the file in a spreadsheet program, and save it"
)
# Excel counts days from here, so a time past 24:00 can come as a date.
EPOCH = datetime(1899, 12, 31)
WIDEST_MERGE = MAX_MACHINES
LARGE_SHEET = 1_000_000
# Calamine takes memory for every cell up to the farthest, so it gets none past row 5,999 or column HZZ.
FAR_CELL = re.compile(rb' r="(?:[I-Z][A-Z]{2}|[A-Z]{4}|[A-Z]*+(?:[6-9][0-9]{3}|[0-9]{5}))')


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_OFFICE))


class Workbook:
    """`sheets` holds a function for each sheet's name, so that only those in use are read."""

    def __init__(self, content: bytes, source: str) -> None:
        if content.startswith(OLD_OFFICE):
            raise InputError(
                f"{source}: is an old .xls file, or has a password; save it as a plain .xlsx file"
            )
        self._content, self._source = content, source
        with self._reading():
            with zipfile.ZipFile(io.BytesIO(content)) as parts:
                # Reading a part ends at the size that it declares.
                if sum(part.file_size for part in parts.infolist()) > MAX_UNPACKED_BYTES:
                    raise InputError(
                        f"{source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
                    )
            self._values = self._open(data_only=True)
        self.sheets: dict[str, Callable[..., Table]] = {
            sheet.title: partial(self._table, sheet) for sheet in self._values.worksheets
        }
        self.hidden = {sheet.title for sheet in self._values.worksheets if sheet.sheet_state != "visible"}

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        file = io.BytesIO(self._content)
        return openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except (InputError, MemoryError):
            raise
        except Exception:  # openpyxl lets through whatever a damaged part raises.
            raise InputError(
                f"{self._source}: is damaged, or is not an Excel workbook; save it again as .xlsx or .csv"
            ) from None

    def _table(self, sheet: Any, role: str | None = None) -> Table:
        source = f"{self._source}, sheet {sheet.title!r}"
        with self._reading():
            # Reading row by row, openpyxl tells nothing of merged cells and hidden rows.
            with sheet._get_source() as file:
                xml = file.read()
            require_room(source, 0, xml.count(b"</c>"), MAX_ROWS)
            if role == "travel" and len(xml) > LARGE_SHEET and not FAR_CELL.search(xml):
                return Table(source, list(self._plain_rows(sheet.title)))
            rows = _rows(sheet, source, ORDER_ROWS if role == "orders" else MAX_ROWS)
            if re.search(rb"<(?:\w+:)?f[ >/]", xml):
                self._mark_formulas_without_result(sheet.title, rows)
            for span in re.findall(rb'<(?:\w+:)?mergeCell [^>]*ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
                _spread(span.decode(), rows)
        table = Table(source, [], None)
        for number, cells in rows.items():
            if filled(cells := ["" if cell is None else cell for cell in cells]):
                table.rows.append(Row(number, cells))
        tags = re.findall(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*', xml)
        hidden = {int(number) for tag in tags for number in re.findall(rb' r="(\d+)"', tag)}
        if numbers := [str(row.number) for row in table.rows if row.number in hidden]:
            warn(source, f"hidden rows are read like any other: {listed('row', numbers)}")
        return table

    def _plain_rows(self, title: str) -> Iterator[Row]:
        """Ten times as fast, but a cell without a value is just blank. A matrix refuses blanks anyway."""
        from python_calamine import CalamineWorkbook

        sheet = CalamineWorkbook.from_filelike(io.BytesIO(self._content)).get_sheet_by_name(title)
        for number, cells in enumerate(sheet.to_python(skip_empty_area=False), 1):
            if filled(cells):
                yield Row(number, [trimmed(cell) if type(cell) is str else cell for cell in cells])

    def _mark_formulas_without_result(self, title: str, rows: dict[int, list[Any]]) -> None:
        sheet = self._formulas[title]
        sheet.reset_dimensions()
        for number, cells in enumerate(sheet.rows, 1):
            for column, cell in enumerate(cells):
                if cell.data_type == "f" and rows[number][column] is None:
                    rows[number][column] = NO_RESULT


def _rows(sheet: Any, source: str, most_rows: int) -> dict[int, list[Any]]:
    """By number, those that have cells."""
    rows, used, cell_count = {}, 0, 0
    sheet.reset_dimensions()
    for number, cells in enumerate(sheet.rows, 1):
        if cells:
            rows[number] = values = list(map(_value, cells))
            used += values.count(None) + values.count("") < len(values)
            cell_count += len(values)
        require_room(source, used, cell_count, most_rows)
        require_room(source, number, 0, MAX_ROWS)
    return rows


def _value(cell: Any) -> Any:
    """None is an empty cell, and "" a formula whose result is empty text."""
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if isinstance(value, str):
        # Excel writes a control character in this way.
        return trimmed(re.sub("_x00[01][0-9A-F]_", " ", value))
    if isinstance(value, datetime):
        if value.year <= 1900:
            return value - EPOCH
        timed = "h" in re.sub(r'\[\$.*?\]|".*?"', "", cell.number_format).lower()
        return value.date() if value.time() == time() and not timed else value
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        padded = Padded(value)
        padded.text = str(value).zfill(len(cell.number_format))
        return padded
    return value


def _spread(span: str, rows: dict[int, list[Any]]) -> None:
    """A cell that is merged downwards holds for each of its rows. One merged sideways is unclear."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(span)
    first = rows.get(top, [])
    if len(first) < left or first[left - 1] in (None, ""):
        return
    right = min(right, left + WIDEST_MERGE)
    beside = Unreadable(f"the cells {span} are merged across columns; split them, and fill in each")
    for number in range(top, min(bottom, next(reversed(rows))) + 1):
        cells = rows.get(number, [])
        if any(cell not in (None, "") for cell in cells):
            cells += [None] * (right - len(cells))
            cells[left - 1 : right] = [first[left - 1], *[beside] * (right - left)]
