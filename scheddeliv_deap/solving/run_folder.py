"""The folder that holds a run's files. An earlier run's folder is never written to."""

import itertools
import os
import platform
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from scheddeliv_deap import __version__
from scheddeliv_deap.errors import InfeasibleError, InputError
from scheddeliv_deap.formats.catalogue import save
from scheddeliv_deap.formats.documents import layout
from scheddeliv_deap.formats.files import write_text
from scheddeliv_deap.formats.tables import csv_text
from scheddeliv_deap.formats.timetable_files import write_timetable
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.solving.result import LOG_COLUMNS, Result

FORMAT = 1
# A table has no place for a version that spreadsheets would put up with, so run.json holds these.
TABLE_FORMATS = {"logbook.csv": 1, "timetable.csv": 1, "timetable.xlsx": 1}
LIBRARIES = ("deap", "numba", "numpy", "scoop")


@contextmanager
def run_folder(wanted: str | None, instance: Instance) -> Iterator[Path]:
    """A folder that holds `instance.json`, so that a full disk shows early.

    A run that finds no feasible plan leaves its closest one there. Any other that fails frees the folder.
    """
    folder = _empty_folder(wanted, instance.name)
    save(instance, folder / "instance.json")
    try:
        yield folder
    except InfeasibleError as error:
        save(error.plan, closest := folder / "closest-plan.json")
        error.add_note(f"The plan above is saved as {closest}")
        raise
    except BaseException:
        with suppress(OSError):
            (folder / "instance.json").unlink()
            if wanted is None:
                folder.rmdir()
        raise


def _empty_folder(wanted: str | None, instance_name: str) -> Path:
    """An empty, writable folder: the one wanted, or else a new one under `runs/`."""
    try:
        if wanted is None:
            return _new_folder(instance_name)
        folder = Path(wanted)
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder}: is in use, and is not overwritten; give --out a new or empty folder")
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise InputError(f"{folder}: cannot be written to; give --out another folder")
        return folder
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be made: {error.strerror}; give --out another folder"
        ) from None


def write_run(result: Result, folder: Path) -> None:
    """Write the files that a run ends with, the plan first."""
    save(result.plan, folder / "plan.json")
    for name in ("timetable.csv", "timetable.xlsx"):
        write_timetable(result._entries, result.instance._clock, folder / name)
    write_text(folder / "logbook.csv", logbook_text(result))
    record = {
        "format": FORMAT,
        "instance": result.instance.name,
        "method": result.method,
        "seed": result.seed,
        "cost": result.cost,
        "parts": result.parts._asdict(),
        "baseline": result.baselines.get("wspt"),
        "baselines": result.baselines,
        "lower_bound": None,
        "seconds": round(result.seconds, 3),
        "generations": result.generations,
        "stopped": result.stopped,
        "settings": result.settings,
        "versions": versions(),
        "table_formats": TABLE_FORMATS,
    }
    write_text(folder / "run.json", layout(record))


def logbook_text(result: Result) -> str:
    """A run's logbook as CSV."""
    return csv_text(
        list(LOG_COLUMNS), ([record[column] for column in LOG_COLUMNS] for record in result.logbook)
    )


def versions() -> dict[str, str]:
    """Those that a result can depend on."""
    ours = {"scheddeliv-deap": __version__, "python": platform.python_version()}
    return ours | {library: version(library) for library in LIBRARIES}


def _new_folder(instance_name: str) -> Path:
    label = re.sub(r"\W+", "-", instance_name)[:50].strip("-") or "instance"
    stem = f"{label}-{time.strftime('%Y%m%d-%H%M%S')}"
    Path("runs").mkdir(exist_ok=True)
    for attempt in itertools.count(1):
        folder = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder
