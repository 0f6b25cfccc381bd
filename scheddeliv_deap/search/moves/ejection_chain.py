"""In a load table, an order goes to another machine, which passes one of its own on, and so on."""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.moves.choices import machine_of, near_trip, order_on, quick_machine
from scheddeliv_deap.search.state import EDITED, NOTHING, Search, move
from scheddeliv_deap.timing.edits import list_transfer
from scheddeliv_deap.timing.load_table import trial_change
from scheddeliv_deap.timing.problem import NEVER, NONE

LONGEST_CHAIN = 4
# Of so many orders, the one is taken that its new machine slows down least.
ORDERS_COMPARED = 2


@move(lambda traits: 40 * traits.has_table * traits.has_machines)
def ejection_chain(search: Search, order: int, seed: int) -> int:
    """The last order mostly goes to the first one's machine, which makes a swap or a cycle."""
    graph = search.graph
    order, target = flexible_order(search, order, bits(seed, 0))
    own, home, count = graph.stops[order].trip, machine_of(graph, order), len(graph.trips)
    other = near_trip(count, own, bits(seed, 1)) if count > 1 and below(seed, 2, 3) == 0 else own
    links, closed = 1 + below(seed, 3, LONGEST_CHAIN * 2 - 1) // 2, below(seed, 4, 8) > 0
    links += links == 1 and closed
    for link in range(links):
        # Coming back to a machine ends the chain, so no order is taken twice.
        is_last = link == links - 1 or target == home
        for earlier in range(link):
            is_last = is_last or target == graph.transfers[earlier].machine
        list_transfer(graph, order).machine = target
        if is_last:
            break
        trip = other if link == 0 or below(seed, 10 + link, 2) else own
        machine, least, order = target, NEVER / 2, NONE
        for draw in range(ORDERS_COMPARED):
            stream = bits(seed, 20 + 8 * link + draw)
            rival = order_on(graph, trip, machine, stream)
            if rival == NONE:
                break
            is_closing = link == links - 2 and closed
            goal = home if is_closing else quick_machine(search, rival, machine, bits(stream, 1))
            loss = graph.processing[rival][goal] - graph.processing[rival][machine]
            if loss < least:
                order, target, least = rival, goal, loss
        if order == NONE:
            break
    if search.bounds_routes and trial_change(graph) > search.limit:
        graph.transferred = 0
        return NOTHING
    return EDITED


@inline
def flexible_order(search: Search, order: int, seed: int) -> tuple[int, int]:
    """This order or another, and a machine that is not much slower for it than its own."""
    graph, best, target, least = search.graph, order, 0, NEVER
    for draw in range(ORDERS_COMPARED):
        own = machine_of(graph, order)
        if own != NONE:
            machine = quick_machine(search, order, own, bits(seed, 2 * draw))
            loss = graph.processing[order][machine] - graph.processing[order][own]
            if loss < least:
                best, target, least = order, machine, loss
        order = search.focus[below(seed, 2 * draw + 1, len(search.focus))]
    return best, target
