"""The annealing loop: moves of every kind, as temperature and softness fall."""

from scheddeliv_deap.array_types import Indices
from scheddeliv_deap.search import load_table, route_moves
from scheddeliv_deap.search.climate import Climate
from scheddeliv_deap.search.compiling import hot_kernel, step
from scheddeliv_deap.search.machine_moves import try_chain, try_requeue
from scheddeliv_deap.search.problem import Problem
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.state import Guide, State

RESEQUENCE, CROSS, SWAP_ENDS, SWAP_DEPARTURES, TRADE, CHAIN, REQUEUE = range(7)
# Moves of one kind come in bursts, which the processor's branch predictor likes.
BURST = 16


@hot_kernel
def anneal(
    problem: Problem, guide: Guide, state: State, menu: Indices, climate: Climate, bursts: int, seed: int
) -> float:
    """Try so many bursts of moves, of kinds drawn from `menu`. Returns what they added to the cost."""
    change = 0.0
    settle_every = 8 + state.load.size // BURST
    for burst in range(bursts):
        if climate.tabled and burst % settle_every == 0:
            load_table.settle(state.trips, state.load, climate.softness)
        stream = bits(seed, burst)
        kind = menu[below(stream, BURST, len(menu))]
        for turn in range(BURST):
            dice = bits(stream, turn)
            if kind == RESEQUENCE:
                change += route_moves.try_resequence(problem, guide, state, climate, dice)
            elif kind == CHAIN:
                change += try_chain(problem, guide, state, climate, dice)
            elif kind == REQUEUE:
                change += try_requeue(problem, guide, state, climate, dice)
            else:
                move = exchange_of(guide, state, climate, kind, dice)
                change += route_moves.try_exchange(problem, guide, state, climate, move, dice)
    return change


@step
def exchange_of(guide: Guide, state: State, climate: Climate, kind: int, dice: int) -> route_moves.Exchange:
    """A proposal of one of the kinds that change two routes."""
    if kind == CROSS:
        return route_moves.cross(guide, state, dice)
    if kind == SWAP_ENDS:
        return route_moves.swap_ends(guide, state, dice)
    if kind == TRADE:
        return route_moves.trade(guide, state, climate, dice)
    return route_moves.swap_departures(state, dice)
