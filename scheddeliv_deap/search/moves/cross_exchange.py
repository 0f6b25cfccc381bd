"""Move a segment beside a near order in another route, alone or in exchange for a segment there."""

from scheddeliv_deap.compiled.randomness import below, bits
from scheddeliv_deap.search.exchanges import cut
from scheddeliv_deap.search.moves.choices import cut_string, meeting_point, with_any_vehicle
from scheddeliv_deap.search.state import Search, move

LONGEST_SEGMENT = 8


@move(lambda traits: 12 * traits.routes * traits.has_trips)
def cross_exchange(search: Search, order: int, seed: int) -> int:
    stop = search.graph.stops[order]
    trips = search.graph.trips
    a = search.exchange.a
    after = below(seed, 1, 2)
    trip, at = meeting_point(search, order, after, bits(seed, 2))
    cut_string(a, stop, trips[stop.trip].length, LONGEST_SEGMENT, after, bits(seed, 3))
    count = below(seed, 4, 2) * max(1, a.end - a.first + below(seed, 5, 3) - 1)
    first, end = (at, min(at + count, trips[trip].length)) if after else (max(0, at - count), at)
    cut(search.exchange.b, trip, first, end, below(seed, 6, 2) == 0)
    return with_any_vehicle(search, False, seed)
