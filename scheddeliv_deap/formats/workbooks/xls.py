"""An .xls workbook, of Excel 97 to 2003."""

import io
from typing import Any

import xlrd

from scheddeliv_deap.formats.tables.table import Span, trimmed
from scheddeliv_deap.formats.workbooks import number_formats as formats
from scheddeliv_deap.formats.workbooks.sheet import Sheet, error_cell


class XlsBook:
    def __init__(self, content: bytes) -> None:
        _refuse_loops(xlrd.compdoc.CompDoc(content, logfile=io.StringIO()))
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.hidden = {sheet.name: bool(sheet.visibility) for sheet in self._book.sheets()}

    def fill(self, name: str, sheet: Sheet) -> None:
        stored = self._book.sheet_by_name(name)
        for number, cells in enumerate(stored.get_rows(), 1):
            for column, cell in enumerate(cells):
                if (value := self._value(cell)) != "":
                    sheet.put(number, column, [value])
        sheet.hidden_rows = {row + 1 for row, facts in stored.rowinfo_map.items() if facts.hidden}
        for column in (column for column, facts in stored.colinfo_map.items() if facts.hidden):
            sheet.hide_columns(column, column + 1)
        sheet.merged = [Span(top + 1, left, end, right - 1) for top, end, left, right in stored.merged_cells]

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if isinstance(cell.value, str):
            return trimmed(cell.value)
        key = self._book.xf_list[cell.xf_index].format_key
        code = self._book.format_map[key].format_str or formats.BUILT_IN.get(key, "")
        return formats.formatted(
            int(cell.value) if float(cell.value).is_integer() else cell.value,
            formats.number_format(code),
            formats.DAY_ZERO_1904 if self._book.datemode else formats.DAY_ZERO,
        )


def _refuse_loops(container: Any) -> None:
    """xlrd looks for a loop among a large workbook's sectors. It follows a small one's without end."""
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while 0 <= sector < len(container.SSAT):
                if sector in seen:
                    raise ValueError("the sectors form a loop")
                seen.add(sector)
                sector = container.SSAT[sector]
