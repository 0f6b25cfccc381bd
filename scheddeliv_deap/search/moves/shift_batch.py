"""A whole batch goes to another position or machine. It may fill up a batch there."""

from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.moves.choices import quick_machine
from scheddeliv_deap.search.moves.step_choices import near_position, outcome, put_behind, urgent_step
from scheddeliv_deap.search.state import NOTHING, Search, move
from scheddeliv_deap.timing.batches import batch_of
from scheddeliv_deap.timing.edits import remove_operation
from scheddeliv_deap.timing.problem import NEVER, NONE


@move(lambda traits: 20 * traits.has_steps * traits.has_batches)
def shift_batch(search: Search, order: int, seed: int) -> int:
    graph, step = search.graph, urgent_step(search, order, bits(seed, 0))
    own, (first, end) = graph.operations[step].machine, batch_of(graph, step)
    if end == first + 1:
        return NOTHING
    machine = quick_machine(search, step, own, bits(seed, 1)) if below(seed, 2, 2) else own
    at = near_position(graph, step, machine, bits(seed, 3))
    if machine == own and first <= at <= end:
        return NOTHING
    for position in range(first, end):
        if graph.processing[graph.sequences[own][position]][machine] >= NEVER:
            return NOTHING
    other, joins = graph.sequences[machine][at - 1] if at else NONE, at > 0 and below(seed, 4, 2) == 0
    for position in range(end - 1, first - 1, -1):
        remove_operation(graph, graph.sequences[own][position])
    for index in range(end - first):
        member = graph.unplaced.items[index]
        if not put_behind(graph, member, machine, other, joins):
            return outcome(graph, False)
        other, joins = member, True
    return outcome(graph, True)
