"""An instance as the arrays that kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.model.instance import Instance

# Unsigned, so that indexing by a gene needs no test for a negative index.
GENE = np.uint16
Genes = NDArray[np.uint16]
Floats = NDArray[np.float64]


class Problem(NamedTuple):
    """Orders count from 0. In `travel`, stop 0 is the depot and order i is stop i + 1."""

    weight: Floats
    processing: Floats
    travel: Floats


def as_problem(instance: Instance) -> Problem:
    """The arrays of `instance`, always of the same types, so that kernels compile once."""
    travel = instance.travel_times.view()
    travel.flags.writeable = False
    return Problem(
        weight=np.array([order.weight for order in instance.orders], float),
        processing=np.array([order.processing for order in instance.orders], float),
        travel=travel,
    )
