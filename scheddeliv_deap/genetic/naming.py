"""What messages and a run's record say of an operator: its name and its arguments."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sized
from functools import partial
from typing import Any

import numpy as np

Operator = Callable[..., Any]
LONGEST_ARGUMENT = 100


class HasArguments(ABC):
    """A built-in operator that is given its arguments when it is made."""

    @abstractmethod
    def _arguments(self) -> dict[str, Any]: ...


def without_arguments(operator: Operator) -> Operator:
    """The function inside any number of partials."""
    return without_arguments(operator.func) if isinstance(operator, partial) else operator


def name_of(operator: Operator) -> str:
    """`module:function`, as a flag would name it."""
    operator = without_arguments(inspect.unwrap(without_arguments(operator)))
    named = operator if hasattr(operator, "__qualname__") else type(operator)
    return f"{named.__module__}:{named.__qualname__}"


def is_built_in(operator: Operator) -> bool:
    return name_of(operator).startswith("scheddeliv_deap.")


def arguments_of(operator: Any) -> dict[str, Any]:
    """The arguments that `operator` was registered with, by name, as plain data."""
    if isinstance(operator, HasArguments):
        return as_plain_data(operator._arguments())
    if not isinstance(operator, partial):
        return arguments_of(operator.__wrapped__) if hasattr(operator, "__wrapped__") else {}
    try:
        stated = inspect.signature(operator.func).bind_partial(*operator.args).arguments
    except (TypeError, ValueError):
        stated = {"args": operator.args} if operator.args else {}
    brief = {name: _unless_long(value) for name, value in (stated | operator.keywords).items()}
    return arguments_of(operator.func) | as_plain_data(brief)


def _unless_long(value: Any) -> Any:
    """A table that an operator was given is named, and not copied."""
    size = value.size if isinstance(value, np.ndarray) else len(value) if isinstance(value, Sized) else 0
    return name_of(value) if size > LONGEST_ARGUMENT and not isinstance(value, str) else value


def as_plain_data(value: Any) -> Any:
    """`value` as JSON can hold it. A function or any other object is given by name."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): as_plain_data(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain_data(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if isinstance(value, str | int | float | None) else name_of(value)
