"""The timetable as a CSV file or an Excel workbook."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.formats.tables import csv_text
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.timetable import MOMENTS, Entry


def write_timetable(
    instance: Instance,
    plan: Plan,
    entries: Sequence[Entry],
    unserved: Mapping[str, str],
    path: AnyPath,
    overwrite: bool = False,
) -> None:
    """As a workbook if `path` ends in .xlsx, and otherwise as CSV. Only a workbook lists the `unserved`."""
    if Path(path).suffix.lower() == ".xlsx":
        titles, rows = timetable.table(entries, instance, instance._clock.value, plan)
        sheets = {"timetable": [titles, *rows], **_unserved_sheet(instance, unserved)}
        content = workbook_bytes(sheets, text_columns=("order", "machine", "vehicle"))
    else:
        content = timetable_csv(entries, instance, plan)
    write_bytes(path, content, overwrite=overwrite)


def timetable_csv(entries: Sequence[Entry], instance: Instance, plan: Plan | None) -> bytes:
    """Without the `plan`, it is in format 1, which has no place in line."""
    clock = instance._clock
    if clock.minutes is None:
        return csv_text(*timetable.table(entries, instance, clock.value, plan)).encode()
    seconds = any(round(60 * getattr(entry, name)) % 60 for entry in entries for name in MOMENTS)
    return csv_text(*timetable.table(entries, instance, partial(clock.text, seconds=seconds), plan)).encode()


def _unserved_sheet(instance: Instance, reasons: Mapping[str, str]) -> dict[str, list[list[Any]]]:
    if not (orders := [order for order in instance.orders if order.id in reasons]):
        return {}
    noted = timetable.note_titles(orders)
    rows = [[o.id, o.skip_cost, reasons[o.id], *(o.notes.get(title) for title in noted)] for o in orders]
    return {"unserved": [["order", "skip_cost", "reason", *noted], *rows]}
