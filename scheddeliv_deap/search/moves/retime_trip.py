"""A trip is aimed at an earlier or a later departure, and its steps are placed to suit that."""

from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.search.moves.choices import step_to_move
from scheddeliv_deap.search.state import EDITED, Search, move
from scheddeliv_deap.timing.edits import remove_steps
from scheddeliv_deap.timing.journal import keep_stops, mark_trip


@move(lambda traits: 8 * traits.has_sequences * (traits.trip_size >= 1.5), draws=1)
def retime_trip(search: Search, order: int, seed: int) -> int:
    graph = search.graph
    step = step_to_move(graph, order, bits(seed, 0))
    index = graph.stops[graph.steps[step].order].trip
    trip = graph.trips[index]
    # About the time that the machines take for it, or for a few such trips.
    span = graph.processing[step][graph.operations[step].machine] * (1 + trip.length / len(graph.machines))
    is_later = below(seed, 1, 3) == 0
    keep_stops(graph, index)
    mark_trip(graph, trip)
    trip.actual.departure += 3 * span * fraction(seed, 2) ** 2 * (1 if is_later else -1)
    if is_later or below(seed, 3, 4) == 0:
        for position in range(trip.length):
            remove_steps(graph, graph.routes[index][position])
    return EDITED
