"""Checks on what a swapped operator returns, so that a fault is put down to the operator that made it."""

import inspect
from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any

from scheddeliv_deap.errors import OperatorError
from scheddeliv_deap.genetic.individual import BrokenChromosome, Individual, sealed


def without_arguments(operator: Callable[..., Any]) -> Callable[..., Any]:
    """The function inside any number of partials."""
    return without_arguments(operator.func) if isinstance(operator, partial) else operator


def name_of(operator: Callable[..., Any]) -> str:
    """`module:function`, as a flag would name it."""
    operator = without_arguments(inspect.unwrap(without_arguments(operator)))
    named = operator if hasattr(operator, "__qualname__") else type(operator)
    return f"{named.__module__}:{named.__qualname__}"


class Guarded(partial):
    """A registered operator whose result is checked. Its `__name__` is its role in the toolbox."""

    __name__: str

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        try:
            result = super().__call__(*arguments, **options)
        except (Exception, SystemExit) as error:
            raise self._blame(f"raised {type(error).__name__}: {error}") from error
        try:
            result = CHECKS[self.__name__](result)
            if self.__name__ == "select" and len(result) == 1 and options.get("k", arguments[-1]) != 1:
                raise _Unexpected("k individuals")
            return result
        except BrokenChromosome as error:
            raise self._blame(f"returned a broken chromosome: {error}") from None
        except _Unexpected as expected:
            raise self._blame(f"must return {expected}, and returned {result!r:.80}") from None

    def _blame(self, fault: str) -> OperatorError:
        return OperatorError(f"the {self.__name__} operator {name_of(self)} {fault}")


class _Unexpected(Exception):
    """Says what was expected instead."""


def _individuals(expected: str, count: int | None, result: Any) -> Any:
    if not isinstance(result, tuple | list) or not result or count not in (None, len(result)):
        raise _Unexpected(expected)
    for individual in result:
        if not isinstance(individual, Individual):
            raise _Unexpected(expected)
        sealed(individual)
    return result


def _cost(result: Any) -> tuple[float]:
    match result:
        case [Real() as cost] if cost == cost:
            return (float(cost),)
    raise _Unexpected("(cost,), a tuple of one number")


CHECKS: dict[str, Callable[[Any], Any]] = {
    "mate": partial(_individuals, "both individuals", 2),
    "mutate": partial(_individuals, "(individual,), a tuple of one", 1),
    "improve": partial(_individuals, "(individual,), a tuple of one", 1),
    "select": partial(_individuals, "a list of individuals", None),
    "evaluate": _cost,
}
