"""An instance as the arrays that kernels read."""

from collections.abc import Callable
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.instance import Instance

# Unsigned, so that indexing by a gene needs no test for a negative index.
GENE = np.uint16
Genes = NDArray[np.uint16]
Arrays = TypeVar("Arrays")
# The time on a machine that cannot make the order. It is finite, since kernels assume that there is no NaN.
NEVER = 1e100


class Problem(NamedTuple):
    """Orders count from 0. In `travel`, stop 0 is the depot and order i is stop i + 1.

    A leg includes the unloading at the stop that it starts from.
    """

    weight: Floats
    processing: Floats
    travel: Floats


def once_per_instance(convert: Callable[[Instance], Arrays]) -> Callable[[Instance], Arrays]:
    """Keep what `convert` returns for as long as the instance lives, so that all operators share it."""
    kept: WeakKeyDictionary[Instance, Arrays] = WeakKeyDictionary()

    @wraps(convert)
    def converted(instance: Instance) -> Arrays:
        if (arrays := kept.get(instance)) is None:
            arrays = kept[instance] = convert(instance)
        return arrays

    return converted


@once_per_instance
def as_problem(instance: Instance) -> Problem:
    """The arrays of `instance`, always of the same types, so that kernels compile once."""
    unload = np.array([0, *(order.unload for order in instance.orders)], float)
    travel = instance.travel_times + unload[:, None] if unload.any() else instance.travel_times.view()
    travel.flags.writeable = False
    return Problem(
        weight=np.array([order.weight for order in instance.orders], float),
        processing=np.minimum(instance._processing, NEVER),
        travel=travel,
    )
