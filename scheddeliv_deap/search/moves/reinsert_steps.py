"""A few steps that are made at about one time leave their machines, and are placed anew."""

from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.moves.choices import quick_machine, step_to_move
from scheddeliv_deap.search.state import EDITED, Search, move
from scheddeliv_deap.timing.edits import remove_operation
from scheddeliv_deap.timing.sequencing import position_at

MOST_STEPS = 5


@move(lambda traits: 32 * traits.has_sequences * (traits.trip_size > 0), draws=1)
def reinsert_steps(search: Search, order: int, seed: int) -> int:
    graph = search.graph
    step = step_to_move(graph, order, bits(seed, 0))
    own, time = graph.operations[step].machine, graph.operations[step].finish
    remove_operation(graph, step)
    for draw in range(below(seed, 1, MOST_STEPS)):
        stream = bits(seed, 2 + draw)
        machine = quick_machine(search, step, own, stream) if below(stream, 1, 2) else own
        position = position_at(graph, machine, time) + below(stream, 2, 5) - 3
        if 0 <= position < graph.queues[machine].length:
            remove_operation(graph, graph.sequences[machine][position])
    return EDITED
