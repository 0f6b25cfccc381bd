"""From a method's name to what carries it out: a toolbox, or the name itself for a method that has none."""

from collections.abc import Mapping

from scheddeliv_deap.baselines.wspt import BASELINES
from scheddeliv_deap.bounds.exact import require_small
from scheddeliv_deap.errors import InputError, suggestion, within
from scheddeliv_deap.genetic.toolbox import METHODS, Toolbox, make_toolbox
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.solvability import require_solvable
from scheddeliv_deap.solving.compiled_evolution import require_compilable
from scheddeliv_deap.solving.operator_names import find_operator

EXACT = "exact"
ALL_METHODS = (*METHODS, *BASELINES, EXACT)


def require_method(method: object) -> None:
    if method not in ALL_METHODS:
        hint = suggestion(str(method), ALL_METHODS)
        raise InputError(f"method must be one of {', '.join(ALL_METHODS)}, not {method!r}{hint}")


def planner_for(
    instance: Instance, method: str, operators: Mapping[str, str], prefix: str = ""
) -> Toolbox | str:
    """`operators` names an operator for some roles. An error puts `prefix` in front of the role."""
    require_method(method)
    if method not in METHODS:
        if operators:
            raise InputError(f"{prefix}{min(operators)} does not apply to {prefix}method {method}")
        if method == EXACT:
            require_small(instance)
        require_solvable(instance)
        return method
    toolbox = make_toolbox(instance, method)
    for role, name in operators.items():
        with within(f"{prefix}{role} {name}"):
            toolbox.register(role, find_operator(role, name))
    return toolbox


def require_engine(planner: Toolbox | str, engine: str) -> None:
    """Refuse what `engine` cannot run."""
    if engine == "compiled":
        if isinstance(planner, str):
            raise InputError(f"the method {planner} is no genetic algorithm, and needs no engine")
        require_compilable(planner)
