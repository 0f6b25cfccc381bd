"""All steps of an order, and perhaps of one that is made beside it, are placed anew."""

from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.moves.step_choices import near_position, urgent_step
from scheddeliv_deap.search.state import EDITED, Search, move
from scheddeliv_deap.timing.edits import remove_steps


@move(lambda traits: (15 if traits.prices_makespan else 200) * traits.has_steps, draws=1)
def reinsert_order(search: Search, order: int, seed: int) -> int:
    graph, step = search.graph, urgent_step(search, order, bits(seed, 0))
    machine, order = graph.operations[step].machine, graph.steps[step].order
    at = min(near_position(graph, step, machine, bits(seed, 1)), graph.queues[machine].length - 1)
    other = graph.steps[graph.sequences[machine][at]].order
    remove_steps(graph, order)
    if other != order and below(seed, 2, 2):
        remove_steps(graph, other)
    return EDITED
