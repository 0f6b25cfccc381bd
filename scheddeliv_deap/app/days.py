"""A day and its history. Each version is a run's folder that never changes, and the last one holds."""

import os
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from scheddeliv_deap.app.folder import ConflictError, Folder, MissingError, numbers_in
from scheddeliv_deap.app.sources import Source
from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.documents import layout, read_document, typed
from scheddeliv_deap.formats.files import is_inside, write_bytes, write_text
from scheddeliv_deap.report.driver_pages import save_pages
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.stored_run import save_run, stored_result
from scheddeliv_deap.storage.run_folder import new_folder

NOTE, PRINTED, FORMAT = "version.json", "printed.json", 3
NAME = re.compile(r"[\w-]{1,100}")
RESULTS_KEPT = 4
CHANGED_ELSEWHERE = "the plan has been changed in another tab. Look at it as it is now, and then try again"


@dataclass(frozen=True, kw_only=True)
class Version:
    """What a run's folder does not say: how the plan came about, and how the orders were read."""

    what: str
    source: Source
    # The version that undoing this one goes back to, or 0.
    parent: int = 0
    saved: str = ""


class Day:
    def __init__(self, folder: Folder, name: str) -> None:
        if not NAME.fullmatch(name):
            raise MissingError(f"there is no day {name!r}")
        self.folder, self.name, self.path = folder, name, folder.file("days", name)

    @property
    def numbers(self) -> list[int]:
        return numbers_in(self.path)

    @property
    def current(self) -> int:
        """0 until it has a plan."""
        return max(self.numbers, default=0)

    @property
    def printed(self) -> int:
        """The version whose lists were handed out last. Until any were, that is the first."""
        if not (path := self.folder.file("days", self.name, PRINTED)).exists():
            return 1
        with within(path):
            return typed("version", read_document(path, FORMAT).get("version"), int)

    def mark_printed(self, number: int) -> None:
        path = self.run_folder(number).with_name(PRINTED)
        write_text(path, layout({"format": FORMAT, "version": number}), overwrite=True)

    def require_current(self, number: int) -> None:
        if number != self.current:
            raise ConflictError(CHANGED_ELSEWHERE)

    def run_folder(self, number: int) -> Path:
        if not (path := self.folder.file("days", self.name, f"{number:04}")).is_dir():
            raise MissingError(f"the day {self.name} has no version {number}")
        return path

    def version(self, number: int) -> Version:
        with within(path := self.run_folder(number) / NOTE):
            return typed("the content", read_document(path, FORMAT), Version)

    def result(self, number: int) -> Result:
        return result_in(self.run_folder(number), self.folder)

    def add(self, base: int, result: Result, version: Version) -> None:
        """The version after `base`."""
        result = replace(result, _reading=version.source.flags(self.folder), _shows_fleet=False)

        def write(draft: Path) -> None:
            with new_folder(str(draft), result.instance):
                save_run(result, draft, lambda: save_pages(result, draft))

        self._commit(base, replace(version, parent=base), write)

    def restore(self, base: int, number: int, what: str, parent: int) -> None:
        """A copy of an earlier version becomes the current one."""
        version = replace(self.version(number), what=what, parent=parent)

        def copy(draft: Path) -> None:
            # Oldest first, since a timetable that is newer than its run counts as edited.
            for path in sorted(self.run_folder(number).iterdir(), key=os.path.getmtime):
                if path.is_file():
                    write_bytes(draft / path.name, self.folder.file(self.folder.name_of(path)).read_bytes())

        self._commit(base, version, copy)

    def _commit(self, base: int, version: Version, write: Callable[[Path], None]) -> None:
        """The folder gets its name only when it is whole, so a kill leaves all of it or nothing."""
        self.require_current(base)
        target = self.path / f"{base + 1:04}"
        version = replace(version, saved=datetime.now().isoformat(" ", "seconds"))
        try:
            with self.folder.draft("version") as draft:
                draft.mkdir()
                write(draft)
                write_text(draft / NOTE, layout({"format": FORMAT} | asdict(version)), overwrite=True)
                self.path.mkdir(parents=True, exist_ok=True)
                draft.rename(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(target)) from None
        if hasattr(os, "O_DIRECTORY"):
            os.fsync(handle := os.open(self.path, os.O_DIRECTORY))
            os.close(handle)


def days_in(folder: Folder) -> list[Day]:
    """Those with a plan, the one changed last first."""
    names = (path.name for path in folder.file("days").glob("*") if NAME.fullmatch(path.name))
    days = (Day(folder, name) for name in names if is_inside(folder.path / "days" / name, folder.path))
    return sorted((day for day in days if day.current), key=lambda day: -day.path.stat().st_mtime_ns)


def result_in(path: Path, folder: Folder) -> Result:
    """As the screen shows it. Nothing outside the screen's `folder` is read, not even a map."""
    return _read_result(path, folder.path, path.stat().st_mtime_ns)


@lru_cache(maxsize=RESULTS_KEPT)
def _read_result(path: Path, folder: Path, _changed_at: int) -> Result:
    if not all(is_inside(each, folder) for each in path.iterdir()):
        raise InputError(f"{path}: has a link that leads out of the screen's folder")
    result = stored_result(path)
    instance, origin = result.instance, result.instance._origin
    if origin.roads and not is_inside(origin.roads.source, folder):
        instance = instance._with_origin(origin.without_source())
    return replace(result, instance=instance, _shows_fleet=True)
