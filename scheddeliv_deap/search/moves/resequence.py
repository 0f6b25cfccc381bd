"""Within one route: reverse a part (2-opt), or move a segment along it (or-opt)."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.moves.choices import (
    near_order,
    string_at,
)
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import (
    NOTHING,
    ROUTE_SPLICES,
    Proposal,
    cut,
    of_splices,
)
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.solution import Solution


@step
def resequence(near: Neighbourhood, solution: Solution, order: int, seed: int) -> Proposal:
    visit, neighbour = (
        solution.visits[order],
        solution.visits[near_order(near.neighbours, order, bits(seed, 1))],
    )
    length, after = solution.trips[visit.trip].length, below(seed, 3, 2)
    other = neighbour.position if neighbour.trip == visit.trip else below(seed, 2, length)
    if below(seed, 4, 3) == 0:
        first, end = min(visit.position, other) + after, max(visit.position, other) + after
        splice = cut(visit.trip, first, length if below(seed, 5, 16) == 0 else end, True)
        changes = splice.end - first >= 2
    else:
        splice = string_at(visit, length, length, after, other + after, bits(seed, 5))
        changes = not splice.first <= splice.at <= splice.end
    return of_splices(ROUTE_SPLICES if changes else NOTHING, splice, splice)
