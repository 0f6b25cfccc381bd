"""Giving steps the machine and the position that suit their trips' times."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.search.metropolis import between
from scheddeliv_deap.search.state import Search, machine_row
from scheddeliv_deap.timing.advance import is_at_plant, quickest_machine
from scheddeliv_deap.timing.edits import insert_operation, remove_operation, remove_steps
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.journal import mark_operation
from scheddeliv_deap.timing.problem import LEEWAY, NEVER, NONE
from scheddeliv_deap.timing.propagation import mark_relaxed, time_machines
from scheddeliv_deap.timing.ranking import position_by_rank
from scheddeliv_deap.timing.sequencing import (
    TIME_TAKEN,
    cheapest_operation,
    planned_fresh_from,
    planned_ready,
)
from scheddeliv_deap.timing.step_positions import bound_offer, cheapest_batch
from scheddeliv_deap.timing.tails import set_batch_tail, take_successors, update_tails

# A step is offered so many positions on each machine, and now and then four times as many.
POSITIONS_TRIED = 6
# In a replanning, a position that is a change counts as up to so many times the step's own processing time.
CHANGE_TIME = 2.0
# A machine's costs are raised at random by up to this share.
NOISE = 0.3
# One in so many orders of several steps is placed from its other end. See `Offer` for the span of `room`.
OTHER_WAY_EVERY, ROOM = 8, (0.02, 0.7)


@routine
def place_steps(search: Search, seed: int) -> None:
    """After `relax`. It also places anew the steps of orders that changed trips, or no longer suit them."""
    graph, stay = search.graph, search.keeps_steps > 0 and fraction(seed, 0) < search.keeps_steps
    for index in range(graph.transferred):
        transfer = graph.transfers[index]
        is_moved = transfer.trip != transfer.from_trip and (
            not stay or min(transfer.trip, transfer.from_trip) == NONE
        )
        if is_moved:
            remove_steps(graph, transfer.order)
    if (graph.is_timed or graph.has_time_costs) and not stay:
        for index in range(graph.edited_trips.count):
            remove_misplaced(graph, graph.edited_trips.items[index])
    if graph.has_plants:
        remove_strays(graph)
    mark_relaxed(graph)
    unplaced = graph.unplaced
    while unplaced.count:
        stream = bits(seed, unplaced.count)
        drawn = below(stream, 0, unplaced.count)
        unplaced.count -= 1
        step, unplaced.items[drawn] = unplaced.items[drawn], unplaced.items[unplaced.count]
        if graph.operations[step].machine == NONE:
            time_machines(graph)
            if graph.has_steps:
                place_order(search, graph.steps[step].order, stream)
            else:
                place_step(search, step, stream)


@inline
def place_order(search: Search, order: int, seed: int) -> None:
    """Its unplaced steps. With deadlines, the last is mostly placed first, and as late as it can be."""
    graph = search.graph
    estimates = search.estimates
    offer = search.step_offer
    data = search.graph.orders[order]
    update_tails(graph, estimates, 0.0)
    estimates.has_tails = False
    offer.is_backward = (graph.has_deadlines or graph.has_delays) != (below(seed, 1, OTHER_WAY_EVERY) == 0)
    offer.room = between(ROOM[0], ROOM[1], fraction(seed, 2))
    for number in range(data.end_step - data.first_step):
        step = data.end_step - 1 - number if offer.is_backward else data.first_step + number
        operation, links = graph.operations[step], graph.links[step]
        if operation.machine != NONE:
            continue
        if links.first_successor < links.end_successor:
            take_successors(graph, estimates, step)
        place_step(search, step, bits(seed, 3 + number))
        # Until it is timed, the order's other steps go by these.
        operation.start, operation.finish = estimates.cheapest.start, estimates.cheapest.finish
        set_batch_tail(graph, estimates, step)
        for index in range(links.first_successor, links.end_successor):
            mark_operation(graph, graph.related[index])


@routine
def remove_strays(graph: Graph) -> None:
    """The steps that an edit has left at another plant than their vehicle's."""
    for number in range(graph.edited_machines.count):
        machine = graph.edited_machines.items[number]
        for position in range(graph.queues[machine].length - 1, -1, -1):
            remove_if_stray(graph, graph.sequences[machine][position])
    for number in range(graph.edited_trips.count):
        index = graph.edited_trips.items[number]
        for position in range(graph.trips[index].length):
            order = graph.orders[graph.routes[index][position]]
            for step in range(order.first_step, order.end_step):
                remove_if_stray(graph, step)


@inline
def remove_if_stray(graph: Graph, step: int) -> None:
    machine = graph.operations[step].machine
    if machine != NONE and not is_at_plant(graph, step, machine):
        remove_operation(graph, step)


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
            too_early = (
                planned_fresh_from(graph, step, ready) - operation.finish if graph.has_shelf_lives else 0.0
            )
            too_late = operation.finish - ready + (graph.links[step].least_tail if graph.has_steps else 0.0)
            if too_late > LEEWAY or too_early > graph.processing[step][operation.machine]:
                remove_operation(graph, step)


@routine
def place_step(search: Search, step: int, seed: int) -> None:
    """It is offered to its own machine, and to others that are quick for it."""
    graph, cheapest, count = search.graph, search.estimates.cheapest, len(search.graph.machines)
    offer, own = search.step_offer, graph.operations[step].last_machine
    offer.step, offer.change_time, offer.own_delay = step, 0.0, 0.2 + fraction(seed, 3)
    offer.depth = POSITIONS_TRIED * (1 if below(seed, 2, 4) else 4)
    if graph.change_cost > 0 and graph.former_steps[step].machine != NONE:
        own = graph.former_steps[step].machine
        offer.change_time = CHANGE_TIME * fraction(seed, 1) * graph.processing[step][own]
    if not is_at_plant(graph, step, own):
        own = quickest_machine(graph, step)
    if graph.has_steps:
        bound_offer(graph, search.estimates, offer)
    cheapest.cost, cheapest.row, cheapest.at, cheapest.joins = NEVER, quickest_machine(graph, step), 0, False
    stays = search.keeps_steps > 0 and fraction(seed, 0) < search.keeps_steps
    others = 0 if stays and graph.processing[step][own] < NEVER else min(search.machines_tried, count)
    for number in range(-1, others):
        rank = number if count <= search.machines_tried else int(fraction(seed, 6 + 2 * number) ** 2 * count)
        machine = own if number < 0 else search.quickest[machine_row(graph, step)][rank]
        needed, offer.noise = graph.processing[step][machine], 1 + NOISE * fraction(seed, 7 + 2 * number)
        if needed >= NEVER or (number >= 0 and machine == own):
            continue
        if graph.has_steps:
            cheapest_batch(graph, search.estimates, offer, machine)
        elif offer.noise * TIME_TAKEN * needed <= cheapest.cost:
            cheapest_operation(graph, search.estimates, offer, machine)
    if not insert_operation(graph, step, cheapest.row, cheapest.at, cheapest.joins):
        insert_operation(graph, step, cheapest.row, position_by_rank(graph, step, cheapest.row), False)
