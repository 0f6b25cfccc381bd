"""The timetable as a CSV file or an Excel workbook."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from scheddeliv_deap.formats.csv_output import csv_text
from scheddeliv_deap.formats.excel import Rounded, Writer
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.formats.tables.table import Names
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.timetable import MOMENTS, TimetableEntry
from scheddeliv_deap.report.lists.listings import Lists
from scheddeliv_deap.report.lists.printed_sheets import add_printed_sheets
from scheddeliv_deap.wording import short


def write_timetable(
    lists: Lists, unserved: Mapping[str, str], path: AnyPath, overwrite: bool = False
) -> None:
    """As a workbook if `path` ends in .xlsx, and otherwise as CSV. Only a workbook has the other lists."""
    if Path(path).suffix.lower() == ".xlsx":
        content = _workbook(lists, unserved)
    else:
        content = timetable_csv(lists, lists.timetable)
    write_bytes(path, content, overwrite=overwrite)


def _workbook(lists: Lists, unserved: Mapping[str, str]) -> bytes:
    """It shows each time as the report does."""
    instance, clock, writer = lists.instance, lists.instance._clock, Writer()

    def moment(time: float) -> Any:
        return clock.value(time, step=60) if clock.shows(time) else Rounded(time, short(time))

    titles, rows = _table(lists, lists.timetable, moment, True)
    decimals = None if clock.minutes is None else 1
    for name, digits in (("setup", decimals), ("late", decimals), ("cost", 2)):
        column = titles.index(name)
        for row in (row for row in rows if row[column] is not None):
            row[column] = Rounded(row[column], short(row[column], digits))
    for name, table in ({"timetable": [titles, *rows]} | _unserved_sheet(instance, unserved)).items():
        sheet = writer.add_table(name, table, text_columns=("order", "machine", "vehicle"))
        sheet.autofilter(0, 0, len(table) - 1, len(table[0]) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
    writer.reserve("unserved")
    add_printed_sheets(writer, lists)
    return writer.content()


def timetable_csv(lists: Lists, entries: Sequence[TimetableEntry], has_places: bool = True) -> bytes:
    """Format 1 has no place in line."""
    clock = lists.instance._clock
    form: Any = clock.value
    if clock.minutes is not None:
        times = [getattr(entry, name) for entry in entries for name in MOMENTS]
        times += (time for own in lists.making.values() for time in (own.start, own.finish))
        form = partial(clock.text, seconds=any(round(60 * time) % 60 for time in times))
    return csv_text(*_table(lists, entries, form, has_places)).encode()


def _table(
    lists: Lists, entries: Sequence[TimetableEntry], form: Any, has_places: bool
) -> tuple[list[str], list[list[Any]]]:
    """With its names spelled so that they can be read back."""
    instance = lists.instance
    titles, rows = timetable.table(entries, instance, lists.making, form, has_places)
    known = {
        "order": Names(order.id for order in instance.orders),
        "machine": Names(instance.machines),
        "vehicle": Names(vehicle.id for vehicle in instance.vehicles),
    }
    for title, names in known.items():
        column = titles.index(title)
        for row in (row for row in rows if row[column] is not None):
            row[column] = names.spelling(row[column])
    return titles, rows


def _unserved_sheet(instance: Instance, reasons: Mapping[str, str]) -> dict[str, list[list[Any]]]:
    if not (orders := [order for order in instance.orders if order.id in reasons]):
        return {}
    noted = timetable.note_titles(orders)
    rows = [[o.id, o.skip_cost, reasons[o.id], *(o.notes.get(title) for title in noted)] for o in orders]
    return {"unserved": [["order", "skip_cost", "reason", *map(timetable.note_title, noted)], *rows]}
