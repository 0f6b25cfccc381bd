"""Reading and writing whole files, with errors that name the file."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.limits import MAX_FILE_BYTES

AnyPath = str | PathLike[str]
DRAFTS = ".*.tmp"
# The processes of a killed run take a moment to notice, and to let go of its folder.
LOCK_PATIENCE_SECONDS = 2
RETRY_PAUSES = (0.02, 0.05, 0.1, 0)
IN_USE = "is open in another program, such as Excel, or is protected; close it and try again"


def read_bytes(path: AnyPath) -> bytes:
    """The file's content. The caller puts the file's name in front of an error."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so it is read in parts.
            parts = [] if size > MAX_FILE_BYTES else [file.read(size)]
            while size <= MAX_FILE_BYTES and (part := file.read(1 << 20)):
                parts.append(part)
                size += len(part)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if size > MAX_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    return b"".join(parts)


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
        try:
            _write_then_name(draft, content)
        except (AttributeError, OSError):
            _write_to(draft, content)
        _unless_in_use(lambda: draft.replace(target), target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def is_inside(path: AnyPath, folder: Path | None) -> bool:
    """Once links are followed."""
    with suppress(OSError, RuntimeError, ValueError):
        return folder is not None and Path(path).resolve().is_relative_to(folder.resolve())
    return False


def remove(path: Path) -> None:
    """Delete a file, if it is there."""
    _unless_in_use(lambda: path.unlink(missing_ok=True), path)


def _unless_in_use(change: Callable[[], object], path: Path) -> None:
    """Windows cannot change a file that is open. A virus scanner soon lets go of it, and Excel does not."""
    for pause in RETRY_PAUSES:
        with suppress(PermissionError):
            change()
            return
        time.sleep(pause)
    raise PermissionError(errno.EACCES, IN_USE, str(path))


def _write_then_name(path: Path, content: bytes) -> None:
    """Linux can write a file that has no name yet, so that a kill leaves nothing half written."""
    handle = os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666)
    try:
        _write_to(os.dup(handle), content)
        os.link(f"/proc/self/fd/{handle}", path, src_dir_fd=handle)
    finally:
        os.close(handle)


def _write_to(path_or_handle: Path | int, content: bytes) -> None:
    with open(path_or_handle, "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`, where the file system has locks."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle, deadline = os.open(folder, os.O_RDONLY), time.perf_counter() + LOCK_PATIENCE_SECONDS
    try:
        while True:
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.perf_counter() > deadline:
                    raise InputError(f"{folder}: another run is going on in this folder") from None
                time.sleep(0.05)
                continue
            except OSError:
                pass  # Some network file systems have no locks.
            break
        yield
    finally:
        os.close(handle)
