"""In a load table, two whole trips change places in the order of departure."""

from scheddeliv_deap.compiled.randomness import bits
from scheddeliv_deap.search.exchanges import between_routes, cut
from scheddeliv_deap.search.moves.choices import near_trip
from scheddeliv_deap.search.state import Search, move


@move(lambda traits: traits.has_table * traits.has_trips)
def swap_departures(search: Search, order: int, seed: int) -> int:
    """Where vehicles differ and make one trip each, the routes keep theirs."""
    graph, a, b = search.graph, search.exchange.a, search.exchange.b
    one = graph.stops[order].trip
    other = near_trip(len(graph.trips), one, bits(seed, 1))
    cut(a, one, 0, graph.trips[one].length, False)
    cut(b, other, 0, graph.trips[other].length, False)
    kind = between_routes(search, False)
    if search.has_mixed_fleet and not graph.has_reloads:
        a.vehicle, b.vehicle = b.vehicle, a.vehicle
    return kind
