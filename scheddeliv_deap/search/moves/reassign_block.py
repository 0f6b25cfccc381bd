"""A step, or a run of one family, goes to another machine, alone or in exchange for one there."""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.exchanges import cut
from scheddeliv_deap.search.moves.choices import early_index, quick_machine
from scheddeliv_deap.search.state import BLOCKS, NOTHING, Search, move
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.segments import Splice
from scheddeliv_deap.timing.sequencing import position_at


@move(lambda traits: 30 * traits.blocks * traits.has_machines)
def reassign_block(search: Search, order: int, seed: int) -> int:
    graph, a, b = search.graph, search.exchange.a, search.exchange.b
    step = graph.orders[order].first_step
    home = graph.operations[step].machine
    target = quick_machine(search, step, home, bits(seed, 1))
    if target == home:
        return NOTHING
    length, in_runs = graph.queues[target].length, search.has_setups and below(seed, 2, 2) == 0
    cut_block(graph, a, home, graph.positions[step], in_runs)
    at = fitting_position(graph, step, target, bits(seed, 3))
    if search.has_setups:
        at = max(0, at - early_index(bits(seed, 8), 6))
    out = at - below(seed, 4, 2) if below(seed, 5, 4) else below(seed, 6, length)
    if below(seed, 7, 2) or not 0 <= out < length:
        cut(b, target, at, at, False)
        return BLOCKS
    cut_block(graph, b, target, out, in_runs)
    if not search.has_setups or below(seed, 9, 2):
        back = fitting_position(graph, graph.sequences[target][out], home, bits(seed, 3))
        a.at, b.at = a.first if a.first <= back <= a.end else back, b.first if b.first <= at <= b.end else at
    return BLOCKS


@inline
def cut_block(graph: Graph, splice: Splice, machine: int, position: int, is_run: bool) -> None:
    """This position alone, or with those beside it that hold its family."""
    sequence, first, end = graph.sequences[machine], position, position + 1
    family = graph.steps[sequence[position]].family
    while is_run and first > 0 and graph.steps[sequence[first - 1]].family == family:
        first -= 1
    while is_run and end < graph.queues[machine].length and graph.steps[sequence[end]].family == family:
        end += 1
    cut(splice, machine, first, end, False)


@inline
def fitting_position(graph: Graph, step: int, machine: int, seed: int) -> int:
    """For a step on `machine`: by Smith's rule, or else the last that lets its trip leave on time."""
    trip, time = graph.trips[graph.stops[graph.steps[step].order].trip], graph.processing[step][machine]
    if trip.length > 1 or trip.weight == 0 or below(seed, 0, 4) == 0:
        return position_at(graph, machine, trip.ready - time / 2)
    for position in range(graph.queues[machine].length):
        rival = graph.sequences[machine][position]
        if (
            time * graph.orders[graph.steps[rival].order].weight
            < graph.processing[rival][machine] * trip.weight
        ):
            return position
    return graph.queues[machine].length
