"""Move a segment beside a near order in another route, alone or in exchange for a segment there."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.moves.choices import (
    meeting_point,
    string_at,
)
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import (
    ROUTE_SPLICES,
    Proposal,
    cut,
    of_splices,
)
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.solution import Solution

LONGEST_SEGMENT = 8


@step
def cross_exchange(near: Neighbourhood, solution: Solution, order: int, seed: int) -> Proposal:
    after = below(seed, 1, 2)
    visit, trips = solution.visits[order], solution.trips
    trip, at = meeting_point(near.neighbours, solution.visits, trips, order, after, bits(seed, 2))
    a = string_at(visit, trips[visit.trip].length, LONGEST_SEGMENT, after, 0, bits(seed, 3))
    count = below(seed, 4, 2) * max(1, a.end - a.first + below(seed, 5, 3) - 1)
    first, end = (at, min(at + count, trips[trip].length)) if after else (max(0, at - count), at)
    b = cut(trip, first, end, below(seed, 6, 2) == 0)
    return of_splices(ROUTE_SPLICES, cut(a.row, a.first, a.end, a.flip), b)
