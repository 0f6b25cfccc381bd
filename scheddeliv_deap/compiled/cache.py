"""Where compiled code is kept.

Numba notices only a change to a function's own file. So each function gets a folder that is named for all
the code, the constants and the records that go into it.
"""

import dis
import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryFile
from types import CodeType, FunctionType
from typing import Any, get_args

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from platformdirs import user_cache_dir

from scheddeliv_deap.compiled.structs import Struct
from scheddeliv_deap.errors import InputError

LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]


class Cache(NullCache):
    """Neither a damaged file nor a full disk stops a run. The function compiles again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _files(self) -> Any:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_root() / key_of(self._function))
        try:
            return FunctionCache(self._function)
        except RuntimeError:  # Nowhere is writable.
            return NullCache()
        finally:
            numba.config.CACHE_DIR = usual

    @property
    def is_writable(self) -> bool:
        return isinstance(self._files, FunctionCache)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._files.load_overload(*arguments)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self._files.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._files.save_overload(*arguments)


def cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("scheddeliv-deap"))


def require_writable_cache() -> None:
    try:
        cache_root().mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=cache_root()).close()
    except OSError as error:
        raise InputError(
            f"{cache_root()}: {error.strerror}; name another folder in NUMBA_CACHE_DIR"
        ) from None


def key_of(function: Callable[..., Any]) -> str:
    return hashlib.sha256(_own_source() + _described(function).encode()).hexdigest()[:16]


def globals_of(function: Any) -> Iterator[Any]:
    """The global values that a function names. One of Numba's functions counts as the one that it wraps."""
    code = function.__code__
    # This is what `dis` does, in a tenth of the time. No function here has so many names as to need more.
    pairs = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    names = dict.fromkeys(code.co_names[index >> 1] for opcode, index in pairs if opcode == LOAD_GLOBAL)
    values = (function.__globals__[name] for name in names if name in function.__globals__)
    return (getattr(value, "py_func", value) for value in values)


@cache
def _own_source() -> bytes:
    files = (Path(__file__).with_name(f"{name}.py") for name in ("structs", "lowering", "decorators"))
    return f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode() + b"".join(map(Path.read_bytes, files))


def _text(value: Any) -> str:
    if isinstance(value, FunctionType | type):
        return _described(value)
    if isinstance(value, np.ndarray):
        return value.tobytes().hex()
    if isinstance(value, CodeType):
        return repr((value.co_code, value.co_names, *map(_text, value.co_consts)))
    if isinstance(value, int | float | str | tuple | np.generic):
        return repr(value)
    return " ".join([getattr(value, "__name__", ""), *map(_text, get_args(value))])


@cache
def _described(value: Any) -> str:
    """A digest of a function or a class. Of a routine that is called, only the signature counts."""
    parts = [value.__qualname__]
    if isinstance(value, FunctionType):
        parts += map(_text, value.__annotations__.values())
        if not hasattr(value, "routine"):
            parts += map(_text, (value.__code__, *globals_of(value)))
    elif issubclass(value, Struct):
        parts += (f"{name} {_text(field.kind)}" for name, field in value.fields.items())
    else:
        parts += getattr(value, "_fields", ())
    return hashlib.sha256(repr(parts).encode()).hexdigest()
