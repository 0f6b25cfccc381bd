"""Giving steps the machine and the position that suit their trips' times."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.search.state import Search
from scheddeliv_deap.timing.edits import insert_operation, remove_operation
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import LEEWAY, NEVER, NONE
from scheddeliv_deap.timing.propagation import mark_relaxed, time_machines
from scheddeliv_deap.timing.sequencing import (
    TIME_TAKEN,
    cheapest_operation,
    planned_fresh_from,
    planned_ready,
)

# A step is offered so many positions on each machine, and now and then four times as many.
POSITIONS_TRIED = 6
# In a replanning, a position that is a change counts as up to so many times the step's own processing time.
CHANGE_TIME = 2.0
# A machine's costs are raised at random by up to this share.
NOISE = 0.3


@routine
def place_steps(search: Search, seed: int) -> None:
    """After `relax`. It also places anew the steps of orders that changed trips, or no longer suit them."""
    graph, stay = search.graph, search.keeps_steps > 0 and fraction(seed, 0) < search.keeps_steps
    for index in range(graph.transferred):
        transfer = graph.transfers[index]
        order = graph.orders[transfer.order]
        is_moved = transfer.trip != transfer.from_trip and (
            not stay or min(transfer.trip, transfer.from_trip) == NONE
        )
        for step in range(order.first_step, order.end_step if is_moved else 0):
            remove_operation(graph, step)
    for index in range(
        graph.edited_trips.count if (graph.is_timed or graph.has_time_costs) and not stay else 0
    ):
        remove_misplaced(graph, graph.edited_trips.items[index])
    mark_relaxed(graph)
    unplaced = graph.unplaced
    while unplaced.count:
        stream = bits(seed, unplaced.count)
        drawn = below(stream, 0, unplaced.count)
        unplaced.count -= 1
        step, unplaced.items[drawn] = unplaced.items[drawn], unplaced.items[unplaced.count]
        time_machines(graph)
        place_step(search, step, stream)


@inline
def remove_misplaced(graph: Graph, index: int) -> None:
    trip = graph.trips[index]
    ready = planned_ready(graph, trip) if trip.length else 0.0
    for position in range(trip.length):
        order = graph.orders[graph.routes[index][position]]
        for step in range(order.first_step, order.end_step):
            operation = graph.operations[step]
            if operation.machine == NONE:
                continue
            too_early = planned_fresh_from(graph, step, ready) - operation.finish
            if operation.finish > ready + LEEWAY or too_early > graph.processing[step][operation.machine]:
                remove_operation(graph, step)


@inline
def place_step(search: Search, step: int, seed: int) -> None:
    """It is offered to its own machine, and to others that are quick for it."""
    graph, cheapest, count = search.graph, search.estimates.cheapest, len(search.graph.machines)
    own, change_time = graph.operations[step].last_machine, 0.0
    if graph.change_cost > 0 and graph.former[graph.steps[step].order].machine != NONE:
        own = graph.former[graph.steps[step].order].machine
        change_time = CHANGE_TIME * fraction(seed, 1) * graph.processing[step][own]
    depth, own_delay = POSITIONS_TRIED * (1 if below(seed, 2, 4) else 4), 0.2 + fraction(seed, 3)
    cheapest.cost, cheapest.row, cheapest.at = NEVER, graph.steps[step].quickest, 0
    stays = search.keeps_steps > 0 and fraction(seed, 0) < search.keeps_steps
    for number in range(
        -1, 0 if stays and graph.processing[step][own] < NEVER else min(search.machines_tried, count)
    ):
        rank = number if count <= search.machines_tried else int(fraction(seed, 6 + 2 * number) ** 2 * count)
        machine = own if number < 0 else search.quickest[step][rank]
        needed, noise = (
            graph.processing[step][machine],
            1 + NOISE * fraction(seed, 7 + 2 * number),
        )
        if needed < NEVER and (number < 0 or machine != own) and noise * TIME_TAKEN * needed <= cheapest.cost:
            cheapest_operation(graph, search.estimates, step, machine, depth, own_delay, change_time, noise)
    insert_operation(graph, step, cheapest.row, cheapest.at)
