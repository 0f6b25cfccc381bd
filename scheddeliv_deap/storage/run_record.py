"""`run.json` and `logbook.csv`: how a finished run went."""

import csv
import io
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from deap import tools

from scheddeliv_deap import __version__
from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.csv_output import csv_text
from scheddeliv_deap.formats.documents import Document, layout, read_document
from scheddeliv_deap.formats.files import read_bytes, write_text
from scheddeliv_deap.model.features import has_delivery_rules
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.storage.history import LOG_COLUMNS, History

FORMAT = 3
# A table has no place for a version that spreadsheets would put up with, so run.json holds these.
TABLE_FORMATS = {"logbook.csv": 1, "timetable.csv": 2, "timetable.xlsx": 2}
LIBRARIES = ("deap", "numba", "numpy", "scoop")


def write_record(facts: Document, folder: Path, instance: Instance, has_later_fields: bool) -> None:
    """Only a replanning needs format 2, or with steps or the rules for delivery format 3."""
    if "replanning" not in facts:
        needed = 1
    else:
        needed = FORMAT if instance._has_steps or has_delivery_rules(instance) else 2
    timetables = {"timetable.csv": 3, "timetable.xlsx": 3} if instance._has_steps else {}
    record = {
        "format": FORMAT if has_later_fields else needed,
        **facts,
        "versions": versions(),
        "table_formats": TABLE_FORMATS | timetables | facts.get("table_formats", {}),
    }
    write_text(folder / "run.json", layout(record))


def read_record(folder: Path) -> Document:
    with within(folder / "run.json"):
        return read_document(folder / "run.json", FORMAT)


def logbook_text(logbook: Iterable[Mapping[str, Any]]) -> str:
    return csv_text(list(LOG_COLUMNS), ([record[column] for column in LOG_COLUMNS] for record in logbook))


def read_logbook(path: Path) -> tools.Logbook:
    """It is empty if there is no such file."""
    logbook = History().logbook()
    if path.exists():
        with within(path):
            rows = csv.DictReader(io.StringIO(read_bytes(path).decode("utf-8-sig", "replace")))
            try:
                for row in rows:
                    logbook.record(**{name: kind(row[name]) for name, kind in LOG_COLUMNS.items()})
            except (KeyError, TypeError, ValueError, csv.Error):
                raise InputError(
                    f"line {rows.line_num}: expected a number for each of {', '.join(LOG_COLUMNS)}"
                ) from None
    return logbook


def versions() -> dict[str, str]:
    """Those that a result can depend on."""
    ours = {"scheddeliv-deap": __version__, "python": platform.python_version()}
    return ours | {library: version(library) for library in LIBRARIES}
