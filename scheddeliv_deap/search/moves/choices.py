"""Random choices that lean towards the moves that tend to pay. Each takes a seed of its own."""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.search.exchanges import between_routes, cut
from scheddeliv_deap.search.state import ROUTES, Search, machine_row
from scheddeliv_deap.timing.graph import Graph, Stop
from scheddeliv_deap.timing.problem import NONE
from scheddeliv_deap.timing.segments import Splice
from scheddeliv_deap.timing.sequencing import position_at

# An overdue step is looked for among so many.
STEPS_SCANNED = 256
NEAR_IN_SEQUENCE = 6


@inline
def early_index(seed: int, count: int) -> int:
    """An index below `count`. The first eighth come up half of the time."""
    return int(fraction(seed, 0) ** 3 * count)


@inline
def near_stop(search: Search, order: int, seed: int) -> Stop:
    neighbours = search.neighbours[order]
    return search.graph.stops[neighbours[int(fraction(seed, 0) ** 2 * len(neighbours))]]


@inline
def quick_machine(search: Search, step: int, own: int, seed: int) -> int:
    """A machine that can do the step. It is seldom the step's `own`, unless few others can."""
    count, row = len(search.graph.machines), machine_row(search.graph, step)
    rank = early_index(seed, count - 1)
    rank += rank >= search.ranks[row][own]
    return search.quickest[row][min(rank, count - 1)]


@inline
def near_trip(count: int, trip: int, seed: int) -> int:
    """Another of `count` trips, in a load table most often one that leaves just before or after."""
    distance = 1 + early_index(seed, 1 + early_index(seed + 1, count - 1))
    other = trip + distance if below(seed, 1, 2) else trip - distance
    if not 0 <= other < count:
        other = 2 * trip - other
    return other if 0 <= other < count else (trip + 1 + below(seed, 2, count - 1)) % count


@inline
def machine_of(graph: Graph, order: int) -> int:
    """In a load table, each order is one step, with the same index."""
    return graph.operations[order].machine


@inline
def order_on(graph: Graph, trip: int, machine: int, seed: int) -> int:
    """One of a trip's orders that `machine` makes, or NONE."""
    route, length = graph.routes[trip], graph.trips[trip].length
    position = below(seed, 0, length)
    for _ in range(length):
        if machine_of(graph, route[position]) == machine:
            return route[position]
        position = position + 1 if position + 1 < length else 0
    return NONE


@inline
def step_to_move(graph: Graph, order: int, seed: int) -> int:
    """One of the order's steps; or half of the time an overdue one, if there is any."""
    first, end = graph.orders[order].first_step, graph.orders[order].end_step
    own = first + below(seed, 0, end - first)
    if graph.actual.faults and graph.actual.overdue > 0 and below(seed, 1, 2):
        for offset in range(min(STEPS_SCANNED, len(graph.steps))):
            step = own + offset if own + offset < len(graph.steps) else own + offset - len(graph.steps)
            if graph.operations[step].overdue + graph.operations[step].staleness > 0:
                return step
    return own


@inline
def order_made_near(search: Search, order: int, keeps_machine: bool, seed: int) -> int:
    """An order that is made at about the same time, on the same machine or on one that could take over."""
    graph, data = search.graph, search.graph.orders[order]
    step = data.first_step + below(seed, 3, data.end_step - data.first_step)
    machine, time = graph.operations[step].machine, graph.operations[step].finish
    if not keeps_machine:
        machine = quick_machine(search, step, machine, seed)
    distance = 1 + early_index(bits(seed, 1), NEAR_IN_SEQUENCE)
    position = (
        position_at(graph, machine, time)
        - 1
        + (distance if below(seed, 2, 2) else 1 - keeps_machine - distance)
    )
    return (
        graph.steps[graph.sequences[machine][position]].order
        if 0 <= position < graph.queues[machine].length
        else order
    )


@inline
def meeting_point(search: Search, order: int, after: int, seed: int) -> tuple[int, int]:
    """A trip other than the order's, and a position in it: before or `after` a near order if possible."""
    other, own = near_stop(search, order, seed), search.graph.stops[order].trip
    if search.by_time > 0 and fraction(seed, 4) < search.by_time:
        other = search.graph.stops[order_made_near(search, order, below(seed, 5, 2) == 0, bits(seed, 6))]
    if other.trip != own and other.trip != NONE and below(seed, 1, 16):
        return other.trip, other.position + after
    trip = near_trip(len(search.graph.trips), own, bits(seed, 2))
    return trip, below(seed, 3, search.graph.trips[trip].length + 1)


@inline
def cut_string(splice: Splice, stop: Stop, length: int, longest: int, leading: int, seed: int) -> None:
    """A few stops in a row with this one at an end, turned so that it comes first if `leading`, else last."""
    extra = early_index(seed, longest)
    if below(seed, 1, 2):
        cut(splice, stop.trip, stop.position, min(stop.position + 1 + extra, length), leading == 0)
    else:
        cut(splice, stop.trip, max(0, stop.position - extra), stop.position + 1, leading == 1)


@inline
def with_any_vehicle(search: Search, is_unplaced: bool, seed: int) -> int:
    """As `between_routes`. In a mixed fleet, the second trip may take an idle vehicle, or the first's."""
    graph, a, b = search.graph, search.exchange.a, search.exchange.b
    kind = between_routes(search, is_unplaced)
    if kind == ROUTES and search.has_mixed_fleet and not graph.has_reloads and below(seed, 50, 4) == 0:
        vehicle = below(seed, 51, len(graph.vehicles))
        if vehicle == a.vehicle:
            a.vehicle, b.vehicle = b.vehicle, vehicle
        elif graph.duties[vehicle].used == 0:
            b.vehicle = vehicle
    return kind
