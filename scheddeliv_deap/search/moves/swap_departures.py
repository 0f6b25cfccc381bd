"""Two whole trips change places in the order of departure, and keep their vehicles."""

from scheddeliv_deap.array_types import Records
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import NONE, Rules
from scheddeliv_deap.search.moves.choices import (
    near_trip,
)
from scheddeliv_deap.search.proposal import (
    ROUTE_SPLICES,
    Proposal,
    cut,
)
from scheddeliv_deap.search.randomness import below, bits


@step
def swap_departures(rules: Rules | None, trips: Records, seed: int) -> Proposal:
    one = below(seed, 0, len(trips))
    other = near_trip(len(trips), one, bits(seed, 1))
    a, b = cut(one, 0, trips[one].length, False), cut(other, 0, trips[other].length, False)
    vehicle = NONE if rules is None else one
    return Proposal(ROUTE_SPLICES, a, b, NONE, NONE, vehicle, False, below(seed, 2, 2) == 0)
