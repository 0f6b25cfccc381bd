"""The timetable as a CSV file or an Excel workbook."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.formats.files import AnyPath, write_bytes
from scheddeliv_deap.formats.tables import csv_text
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.timetable import MOMENTS, Entry


def write_timetable(entries: Sequence[Entry], clock: Clock, path: AnyPath, overwrite: bool = False) -> None:
    """As a workbook if `path` ends in .xlsx, and otherwise as CSV."""
    if Path(path).suffix.lower() == ".xlsx":
        content = workbook_bytes({"timetable": [Entry._fields, *timetable.rows(entries, clock.value)]})
    else:
        content = timetable_csv(entries, clock)
    write_bytes(path, content, overwrite=overwrite)


def timetable_csv(entries: Sequence[Entry], clock: Clock) -> bytes:
    if clock.minutes is None:
        return csv_text(Entry._fields, entries).encode()
    seconds = any(round(60 * getattr(entry, name)) % 60 for entry in entries for name in MOMENTS)
    return csv_text(Entry._fields, timetable.rows(entries, partial(clock.text, seconds=seconds))).encode()
