"""Checks on what a swapped operator returns, so that a fault is put down to the operator that made it."""

from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from scheddeliv_deap.errors import OperatorError
from scheddeliv_deap.genetic.improve_warnings import ImproveWarnings
from scheddeliv_deap.genetic.individual import BrokenChromosome, Individual, sealed
from scheddeliv_deap.genetic.naming import name_of


class Registered(partial):
    """An operator in a toolbox. Its `__name__` is its role there."""

    __name__: str
    warnings: ImproveWarnings

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        if self.__name__ == "improve":
            self.warnings.has_improved = True
        elif self.__name__ == "evaluate" and _lacks_fitness(*arguments[:1]):
            self.warnings.evaluating()
        return super().__call__(*arguments, **options)


def _lacks_fitness(individual: object = None) -> bool:
    return isinstance(individual, Individual) and not individual.fitness.valid


class Guarded(Registered):
    """A swapped operator, whose result is checked."""

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        # This runs for each offspring, so it skips what only `improve` and `evaluate` need.
        role = self.__name__
        call = partial.__call__ if role in ("mate", "mutate") else Registered.__call__
        try:
            result = call(self, *arguments, **options)
        except (Exception, SystemExit) as error:
            raise self._blame(f"raised {type(error).__name__}: {error}") from error
        try:
            result = CHECKS[role](result)
            if role == "select" and len(result) == 1 and options.get("k", arguments[-1]) != 1:
                raise _Unexpected("k individuals")
            if role == "evaluate" and arguments and isinstance(arguments[0], Individual):
                _require_one_per_weight(result, arguments[0].fitness.weights)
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
    if not isinstance(result, (tuple, list)) or not result or count not in (None, len(result)):
        raise _Unexpected(expected)
    for individual in result:
        if not isinstance(individual, Individual):
            raise _Unexpected(expected)
        sealed(individual)
    return result


def _numbers(result: Any) -> tuple[float, ...]:
    values = result.tolist() if isinstance(result, np.ndarray) else result
    if not isinstance(values, tuple | list) or not all(isinstance(v, Real) and v == v for v in values):
        raise _Unexpected("(cost,), a tuple with a number for each objective")
    return tuple(map(float, values))


def _require_one_per_weight(values: Sequence[float], weights: Sequence[float]) -> None:
    if len(values) != len(weights):
        raise _Unexpected(
            f"a number for each of the fitness's weights {weights},"
            " which make_toolbox(fitness=…) or --fitness sets"
        )


CHECKS: dict[str, Callable[[Any], Any]] = {
    "mate": partial(_individuals, "both individuals", 2),
    "mutate": partial(_individuals, "(individual,), a tuple of one", 1),
    "improve": partial(_individuals, "(individual,), a tuple of one", 1),
    "select": partial(_individuals, "a list of individuals", None),
    "evaluate": _numbers,
}
