"""A sheet for each machine, for each driver and for the loading, which prints on one page's width."""

import math
import textwrap
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from scheddeliv_deap.formats.excel import TITLE, Writer, write_text
from scheddeliv_deap.formats.list_columns import BREAK
from scheddeliv_deap.report.lists.listings import Listing, Lists
from scheddeliv_deap.report.lists.notes import Cell
from scheddeliv_deap.wording import columns_taken

# For the machines, and again for the drivers. With more, a workbook is too slow to write and to open.
MOST_SHEETS = 200
# In letters. Columns wrap until they fit the page's width, but no further than NARROW_COLUMN.
NARROW_COLUMN, WIDEST_COLUMN = 12, 40
NARROWEST_PAGE, UPRIGHT_PAGE, LANDSCAPE_PAGE = 60, 90, 145
# In points.
LINE_HEIGHT, HIGHEST_ROW = 15, 400
A4 = 9
CELL = {"text_wrap": True, "valign": "top", "bottom": 4}
WARNING = {"bold": True, "bg_color": "#FFE27A", "border": 2}
# What holds the blank column's width, by its title.
BLANKS = {"Done": "☐", "Signature": "_" * 16}
# Excel allows 255 characters, of which an ampersand takes two.
LONGEST_HEADER = 120


def add_printed_sheets(writer: Writer, lists: Lists) -> None:
    machines = [(listing.name, [listing]) for listing in lists.of_machines]
    by_vehicle = groupby(lists.of_drivers, lambda listing: listing.trip.vehicle.id if listing.trip else "")
    drivers = [(name, list(trips)) for name, trips in by_vehicle]
    loading = [(lists.word("Loading"), lists.of_loading)] if drivers else []
    heading = f"{lists.instance.name}. {lists.dateline}"
    for group in (group for group in (machines, drivers, loading) if len(group) <= MOST_SHEETS):
        for sheet, (name, listings) in zip(
            writer.add_sheets([name for name, _ in group]), group, strict=True
        ):
            _fill(writer, sheet, f"{name}: {heading}", listings, lists.word)


def _fill(
    writer: Writer, sheet: Any, heading: str, listings: Sequence[Listing], word: Callable[[str], str]
) -> None:
    titles = list(map(word, (listings[0].first, "Order", *listings[0].titles, listings[0].last)))
    tables = [
        [
            [Cell(number), Cell(order), *cells, Cell(BLANKS[each.last])]
            for number, (order, cells) in zip(each.numbers, each.rows, strict=True)
        ]
        for each in listings
    ]
    widths = _widths(titles, [row for rows in tables for row in rows])
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    plain, title = writer.format(**CELL), writer.format(**TITLE, text_wrap=True)
    linked = writer.format(**CELL, font_color="#0563C1", underline=1)
    warning, rest = writer.format(**CELL | WARNING), word(BREAK)
    _line(
        sheet, 0, widths, heading, writer.format(bold=True, font_size=13, text_wrap=True, valign="top"), 1.3
    )
    number = 1
    for listing, rows in zip(listings, tables, strict=True):
        text = f"{listing.name} {listing.note}" if listing.trip else listing.note
        _line(sheet, number + 1, widths, text, writer.format(bold=True, text_wrap=True, valign="top"), 1.1)
        for column, text in enumerate(titles):
            write_text(sheet, number + 2, column, text, title)
        sheet.set_row(number + 2, _height(titles, widths))
        number += 3
        for position, cells in enumerate(rows):
            number = _add_breaks(writer, sheet, number, len(widths), rest, listing.breaks.get(position, ()))
            sheet.set_row(number, _height([cell.text for cell in cells], widths))
            for column, cell in enumerate(cells):
                # Excel on a computer has no use for a link that dials.
                if cell.link and cell.link.startswith("https:"):
                    sheet.write_url(number, column, cell.link, linked, cell.text)
                elif column or not cell.text:
                    write_text(sheet, number, column, cell.text, warning if cell.is_warning else plain)
                else:
                    sheet.write_number(number, column, int(cell.text), writer.format(**CELL, align="left"))
            number += 1
        number = _add_breaks(writer, sheet, number, len(widths), rest, listing.breaks.get(len(rows), ()))
    sheet.set_paper(A4)
    if sum(widths) > UPRIGHT_PAGE:
        sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.6, 0.6)
    if len(listings) == 1:
        sheet.repeat_rows(0, 3)
    else:
        # Only one block of rows can repeat, and the first trip's line lies between heading and titles.
        sheet.repeat_rows(3)
        sheet.set_header("&L" + heading[:LONGEST_HEADER].replace("&", "&&"))
    sheet.set_footer("&C&P / &N")
    sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{number + 1}"})


def _add_breaks(
    writer: Writer, sheet: Any, number: int, columns: int, title: str, texts: Sequence[str]
) -> int:
    """Returns the number of the next row."""
    form = writer.format(**CELL, bold=True, bg_color="#E4F3E6")
    for row, text in enumerate(texts, number):
        write_text(sheet, row, 0, title, writer.format(bold=True, bg_color="#E4F3E6", shrink=True, bottom=4))
        sheet.merge_range(row, 1, row, columns - 1, "", form)
        write_text(sheet, row, 1, text, form)
    return number + len(texts)


def _widths(titles: list[str], rows: list[list[Cell]]) -> list[float]:
    unwrapped = []
    for column, title in enumerate(titles):
        lines = {line for row in rows for line in row[column].text.splitlines()}
        unwrapped.append(max(map(columns_taken, (title, *lines))) + 1.5)
    limit = WIDEST_COLUMN
    while limit > NARROW_COLUMN and sum(min(width, limit) for width in unwrapped) > LANDSCAPE_PAGE:
        limit -= 1
    widths = [min(width, limit) for width in unwrapped]
    return [width * max(1, NARROWEST_PAGE / sum(widths)) for width in widths]


def _height(texts: list[str], widths: list[float]) -> float:
    """Not every program fits a row's height to its wrapped text."""
    return min(HIGHEST_ROW, LINE_HEIGHT * max(map(_lines_taken, texts, widths)) + 3)


def _lines_taken(text: str, width: float) -> int:
    if columns_taken(text) < width and "\n" not in text:
        return 1
    count = 0
    for line in filter(None, text.splitlines()):
        letters = int((width - 1) * len(line) / max(len(line), columns_taken(line)))
        count += len(textwrap.wrap(line, max(1, letters)))
    return count


def _line(sheet: Any, number: int, widths: list[float], text: str, form: Any, scale: float) -> None:
    """Across the whole page. Excel does not fit the height of merged cells by itself."""
    sheet.merge_range(number, 0, number, len(widths) - 1, "", form)
    write_text(sheet, number, 0, text, form)
    sheet.set_row(
        number, min(HIGHEST_ROW, LINE_HEIGHT * scale * math.ceil(scale * columns_taken(text) / sum(widths)))
    )
