"""Where prepared maps are kept, and the digest by which a map is known there."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from platformdirs import user_cache_dir

from scheddeliv_deap.errors import InputError

CACHE_VARIABLE = "SCHEDDELIV_MAP_CACHE"


def cache_folder() -> Path:
    return Path(os.environ.get(CACHE_VARIABLE) or Path(user_cache_dir("scheddeliv-deap"), "maps")).absolute()


def map_digest(path: str) -> str:
    try:
        status = os.stat(path)
        return _unchanged_digest(
            os.path.abspath(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@lru_cache(maxsize=8)
def _unchanged_digest(path: str, *_status: int) -> str:
    return digest(Path(path))


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
