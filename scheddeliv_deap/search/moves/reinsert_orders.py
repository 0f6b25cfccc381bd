"""A few orders that are made at about one time leave their slots, and get those that suit their trips."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.day.placing import slot_at
from scheddeliv_deap.search.moves.choices import quick_machine
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import MACHINE_TRANSFERS, Proposal, Workspace, add_transfer, listed
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.solution import Solution

MOST_ORDERS = 4


@step
def reinsert_orders(
    near: Neighbourhood, solution: Solution, work: Workspace, order: int, seed: int
) -> Proposal:
    visit = solution.visits[order]
    add_transfer(work, order, visit.trip, visit.machine)
    for draw in range(below(seed, 1, MOST_ORDERS)):
        stream = bits(seed, 2 + draw)
        machine = quick_machine(near, order, visit.machine, stream) if below(stream, 1, 3) else visit.machine
        sequence = solution.sequences[machine, : solution.machines[machine].length]
        slot = slot_at(solution.visits, sequence, visit.latest_start) + below(stream, 2, 4) - 2
        is_new = 0 <= slot < len(sequence)
        for index in range(work.counts[0].transfers):
            is_new = is_new and work.transfers[index].order != sequence[slot]
        if is_new:
            add_transfer(work, sequence[slot], solution.visits[sequence[slot]].trip, machine)
    return listed(MACHINE_TRANSFERS)
