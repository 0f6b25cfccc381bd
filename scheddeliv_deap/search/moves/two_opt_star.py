"""2-opt*: join an order to a near one in another route, by swapping the ends of the two routes."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import ProblemData
from scheddeliv_deap.search.moves.choices import (
    meeting_point,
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


@step
def two_opt_star(
    data: ProblemData, near: Neighbourhood, solution: Solution, order: int, seed: int
) -> Proposal:
    own, split = solution.visits[order].trip, solution.visits[order].position + 1
    # A round trip can be driven either way, so the order may also lead into the other route's head, reversed.
    reverses = data.orders[order].back > 0 and below(seed, 3, 3) == 0
    trip, at = meeting_point(
        near.neighbours, solution.visits, solution.trips, order, int(reverses), bits(seed, 1)
    )
    if reverses:
        a, b = cut(own, split, solution.trips[own].length, True), cut(trip, 0, at, True)
    elif below(seed, 2, 2):
        a, b = cut(own, 0, split, False), cut(trip, 0, at, False)
    else:
        a, b = (
            cut(own, split, solution.trips[own].length, False),
            cut(trip, at, solution.trips[trip].length, False),
        )
    return of_splices(ROUTE_SPLICES, a, b)
