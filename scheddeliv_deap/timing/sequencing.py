"""About what it costs to put a step on a machine, or to exchange blocks of steps."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.structs import Record
from scheddeliv_deap.timing.advance import (
    advance_machine,
    advance_vehicle,
    delivery_cost,
    fresh_finish,
    latest_ready,
    latest_work,
    machine_cost,
    setup_time,
)
from scheddeliv_deap.timing.estimates import Estimates
from scheddeliv_deap.timing.graph import Graph, Trip
from scheddeliv_deap.timing.machines import state_before
from scheddeliv_deap.timing.maxima import ending_cost, soft_cost
from scheddeliv_deap.timing.problem import NEVER, NONE, UNNAMED, OrderData
from scheddeliv_deap.timing.segments import Exchange, Splice

# A position is judged by so many of the steps behind it.
LOOKAHEAD = 8
# What a unit of time costs on a machine, and past a deadline. A delay to a trip costs 1.
TIME_TAKEN, OVERDUE = 0.3, 3.0


class Offer(Record):
    """A step that is to be placed, and how its positions are judged."""

    step: int
    # How many are tried on each machine.
    depth: int
    # What a delay to its own trip costs, and a change to a replanning's old plan; and a factor on all costs.
    own_delay: float
    change_time: float
    noise: float
    # With `has_steps`: whether its successors are placed first, and what it costs to leave less time for the
    # steps that are still to be placed. Then the bounds on its times, and its finish on an idle machine.
    is_backward: bool
    room: float
    least_finish: float
    latest_start: float
    soonest: float


@inline
def planned_ready(graph: Graph, trip: Trip) -> float:
    """When the trip's orders should be made, for it to leave about when it did before the edits."""
    departure = max(trip.actual.departure, trip.relaxed.departure, trip.least_departure)
    return min(latest_ready(graph.vehicles[trip.vehicle], departure), trip.deadline)


@inline
def planned_fresh_from(graph: Graph, step: int, ready: float) -> float:
    stop = graph.stops[graph.steps[step].order]
    departure = ready - latest_ready(graph.vehicles[graph.trips[stop.trip].vehicle], 0.0)
    return fresh_finish(graph, step, max(stop.soonest, departure + stop.elapsed))


@inline
def position_at(graph: Graph, machine: int, time: float) -> int:
    """How many of a machine's steps are finished by then."""
    first, end = 0, graph.queues[machine].length
    while first < end:
        middle = (first + end) >> 1
        if graph.operations[graph.sequences[machine][middle]].finish <= time:
            first = middle + 1
        else:
            end = middle
    return first


@inline
def machine_time(graph: Graph, estimates: Estimates, step: int, machine: int) -> float:
    """A machine's cost counts as the work that would cost as much, at half the price of the earliest."""
    if len(graph.machine_costs) == 0:
        return 0.0
    work_price = estimates.work_prices[estimates.by_ready[0]] / 2
    return TIME_TAKEN * min(machine_cost(graph, step, machine) / (work_price + 1 / NEVER), NEVER**0.5)


@inline
def time_taken(graph: Graph, step: int, machine: int, at: int, family: int) -> float:
    """What a step adds to a machine's work and set-ups, before the position `at` and after `family`."""
    own = graph.steps[step].family
    taken = graph.processing[step][machine] + setup_time(graph, machine, family, own)
    if at < graph.queues[machine].length:
        after = graph.steps[graph.sequences[machine][at]].family
        taken += setup_time(graph, machine, own, after) - setup_time(graph, machine, family, after)
    return taken


@routine
def cheapest_operation(graph: Graph, estimates: Estimates, offer: Offer, machine: int) -> None:
    """Offer `estimates.cheapest` the positions back from the time of the step's trip."""
    step = offer.step
    depth = offer.depth
    own_delay = offer.own_delay
    change_time = offer.change_time
    noise = offer.noise
    sequence, length, data = graph.sequences[machine], graph.queues[machine].length, graph.steps[step]
    trip, cheapest = graph.trips[graph.stops[data.order].trip], estimates.cheapest
    ready, own_cost = planned_ready(graph, trip), machine_time(graph, estimates, step, machine)
    fresh, last = planned_fresh_from(graph, step, ready), min(length, position_at(graph, machine, ready) + 1)
    # The latest start of the step behind the position: for no trip to be delayed, and for none to be overdue.
    usual, latest, after = NEVER, NEVER, NONE
    for at in range(min(length, last + LOOKAHEAD), max(-1, last - depth), -1):
        if at <= last:
            family, free = state_before(graph, machine, at)
            if at and graph.has_shelf_lives:
                before = graph.trips[graph.stops[graph.steps[sequence[at - 1]].order].trip]
                free = max(free, planned_fresh_from(graph, sequence[at - 1], planned_ready(graph, before)))
            taken = time_taken(graph, step, machine, at, family)
            onward = 0.0 if after == NONE else setup_time(graph, machine, data.family, after)
            finish = max(advance_machine(graph, machine, family, free, step), fresh)
            cost = (
                TIME_TAKEN * taken + max(0.0, finish + onward - usual) + own_delay * max(0.0, finish - ready)
            )
            cost += OVERDUE * max(0.0, finish + onward - latest, finish - trip.deadline)
            cost += own_cost
            if change_time > 0 and is_out_of_place(graph, machine, at, step):
                cost += change_time
            if cost * noise < cheapest.cost:
                cheapest.row, cheapest.at, cheapest.cost = machine, at, cost * noise
            if finish == fresh:
                break
        if at:
            other = graph.steps[sequence[at - 1]]
            theirs = graph.trips[graph.stops[other.order].trip]
            work = graph.processing[sequence[at - 1]][machine]
            setup = setup_time(graph, machine, other.family, UNNAMED if after == NONE else after)
            usual, _ = latest_work(graph, machine, min(usual - setup, planned_ready(graph, theirs)), work)
            latest, _ = latest_work(graph, machine, min(latest - setup, theirs.deadline), work)
            after = other.family


