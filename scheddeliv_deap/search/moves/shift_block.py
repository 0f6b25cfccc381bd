"""A block of a machine's sequence jumps over the block beside it, with cuts where set-ups are short."""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.exchanges import cut
from scheddeliv_deap.search.moves.choices import early_index
from scheddeliv_deap.search.state import BLOCKS, NOTHING, Search, move
from scheddeliv_deap.timing.advance import setup_time
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NEVER, START

# A cut is the best of up to so many positions in a row.
POSITIONS_COMPARED = 12


@move(lambda traits: 30 * traits.blocks)
def shift_block(search: Search, order: int, seed: int) -> int:
    """Swap the blocks [p, q) and [q, r). The new set-ups are p − 1 to q, r − 1 to p, and q − 1 to r."""
    graph, step = search.graph, search.graph.orders[order].first_step
    machine, drawn = graph.operations[step].machine, graph.positions[step] + below(seed, 1, 2)
    length = graph.queues[machine].length
    # The shorter block has up to a third of the sequence.
    block = 1 + early_index(bits(seed, 2), (length + 2) // 3 if search.has_setups else 3)
    jump = 1 + (below(seed, 3, length) if below(seed, 4, 2) else early_index(bits(seed, 3), length))
    sizes = (block, jump) if below(seed, 5, 2) else (jump, block)
    # The drawn position is the first, second or third cut, and the other two are fitted to it.
    anchor = below(seed, 6, 3)
    first = drawn - (0 if anchor == 0 else sizes[0] if anchor == 1 else sizes[0] + sizes[1])
    p, q, r = max(0, first), first + sizes[0], min(length, first + sizes[0] + sizes[1])
    if not p < q < r:
        return NOTHING
    if search.has_setups:
        width = 1 + below(seed, 7, POSITIONS_COMPARED)
        if anchor == 0:
            q = shortest_setup(graph, machine, p, q, q + width)
            r = shortest_setup(graph, machine, q, max(r, q + 1), max(r, q + 1) + width)
        elif anchor == 1:
            r = shortest_setup(graph, machine, q, r, r + width)
            p = shortest_setup(graph, machine, r, max(0, p + 1 - width), p + 1)
        else:
            p = shortest_setup(graph, machine, r, max(0, p + 1 - width), p + 1)
            low = max(p + 1, q - width // 2)
            q = shortest_setup(graph, machine, p, low, min(low + width, r))
    cut(search.exchange.a, machine, p, q, False)
    cut(search.exchange.b, machine, q, r, False)
    return BLOCKS


@inline
def shortest_setup(graph: Graph, machine: int, after: int, first: int, end: int) -> int:
    """The position from `first` up to `end` whose step best follows the one before the position `after`."""
    sequence, best, least = graph.sequences[machine], first, NEVER
    family = graph.steps[sequence[after - 1]].family if after else START
    for position in range(first, min(end, graph.queues[machine].length)):
        setup = setup_time(graph, machine, family, graph.steps[sequence[position]].family)
        best, least = position if setup < least else best, min(setup, least)
    return best
