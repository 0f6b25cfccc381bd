"""The conditions that moves are tried under, and the rule that accepts them."""

import math
from typing import NamedTuple

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.randomness import fraction

# A move that costs this many temperatures passes once in 160,000 tries, and is refused without a draw.
OUT_OF_REACH = 12
# The draw of a move's seed that decides its fate. No proposal uses it.
VERDICT = 99


class Climate(NamedTuple):
    """Production is priced by the load table, by queues, or not at all where it takes no time."""

    temperature: float
    softness: float
    tabled: bool
    queued: bool


@step
def hopeless(climate: Climate, change: float, dice: int) -> bool:
    """Whether a move with this seed is refused if it costs `change`, or more (the Metropolis rule)."""
    if change <= 0:
        return False
    if change >= OUT_OF_REACH * climate.temperature:
        return True
    return change > -climate.temperature * math.log(1 - fraction(dice, VERDICT))


@step
def accepts(climate: Climate, change: float, dice: int) -> bool:
    return not hopeless(climate, change, dice)
