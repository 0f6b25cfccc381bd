"""The global generators that DEAP and users' operators draw from: `random` and `numpy.random`.

Inside a function that Numba compiled, those two names stand for two more generators, kept for each thread.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

# Numba's public interface can seed its generators, but cannot save and restore them.
from numba._helperlib import (  # type: ignore[attr-defined]
    rnd_get_np_state_ptr,
    rnd_get_py_state_ptr,
    rnd_get_state,
    rnd_seed,
    rnd_set_state,
)


class RandomState(NamedTuple):
    """`numpy` is None where it was not stored."""

    python: tuple[Any, ...]
    numpy: Any


def seed_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)
    seed_numba(seed)


def seed_numba(*numbers: int) -> None:
    """A run does this in each generation, so that a checkpoint need not hold Numba's generators."""
    for index, generator in enumerate(_numba_generators()):
        rnd_seed(generator, hash((index, *numbers)) % 2**32)


def current_state() -> RandomState:
    return RandomState(random.getstate(), np.random.get_state())


def restore_state(state: RandomState) -> None:
    random.setstate(state.python)
    if state.numpy is not None:
        np.random.set_state(state.numpy)


@contextmanager
def state_kept() -> Iterator[None]:
    """Whatever is seeded or drawn inside, leave the generators to the caller as they were."""
    state = current_state()
    numba_states = {generator: rnd_get_state(generator) for generator in _numba_generators()}
    try:
        yield
    finally:
        restore_state(state)
        for generator, numba_state in numba_states.items():
            rnd_set_state(generator, numba_state)


def _numba_generators() -> tuple[int, int]:
    return rnd_get_py_state_ptr(), rnd_get_np_state_ptr()
