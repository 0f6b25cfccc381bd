"""Two short blocks of one machine's sequence change places."""

from scheddeliv_deap.compiled.randomness import bits
from scheddeliv_deap.search.exchanges import cut
from scheddeliv_deap.search.moves.choices import early_index
from scheddeliv_deap.search.state import BLOCKS, NOTHING, Search, move

LONGEST_BLOCK = 3


@move(lambda traits: 10 * traits.blocks)
def swap_blocks(search: Search, order: int, seed: int) -> int:
    graph, step = search.graph, search.graph.orders[order].first_step
    machine, first = graph.operations[step].machine, graph.positions[step]
    length, end = graph.queues[machine].length, first + 1 + early_index(bits(seed, 1), LONGEST_BLOCK)
    second = end + early_index(bits(seed, 2), length)
    if second >= length:
        return NOTHING
    cut(search.exchange.a, machine, first, end, False)
    cut(
        search.exchange.b,
        machine,
        second,
        min(length, second + 1 + early_index(bits(seed, 3), LONGEST_BLOCK)),
        False,
    )
    return BLOCKS
