"""An .ods workbook, as LibreOffice saves it. Each cell holds its text as shown, beside its value."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from scheddeliv_deap.formats.tables.table import (
    MAX_COLUMNS,
    ORDER_ROWS,
    ShownWhole,
    Span,
    Unreadable,
    trimmed,
)
from scheddeliv_deap.formats.workbooks import number_formats as formats
from scheddeliv_deap.formats.workbooks.ods_styles import STYLE, Styles
from scheddeliv_deap.formats.workbooks.sheet import NO_RESULT, Sheet, error_cell
from scheddeliv_deap.formats.workbooks.xml_parts import elements
from scheddeliv_deap.limits import MAX_ROWS

OFFICE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
DEFAULT_STYLE = f"{TABLE}default-cell-style-name"
NUMBER_SHOWN = re.compile(r"[-+(]?[0-9](?:[0-9.,'\s-]*[0-9])?(?:[eE][+-][0-9]+)?\)?")
PLAIN_WHOLE = re.compile(r"[1-9][0-9]{0,2}([.,'\u2019\s][0-9]{3})+|[1-9][0-9]*|0([.,]0+)?")


class Rows(NamedTuple):
    """Equal rows. Each of their `cells` is a column, how often it is repeated, and its value."""

    numbers: range
    cells: list[tuple[int, int, Any]]
    is_hidden: bool


class StoredSheet:
    """As short as the file has it, with nothing repeated."""

    def __init__(self) -> None:
        self.rows: list[Rows] = []
        self.merged: list[Span] = []
        self.hidden_columns: list[tuple[int, int]] = []
        self.column_styles: list[str | None] = []
        self._next_row = 1

    def add_columns(self, element: Element) -> None:
        first = len(self.column_styles)
        end = min(first + _count(element, "columns-repeated", MAX_COLUMNS), MAX_COLUMNS)
        self.column_styles += [element.get(DEFAULT_STYLE)] * (end - first)
        if _is_hidden(element):
            self.hidden_columns.append((first, end))

    def add_rows(self, row: Element, styles: Styles) -> None:
        numbers = range(self._next_row, self._next_row + _count(row, "rows-repeated", MAX_ROWS))
        self._next_row, column, cells = numbers.stop, 0, []
        for cell in row:
            repeats = _count(cell, "columns-repeated", MAX_COLUMNS)
            style = cell.get(f"{TABLE}style-name") or row.get(DEFAULT_STYLE)
            if not style and column < len(self.column_styles):
                style = self.column_styles[column]
            divisor = partial(styles.divisor, style)
            if cell.tag == f"{TABLE}table-cell" and (value := _value(cell, divisor)) != "":
                cells.append((column, repeats, value))
                down = _count(cell, "rows-spanned", MAX_ROWS)
                across = _count(cell, "columns-spanned", MAX_COLUMNS)
                if down > 1 or across > 1:
                    self.merged.append(Span(numbers[0], column, numbers[0] + down - 1, column + across - 1))
            column += repeats
        if cells:
            # More equal rows than a table of orders can have say nothing new.
            self.rows.append(Rows(numbers[: ORDER_ROWS + 1], cells, _is_hidden(row)))


class OdsBook:
    """All sheets stand in one part, so they are read in one pass."""

    def __init__(self, parts: ZipFile) -> None:
        self.hidden: dict[str, bool] = {}
        self._sheets: dict[str, StoredSheet] = {}
        styles, hiding, sheet = Styles(), set(), StoredSheet()
        if "styles.xml" in parts.namelist():
            styles.add(elements(parts.open("styles.xml")))
        for element in elements(parts.open("content.xml"), "table-row"):
            if element.tag == f"{TABLE}table-row":
                sheet.add_rows(element, styles)
            elif element.tag == f"{TABLE}table-column":
                sheet.add_columns(element)
            elif element.tag == f"{TABLE}table":
                name = element.attrib[f"{TABLE}name"]
                sheet.column_styles.clear()
                self._sheets[name], sheet = sheet, StoredSheet()
                self.hidden[name] = element.get(f"{TABLE}style-name") in hiding
            elif element.tag == f"{OFFICE}automatic-styles":
                styles.add(element)
            elif element.tag == f"{STYLE}style" and element.find(f"*[@{TABLE}display='false']") is not None:
                hiding.add(element.get(f"{STYLE}name"))

    def fill(self, name: str, sheet: Sheet) -> None:
        stored = self._sheets[name]
        for numbers, cells, is_hidden in stored.rows:
            for column, repeats, value in cells:
                sheet.put(numbers[0], column, [value] * repeats)
            for number in numbers[1:]:
                sheet.put(number, 0, sheet.rows[numbers[0]])
            sheet.hidden_rows.update(numbers if is_hidden else ())
        sheet.merged = stored.merged
        for first, end in stored.hidden_columns:
            sheet.hide_columns(first, end)


def _count(element: Element, name: str, most: int) -> int:
    return max(1, min(int(element.get(f"{TABLE}number-{name}", 1)), most))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{TABLE}visibility", "visible") != "visible"


def _value(cell: Element, divisor: Callable[[float], float]) -> Any:
    """A cell that makes no sense, such as a date after the year 9999, matters only if it is read."""
    try:
        return _stated_value(cell, divisor)
    except (ValueError, LookupError, ArithmeticError):
        return Unreadable("the cell's value cannot be read; check it and its format")


def _stated_value(cell: Element, divisor: Callable[[float], float]) -> Any:
    paragraphs, kind = cell.findall(f"{TEXT}p"), cell.get(f"{OFFICE}value-type")
    text = trimmed("\n".join(map(_text, paragraphs)))
    if cell.get(f"{CALC}value-type") == "error":
        return error_cell(text)
    if kind == "boolean":
        return cell.get(f"{OFFICE}boolean-value", "").lower() == "true"
    if kind in ("date", "time"):
        days = formats.days_in(cell.attrib[f"{OFFICE}{kind}-value"], formats.DAY_ZERO)
        code = "h:mm" if kind == "time" or ":" in text else "y-m-d"
        return formats.moment_of(days, formats.number_format(code), formats.DAY_ZERO)
    if kind in ("float", "percentage", "currency"):
        return _number(float(cell.attrib[f"{OFFICE}value"]), text, divisor)
    if kind is None and not paragraphs and f"{TABLE}formula" in cell.attrib:
        return NO_RESULT
    return text or trimmed(cell.get(f"{OFFICE}string-value", ""))


def _number(value: float, text: str, divisor: Callable[[float], float]) -> float | str:
    number = int(value) if value.is_integer() else value
    unit = NUMBER_SHOWN.sub("", text).strip(" \xa0-()")
    unit = unit if formats.UNIT_CHARACTER.search(unit) else ""
    if value.is_integer() and divisor(value) == 1 and _is_masked(int(value), text.replace(unit, "").strip()):
        return formats.masked_cell(number, text, unit)
    if unit:
        return formats.shown_as(number / divisor(value), text, unit)
    return ShownWhole(value) if 0 < value < 1 and text in ("0", "1") else number


def _is_masked(number: int, shown: str) -> bool:
    """Whether its digits stand among text of the format's own, as in an id, a phone number or a time."""
    if re.fullmatch("[0-9]+([-:][0-9]+)+", shown):
        return True
    digits = re.sub("[^0-9]", "", shown)[:20]
    return bool(digits) and int(digits) == number and not PLAIN_WHOLE.fullmatch(shown)


def _text(element: Element) -> str:
    if element.tag in (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
        return " " * min(int(element.get(f"{TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