@inline
def is_out_of_place(graph: Graph, machine: int, at: int, step: int) -> bool:
    """Whether the position is a change, as far as its two neighbours show."""
    own = graph.former_steps[step]
    for position in range(max(0, at - 1), min(at + 1, graph.queues[machine].length)):
        other = graph.former_steps[graph.sequences[machine][position]]
        if other.machine == machine and (other.position < own.position) != (position < at):
            return True
    return own.machine != machine


@routine
def sequence_estimate(
    graph: Graph, estimates: Estimates, exchange: Exchange, limit: float, is_bound: bool
) -> float:
    """About what an exchange of blocks adds, or NEVER once that is over `limit`.

    `is_bound` is for trips of one stop at the plant, without deadlines. Their costs are convex in the
    finishes, so the tangent bounds them. It takes constant time, and is followed by the exact change.
    """
    a, b, change = exchange.a, exchange.b, 0.0
    for is_exact in (False, True):
        change = queue_change(graph, estimates, a, b, is_exact)
        if a.row != b.row and change < NEVER:
            change += queue_change(graph, estimates, b, a, is_exact)
        if change > limit or change >= NEVER / 2:
            return NEVER
        if not is_bound:
            break
    return change


@routine
def queue_change(graph: Graph, estimates: Estimates, own: Splice, other: Splice, is_exact: bool) -> float:
    """For `own`'s machine. On one machine, `own` comes before `other`, and the two change places."""
    machine, length, change = own.row, graph.queues[own.row].length, 0.0
    incoming = other.row, other.first, other.end
    if other.row == machine:
        blocks = (
            incoming,
            (machine, own.end, other.first),
            (machine, own.first, own.end),
            (machine, other.end, length),
        )
    else:
        blocks = (
            (machine, own.end, own.at),
            incoming,
            (machine, own.at, own.first),
            (machine, max(own.at, own.end), length),
        )
    family, clock = state_before(graph, machine, min(own.at, own.first))
    for row, first, end in blocks:
        sequence = graph.sequences[row]
        if row == machine and first < end and not is_exact:
            a, z = estimates.sequence_sums[sequence[first]], estimates.sequence_sums[sequence[end - 1]]
            shift = (
                advance_machine(graph, machine, family, clock, sequence[first])
                - graph.operations[sequence[first]].finish
            )
            # Where the machine waits, that takes up a delay.
            shift = min(shift, max(0.0, shift - (z.idle - a.idle)))
            change += shift * (a.urgency_sum - z.urgency_sum + z.urgency)
            family = graph.steps[sequence[end - 1]].family
            clock = graph.operations[sequence[end - 1]].finish + shift
            continue
        for position in range(first, end):
            step = sequence[position]
            if graph.processing[step][machine] >= NEVER:
                return NEVER
            change += machine_cost(graph, step, machine) - machine_cost(graph, step, row)
            family, clock = graph.steps[step].family, advance_machine(graph, machine, family, clock, step)
            finish, order = graph.operations[step].finish, graph.orders[graph.steps[step].order]
            if not is_exact:
                change += estimates.sequence_sums[step].urgency * (clock - finish)
            else:
                change += single_trip_cost(graph, order, clock) - single_trip_cost(graph, order, finish)
    return change


@inline
def single_trip_cost(graph: Graph, order: OrderData, finish: float) -> float:
    delivery = advance_vehicle(order, finish, 0.0)
    cost = delivery_cost(graph, order, delivery)
    if graph.has_terms:
        cost += soft_cost(graph.makespan, finish) + ending_cost(graph, delivery + order.unload, 0.0)
    return cost
