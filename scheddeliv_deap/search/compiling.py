"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import overload, register_jitable
from platformdirs import user_cache_dir

from scheddeliv_deap.errors import LOG

PACKAGE = Path(__file__).resolve().parents[1]
# The files that hold kernels which call those of another file, and the files of the constants that they read.
KERNEL_SOURCES = ("search/**/*.py", "genetic/*.py", "model/downtime.py", "array_types.py")
# No reordering or fusing of arithmetic, which would make results depend on the processor.
FAST_MATH = {"nnan", "nsz"}
HELPER_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "fastmath": FAST_MATH,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
STEP_OPTIONS = HELPER_OPTIONS | {"forceinline": True}
Compiled = Callable[..., Any]


def kernel(function: Callable[..., Any], **options: Any) -> Compiled:
    """Compile a function that Python calls. It releases the GIL, and its code is cached on disk."""
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    if compiled is not function:  # With NUMBA_DISABLE_JIT, njit returns the function itself.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
        try:
            with suppress(RuntimeError):  # Nowhere is writable, so every run compiles.
                compiled.enable_caching()
                _tolerate_faults(compiled._cache)
        finally:
            numba.config.CACHE_DIR = usual
    return compiled


def _tolerate_faults(stored: Any) -> None:
    """Neither a damaged file in Numba's cache nor a full disk stops a run. The kernel compiles again."""
    load, save = stored.load_overload, stored.save_overload

    def load_if_sound(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                stored.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    stored.load_overload, stored.save_overload = load_if_sound, save_if_possible


def hot_kernel(function: Callable[..., Any]) -> Compiled:
    """A kernel that allocates no array, compiled without reference counting, which is slower than a move."""
    return kernel(function, _nrt=False, fastmath=FAST_MATH)


def helper(function: Callable[..., Any]) -> Compiled:
    """Compile a function that only compiled code calls, and that makes no array."""
    return numba.njit(function, **HELPER_OPTIONS)


def step(function: Callable[..., Any]) -> Compiled:
    """A helper that is always inlined, so that handing it a tuple of arrays costs nothing."""
    # Unlike a function of `njit`, this is not compiled anew for each constant that it is given.
    return register_jitable(**STEP_OPTIONS)(function)


def step_by_day(without_day: Any, with_day: Any) -> Compiled:
    """One of two steps, by whether their argument `day` is None. An `if` would compile the first for both."""
    index = list(inspect.signature(without_day).parameters).index("day")

    def either(*_arguments: Any) -> None:
        """Only compiled code calls this."""

    def choose(*types: Any) -> Any:
        return without_day if isinstance(types[index], numba.types.NoneType) else with_day

    overload(either, jit_options=STEP_OPTIONS, strict=False)(choose)
    return either


@cache
def cache_folder() -> Path:
    """A folder named for the source of all kernels, since Numba misses a change to a callee's file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(path for pattern in KERNEL_SOURCES for path in PACKAGE.glob(pattern)):
        digest.update(path.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("scheddeliv-deap")
    return Path(root, digest.hexdigest()[:16])


class Compilation(event.Listener):
    """Notices whether Numba compiles, as opposed to loading from its cache, and says so once."""

    happened = False

    def on_start(self, _: object) -> None:
        if not self.happened:
            self.happened = True
            LOG.warning("Compiling the solver. This takes about a minute, and the next such run need not.")

    def on_end(self, _: object) -> None:
        """Numba requires this method."""


@contextmanager
def announced() -> Iterator[Compilation]:
    """Tell the user if anything is compiled inside the block."""
    listener = Compilation()
    with event.install_listener("numba:compile", listener):
        yield listener
