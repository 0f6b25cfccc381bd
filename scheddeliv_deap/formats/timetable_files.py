"""The timetable as a CSV file or an Excel workbook."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.formats.tables import csv_text
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.obstacles import unserved_reasons
from scheddeliv_deap.model.timetable import MOMENTS, Entry


def write_timetable(
    entries: Sequence[Entry], instance: Instance, path: AnyPath, overwrite: bool = False
) -> None:
    """As a workbook if `path` ends in .xlsx, and otherwise as CSV. Only a workbook lists unserved orders."""
    if Path(path).suffix.lower() == ".xlsx":
        titles, rows = timetable.table(entries, instance, instance._clock.value)
        content = workbook_bytes({"timetable": [titles, *rows], **_unserved_sheet(entries, instance)})
    else:
        content = timetable_csv(entries, instance)
    write_bytes(path, content, overwrite=overwrite)


def timetable_csv(entries: Sequence[Entry], instance: Instance) -> bytes:
    clock = instance._clock
    if clock.minutes is None:
        return csv_text(*timetable.table(entries, instance, clock.value)).encode()
    seconds = any(round(60 * getattr(entry, name)) % 60 for entry in entries for name in MOMENTS)
    return csv_text(*timetable.table(entries, instance, partial(clock.text, seconds=seconds))).encode()


def _unserved_sheet(entries: Sequence[Entry], instance: Instance) -> dict[str, list[list[Any]]]:
    served = {entry.order for entry in entries}
    orders = [order for order in instance.orders if order.id not in served]
    if not orders:
        return {}
    reasons, noted = unserved_reasons(instance, [order.id for order in orders]), timetable.note_titles(orders)
    rows = [[o.id, o.skip_cost, reasons[o.id], *(o.notes.get(title) for title in noted)] for o in orders]
    return {"unserved": [["order", "skip_cost", "reason", *noted], *rows]}
