"""The operators that flags and grid specs name."""

import copy
import inspect
import os
import sys
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Any

from deap import tools

from scheddeliv_deap import operators
from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.genetic.guard import name_of

Operator = Callable[..., Any]

BUILT_IN: dict[str, dict[str, Operator]] = {
    "mate": {
        "pmx": operators.cx_pmx,
        "one-point": operators.cx_one_point,
        "two-point": operators.cx_two_point,
        "uniform": operators.cx_uniform,
        "routes": operators.cx_routes,
    },
    "mutate": {
        "2mu2": operators.mut_2mu2,
        "2mu1": operators.mut_2mu1,
        "shift": operators.mut_shift,
        "per-gene": operators.mut_per_gene,
    },
    "select": {
        "roulette": operators.Roulette("elite"),
        "roulette-parent": operators.Roulette("parent"),
        "roulette-full": operators.Roulette("full"),
        "roulette-spaced": operators.SpacedRoulette(),
        "tournament": partial(tools.selTournament, tournsize=3),
        "best": tools.selBest,
    },
}
ARGUMENTS = {"mate": ("a", "b"), "mutate": ("individual",), "select": ("individuals", "k")}


def find_operator(role: str, name: str) -> Operator:
    """The built-in operator called `name`, or the function that `module:function` names."""
    known = BUILT_IN[role]
    if name.lower() in known:
        return copy.copy(known[name.lower()])  # A roulette remembers its population.
    if ":" not in name:
        raise InputError(f"not module:function or one of {', '.join(known)}{suggestion(name, known)}")
    operator = _imported(name)
    try:
        inspect.signature(operator).bind(*ARGUMENTS[role])
    except TypeError as error:
        raise InputError(f"cannot be called as {role}({', '.join(ARGUMENTS[role])}): {error}") from None
    except ValueError:
        pass  # Compiled functions may have no signature to check.
    return operator


def short_name(role: str, full_name: str) -> str:
    """The first built-in name for `module:function`, or else that itself."""
    return next((name for name, known in BUILT_IN[role].items() if name_of(known) == full_name), full_name)


def _imported(name: str) -> Operator:
    # `python -m` searches the current folder, and the `scheddeliv` script should too.
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        return resolve_name(name)
    except Exception as error:
        raise InputError(f"cannot be imported: {type(error).__name__}: {error}") from None
