"""A trip changes its vehicle or position, alone or in exchange; or two vehicles swap their later trips."""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.randomness import below
from scheddeliv_deap.search.exchanges import swap_trips
from scheddeliv_deap.search.state import EDITED, NOTHING, Search, move
from scheddeliv_deap.timing.edits import move_trip, position_in_duty
from scheddeliv_deap.timing.graph import Graph


@move(
    lambda traits: (
        (12 if traits.has_reloads else 8 * traits.has_mixed_fleet) / (1 + 2 * traits.is_production_bound)
    ),
    draws=4,
)
def reassign_trips(search: Search, order: int, seed: int) -> int:
    graph, index = search.graph, search.graph.stops[order].trip
    own, position = graph.trips[index].vehicle, position_in_duty(graph, index)
    other = own if graph.has_reloads and below(seed, 1, 8) == 0 else below(seed, 2, len(graph.vehicles))
    length, row = graph.duties[other].length, graph.duty_trips[other]
    if other == own:
        at = below(seed, 3, length)
        if at == position:
            return NOTHING
        move_trip(graph, index, own, at)
        return EDITED
    at = (
        trips_before(graph, other, graph.trips[index].actual.departure)
        if below(seed, 4, 4)
        else below(seed, 3, length + 1)
    )
    kind = below(seed, 5, 3)
    if kind == 0 and graph.has_reloads:
        return swap_later_trips(graph, own, position, other, max(0, at - below(seed, 6, 2)))
    if length == 0 or (kind == 1 and length < graph.vehicles[other].max_trips):
        move_trip(graph, index, other, at)
    else:
        swap_trips(graph, index, row[min(length - 1, max(0, at - below(seed, 6, 2)))])
    return EDITED


@inline
def trips_before(graph: Graph, vehicle: int, time: float) -> int:
    """The position of the vehicle's first trip that leaves after `time`."""
    for position in range(graph.duties[vehicle].length):
        trip = graph.trips[graph.duty_trips[vehicle][position]]
        if trip.length and trip.actual.departure > time:
            return position
    return graph.duties[vehicle].length


@inline
def swap_later_trips(graph: Graph, one: int, first: int, other: int, other_first: int) -> int:
    given, taken = graph.duties[one].length - first, graph.duties[other].length - other_first
    if first + taken > graph.vehicles[one].max_trips or other_first + given > graph.vehicles[other].max_trips:
        return NOTHING
    for offset in range(min(given, taken)):
        swap_trips(
            graph, graph.duty_trips[one][first + offset], graph.duty_trips[other][other_first + offset]
        )
    for offset in range(taken, given):
        move_trip(graph, graph.duty_trips[one][first + taken], other, other_first + offset)
    for offset in range(given, taken):
        move_trip(graph, graph.duty_trips[other][other_first + given], one, first + offset)
    return EDITED
