"""Two steps change places, between machines or between batches."""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.moves.choices import quick_machine
from scheddeliv_deap.search.moves.step_choices import (
    is_too_late,
    lateness_price,
    near_position,
    outcome,
    put_behind,
    urgent_step,
)
from scheddeliv_deap.search.state import NOTHING, Search, move
from scheddeliv_deap.timing.batches import batch_of, share_batch
from scheddeliv_deap.timing.edits import remove_operation
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NEVER, NONE
from scheddeliv_deap.timing.tails import lateness_at

# A partner is looked for among so many steps.
STEPS_SCANNED = 8


@move(lambda traits: 40 * traits.has_steps)
def swap_steps(search: Search, order: int, seed: int) -> int:
    graph, step = search.graph, urgent_step(search, order, bits(seed, 0))
    own = machine = graph.operations[step].machine
    if not graph.machines[own].makes_batches or below(seed, 2, 2):
        machine = quick_machine(search, step, own, bits(seed, 1))
    if machine == own and not graph.machines[own].makes_batches:
        return NOTHING
    other = partner(graph, step, machine, near_position(graph, step, machine, bits(seed, 3)))
    if other == NONE:
        return NOTHING
    if lateness_price(graph) > 0:
        for one, two in ((step, other), (other, step)):
            there, at = graph.operations[two].machine, graph.positions[two]
            if not graph.machines[there].makes_batches and is_too_late(
                search, lateness_at(graph, search.estimates, one, there, at, at + 1)
            ):
                return NOTHING
    (own_neighbour, has_mates), (neighbour, joins) = place_of(graph, step), place_of(graph, other)
    if own_neighbour == other or neighbour == step:
        return NOTHING
    remove_operation(graph, step)
    remove_operation(graph, other)
    is_placed = put_behind(graph, step, machine, neighbour, joins)
    return outcome(graph, is_placed and put_behind(graph, other, own, own_neighbour, has_mates))


@inline
def partner(graph: Graph, step: int, machine: int, at: int) -> int:
    """The nearest to this position that could take the step's place, or NONE."""
    own = graph.operations[step].machine
    for number in range(STEPS_SCANNED):
        position = at - 1 - number // 2 if number % 2 else at + number // 2
        if 0 <= position < graph.queues[machine].length:
            other = graph.sequences[machine][position]
            is_alike = graph.links[other].batch_family == graph.links[step].batch_family
            suits = graph.processing[other][own] < NEVER and (
                is_alike or not graph.machines[own].makes_batches
            )
            if suits and not share_batch(graph, step, other):
                return other
    return NONE


@inline
def place_of(graph: Graph, step: int) -> tuple[int, bool]:
    """Another step of its batch, and True; or else the step before it."""
    sequence, (first, end) = graph.sequences[graph.operations[step].machine], batch_of(graph, step)
    if end > first + 1:
        return sequence[first + (sequence[first] == step)], True
    return sequence[first - 1] if first else NONE, False
