"""What a search minimises where the graph's own prices are only a guide to it.

That is a cost with the objective's terms, or a weighted sum of what a user's function returns.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.lowering import call_at
from scheddeliv_deap.compiled.structs import State, Vector
from scheddeliv_deap.timing.figures import measure_propagated, measure_row
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.layers import Layers, all_machine_costs
from scheddeliv_deap.timing.plan_figures import PlanArrays, fill_arrays
from scheddeliv_deap.timing.problem import Problem

# An infinite value counts as this, which is far enough below NEVER for sums of a few.
WORST_VALUE = 1e90


class CompiledObjective(State):
    # The true prices, which the figures are worked out with.
    prices: Problem
    arrays: PlanArrays
    # Of the function that fills in `arrays.values` and returns 0, or 1 if it fails. Without one, it is 0.
    address: int
    coefficients: Vector[float]
    # After a failure, `arrays` keeps the figures that caused it.
    has_failed: bool


@routine
def value_of(graph: Graph, objective: CompiledObjective) -> float:
    """Of a plan whose times are propagated. It need not be committed."""
    if objective.has_failed:
        return WORST_VALUE
    figures = objective.arrays.figures
    measure_propagated(graph, objective.prices, figures)
    if objective.address == 0:
        return figures.cost + all_machine_costs(graph, objective.prices)
    call_function(graph, objective)
    value = 0.0
    for index in range(len(objective.coefficients)):
        value += objective.coefficients[index] * min(
            max(objective.arrays.values[index], -WORST_VALUE), WORST_VALUE
        )
    return WORST_VALUE if objective.has_failed else value


@routine
def evaluate_row(graph: Graph, layers: Layers, row: int, objective: CompiledObjective) -> None:
    """Fill in the figures of a chromosome, and the function's values if there is one."""
    measure_row(graph, layers, row, objective.arrays.figures)
    call_function(graph, objective)


@inline
def call_function(graph: Graph, objective: CompiledObjective) -> None:
    fill_arrays(graph, objective.arrays)
    if objective.address:
        objective.has_failed = call_at(objective.address, objective.arrays, 0, 0) != 0
