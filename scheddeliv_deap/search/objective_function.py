"""A user's objective, as a C function that compiled code calls by its address."""

import ctypes
import inspect
import math
import re
import warnings
from collections import namedtuple
from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, cast

import numba
import numpy as np
from numba import carray, literal_unroll, types
from numba.extending import NativeValue, intrinsic, models, overload, register_model, typeof_impl, unbox

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.compiled.lowering import NUMBERS, numba_type
from scheddeliv_deap.errors import LOG, OperatorError
from scheddeliv_deap.model.cost_parts import SixParts
from scheddeliv_deap.search.objective import CompiledObjective
from scheddeliv_deap.timing.plan_figures import PlanArrays, PlanFigures, figures_in, new_arrays
from scheddeliv_deap.timing.problem import Problem

C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
NUMBER_TYPES = (types.Integer, types.Float, types.Boolean)
FIELDS = (*PlanFigures.__annotations__, "feasible")
# `PlanFigures` as a plain named tuple, which is what Numba can take.
CompiledFigures = cast(Any, namedtuple("CompiledFigures", FIELDS))


class ObjectiveFunction:
    """It returns `count` numbers. If Numba cannot compile it, compiled code calls back into Python."""

    def __init__(self, function: Callable[..., Any], name: str, example: Callable[[], PlanFigures]) -> None:
        self.function, self.name = function, name
        try:
            self._compiled, self.count = _compiled(function)
            self.fault = ""
        except Exception as error:  # Numba raises many kinds.
            self._compiled, self.count, self.fault = None, len(self._in_python(example())), _cause(error)

    def warn_if_slow(self) -> None:
        if self.fault:
            LOG.warning(
                "Warning: Numba cannot compile the objective %s, so it runs in Python, and the search is many"
                " times slower. %s",
                self.name,
                self.fault,
            )

    def objective(self, prices: Problem) -> CompiledObjective:
        """Memory of its own, for one thread. Its coefficients are 1."""
        arrays = new_arrays(prices, self.count)
        objective = CompiledObjective(prices=prices, arrays=arrays, coefficients=np.ones(self.count))
        errors = []

        def call_back(*_: int) -> int:
            try:
                arrays.values[:] = self._checked(self._in_python(figures_in(arrays)))
            except BaseException as error:  # It cannot pass through compiled code.
                errors.append(error)
                return 1
            return 0

        callback = C_FUNCTION(self._compiled.address if self._compiled else call_back)
        objective.address = ctypes.cast(callback, ctypes.c_void_p).value or 0
        vars(objective).update(_callback=callback, _errors=errors)
        return objective

    def require_success(self, objective: CompiledObjective) -> None:
        """Raise what made the function fail, if it has. Compiled code cannot say, so Python is asked."""
        if not objective.has_failed:
            return
        objective.has_failed = False
        if errors := vars(objective)["_errors"]:
            raise errors.pop()
        self._checked(self._in_python(figures_in(objective.arrays)))
        raise OperatorError(
            f"the objective {self.name} fails when compiled, though not in Python; it may divide by zero"
        )

    def values_at(self, objective: CompiledObjective) -> Floats:
        """For the figures that are in its arrays. They are NaN if the function fails."""
        has_failed = C_FUNCTION(int(objective.address))(vars(objective.arrays)["_address"], 0, 0)
        for error in vars(objective)["_errors"]:
            if not isinstance(error, Exception):
                raise error
        vars(objective)["_errors"].clear()
        return np.full(self.count, math.nan) if has_failed else np.array(objective.arrays.values)

    def _in_python(self, figures: PlanFigures) -> list[float]:
        try:
            result = getattr(self.function, "py_func", self.function)(figures)
        except (Exception, SystemExit) as error:
            raise OperatorError(
                f"the objective {self.name} raised {type(error).__name__}: {error}"
            ) from error
        values = result.tolist() if isinstance(result, np.ndarray) else result
        values = values if isinstance(values, tuple | list) else [values]
        if not values or not all(isinstance(value, Real | np.bool_) for value in values):
            raise OperatorError(
                f"the objective {self.name} must return a number or a tuple of numbers, not {result!r:.80}"
            )
        return list(map(float, values))

    def _checked(self, values: list[float]) -> list[float]:
        if len(values) != self.count:
            raise OperatorError(f"the objective {self.name} must always return equally many numbers")
        if any(map(math.isnan, values)):
            raise OperatorError(
                f"the objective {self.name} returned NaN. The times of an unserved order are NaN, and"
                " functions like np.nansum and np.nanmax pass over those"
            )
        return values


