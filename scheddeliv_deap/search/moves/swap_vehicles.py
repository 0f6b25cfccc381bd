"""A trip takes another trip's vehicle, or an idle one."""

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import NONE
from scheddeliv_deap.search.proposal import (
    ROUTE_SPLICES,
    Proposal,
    cut,
)
from scheddeliv_deap.search.randomness import below
from scheddeliv_deap.search.solution import Solution


@step
def swap_vehicles(solution: Solution, seed: int) -> Proposal:
    trip, fleet = below(seed, 0, len(solution.trips)), len(solution.fleet)
    entry = (trip + 1 + below(seed, 1, fleet - 1)) % fleet
    other = entry if entry < len(solution.trips) else trip
    a, b = cut(other, 0, 0, False), cut(trip, 0, 0, False)
    return Proposal(ROUTE_SPLICES, a, b, NONE, NONE, entry, False, False)


@step
def with_other_vehicle(solution: Solution, proposal: Proposal, seed: int) -> Proposal:
    """Now and then, the second trip of an exchange also takes an idle vehicle, or the first's."""
    a, b, entry = proposal.a, proposal.b, below(seed, 0, len(solution.fleet))
    is_free = entry >= len(solution.trips) or entry == a.row or solution.trips[entry].length == 0
    vehicle = entry if is_free and entry != b.row and below(seed, 1, 4) == 0 else NONE
    machine_a, machine_b = proposal.machine_a, proposal.machine_b
    return Proposal(
        proposal.kind, a, b, machine_a, machine_b, vehicle, proposal.is_unplaced, proposal.keeps_slots
    )
