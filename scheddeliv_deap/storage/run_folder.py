"""The folder that holds a run's files. An earlier run's folder is never written to."""

import itertools
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats import files
from scheddeliv_deap.formats.catalogue import load, save
from scheddeliv_deap.formats.documents import layout, read_document, typed
from scheddeliv_deap.formats.files import DRAFTS, locked
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.origin import WORDS, Origin
from scheddeliv_deap.model.roads import PROFILES
from scheddeliv_deap.storage import checkpoint
from scheddeliv_deap.storage.front_files import remove_front
from scheddeliv_deap.storage.road_shapes import NAME as SHAPES
from scheddeliv_deap.storage.road_shapes import read_shapes
from scheddeliv_deap.storage.run_record import TABLE_FORMATS
from scheddeliv_deap.wording import file_stem

CLOSEST_PLAN, GEOJSON = "closest-plan.json", "routes.geojson"
ORIGIN, ORIGIN_FORMAT = "reading.json", 3
# An empty file that stays behind if a run is killed.
UNFINISHED = ".unfinished"
# What a run writes before run.json, its checkpoint aside.
EARLY_FILES = {"instance.json", ORIGIN, "plan.json", "report.html", GEOJSON, SHAPES, *TABLE_FORMATS}
DRIVER_PAGES = "driver-*.html"


@contextmanager
def new_folder(wanted: str | None, instance: Instance, option: str = "--out") -> Iterator[Path]:
    """A folder of our own that holds `instance.json`, so that a full disk shows before the search.

    `option` is what messages call the caller's way to name a folder.
    """
    folder = _empty_folder(wanted, instance.name, option)
    with locked(folder), _marked_unfinished(folder, option, is_ours=wanted is None):
        try:
            save(instance, folder / "instance.json")
            if instance._origin != Origin():
                _write_origin(instance._origin, folder)
        except BaseException:
            release(folder)
            raise
        yield folder


def _write_origin(origin: Origin, folder: Path) -> None:
    fields = asdict(replace(origin, shapes=None)).items()
    stated = {name: value for name, value in fields if value or (value is not None and name not in WORDS)}
    version = ORIGIN_FORMAT if stated.keys() & WORDS else 2
    files.write_text(folder / ORIGIN, layout({"format": version} | stated))


def load_instance(folder: Path, goes_on: bool = False, **options: Any) -> Instance:
    """The run's instance, with what was found when it was first read. `options` are those of `load`.

    Only a run that `goes_on` may ask its server for roads. Looking at a folder contacts nobody.
    """
    instance = load(folder / "instance.json")
    if (folder / ORIGIN).is_file():
        with within(folder / ORIGIN):
            origin = typed("the content", read_document(folder / ORIGIN, ORIGIN_FORMAT), Origin)
            if origin.roads and origin.roads.profile not in PROFILES:
                raise InputError(f"the profile must be one of {', '.join(PROFILES)}")
        if origin.roads and origin.roads.is_server and not goes_on:
            origin = origin.without_source()
        instance = instance._with_origin(replace(origin, shapes=read_shapes(folder)))
    return load(instance, **options) if any(value is not None for value in options.values()) else instance


def release(folder: Path) -> None:
    """Take back what a run wrote before it had searched, so that the same command can be given again."""
    with suppress(OSError):
        for name in (checkpoint.NAME, "plan.json", "instance.json", ORIGIN):
            (folder / name).unlink(missing_ok=True)


def reopen(folder: Path) -> None:
    """Clear away what an interrupted run ended with, which its next end writes again."""
    # The tables go first, since one that is open in Excel stops this.
    for name in (*reversed(TABLE_FORMATS), "run.json", "report.html", GEOJSON, CLOSEST_PLAN, UNFINISHED):
        files.remove(folder / name)
    remove_front(folder)
    for path in (*folder.glob(DRAFTS), *folder.glob(DRIVER_PAGES)):
        files.remove(path)


def write_closest(error: InfeasibleError, folder: Path) -> None:
    """What a run leaves if it found no feasible plan."""
    try:
        save(error.plan, folder / CLOSEST_PLAN)
    except OSError as fault:
        error.add_note(
            f"{fault.filename}: {fault.strerror}. That plan is not saved:\n{plan_text(error.plan)}"
        )
        return
    error.add_note(f"That plan is saved as {folder / CLOSEST_PLAN}")
    if not error.interrupted:
        close(folder)


def close(folder: Path) -> None:
    """Once all is written, a run that has ended by itself needs no checkpoint."""
    files.remove(folder / checkpoint.NAME)


@contextmanager
def _marked_unfinished(folder: Path, option: str, is_ours: bool) -> Iterator[None]:
    """Clear away an abandoned run, and mark this one. A folder that `is_ours` goes if it is left empty."""
    _require_unused(folder, option)
    marker = folder / UNFINISHED
    # Windows has no lock on the folder, but refuses to remove the marker while another run has it open.
    files.remove(marker)
    try:
        with marker.open("w"):
            for path in set(folder.iterdir()) - {marker}:
                files.remove(path)
            yield
    finally:
        with suppress(OSError):
            if not _is_abandoned(folder) or list(folder.iterdir()) == [marker]:
                marker.unlink()
            if is_ours:
                folder.rmdir()


def _is_abandoned(folder: Path) -> bool:
    """Whether it holds a run that has no end and no checkpoint, and nothing else."""
    names = {path.name for path in folder.iterdir() if not (path.match(DRAFTS) or path.match(DRIVER_PAGES))}
    return names - EARLY_FILES == {UNFINISHED}


def _require_unused(folder: Path, option: str) -> None:
    if folder.exists() and (not folder.is_dir() or (any(folder.iterdir()) and not _is_abandoned(folder))):
        resumable = ", or go on with --resume" if (folder / checkpoint.NAME).is_file() else ""
        raise InputError(
            f"{folder}: is in use, and is not overwritten; give {option} a new or empty folder{resumable}"
        )


def _empty_folder(wanted: str | None, instance_name: str, option: str) -> Path:
    """An empty, writable folder: the one wanted, or else a new one under `runs/`."""
    try:
        if wanted is None:
            return _new_folder(instance_name)
        folder = Path(wanted)
        _require_unused(folder, option)
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise InputError(f"{folder}: cannot be written to; give {option} another folder")
        return folder
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be made: {error.strerror}; give {option} another folder"
        ) from None


def _new_folder(instance_name: str) -> Path:
    label = file_stem(instance_name) or "instance"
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
