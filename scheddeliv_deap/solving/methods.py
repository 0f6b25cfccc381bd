"""From a method's name to what carries it out: a toolbox, or the name itself for a method that has none."""

from collections.abc import Mapping, Sequence
from typing import Any

from scheddeliv_deap.baselines.choice import BASELINES
from scheddeliv_deap.bounds.exact import require_small
from scheddeliv_deap.errors import InputError, suggestion, within
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.evaluation_map import require_cost_weights
from scheddeliv_deap.genetic.fitness import fitness_class
from scheddeliv_deap.genetic.naming import Operator
from scheddeliv_deap.genetic.toolbox import METHODS, Toolbox, make_toolbox
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.solvability import require_solvable
from scheddeliv_deap.solving.engines.compiled_engine import require_compilable
from scheddeliv_deap.solving.operator_names import BUILT_IN, is_imported, named_objective, register_named

EXACT = "exact"
ALL_METHODS = (*METHODS, *BASELINES, EXACT)
# What flags and grid specs can change in a toolbox.
SWAPPABLE = (*BUILT_IN, "fitness", "objective")


def require_method(method: object, known: Sequence[str] = ALL_METHODS) -> None:
    if method not in known:
        hint = suggestion(str(method), known)
        raise InputError(f"method must be one of {', '.join(known)}, not {method!r}{hint}")


def operators_among(stated: Mapping[str, Any]) -> dict[str, str]:
    """What changes a toolbox. An objective that names no function changes the instance instead."""
    texts = {role: stated[role] for role in SWAPPABLE if stated.get(role) is not None}
    return {role: text for role, text in texts.items() if role != "objective" or is_imported(text)}


def planner_for(
    instance: Instance,
    method: str,
    operators: Mapping[str, str],
    prefix: str = "",
    found: Mapping[str, Operator] | None = None,
) -> Toolbox | str:
    """`operators` has a text for some of SWAPPABLE. An error puts `prefix` in front of that one's name.

    `found` holds functions, by `module:function`, that need not be imported.
    """
    require_method(method)
    if method not in METHODS:
        if operators:
            raise InputError(f"{prefix}{min(operators)} does not apply to {prefix}method {method}")
        if method == EXACT:
            require_small(instance)
        require_solvable(instance)
        return method
    directions = operators.get("fitness", "min")
    with within(f"{prefix}fitness {directions}"):
        fitness = fitness_class(directions) if "fitness" in operators else None
    if "objective" not in operators:
        toolbox = make_toolbox(instance, method, fitness=fitness)
    elif "evaluate" in operators:
        raise InputError(f"give {prefix}objective or {prefix}evaluate, not both")
    else:
        with within(f"{prefix}objective {operators['objective']}"):
            objective = named_objective(operators["objective"], instance, found or {})
            toolbox = make_toolbox(instance, method, fitness=fitness, objective=objective)
    for role in (role for role in BUILT_IN if role in operators):
        with within(f"{prefix}{role} {operators[role]}"):
            register_named(toolbox, role, operators[role], found or {})
    if isinstance(toolbox.evaluate.func, Evaluator):
        with within(f"{prefix}fitness {directions}"):
            require_cost_weights(toolbox.fitness.weights)
    return toolbox


def require_engine(planner: Toolbox | str, engine: str) -> None:
    """Refuse what `engine` cannot run."""
    if engine == "compiled":
        if isinstance(planner, str):
            raise InputError(f"the method {planner} is no genetic algorithm, and needs no engine")
        require_compilable(planner)
