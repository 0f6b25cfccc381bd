"""Two short blocks of one machine's sequence change places."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.moves.choices import (
    early_index,
)
from scheddeliv_deap.search.proposal import (
    NOTHING,
    SEQUENCE_SPLICES,
    Proposal,
    cut,
    listed,
    of_splices,
)
from scheddeliv_deap.search.randomness import bits
from scheddeliv_deap.search.solution import Solution

LONGEST_BLOCK = 3


@step
def swap_blocks(solution: Solution, order: int, seed: int) -> Proposal:
    visit = solution.visits[order]
    machine, length = visit.machine, solution.machines[visit.machine].length
    end = visit.slot + 1 + early_index(bits(seed, 1), LONGEST_BLOCK)
    second = end + early_index(bits(seed, 2), length)
    if second >= length:
        return listed(NOTHING)
    b = cut(machine, second, min(length, second + 1 + early_index(bits(seed, 3), LONGEST_BLOCK)), False)
    return of_splices(SEQUENCE_SPLICES, cut(machine, visit.slot, end, False), b)
