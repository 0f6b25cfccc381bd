"""Remove strings of near stops from a few routes, and insert each order again at its cheapest position.

This follows Christiaens and Vanden Berghe's *slack induction by string removals* (2020). An order is
offered to the ruined trips, to those of its nearest neighbours, and to a new one. It is also the move that
serves unserved orders, and leaves out those that cost more than their skip cost.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.search.moves.choices import order_made_near
from scheddeliv_deap.search.offering import empty_trip, insert, offer_new_trip, offer_to_trip, open_trip
from scheddeliv_deap.search.state import EDITED, NOTHING, Search, Traits, move
from scheddeliv_deap.timing.edits import list_unserved, remove_stops
from scheddeliv_deap.timing.estimates import work_cost
from scheddeliv_deap.timing.graph import LOAD_TABLE, Graph, penalised
from scheddeliv_deap.timing.journal import roll_back
from scheddeliv_deap.timing.problem import NEVER, NONE
from scheddeliv_deap.timing.propagation import relax

NEIGHBOURS_TRIED = 8
# A string is extended to its whole trip with probability 1 / (this + the trip's length).
WHOLE_TRIP_EVERY = 24
# On routes of more stops, the move is drawn less often in proportion.
LONG_ROUTE = 64
# In one of so many moves, the first order must open a trip.
NEW_TRIP_EVERY = 32


def _weight(traits: Traits) -> float:
    return (
        (8 if traits.has_table else 30 if traits.is_production_bound else 100)
        * traits.routes
        * LONG_ROUTE
        / max(LONG_ROUTE, traits.trip_size)
    )


@move(_weight, draws=1, takes_unserved=True)
def ruin_and_recreate(search: Search, centre: int, seed: int) -> int:
    graph, estimates, cheapest = search.graph, search.estimates, search.estimates.cheapest
    ruin(search, centre, bits(seed, 1))
    ruined = graph.edited_trips.count
    empty = empty_trip(graph, below(seed, 2, len(graph.trips)))
    is_free = below(seed, 3, 4) == 0
    relax(graph)
    opens, skip_factor, has_moved = False, 1.0, False
    if graph.has_optional_orders:
        take_unserved(search, centre, bits(seed, 4))
        # Orders may pay for a trip or a detour together, though none does alone.
        opens, skip_factor = below(seed, 5, 4) == 0, 1 + 2 * fraction(seed, 6) ** 3
    sort_removed(graph, bits(seed, 7))
    for index in range(graph.transferred):
        transfer, stream = graph.transfers[index], bits(seed, 8 + index)
        order, data = transfer.order, graph.orders[transfer.order]
        may_skip = data.is_optional and not (opens and index == 0)
        cheapest.row, cheapest.cost = NONE, data.skip_cost * skip_factor if may_skip else NEVER
        search.offer += 1
        is_forced = index == 0 and empty != NONE and below(seed, 990, NEW_TRIP_EVERY) == 0 and not may_skip
        if not is_forced:
            offer_to_near_trips(search, order, ruined, stream)
        if empty != NONE and graph.trips[empty].length == 0:
            ready, priced_as = graph.trips[empty].ready, empty
            if graph.production != LOAD_TABLE:
                priced_as = transfer.from_trip if transfer.from_trip != NONE else empty
                ready = graph.operations[data.end_step - 1].finish * (
                    estimates.keeps_departures and priced_as != empty
                )
            ready, cost = max(ready, data.soonest), work_cost(graph, estimates, order, priced_as)
            if offer_new_trip(search, order, ready, cost, is_free, stream):
                open_trip(graph, empty, cheapest.row, cheapest.at, ready)
                estimates.work_prices[empty] = estimates.work_prices[priced_as]
                cheapest.row, cheapest.at, is_free = empty, 0, False
        if cheapest.row != NONE:
            insert(graph, index, cheapest.row, cheapest.at)
            empty = empty_trip(graph, below(stream, 0, len(graph.trips))) if cheapest.row == empty else empty
        elif not data.is_optional:
            roll_back(graph)
            return NOTHING
        has_moved |= transfer.trip != transfer.from_trip
    if has_moved or abs(penalised(graph, graph.relaxed_change)) > 1e-12 * graph.actual.cost:
        return EDITED
    roll_back(graph)
    return NOTHING


@inline
def offer_to_near_trips(search: Search, order: int, ruined: int, seed: int) -> None:
    """To the first `ruined` of the edited trips, and then to those of its nearest neighbours."""
    graph, asked = search.graph, 0
    for number in range(ruined + len(search.neighbours[order])):
        is_ruined = number < ruined
        if is_ruined:
            trip = graph.edited_trips.items[number]
        else:
            trip = graph.stops[search.neighbours[order][number - ruined]].trip
        if trip != NONE and graph.trips[trip].vehicle != NONE:
            offer_to_trip(search, order, trip, seed + trip)
            asked += not is_ruined
            if asked == NEIGHBOURS_TRIED:
                break


@routine
def ruin(search: Search, centre: int, seed: int) -> None:
    """Take a string out of each of a few routes around `centre`."""
    graph, longest = search.graph, search.longest_string
    if graph.stops[centre].trip != NONE:
        longest = min(longest, graph.trips[graph.stops[centre].trip].length)
    strings = 1 + int(fraction(seed, 1) * (4 * search.orders_removed / (1 + longest) - 1))
    by_time = graph.stops[centre].trip != NONE and search.by_time > 0 and fraction(seed, 0) < search.by_time
    for rank in range(-1, len(search.neighbours[centre])):
        order = centre if rank < 0 else search.neighbours[centre][rank]
        if by_time and rank >= 0:
            order = order_made_near(search, centre, rank % 2 == 0, bits(seed, 100 + rank))
        stop = graph.stops[order]
        if stop.trip == NONE or graph.trips[stop.trip].stops_stamp == graph.stamp:
            continue
        index, length, stream = stop.trip, graph.trips[stop.trip].length, bits(seed, 3 + rank)
        removed = 1 + below(stream, 0, min(length, search.longest_string))
        if graph.has_reloads and below(stream, 5, WHOLE_TRIP_EVERY + length) == 0:
            removed = length
        # Half of the strings are split: some stops in their middle stay.
        kept = 1 + below(stream, 2, length - removed) if 1 < removed < length and below(stream, 1, 2) else 0
        span = removed + kept
        lowest, highest = max(0, stop.position + 1 - span), min(stop.position, length - span)
        first = lowest + below(stream, 3, highest - lowest + 1)
        split = first + 1 + below(stream, 4, removed - 1) if kept else first + span
        if kept:
            remove_stops(graph, index, split + kept, first + span)
        remove_stops(graph, index, first, split)
        if graph.edited_trips.count >= strings:
            break


@inline
def take_unserved(search: Search, centre: int, seed: int) -> None:
    """List some of the orders around `centre` that were unserved before the ruin."""
    graph, neighbours, removed = search.graph, search.neighbours[centre], search.graph.transferred
    left = 1 + below(seed, 0, len(neighbours))
    for rank in range(-1, len(neighbours) if len(graph.orders) > 1 else 0):
        order = centre if rank < 0 else neighbours[rank]
        if left == 0 or graph.stops[order].trip != NONE or graph.orders[order].soonest >= NEVER:
            continue
        is_new = True
        for index in range(removed):
            is_new = is_new and graph.transfers[index].order != order
        if is_new:
            list_unserved(graph, order)
            left -= 1


@routine
def sort_removed(graph: Graph, seed: int) -> None:
    """Sort the orders for their insertion: at random, or the large, far, near or urgent first."""
    rule, transfers = below(seed, 0, 15 if graph.has_deadlines else 11), graph.transfers
    for index in range(graph.transferred):
        order = graph.orders[transfers[index].order]
        distance = graph.travel[graph.vehicles[0].plant][order.place]
        if rule < 4:
            key = fraction(seed, 1 + index)
        elif rule < 8:
            key = -order.size * (1 + 1e-3 * fraction(seed, 1 + index))
        elif rule < 11:
            key = distance if rule == 10 else -distance
        elif rule < 13:
            key = order.latest - order.earliest
        else:
            key = order.earliest if rule == 13 else -order.latest
        # There is one more transfer than there are orders.
        spare, at = len(graph.orders), index
        transfers[spare] = transfers[index]
        transfers[spare].key = key
        while at and transfers[at - 1].key > key:
            transfers[at] = transfers[at - 1]
            at -= 1
        transfers[at] = transfers[spare]
