"""An order, or a batch of one family, goes to another machine, alone or in exchange for one there."""

from scheddeliv_deap.array_types import Records
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import ProblemData
from scheddeliv_deap.search.moves.choices import (
    early_index,
    quick_machine,
)
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import (
    NOTHING,
    SEQUENCE_SPLICES,
    Proposal,
    Splice,
    cut,
    listed,
    of_splices,
)
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.solution import Solution


@step
def reassign_block(
    data: ProblemData, near: Neighbourhood, solution: Solution, order: int, seed: int
) -> Proposal:
    home = solution.visits[order].machine
    target = quick_machine(near, order, home, bits(seed, 1))
    if target == home:
        return listed(NOTHING)
    length, in_batches = solution.machines[target].length, near.has_setups and below(seed, 2, 2) == 0
    first, end = block_around(data.orders, solution, home, solution.visits[order].slot, in_batches)
    at = fitting_slot(data, solution, order, target, bits(seed, 3))
    if near.has_setups:
        at = max(0, at - early_index(bits(seed, 8), 6))
    out = at - below(seed, 4, 2) if below(seed, 5, 4) else below(seed, 6, length)
    if below(seed, 7, 2) or not 0 <= out < length:
        return of_splices(SEQUENCE_SPLICES, cut(home, first, end, False), cut(target, at, at, False))
    other_first, other_end = block_around(data.orders, solution, target, out, in_batches)
    back = first
    if near.has_setups and below(seed, 9, 2):
        at = other_first
    else:
        back = fitting_slot(data, solution, solution.sequences[target, out], home, bits(seed, 3))
    a = Splice(home, first, end, first if first <= back <= end else back, False)
    b = Splice(target, other_first, other_end, other_first if other_first <= at <= other_end else at, False)
    return of_splices(SEQUENCE_SPLICES, a, b)


@step
def block_around(
    orders: Records, solution: Solution, machine: int, slot: int, is_batch: bool
) -> tuple[int, int]:
    """This slot alone, or with those beside it that hold its family."""
    sequence, first, end = solution.sequences[machine], slot, slot + 1
    family = orders[sequence[slot]].family
    while is_batch and first > 0 and orders[sequence[first - 1]].family == family:
        first -= 1
    while is_batch and end < solution.machines[machine].length and orders[sequence[end]].family == family:
        end += 1
    return first, end


@step
def fitting_slot(data: ProblemData, solution: Solution, order: int, machine: int, seed: int) -> int:
    """A slot for `order` on `machine`: by Smith's rule, or else the last that lets its trip leave on time."""
    trip, time = solution.trips[solution.visits[order].trip], data.processing[order, machine]
    by_ratio = trip.length == 1 and trip.weight > 0 and below(seed, 0, 4) > 0
    for slot in range(solution.machines[machine].length):
        rival = solution.sequences[machine, slot]
        if by_ratio:
            if time * solution.visits[rival].weight < data.processing[rival, machine] * trip.weight:
                return slot
        elif solution.visits[rival].finish + time / 2 > trip.ready:
            return slot
    return solution.machines[machine].length
