"""Reading and writing whole files, with errors that name the file."""

import os
from os import PathLike
from pathlib import Path

from scheddeliv_deap.errors import InputError

AnyPath = str | PathLike[str]


def read_bytes(path: AnyPath) -> bytes:
    """The file's content. The caller puts the file's name in front of an error."""
    try:
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def write_text(path: AnyPath, text: str, *, overwrite: bool = False) -> None:
    """`write_bytes`, in UTF-8."""
    write_bytes(path, text.encode(), overwrite=overwrite)


def write_bytes(path: AnyPath, content: bytes, *, overwrite: bool = False) -> None:
    """Write a file, so that a reader finds either all of it or what was there before."""
    target = Path(path)
    if not overwrite and os.path.lexists(target):
        raise InputError(f"{target}: exists already, and is not overwritten; choose another name")
    if not target.parent.is_dir():
        raise InputError(f"{target}: there is no folder {target.parent}")
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        if draft.exists():
            draft.unlink()
