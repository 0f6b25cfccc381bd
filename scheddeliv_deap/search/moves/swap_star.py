"""Swap*: two orders exchange trips, or one changes its trip alone, and each takes its cheapest position."""

from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.exchanges import cut
from scheddeliv_deap.search.moves.choices import (
    machine_of,
    meeting_point,
    near_trip,
    order_on,
    quick_machine,
    with_any_vehicle,
)
from scheddeliv_deap.search.state import NOTHING, Search, move
from scheddeliv_deap.timing.graph import LOAD_TABLE
from scheddeliv_deap.timing.problem import NEVER, NONE


@move(lambda traits: (42 if traits.has_table else 12) * traits.routes * traits.has_trips)
def swap_star(search: Search, order: int, seed: int) -> int:
    """In a load table, the order's machine makes its partner too, or else the two exchange machines."""
    graph, stop, a, b = search.graph, search.graph.stops[order], search.exchange.a, search.exchange.b
    trip, at = meeting_point(search, order, 0, bits(seed, 1))
    cut(a, stop.trip, stop.position, stop.position + 1, False)
    if graph.production != LOAD_TABLE:
        cut(b, trip, at, min(at + (below(seed, 7, 4) > 0), graph.trips[trip].length), False)
        return with_any_vehicle(search, True, seed)
    if below(seed, 2, 2):
        trip = near_trip(len(graph.trips), stop.trip, bits(seed, 3))
    own = a.machine = machine_of(graph, order)
    if below(seed, 4, 2):
        a.machine = quick_machine(search, order, own, bits(seed, 5))
    partner = order_on(graph, trip, a.machine, bits(seed, 6)) if below(seed, 7, 4) else NONE
    if partner == NONE:
        cut(b, trip, 0, 0, False)
    elif graph.processing[partner][own] < NEVER:
        cut(b, trip, graph.stops[partner].position, graph.stops[partner].position + 1, False)
        b.machine = own
    else:
        return NOTHING
    return with_any_vehicle(search, True, seed)
