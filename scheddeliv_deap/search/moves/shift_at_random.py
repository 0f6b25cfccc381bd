"""An order or a step goes anywhere, alone or in exchange: a user's objective may want what no price does."""

from scheddeliv_deap.compiled.randomness import below
from scheddeliv_deap.search.exchanges import between_routes, cut
from scheddeliv_deap.search.moves.step_choices import outcome, put_behind
from scheddeliv_deap.search.state import BLOCKS, NOTHING, Search, move
from scheddeliv_deap.timing.edits import remove_operation
from scheddeliv_deap.timing.problem import NEVER, NONE


@move(lambda traits: 60 * traits.has_function, draws=1)
def shift_at_random(search: Search, order: int, seed: int) -> int:
    graph, a, b, swaps = search.graph, search.exchange.a, search.exchange.b, below(seed, 1, 2)
    if below(seed, 2, 2) and search.may_share_trips:
        stop, trip = graph.stops[order], below(seed, 3, len(graph.trips))
        at = below(seed, 4, graph.trips[trip].length + 1)
        cut(a, stop.trip, stop.position, stop.position + 1, False)
        cut(b, trip, at, min(at + swaps, graph.trips[trip].length), False)
        return NOTHING if trip == stop.trip else between_routes(search, False)
    first, end = graph.orders[order].first_step, graph.orders[order].end_step
    step, machine = first + below(seed, 3, end - first), below(seed, 4, len(graph.machines))
    own = graph.operations[step].machine
    position = graph.positions[step]
    length = graph.queues[machine].length
    at = below(seed, 5, length + 1)
    if graph.has_steps:
        other = graph.sequences[machine][at - 1] if at else NONE
        if other == step or graph.processing[step][machine] >= NEVER:
            return NOTHING
        remove_operation(graph, step)
        return outcome(graph, put_behind(graph, step, machine, other, at > 0 and swaps == 1))
    if machine != own:
        cut(a, own, position, position + 1, False)
        cut(b, machine, at, min(at + swaps, length), False)
    elif at < position:
        cut(a, own, at, at + 1 if swaps else position, False)
        cut(b, own, position, position + 1, False)
    elif at > position + 1:
        cut(a, own, position, position + 1, False)
        cut(b, own, at - 1 if swaps else position + 1, at, False)
    else:
        return NOTHING
    return BLOCKS
