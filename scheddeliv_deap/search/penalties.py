"""The rules that the search may break on its way: a vector of violations, with a penalty each."""

import math
from typing import NamedTuple

from scheddeliv_deap.array_types import Floats, Records
from scheddeliv_deap.search.compiling import step

# Load over a vehicle's capacity; and the time that a vehicle would have to gain to keep every window
# and its shift; the time past shelf lives; and a count of missing skills and of legs without a road.
EXCESS_LOAD, TIME_WARP, STALENESS, FORBIDDEN = range(4)
VIOLATIONS = 4
# A penalty stops rising at so many times its floor, since the costs beside it would be lost in rounding.
PENALTY_RANGE = 1e7


class PenaltyControl(NamedTuple):
    """A penalty rises while the plan has more of its violation than is tolerated, and otherwise falls."""

    # By kind: what is tolerated at first, and the least and the highest penalty.
    tolerated: Floats
    floors: Floats
    ceilings: Floats
    # The share of the effort after which nothing is tolerated.
    strict_from: float
    # How far the logarithm of a penalty can rise and fall over the whole effort.
    rise: float
    fall: float


@step
def adapt(penalties: Floats, trips: Records, control: PenaltyControl, spent: float, effort: float) -> None:
    """Adapt to the next `effort`, a share of the whole, after the share `spent`."""
    leniency = max(0.0, 1 - spent / control.strict_from)
    for kind in range(VIOLATIONS):
        violation = 0.0
        for trip in range(len(trips)):
            violation += trips[trip].violations[kind]
        pace = control.rise if violation > control.tolerated[kind] * leniency else -control.fall
        penalty, floor = penalties[kind] * math.exp(pace * effort), control.floors[kind]
        penalties[kind] = min(max(penalty, floor), max(control.ceilings[kind], penalties[kind]))


@step
def is_feasible(trips: Records) -> bool:
    for trip in range(len(trips)):
        for kind in range(VIOLATIONS):
            if trips[trip].violations[kind] > 0:
                return False
    return True
