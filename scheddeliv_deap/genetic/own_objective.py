"""The `evaluate` of a toolbox that was given an objective function."""

import threading
import uuid
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import LOG, InputError
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.evaluation import Measure
from scheddeliv_deap.genetic.first_population import plain_individual
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.genetic.naming import name_of
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.fitting import Fit, fit_of
from scheddeliv_deap.search.objective import WORST_VALUE, evaluate_row
from scheddeliv_deap.search.objective_function import ObjectiveFunction
from scheddeliv_deap.timing.figures import graph_for
from scheddeliv_deap.timing.filling import problem_of

# An infeasible plan scores this or worse in each objective.
INFEASIBLE = 10 * WORST_VALUE
# A worker may be sent one objective again and again, and keeps so many compiled.
FUNCTIONS_KEPT = 8
_functions: dict[str, ObjectiveFunction] = {}


class OwnEvaluator:
    """It returns the function's values. `weights` are the fitness's, and by default minimise each.

    Copies that share a `key` share the compiled function.
    """

    def __init__(
        self,
        instance: Instance,
        function: Callable[..., Any],
        weights: tuple[float, ...] | None = None,
        key: str | None = None,
    ) -> None:
        self.__wrapped__, self._instance, self._shape = function, instance, shape_of(instance)
        self._key, self._threads = key or uuid.uuid4().hex, threading.local()
        self.function = _functions.get(self._key) or ObjectiveFunction(
            function, name_of(function), lambda: Measure(instance)(plain_individual(instance))
        )
        _functions[self._key] = self.function
        for stale in list(_functions)[:-FUNCTIONS_KEPT]:
            del _functions[stale]
        self.weights = (-1.0,) * self.function.count if weights is None else tuple(weights)
        if len(self.weights) != self.function.count:
            raise InputError(
                f"the fitness has the weights {self.weights}, and needs one for each of the"
                f" {self.function.count} values of the objective {self.function.name}"
            )
        # Each value times its sign is to be minimised.
        self.signs = -np.sign(self.weights)

    def __call__(self, individual: Individual) -> tuple[float, ...]:
        return tuple(self.price(packed([individual], self._shape))[0].tolist())

    def price(self, genes: bytes) -> Floats:
        """A row of values for each of these packed chromosomes."""
        if not hasattr(self._threads, "objective"):
            self._threads.objective = self.function.objective(problem_of(self._instance))
        objective, rows = self._threads.objective, as_rows(genes, self._shape)
        (graph, layers), arrays = graph_for(self._instance, rows), objective.arrays
        values, figures = np.empty((len(rows), self.function.count)), arrays.figures
        violations = np.empty((len(rows), 1))
        for row in range(len(rows)):
            if self.function.fault:
                layers.genes = rows  # A function in Python may have measured another plan.
            evaluate_row(graph, layers, row, objective)
            self.function.require_success(objective)
            values[row], violations[row] = arrays.values, figures["violation"]
        values = values.clip(-WORST_VALUE, WORST_VALUE)
        return np.where(violations > 0, self.signs * INFEASIBLE * (1 + violations), values)

    @cached_property
    def fit(self) -> Fit:
        (genes,) = as_rows(plain_individual(self._instance)._genes, self._shape)
        return fit_of(self._instance, self.function, genes, self.signs)

    def warn_if_skipping_is_free(self) -> None:
        if not any(prices.skip_cost.any() for prices in self.fit.prices):
            LOG.warning(
                "Warning: the plan leaves orders out, and the objective %s does not count their skip costs."
                " To count them, add figures.parts.unserved.",
                self.function.name,
            )

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (self._instance, self.__wrapped__, self.weights, self._key)
