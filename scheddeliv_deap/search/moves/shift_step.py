"""A step goes to another position on any of its machines, alone or into a batch there."""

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
from scheddeliv_deap.timing.batches import batch_of, may_join, share_batch
from scheddeliv_deap.timing.edits import remove_operation
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NONE
from scheddeliv_deap.timing.tails import lateness_at, lateness_of_shift

# A batch with room is looked for among so many steps.
STEPS_SCANNED = 16


@move(lambda traits: 100 * traits.has_steps)
def shift_step(search: Search, order: int, seed: int) -> int:
    graph, step = search.graph, urgent_step(search, order, bits(seed, 0))
    own, position = graph.operations[step].machine, graph.positions[step]
    machine = quick_machine(search, step, own, bits(seed, 1)) if below(seed, 2, 2) else own
    at, joins = near_position(graph, step, machine, bits(seed, 3)), False
    other, (first, end) = graph.sequences[machine][at - 1] if at else NONE, batch_of(graph, step)
    if graph.machines[machine].makes_batches and below(seed, 4, 4):
        mate = batch_with_room(graph, step, machine, at)
        other, joins = other if mate == NONE else mate, mate != NONE
    if other == step or (machine == own and at == position and end == first + 1 and not joins):
        return NOTHING
    if lateness_price(graph) > 0 and not graph.machines[machine].makes_batches:
        if machine == own:
            lateness = lateness_of_shift(graph, search.estimates, step, at)
        else:
            lateness = lateness_at(graph, search.estimates, step, machine, at, at)
        if is_too_late(search, lateness):
            return NOTHING
    remove_operation(graph, step)
    return outcome(graph, put_behind(graph, step, machine, other, joins))


@inline
def batch_with_room(graph: Graph, step: int, machine: int, at: int) -> int:
    """A step of the one nearest to this position, or NONE."""
    for number in range(STEPS_SCANNED):
        position = at + number // 2 if number % 2 else at - 1 - number // 2
        if 0 <= position < graph.queues[machine].length:
            mate = graph.sequences[machine][position]
            if may_join(graph, step, mate) and not share_batch(graph, step, mate):
                return mate
    return NONE
