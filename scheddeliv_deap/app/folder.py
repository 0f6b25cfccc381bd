"""The screen's folder, which is its only store: the plant file, the files that were dropped, and the days."""

import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.files import is_inside, read_bytes, write_bytes
from scheddeliv_deap.wording import file_stem

PLANT = "plant.xlsx"
DRAFT = re.compile(r"\.(plant|version)-[0-9a-f]+\.tmp")


class ConflictError(InputError):
    """What the request was based on has changed, as in another tab."""


class MissingError(InputError):
    """The request names something that the folder does not hold."""


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot be used as a folder: {error.strerror}") from None
        if not os.access(self.path, os.W_OK):
            raise InputError(f"{path}: cannot be written to; give another folder")
        self.maps = self.path / ".maps"

    def file(self, *parts: str) -> Path:
        """Refuses a path that leads out of the folder, as a link may."""
        if not is_inside(path := self.path.joinpath(*parts), self.path):
            raise MissingError(f"{'/'.join(parts)}: is not in the screen's folder")
        return path

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix()

    @contextmanager
    def draft(self, kind: str) -> Iterator[Path]:
        """A free name for a "plant" or a "version". What still has it at the end is removed."""
        path = self.path / f".{kind}-{secrets.token_hex(8)}.tmp"
        try:
            yield path
        finally:
            _remove(path)

    def clear_drafts(self) -> None:
        """Those that a killed server has left."""
        for path in self.path.iterdir():
            if DRAFT.fullmatch(path.name):
                _remove(path)

    def add_export(self, name: str, content: bytes, own_plant: Path | None = None) -> int:
        """Each gets a folder of its own, whose number is returned. A copy of `own_plant` goes there too."""
        number = max(numbers_in(self.file("exports")), default=0) + 1
        (folder := self.file("exports", f"{number:04}")).mkdir(parents=True)
        stem, ending = os.path.splitext(re.split(r"[/\\]", name)[-1])
        stem = file_stem(stem) or "orders"
        if stem.casefold() == "plant" or stem.casefold().endswith("-addresses"):
            stem += "-orders"
        if own_plant:
            write_bytes(folder / PLANT, own_plant.read_bytes())
        write_bytes(folder / f"{stem}.{file_stem(ending)[:10] or 'txt'}", content)
        return number

    def export(self, number: int) -> Path:
        folder = self.file("exports", f"{number:04}")
        names = (
            path.name
            for path in folder.glob("[!.]*")
            if not re.fullmatch(r"plant\.xlsx|.*-addresses\.csv", path.name)
        )
        if (name := min(names, default=None)) is None:
            raise MissingError(f"there is no export {number}")
        return self.file("exports", folder.name, name)

    def plant_for(self, export: Path | None) -> Path:
        """An example has its own beside it. The file need not exist."""
        if export is not None and export.with_name(PLANT).exists():
            return self.file(self.name_of(export.parent), PLANT)
        return self.file(PLANT)

    def save_plant(self, path: Path, content: bytes, digest: str) -> None:
        """`digest` is that of the file which this replaces. A copy of that one is kept."""
        if digest != digest_of(path):
            raise ConflictError(
                "the plant has been changed elsewhere since this page was opened; load the page again"
            )
        if path.exists():
            (earlier := self.file("earlier-plants")).mkdir(exist_ok=True)
            copy = earlier / f"plant-{time.strftime('%Y%m%d-%H%M%S')}-{digest[:6]}.xlsx"
            write_bytes(copy, read_bytes(path), overwrite=True)
        write_bytes(path, content, overwrite=True)

    def runs(self) -> list[str]:
        """The folders of runs that the command line has put here."""
        found = (
            path.parent
            for pattern in ("run.json", "*/run.json", "runs/*/run.json")
            for path in self.path.glob(pattern)
        )
        return sorted(
            self.name_of(path) for path in found if is_inside(path, self.path) and not DRAFT.match(path.name)
        )


def digest_of(path: Path) -> str:
    """Blank if there is no such file."""
    with within(path):
        return hashlib.sha256(read_bytes(path)).hexdigest() if path.exists() else ""


def numbers_in(folder: Path) -> list[int]:
    """Of the folders in it that have a number for a name."""
    return sorted(int(path.name) for path in folder.glob("*") if re.fullmatch("[0-9]{4,9}", path.name))


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
