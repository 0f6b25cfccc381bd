"""A sheet for each machine and each driver, which prints on one page's width."""

import math
import textwrap
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

from scheddeliv_deap.formats.excel import TITLE, Writer, write_text
from scheddeliv_deap.formats.lists import Cell, Listing, Lists
from scheddeliv_deap.formats.sheets.table import Table, as_read
from scheddeliv_deap.formats.stop_texts import BREAK
from scheddeliv_deap.model.plan import Plan, batches_of
from scheddeliv_deap.wording import columns_taken

# For the machines, and again for the drivers. With more, a workbook is too slow to write and to open.
MOST_SHEETS = 200
# In letters. Columns wrap until they fit the page's width, but no further than NARROW_COLUMN.
NARROW_COLUMN, WIDEST_COLUMN = 12, 40
NARROWEST_PAGE, UPRIGHT_PAGE, LANDSCAPE_PAGE = 60, 90, 145
# In points.
LINE_HEIGHT, HIGHEST_ROW = 15, 400
A4 = 9
FIRST_TITLES = ["No.", "Order"]
CELL = {"text_wrap": True, "valign": "top", "bottom": 4}


def add_printed_sheets(writer: Writer, lists: Lists) -> None:
    machines = [(listing.name, [listing]) for listing in lists.of_machines]
    by_vehicle = groupby(lists.of_drivers, lambda listing: listing.trip.vehicle.id if listing.trip else "")
    drivers = [(name, list(trips)) for name, trips in by_vehicle]
    heading = lists.instance.name + (
        f", from {lists.instance.start_time}" if lists.instance.start_time else ""
    )
    heading += "" if lists.now is None else f", planned again at {lists.time(lists.now)}"
    for group in (group for group in (machines, drivers) if len(group) <= MOST_SHEETS):
        for sheet, (name, listings) in zip(
            writer.add_sheets([name for name, _ in group]), group, strict=True
        ):
            _fill(writer, sheet, f"{name}: {heading}", listings)


def differs_from(plan: Plan, sheet: Table) -> bool:
    """Whether this is a printed sheet, and lists other orders than `plan`, or in another sequence."""
    headings, found = _read_back(sheet)
    if not found:
        return False
    planned: list[tuple[str, Sequence[Sequence[str]]]] = [
        (machine, [[key.order for batch in queue for key in sorted(batch)]])
        for machine, queue in batches_of(plan).items()
    ]
    for vehicle in {route.vehicle for route in plan.routes}:
        planned.append((vehicle, [route.orders for route in plan.routes if route.vehicle == vehicle]))
    # A machine and a vehicle may share a name, and one that is idle may not be in the plan.
    own = [lists for name, lists in planned if any(h.startswith(as_read(f"{name}:")) for h in headings)]
    shown = [rows for rows in found if rows]
    if not own:
        return bool(shown)
    return all(not _is_same(shown, [orders for orders in lists if orders]) for lists in own)


def _read_back(sheet: Table) -> tuple[list[str], list[list[tuple[Any, str]]]]:
    """The texts above a sheet's first list, and the number and the order of each row of each list."""
    headings: list[str] = []
    lists: list[list[tuple[Any, str]]] = []
    column, last = 0, 0
    for row in sheet.rows:
        if FIRST_TITLES in map(list, pairwise(row.cells)):
            column, last = row.cells.index(FIRST_TITLES[0]), row.number
            lists.append([])
        elif not lists:
            headings += (as_read(cell) for cell in row.cells if isinstance(cell, str))
        elif isinstance(row.at(column), int | float) or row.number == last + 1:
            lists[-1] += [(row.at(column), as_read(str(row.at(column + 1))))] * (row.at(column) != BREAK)
            last = row.number
    return headings, lists


def _is_same(shown: list[list[tuple[Any, str]]], lists: list[Sequence[str]]) -> bool:
    """Only the first order of a stop has a number."""
    numbers = ([number for number, _ in rows if number != ""] for rows in shown)
    is_in_order = all(own == list(range(1, len(own) + 1)) for own in numbers)
    return is_in_order and [[name for _, name in rows] for rows in shown] == [
        list(map(as_read, each)) for each in lists
    ]


def _fill(writer: Writer, sheet: Any, heading: str, listings: Sequence[Listing]) -> None:
    titles = [*FIRST_TITLES, *listings[0].titles, "Done"]
    tables = [
        [
            [Cell(number), Cell(order), *cells, Cell("☐")]
            for number, (order, cells) in zip(each.numbers, each.rows, strict=True)
        ]
        for each in listings
    ]
    widths = _widths(titles, [row for rows in tables for row in rows])
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    plain, title = writer.format(**CELL), writer.format(**TITLE, text_wrap=True)
    linked = writer.format(**CELL, font_color="#0563C1", underline=1)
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
            number = _add_breaks(writer, sheet, number, len(widths), listing.breaks.get(position, ()))
            sheet.set_row(number, _height([cell.text for cell in cells], widths))
            for column, cell in enumerate(cells):
                # Excel on a computer has no use for a link that dials.
                if cell.link and cell.link.startswith("https:"):
                    sheet.write_url(number, column, cell.link, linked, cell.text)
                elif column or not cell.text:
                    write_text(sheet, number, column, cell.text, plain)
                else:
                    sheet.write_number(number, column, int(cell.text), writer.format(**CELL, align="left"))
            number += 1
        number = _add_breaks(writer, sheet, number, len(widths), listing.breaks.get(len(rows), ()))
    sheet.set_paper(A4)
    if sum(widths) > UPRIGHT_PAGE:
        sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    sheet.repeat_rows(0, 3 if len(listings) == 1 else 0)
    sheet.set_footer("&C&P / &N")
    sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{number + 1}"})


def _add_breaks(writer: Writer, sheet: Any, number: int, columns: int, texts: Sequence[str]) -> int:
    """Returns the number of the next row."""
    form = writer.format(**CELL, bold=True, bg_color="#E4F3E6")
    for row, text in enumerate(texts, number):
        write_text(sheet, row, 0, BREAK, writer.format(bold=True, bg_color="#E4F3E6", shrink=True, bottom=4))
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