def _compiled(function: Any) -> tuple[Any, int]:
    """The C function, and how many numbers it gives. The arguments of a `partial` become constants."""
    further: tuple[Any, ...] = ()
    if isinstance(function, partial) and not function.args:
        function, keywords = function.func, function.keywords
        bound = inspect.signature(getattr(function, "py_func", function)).bind(None, **keywords)
        bound.apply_defaults()
        further = bound.args[1:]
    # An index out of range must raise an error, as it does in Python.
    own = numba.njit(getattr(function, "py_func", function), boundscheck=True, error_model="numpy")

    @numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    def values_of(arrays: PlanArrays) -> Any:
        return _as_tuple(own(_figures(arrays), *further))

    @numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    def store(arrays: PlanArrays) -> int:
        values, index, has_nan = values_of(arrays), 0, False
        for value in literal_unroll(values):
            arrays.values[index], index, has_nan = value, index + 1, has_nan or value != value
        return int(has_nan)

    def call(arrays: PlanArrays, _first: int, _second: int) -> int:
        try:
            return store(arrays)
        except Exception:
            return 1

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        compiled = numba.cfunc(types.int64(numba_type(PlanArrays), types.int64, types.int64))(call)
    return compiled, len(values_of.nopython_signatures[0].return_type)


def _cause(error: Exception) -> str:
    """The first line of Numba's long message that says something, and the first place in the user's code."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = (line.strip() for line in text.splitlines())
    cause = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    places = re.findall(r'File "(.+)", line (\d+)', text)
    place = next((f" ({file}, line {line})" for file, line in places if "scheddeliv_deap" not in file), "")
    return f"Numba says: {cause.removesuffix(' found for signature:')[:200]}{place}"


def _as_tuple(result: Any) -> Any:
    """Only compiled code calls it."""


@overload(_as_tuple, strict=False)
def _compiled_as_tuple(result: Any) -> Any:
    if isinstance(result, NUMBER_TYPES):
        return lambda result: (result,)
    if (
        isinstance(result, types.BaseTuple)
        and len(result)
        and all(isinstance(x, NUMBER_TYPES) for x in result)
    ):
        return lambda result: result
    raise ValueError(f"it returns {result}, and not a number or a tuple of numbers")


@intrinsic
def _pointer_to(_: Any, vector: Any) -> Any:
    pointer = types.CPointer(NUMBERS[vector.item])

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitcast(builder.extract_value(values[0], 0), context.get_value_type(pointer))

    return pointer(vector), emit


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _array(vector: Any) -> Any:
    return carray(_pointer_to(vector), len(vector))


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
def _figures(arrays: PlanArrays) -> Any:
    sums = arrays.figures
    return CompiledFigures(
        cost=sums.cost,
        parts=SixParts(
            sums.delivery, sums.lateness, sums.fixed, sums.driving_cost, sums.skipped, sums.terms_cost
        ),
        makespan=sums.terms.makespan,
        driving=sums.driving,
        finishes=_array(arrays.finishes),
        departures=_array(arrays.departures),
        deliveries=_array(arrays.deliveries),
        violation=sums.violation,
        starts=_array(arrays.starts),
        machines=_array(arrays.machines),
        vehicles=_array(arrays.vehicles),
        trips=_array(arrays.trips),
        ends=_array(arrays.ends),
        step_starts=_array(arrays.step_starts),
        step_finishes=_array(arrays.step_finishes),
        step_machines=_array(arrays.step_machines),
        feasible=sums.violation == 0,
    )


class _FiguresType(types.NamedTuple):
    """With this, a function that the user has compiled can be given what `toolbox.measure` returns."""


def _plain(figures: PlanFigures) -> Any:
    named = {name: getattr(figures, name) for name in FIELDS}
    return CompiledFigures(
        **named | {"parts": SixParts(*(float(getattr(figures.parts, p)) for p in SixParts._fields))}
    )


register_model(_FiguresType)(models.TupleModel)
typeof_impl.register(PlanFigures)(
    lambda figures, _: _FiguresType(tuple(numba.typeof(_plain(figures))), CompiledFigures)
)


@unbox(_FiguresType)
def _unbox(kind: Any, figures: Any, boxing: Any) -> NativeValue:
    convert = boxing.pyapi.unserialize(boxing.pyapi.serialize_object(_plain))
    plain = boxing.pyapi.call_function_objargs(convert, [figures])
    native = boxing.unbox(types.NamedTuple(tuple(kind), CompiledFigures), plain)
    boxing.pyapi.decref(plain)
    boxing.pyapi.decref(convert)
    return native
