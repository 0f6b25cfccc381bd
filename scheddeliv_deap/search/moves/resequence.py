"""Within one route: reverse a part (2-opt), or move a segment along it (or-opt)."""

from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.exchanges import between_routes, cut
from scheddeliv_deap.search.moves.choices import cut_string, near_stop
from scheddeliv_deap.search.state import NOTHING, Search, move


@move(lambda traits: 12 * traits.routes)
def resequence(search: Search, order: int, seed: int) -> int:
    stop = search.graph.stops[order]
    neighbour = near_stop(search, order, bits(seed, 1))
    splice = search.exchange.a
    length, after = search.graph.trips[stop.trip].length, below(seed, 3, 2)
    other = neighbour.position if neighbour.trip == stop.trip else below(seed, 2, length)
    if below(seed, 4, 3) == 0:
        first, end = min(stop.position, other) + after, max(stop.position, other) + after
        cut(splice, stop.trip, first, length if below(seed, 5, 16) == 0 else end, True)
        if splice.end - first < 2:
            return NOTHING
    else:
        cut_string(splice, stop, length, length, after, bits(seed, 5))
        splice.at = other + after
        if splice.first <= splice.at <= splice.end:
            return NOTHING
    search.exchange.b = splice
    return between_routes(search, False)
