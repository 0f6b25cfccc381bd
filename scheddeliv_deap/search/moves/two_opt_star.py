"""2-opt*: join an order to a near one in another route, by swapping the ends of the two routes."""

from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.exchanges import cut
from scheddeliv_deap.search.moves.choices import meeting_point, with_any_vehicle
from scheddeliv_deap.search.state import NOTHING, Search, move


@move(lambda traits: 4 * traits.routes * traits.has_trips)
def two_opt_star(search: Search, order: int, seed: int) -> int:
    graph, a, b = search.graph, search.exchange.a, search.exchange.b
    own, split = graph.stops[order].trip, graph.stops[order].position + 1
    # A round trip can be driven either way, so the order may also lead into the other route's head, reversed.
    reverses = graph.returns and below(seed, 3, 3) == 0
    trip, at = meeting_point(search, order, int(reverses), bits(seed, 1))
    if reverses:
        cut(a, own, split, graph.trips[own].length, True)
        cut(b, trip, 0, at, True)
    elif below(seed, 2, 2):
        cut(a, own, 0, split, False)
        cut(b, trip, 0, at, False)
    else:
        cut(a, own, split, graph.trips[own].length, False)
        cut(b, trip, at, graph.trips[trip].length, False)
    return with_any_vehicle(search, False, seed) if a.first < a.end or b.first < b.end else NOTHING
