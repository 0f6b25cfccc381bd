"""The operators that flags and grid specs name, as `name` or `name(keyword=value, …)`."""

import ast
import inspect
import os
import sys
from collections.abc import Mapping
from functools import partial
from pkgutil import resolve_name
from typing import Any

from deap import tools

from scheddeliv_deap import operators
from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.genetic.naming import Operator, name_of, without_arguments
from scheddeliv_deap.genetic.toolbox import Toolbox
from scheddeliv_deap.model.instance import Instance

# A class stands for the operator that it makes.
BUILT_IN: dict[str, dict[str, Any]] = {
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
        "roulette": partial(operators.Roulette, "elite"),
        "roulette-parent": partial(operators.Roulette, "parent"),
        "roulette-full": partial(operators.Roulette, "full"),
        "roulette-spaced": operators.SpacedRoulette,
        "tournament": partial(tools.selTournament, tournsize=3),
        "best": tools.selBest,
        "nsga2": tools.selNSGA2,
    },
    "evaluate": {"cost": Evaluator},
    "improve": {"anneal": Improver, "none": None},
}
ARGUMENTS = {"mate": ("a", "b"), "select": ("individuals", "k")}


def register_named(toolbox: Toolbox, role: str, text: str, found: Mapping[str, Operator]) -> None:
    """Register the operator that `text` names. `found` holds functions that need not be imported."""
    (name, keywords), known = parsed(text), BUILT_IN[role]
    if name.lower() in known:
        operator = known[name.lower()]
        if operator is None:
            if hasattr(toolbox, role):
                toolbox.unregister(role)
            return
        if operator is Improver:
            operator, keywords = Improver(toolbox.instance, own=toolbox._own).with_parameters(keywords), {}
        elif isinstance(without_arguments(operator), type):
            operator, keywords = _bound(operator, name, (), keywords, toolbox)(), {}
    elif ":" in name:
        operator = found.get(name) or imported(name)
    else:
        raise InputError(f"not module:function or one of {', '.join(known)}{suggestion(name, known)}")
    bound = _bound(operator, role, ARGUMENTS.get(role, ("individual",)), keywords, toolbox)
    toolbox.register(role, bound.func, *bound.args, **bound.keywords)


def named_objective(text: str, instance: Instance, found: Mapping[str, Operator]) -> Operator:
    """A function whose first argument is named `instance` makes the objective for that."""
    name, keywords = parsed(text)
    function = found.get(name) or imported(name)
    try:
        signature = inspect.signature(function)
        signature.bind(None, **keywords)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot be called as objective(figures): {error}") from None
    if next(iter(signature.parameters)) != "instance":
        return partial(function, **keywords) if keywords else function
    try:
        return function(instance, **keywords)
    except Exception as error:
        raise InputError(f"raised {type(error).__name__}: {error}") from None


def parsed(text: str) -> tuple[str, dict[str, Any]]:
    """The name and the keyword arguments. Values are Python's literals, so reading them runs no code."""
    name, bracket, rest = text.partition("(")
    if not bracket:
        return name.strip(), {}
    try:
        call = ast.parse(f"f({rest}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            keywords = {each.arg: ast.literal_eval(each.value) for each in call.keywords if each.arg}
            if len(keywords) == len(call.keywords):
                return name.strip(), keywords
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(
        "arguments are written like tournament(tournsize=5), with numbers or quoted text as values"
    )


def is_imported(text: str) -> bool:
    """Whether `text` names code from outside."""
    return ":" in text.partition("(")[0]


def short_name(role: str, full_name: str) -> str:
    """The first built-in name for `module:function`, or else that itself."""
    names = (name for name, known in BUILT_IN[role].items() if known and name_of(known) == full_name)
    return next(names, full_name)


def imported(name: str) -> Operator:
    # `python -m` searches the current folder, and the `scheddeliv` script should too.
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        return resolve_name(name)
    except Exception as error:
        raise InputError(f"cannot be imported: {type(error).__name__}: {error}") from None


def _bound(
    operator: Operator, title: str, arguments: tuple[str, ...], keywords: dict[str, Any], toolbox: Toolbox
) -> partial:
    """With its keywords, and with the `toolbox` and the `instance` if it requires those."""
    try:
        signature = inspect.signature(operator)
        for name, value in (("toolbox", toolbox), ("instance", toolbox.instance)):
            if name in signature.parameters and signature.parameters[name].default is signature.empty:
                keywords = keywords | {name: value}
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        raise InputError(f"cannot be called as {title}({', '.join(arguments)}): {error}") from None
    except ValueError:
        pass  # Compiled functions may have no signature to check.
    return partial(operator, **keywords)
