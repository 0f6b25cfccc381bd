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
from scheddeliv_deap.formats.files import DRAFTS, locked, write_text
from scheddeliv_deap.formats.tables import csv_text
from scheddeliv_deap.formats.timetable_files import write_timetable
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.solving import checkpoint
from scheddeliv_deap.solving.history import LOG_COLUMNS
from scheddeliv_deap.solving.result import Result

FORMAT = 1
# A table has no place for a version that spreadsheets would put up with, so run.json holds these.
TABLE_FORMATS = {"logbook.csv": 1, "timetable.csv": 1, "timetable.xlsx": 1}
CLOSEST_PLAN = "closest-plan.json"
LIBRARIES = ("deap", "numba", "numpy", "scoop")


@contextmanager
def new_folder(wanted: str | None, instance: Instance) -> Iterator[Path]:
    """A folder of our own that holds `instance.json`, so that a full disk shows before the search."""
    folder = _empty_folder(wanted, instance.name)
    with locked(folder):
        _require_unused(folder)
        try:
            save(instance, folder / "instance.json")
        except BaseException:
            release(folder, remove=wanted is None)
            raise
        yield folder


def release(folder: Path, remove: bool) -> None:
    """Take back what a run wrote before it had searched, so that the same command can be given again."""
    with suppress(OSError):
        for name in (checkpoint.NAME, "plan.json", "instance.json"):
            (folder / name).unlink(missing_ok=True)
        if remove:
            folder.rmdir()


def reopen(folder: Path) -> None:
    """Clear away what an interrupted run ended with, which its next end writes again."""
    for name in ("run.json", "report.html", CLOSEST_PLAN, *TABLE_FORMATS):
        (folder / name).unlink(missing_ok=True)
    for draft in folder.glob(DRAFTS):
        draft.unlink()


def write_closest(error: InfeasibleError, folder: Path) -> None:
    """What a run leaves if it found no feasible plan."""
    save(error.plan, folder / CLOSEST_PLAN)
    error.add_note(f"The plan above is saved as {folder / CLOSEST_PLAN}")
    if not error.interrupted:
        (folder / checkpoint.NAME).unlink(missing_ok=True)


def close(result: Result, folder: Path) -> None:
    """Once all is written, a run that has ended by itself needs no checkpoint."""
    if result.stopped != "interrupted":
        (folder / checkpoint.NAME).unlink(missing_ok=True)


def _require_unused(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        resumable = ", or go on with --resume" * (folder / checkpoint.NAME).is_file()
        raise InputError(
            f"{folder}: is in use, and is not overwritten; give --out a new or empty folder{resumable}"
        )


def _empty_folder(wanted: str | None, instance_name: str) -> Path:
    """An empty, writable folder: the one wanted, or else a new one under `runs/`."""
    try:
        if wanted is None:
            return _new_folder(instance_name)
        folder = Path(wanted)
        _require_unused(folder)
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
    save(result.plan, folder / "plan.json", overwrite=True)
    for name in ("timetable.csv", "timetable.xlsx"):
        write_timetable(result._entries, result.instance._clock, folder / name)
    write_text(folder / "logbook.csv", logbook_text(result))
    record = {
        "format": FORMAT,
        "instance": result.instance.name,
        "instance_sha256": checkpoint.instance_digest(folder),
        "method": result.method,
        "seed": result.seed,
        "cost": result.cost,
        "parts": result.parts._asdict(),
        "baseline": result.baselines.get("wspt"),
        "baselines": result.baselines,
        "lower_bound": result.lower_bound,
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
