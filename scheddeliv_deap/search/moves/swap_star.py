"""Swap*: two orders exchange trips, or one changes its trip alone, and each takes its cheapest position."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.cooling import Conditions
from scheddeliv_deap.search.data import NONE
from scheddeliv_deap.search.moves.choices import (
    meeting_point,
    near_trip,
    order_on,
    quick_machine,
)
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import (
    ROUTE_SPLICES,
    Proposal,
    cut,
)
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.solution import Solution


@step
def swap_star(
    near: Neighbourhood, solution: Solution, conditions: Conditions, order: int, seed: int
) -> Proposal:
    """The partner is one that the order's machine makes, so that the loads stay even.

    In the load table, the two may exchange machines instead.
    """
    visit, trips = solution.visits[order], solution.trips
    trip, at = meeting_point(near.neighbours, solution.visits, trips, order, 0, bits(seed, 1))
    if (conditions.has_table or conditions.has_sequences) and below(seed, 2, 2):
        trip = near_trip(len(trips), visit.trip, bits(seed, 3))
        at = min(at, trips[trip].length)
    machine = visit.machine
    if conditions.has_table and below(seed, 4, 2):
        machine = quick_machine(near, order, visit.machine, bits(seed, 5))
    partner = NONE
    if below(seed, 7, 4):
        partner = order_on(solution.visits, solution.routes[trip], trips[trip].length, machine, bits(seed, 6))
    a = cut(visit.trip, visit.position, visit.position + 1, False)
    if partner == NONE:
        return Proposal(ROUTE_SPLICES, a, cut(trip, at, at, False), machine, NONE, NONE, True, False)
    at = solution.visits[partner].position
    return Proposal(ROUTE_SPLICES, a, cut(trip, at, at + 1, False), machine, visit.machine, NONE, True, False)
