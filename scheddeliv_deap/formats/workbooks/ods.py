"""An .ods workbook, as LibreOffice saves it. Each cell holds its text as shown, beside its value."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from scheddeliv_deap.formats.tables.table import MAX_COLUMNS, ShownWhole, Span, trimmed
from scheddeliv_deap.formats.workbooks import number_formats as formats
from scheddeliv_deap.formats.workbooks.ods_styles import Styles
from scheddeliv_deap.formats.workbooks.sheet import NO_RESULT, Sheet, error_cell
from scheddeliv_deap.limits import MAX_ROWS

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
DEFAULT_STYLE = f"{TABLE}default-cell-style-name"
NUMBER_SHOWN = re.compile(r"[-+(]?[0-9](?:[0-9.,'\s-]*[0-9])?(?:[eE][+-][0-9]+)?\)?")
PLAIN_WHOLE = re.compile(r"[1-9][0-9]{0,2}([.,'\u2019\s][0-9]{3})+|[1-9][0-9]*|0([.,]0+)?")


class OdsBook:
    """`hidden` says of each sheet's name whether it is hidden."""

    def __init__(self, parts: ZipFile) -> None:
        self._parts, self._styles, self.hidden = parts, Styles(), {}
        if "styles.xml" in parts.namelist():
            self._styles.add(fromstring(parts.read("styles.xml")).iter())
        hiding = set()
        for element in self._elements():
            if element.tag == f"{OFFICE}automatic-styles":
                self._styles.add(element)
            elif element.tag == f"{STYLE}style" and element.find(f"*[@{TABLE}display='false']") is not None:
                hiding.add(element.get(f"{STYLE}name"))
            elif element.tag == f"{TABLE}table":
                self.hidden[element.attrib[f"{TABLE}name"]] = element.get(f"{TABLE}style-name") in hiding

    def fill(self, name: str, sheet: Sheet) -> None:
        sheets_before, number, column = list(self.hidden).index(name), 1, 0
        column_styles: dict[int, str | None] = {}
        for element in self._elements():
            is_hidden = element.get(f"{TABLE}visibility", "visible") != "visible"
            if element.tag == f"{TABLE}table":
                sheets_before -= 1
            elif sheets_before == 0 and element.tag == f"{TABLE}table-column":
                columns = range(column, column := column + _count(element, "columns-repeated", MAX_COLUMNS))
                sheet.hidden_columns.update(columns if is_hidden else ())
                if columns[0] < MAX_COLUMNS:
                    column_styles |= dict.fromkeys(columns, element.get(DEFAULT_STYLE))
            elif sheets_before == 0 and element.tag == f"{TABLE}table-row":
                numbers = range(number, number := number + _count(element, "rows-repeated", MAX_ROWS))
                _fill_rows(element, numbers, sheet, self._styles, column_styles)
                sheet.hidden_rows.update(numbers if is_hidden and numbers[0] in sheet.rows else ())

    def _elements(self) -> Iterator[Element]:
        with self._parts.open("content.xml") as file:
            for _, element in iterparse(file):
                yield element
                if element.tag == f"{TABLE}table-row":
                    element.clear()


def _count(element: Element, name: str, most: int) -> int:
    return max(1, min(int(element.get(f"{TABLE}number-{name}", 1)), most))


def _fill_rows(
    row: Element, numbers: range, sheet: Sheet, styles: Styles, column_styles: dict[int, str | None]
) -> None:
    column = 0
    for cell in row:
        repeats = _count(cell, "columns-repeated", MAX_COLUMNS)
        style = cell.get(f"{TABLE}style-name") or row.get(DEFAULT_STYLE) or column_styles.get(column)
        if cell.tag == f"{TABLE}table-cell" and (value := _value(cell, partial(styles.divisor, style))) != "":
            for number in numbers:
                sheet.put(number, column, [value] * repeats)
            down, across = (
                _count(cell, "rows-spanned", MAX_ROWS),
                _count(cell, "columns-spanned", MAX_COLUMNS),
            )
            if down > 1 or across > 1:
                sheet.merged.append(Span(numbers[0], column, numbers[0] + down - 1, column + across - 1))
        column += repeats


def _value(cell: Element, divisor: Callable[[float], float]) -> Any:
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
