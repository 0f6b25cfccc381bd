"""An .xlsx workbook, transitional or strict.

openpyxl refuses a workbook for a flaw in any style, and takes ten seconds for a large matrix. Calamine gives
no number formats. So this reads the XML, and only the parts that bear on a cell's meaning.
"""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import IO, Any
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from scheddeliv_deap.formats.tables.table import Span, require_room, trimmed
from scheddeliv_deap.formats.workbooks import number_formats as formats
from scheddeliv_deap.formats.workbooks.sheet import NO_RESULT, Sheet, error_cell
from scheddeliv_deap.formats.workbooks.xml_parts import elements, local_name, root
from scheddeliv_deap.limits import MAX_ROWS

YES = ("1", "true")
GENERAL = formats.NumberFormat()
ISO_MOMENT = formats.number_format("y-m-d s")
# The pattern that finds runs lists styles, and with more it costs more than it saves.
MOST_STYLES_FOR_RUNS = 2000


class XlsxBook:
    def __init__(self, parts: ZipFile) -> None:
        self._parts = parts
        self._names = {name.replace("\\", "/").lower(): name for name in parts.namelist()}
        main = next(path for _, kind, path in self._links("") if kind == "officeDocument")
        links = list(self._links(main))
        self._linked = {kind: path for _, kind, path in links}
        book = root(self._open(main))
        paths = {key: path for key, kind, path in links if kind == "worksheet"}
        self._paths, self.hidden = {}, {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            key = next(value for name, value in sheet.items() if name.endswith("}id"))
            if key in paths:
                title = _unescaped(sheet.attrib["name"])
                self._paths[title] = paths[key]
                self.hidden[title] = sheet.get("state", "visible") != "visible"
        is_1904 = any(each.get("date1904") in YES for each in book.iterfind("{*}workbookPr"))
        self._day_zero = formats.DAY_ZERO_1904 if is_1904 else formats.DAY_ZERO
        self._is_uncalculated = any(each.get("fullCalcOnLoad") in YES for each in book.iterfind("{*}calcPr"))

    def fill(self, name: str, sheet: Sheet) -> None:
        xml = self._open(self._paths[name]).read()
        require_room(sheet.source, xml.count(b"<row"), xml.count(b"</c>"), MAX_ROWS)
        number, results = 0, defaultdict[int, dict[int, Any]](dict)
        for element in elements(io.BytesIO(self._with_runs(xml)), "row"):
            tag = local_name(element.tag)
            if tag == "row":
                number = int(element.get("r", number + 1))
                self._fill_row(element, number, sheet, results)
            elif tag == "col" and element.get("hidden") in YES:
                sheet.hide_columns(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
            elif tag == "mergeCell":
                ends = element.attrib["ref"].split(":")
                sheet.merged.append(Span(_row(ends[0]), _column(ends[0]), _row(ends[-1]), _column(ends[-1])))
        # pandas and XlsxWriter store 0 for each formula, and leave the calculation to whoever opens the file.
        for column, by_row in results.items():
            if self._is_uncalculated and set(by_row.values()) == {"0"}:
                for number in by_row:
                    sheet.put(number, column, [NO_RESULT])

    def _fill_row(self, row: Element, number: int, sheet: Sheet, results: dict[int, dict[int, Any]]) -> None:
        """The stored result of each formula is added to `results`, by column and row."""
        if row.get("hidden") in YES:
            sheet.hidden_rows.add(number)
        column = 0
        for cell in row:
            column = _column(cell.attrib["r"]) if "r" in cell.attrib else column
            if local_name(cell.tag) == "run":
                cells = [int(text) if text.isdigit() else float(text) for text in (cell.text or "").split()]
            else:
                parts = {local_name(part.tag): part for part in cell}
                stored = parts["v"].text if "v" in parts else None
                cells = [self._value(cell, parts, stored)]
                if "f" in parts:
                    results[column][number] = stored
            if cells[0] != "":
                sheet.put(number, column, cells)
            column += len(cells)

    def _value(self, cell: Element, parts: dict[str, Element], stored: str | None) -> Any:
        kind = cell.get("t", "n")
        if "is" in parts:
            return _text(parts["is"])
        if not stored:
            return NO_RESULT if "f" in parts and kind != "str" else ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "e":
            return error_cell(stored)
        if kind == "b":
            return stored in YES
        form = self._formats.get(cell.get("s", "0"), GENERAL)
        if kind == "d":
            # Excel's calendar has a 29 February 1900, so its first days lie one later.
            day_zero = (
                formats.DAY_ZERO.replace(day=31) if "1899-12-31" <= stored < "1900-03" else self._day_zero
            )
            if stored[:10] == "1899-12-30" or ":" in stored[:4]:
                day_zero = formats.DAY_ZERO
            return formats.moment_of(
                formats.days_in(stored, day_zero), form if form.codes else ISO_MOMENT, day_zero
            )
        if kind != "n":
            return trimmed(_unescaped(stored))
        return formats.formatted(int(stored) if stored.isdigit() else float(stored), form, self._day_zero)

    def _with_runs(self, xml: bytes) -> bytes:
        """Neighbouring cells of plain numbers become one element, which is read five times as fast."""
        if self._formats.get("0", GENERAL) != GENERAL or len(self._formats) > MOST_STYLES_FOR_RUNS:
            return xml
        notable = "|".join(style for style, form in self._formats.items() if not form.is_plain)
        whole = "|".join(style for style, form in self._formats.items() if form.is_whole)
        style = rf' s="(?!(?:{notable})"|(?:{whole})"[^>]*><v>(?:0\.|[0-9.]+[eE]-))[0-9]+"'
        cell = rf'<c r="[A-Z]++[0-9]++"(?:{style})?(?: t="n")?><v>[-+.0-9eE]++</v></c>'
        return re.sub(f"(?:{cell}){{8,}}+".encode(), _run, xml)

    @cached_property
    def _strings(self) -> list[str]:
        parts = elements(self._open(self._linked["sharedStrings"]), "si")
        return [_text(part) for part in parts if local_name(part.tag) == "si"]

    @cached_property
    def _formats(self) -> dict[str, formats.NumberFormat]:
        """By the number of the style."""
        if "styles" not in self._linked:
            return {}
        styles = root(self._open(self._linked["styles"]))
        codes = formats.BUILT_IN | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            str(number): formats.number_format(codes.get(int(style.get("numFmtId", 0)), ""))
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def _links(self, path: str) -> Iterator[tuple[str, str, str]]:
        """The id, the kind and the path of each part that the one at `path` refers to."""
        folder, name = posixpath.split(path)
        for link in root(self._open(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            kind = link.attrib["Type"].rpartition("/")[2]
            if kind == "worksheet" or target.lower() in self._names:
                yield link.attrib["Id"], kind, target

    def _open(self, path: str) -> IO[bytes]:
        return self._parts.open(self._names[path.lower()])


def _run(cells: re.Match[bytes]) -> bytes:
    xml = cells[0]
    first, last = (xml[at + 6 : xml.index(b'"', at + 6)].decode() for at in (0, xml.rindex(b"<c ")))
    numbers = re.findall(b"<v>([^<]+)", xml)
    if _column(last) - _column(first) + 1 != len(numbers):
        return xml
    return b'<run r="%s">%s</run>' % (first.encode(), b" ".join(numbers))


def _column(reference: str) -> int:
    position = 0
    for letter in reference.rstrip("0123456789").replace("$", "").upper()[:9]:
        position = 26 * position + ord(letter) - ord("A") + 1
    return position - 1


def _row(reference: str) -> int:
    return int(re.sub("[^0-9]", "", reference))


def _text(string: Element) -> str:
    """Without the phonetic guides that East Asian text may have."""
    pieces = (piece for part in string if local_name(part.tag) in ("t", "r") for piece in part.iter())
    return trimmed(_unescaped("".join(piece.text or "" for piece in pieces if local_name(piece.tag) == "t")))


def _unescaped(text: str) -> str:
    """Any unit of UTF-16 may be written like _x00E9_. A control character becomes a space."""
    if "_x" not in text:
        return text
    text = re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(max(int(code[1], 16), ord(" "))), text)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
