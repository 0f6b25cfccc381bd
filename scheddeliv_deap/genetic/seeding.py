"""The global generators that DEAP and users' operators draw from: `random` and `numpy.random`."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np


class RandomState(NamedTuple):
    """`numpy` is None where it was not stored."""

    python: tuple[Any, ...]
    numpy: Any


def seed_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)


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
    try:
        yield
    finally:
        restore_state(state)
