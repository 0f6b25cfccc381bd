"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from platformdirs import user_cache_dir

PACKAGE = Path(__file__).resolve().parents[1]
Compiled = Callable[..., Any]


def kernel(function: Callable[..., Any]) -> Compiled:
    """Compile a function that Python calls. It releases the GIL, and its code is cached on disk."""
    compiled = numba.njit(function, nogil=True, error_model="numpy")
    if compiled is not function:  # It is with NUMBA_DISABLE_JIT.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
        try:
            with suppress(RuntimeError):  # Nowhere is writable, so every run compiles.
                compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return compiled


def step(function: Callable[..., Any]) -> Compiled:
    """Compile a function that only kernels call, and that makes no array.

    It is inlined and counts no references: counting them would cost more than most steps do.
    """
    return numba.njit(
        function,
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )


@cache
def cache_folder() -> Path:
    """A folder named for the source of all kernels, since Numba misses a change to a callee's file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted([*PACKAGE.glob("search/*.py"), *PACKAGE.glob("genetic/*.py")]):
        digest.update(path.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("scheddeliv-deap")
    return Path(root, digest.hexdigest()[:16])


class Compilation(event.Listener):
    """Notices whether Numba compiles, as opposed to loading from its cache, and says so once."""

    happened = False

    def on_start(self, _: object) -> None:
        if not self.happened:
            self.happened = True
            logging.getLogger("scheddeliv_deap").warning(
                "Compiling the solver. This takes under a minute, and only the first run does it."
            )

    def on_end(self, _: object) -> None:
        """Numba requires this method."""


@contextmanager
def announced() -> Iterator[Compilation]:
    """Tell the user if anything is compiled inside the block."""
    listener = Compilation()
    with event.install_listener("numba:compile", listener):
        yield listener
