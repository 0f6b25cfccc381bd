"""From the number of a kind of move to its proposal."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.cooling import Conditions
from scheddeliv_deap.search.data import NONE, ProblemData, Rules
from scheddeliv_deap.search.day.data import Day
from scheddeliv_deap.search.moves.advance_trip import advance_trip
from scheddeliv_deap.search.moves.cross_exchange import cross_exchange
from scheddeliv_deap.search.moves.ejection_chain import ejection_chain
from scheddeliv_deap.search.moves.reassign_block import reassign_block
from scheddeliv_deap.search.moves.reassign_trips import reassign_trips
from scheddeliv_deap.search.moves.reinsert_orders import reinsert_orders
from scheddeliv_deap.search.moves.resequence import resequence
from scheddeliv_deap.search.moves.ruin_and_recreate import ruin_and_recreate
from scheddeliv_deap.search.moves.shift_block import shift_block
from scheddeliv_deap.search.moves.shift_departure import shift_departure
from scheddeliv_deap.search.moves.swap_blocks import swap_blocks
from scheddeliv_deap.search.moves.swap_departures import swap_departures
from scheddeliv_deap.search.moves.swap_star import swap_star
from scheddeliv_deap.search.moves.swap_vehicles import swap_vehicles, with_other_vehicle
from scheddeliv_deap.search.moves.two_opt_star import two_opt_star
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import (
    NOTHING,
    Proposal,
    Workspace,
    listed,
)
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.solution import Solution, pool_of

# Each has a file of this name, and a weight of this name in `SearchParams`.
MOVES = (
    *("cross_exchange", "two_opt_star", "swap_star", "resequence", "swap_departures", "swap_vehicles"),
    *("ruin_and_recreate", "ejection_chain", "shift_block", "swap_blocks", "reassign_block"),
    *("reassign_trips", "advance_trip", "shift_departure", "reinsert_orders"),
)
CROSS_EXCHANGE, TWO_OPT_STAR, SWAP_STAR, RESEQUENCE, SWAP_DEPARTURES, SWAP_VEHICLES = range(6)
RUIN_AND_RECREATE, EJECTION_CHAIN, SHIFT_BLOCK, SWAP_BLOCKS, REASSIGN_BLOCK = range(6, 11)
REASSIGN_TRIPS, ADVANCE_TRIP, SHIFT_DEPARTURE, REINSERT_ORDERS = range(11, len(MOVES))
# A working day draws up to so many orders, to find one that is served or one that is stale.
ORDERS_DRAWN = 8


@step
def propose(
    data: ProblemData,
    rules: Rules | None,
    day: Day | None,
    near: Neighbourhood,
    solution: Solution,
    work: Workspace,
    conditions: Conditions,
    move: int,
    threshold: float,
    seed: int,
) -> Proposal:
    if move == RUIN_AND_RECREATE:
        return listed(ruin_and_recreate(data, rules, day, near, solution, work, conditions, threshold, seed))
    order = below(seed, 0, len(solution.visits))
    if day is not None:
        if move == REASSIGN_TRIPS:
            return reassign_trips(solution, seed)
        order = served_order(solution, move >= SHIFT_DEPARTURE, bits(seed, 51))
        if order == NONE:
            return listed(NOTHING)
        if move == ADVANCE_TRIP:
            return advance_trip(solution, work, order, seed)
        if move == SHIFT_DEPARTURE:
            return shift_departure(data, solution, work, order, seed)
        if move == REINSERT_ORDERS:
            return reinsert_orders(near, solution, work, order, seed)
    if move == RESEQUENCE:
        return resequence(near, solution, order, seed)
    if move == EJECTION_CHAIN:
        return ejection_chain(data, rules, near, solution, work, seed)
    if move == SWAP_DEPARTURES:
        return swap_departures(rules, solution.trips, seed)
    if move == SHIFT_BLOCK:
        return shift_block(data, rules, near, solution, order, seed)
    if move == SWAP_BLOCKS:
        return swap_blocks(solution, order, seed)
    if move == REASSIGN_BLOCK:
        return reassign_block(data, near, solution, order, seed)
    if rules is not None and move == SWAP_VEHICLES:
        return swap_vehicles(solution, seed)
    if move == CROSS_EXCHANGE:
        exchange = cross_exchange(near, solution, order, seed)
    elif move == TWO_OPT_STAR:
        exchange = two_opt_star(data, near, solution, order, seed)
    else:
        exchange = swap_star(near, solution, conditions, order, seed)
    if rules is not None and near.has_mixed_fleet:
        return with_other_vehicle(solution, exchange, bits(seed, 50))
    return exchange


@step
def served_order(solution: Solution, prefers_stale: bool, seed: int) -> int:
    """A random one, or NONE if the draws find none."""
    found = NONE
    for draw in range(ORDERS_DRAWN):
        order = below(seed, draw, len(solution.visits))
        if solution.visits[order].trip != pool_of(solution):
            found = order
            if not prefers_stale or solution.visits[order].staleness > 0:
                break
    return found
