"""The penalties on the rules that the search may break on its way."""

import math

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.structs import Record
from scheddeliv_deap.timing.graph import Graph

# The fields of `Totals` that are violations.
VIOLATIONS = ("excess_load", "time_warp", "overdue", "forbidden")
# The highest penalty, as a factor on its floor or the largest skip cost. Beyond it, rounding hides the costs.
PENALTY_RANGE = 1e7


class Limits(Record):
    """The violation that is tolerated at first, and the least and the highest penalty."""

    tolerated: float
    floor: float
    ceiling: float


class PenaltyControl(Record):
    """A penalty rises while the plan has more of its violation than is tolerated, and otherwise falls."""

    excess_load: Limits
    time_warp: Limits
    overdue: Limits
    forbidden: Limits
    # The share of the effort after which nothing is tolerated.
    strict_from: float
    # How far the logarithm of a penalty can rise and fall over the whole effort.
    rise: float
    fall: float


@inline
def adapt(graph: Graph, control: PenaltyControl, spent: float, effort: float) -> None:
    """Adapt to the next `effort`, a share of the whole, after the share `spent`."""
    penalties, totals = graph.penalties, graph.actual
    leniency = max(1e-6, 1 - spent / control.strict_from) if totals.faults else math.inf
    pace = leniency, math.exp(control.rise * effort), math.exp(-control.fall * effort)
    penalties.excess_load = adapted(penalties.excess_load, totals.excess_load, control.excess_load, pace)
    penalties.time_warp = adapted(penalties.time_warp, totals.time_warp, control.time_warp, pace)
    penalties.overdue = adapted(penalties.overdue, totals.overdue, control.overdue, pace)
    penalties.forbidden = adapted(penalties.forbidden, totals.forbidden, control.forbidden, pace)


@inline
def adapted(penalty: float, violation: float, limits: Limits, pace: tuple[float, float, float]) -> float:
    leniency, rise, fall = pace
    adapted = penalty * (rise if violation > limits.tolerated * leniency else fall)
    return min(max(adapted, limits.floor), max(limits.ceiling, penalty))
