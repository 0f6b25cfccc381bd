"""What the bounds and the exact method read of an instance."""

from typing import Any, NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.timing.filling import problem_of


class BaseModel(NamedTuple):
    """A leg of `travel` includes the unloading at the stop that it starts from."""

    weight: Floats
    processing: Floats
    travel: Floats


def base_model_of(instance: Instance) -> BaseModel:
    problem: Any = problem_of(instance)
    orders, processing, travel = problem.orders, problem.processing, problem.travel.view()
    if orders["unload"].any():
        travel = travel + np.pad(orders["unload"], (1, 0))[:, None]
    travel.flags.writeable = False
    return BaseModel(orders["weight"].copy(), processing, travel)
