"""What is kept beside a graph to bound or to estimate a change before it is made."""

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.structs import Matrix, Record, State, Vector
from scheddeliv_deap.timing.advance import (
    advance_vehicle,
    latest_delivery,
    leg_to,
    setup_time,
    time_warp,
    with_parking,
)
from scheddeliv_deap.timing.graph import SEQUENCES, Graph, Stack, Stop, new_stack
from scheddeliv_deap.timing.problem import NEVER, NONE, START


class RouteSums(Record):
    """Running sums along a route, without waiting. `time` is the arrival; the rest include this stop."""

    place: int
    weight: float
    unload: float
    size: float
    time: float
    distance: float
    weight_sum: float
    latency_sum: float
    load_sum: float
    # The same legs, driven the other way.
    back_time: float
    back_distance: float
    back_latency_sum: float
    # With a departure at 0: the delivery, and the time warp up to here. And from here on: the latest
    # delivery, and the time warp that is left even so.
    head_time: float
    head_warp: float
    tail_latest: float
    tail_warp: float


class SequenceSums(Record):
    # How long the machine has waited so far.
    idle: float
    # What it costs to finish a unit of time later: this step, and all from it on.
    urgency: float
    urgency_sum: float


class Limit(Record):
    """A latest time: for no trip to be delayed, and for none to be overdue or to raise a priced makespan."""

    usual: float
    latest: float


class Tail(Record):
    """Limits on a step's finish for its order's sake; and on its batch's finish and start for everyone's."""

    own: Limit
    finish: Limit
    start: Limit


class Position(Record):
    """The cheapest so far, in a trip's route or a machine's sequence."""

    row: int
    at: int
    cost: float
    # For a step: whether it joins the batch before it, and its times there.
    joins: bool
    start: float
    finish: float
    # Without windows and due times: the part of the cost that is the same all along the route.
    waiting: float


class Estimates(State):
    # The travel matrix of each profile, transposed.
    inbound: Matrix[float]
    # Whether no detour is a short cut.
    is_metric: bool
    route_sums: Vector[RouteSums]
    sequence_sums: Vector[SequenceSums]
    # With `has_steps`; see `tails`. Then whether they are the committed plan's, and its critical steps.
    tails: Vector[Tail]
    has_tails: bool
    critical: Stack
    # By trip: what its route costs whenever it leaves, without fixed costs and penalties.
    route_costs: Vector[float]
    # By trip: what a unit of work for it costs, if that is spread over all machines.
    work_prices: Vector[float]
    by_ready: Vector[int]
    # Whether an insertion takes trips to leave when they do now, and not at their relaxed times.
    keeps_departures: bool
    # It takes the order to be made no earlier than this.
    made_from: float
    # With pickups, by position in a trip: the penalty for an insertion there, and room for the loads.
    overloads: Vector[float]
    peaks: Vector[float]
    cheapest: Position
    # It stands for the plant, before a route's first stop.
    start: Stop


def new_estimates(graph: Graph, inbound: Floats, is_metric: bool) -> Estimates:
    trips = len(graph.trips)
    return Estimates(
        inbound=inbound,
        is_metric=is_metric,
        route_sums=RouteSums.zeros(len(graph.orders)),
        sequence_sums=SequenceSums.zeros(len(graph.steps)),
        tails=Tail.zeros(len(graph.steps)),
        critical=new_stack(len(graph.steps)),
        overloads=np.zeros(len(graph.orders) + 1),
        peaks=np.zeros(len(graph.orders) + 1),
        route_costs=np.zeros(trips),
        work_prices=np.zeros(trips),
        by_ready=graph.trips["ready"].argsort(kind="stable").astype(np.int64),
        keeps_departures=graph.has_time_costs,
    )


@routine
def update_sums(graph: Graph, estimates: Estimates) -> None:
    """For the edits that are about to be committed."""
    for index in range(graph.edited_trips.count):
        sum_stops(graph, estimates, graph.edited_trips.items[index])
    estimates.has_tails = False
    if not graph.has_steps:
        for index in range(graph.edited_machines.count):
            sum_operations(graph, estimates, graph.edited_machines.items[index])


@routine
def sum_stops(graph: Graph, estimates: Estimates, index: int) -> None:
    trip, route = graph.trips[index], graph.routes[index]
    estimates.route_costs[index] = 0.0
    if trip.length == 0:
        return
    distance = weight = latency = load = 0.0
    back_time = back_distance = back_latency = 0.0
    clock = warp = unload = 0.0
    vehicle = graph.vehicles[trip.vehicle]
    for position in range(trip.length):
        order = graph.orders[route[position]]
        stop = graph.stops[route[position]]
        sums = estimates.route_sums[route[position]]
        if position:
            leg = estimates.inbound[vehicle.first_row + stop.origin][order.place] * vehicle.travel_factor
            back_time += with_parking(graph, order.place, stop.origin, leg) + order.unload
            back_distance += leg
        sums.back_distance = back_distance
        distance += leg_to(graph, vehicle, stop)
        weight += order.weight
        load += order.size
        latency, back_latency = latency + order.weight * stop.elapsed, back_latency + order.weight * back_time
        sums.place, sums.weight, sums.unload, sums.size = order.place, order.weight, order.unload, order.size
        sums.time, sums.distance, sums.weight_sum, sums.load_sum = stop.elapsed, distance, weight, load
        sums.latency_sum, sums.back_time, sums.back_latency_sum = latency, back_time, back_latency
        if graph.has_deadlines:
            clock, unload = advance_vehicle(order, clock, stop.way + unload), order.unload
            clock, warp = clock - time_warp(order, clock), warp + time_warp(order, clock)
            sums.head_time, sums.head_warp = clock, warp
    if graph.has_deadlines:
        latest, leg, warp = NEVER, 0.0, 0.0
        for position in range(trip.length - 1, -1, -1):
            order, sums = graph.orders[route[position]], estimates.route_sums[route[position]]
            sums.tail_latest = latest_delivery(order, latest, leg)
            warp += max(0.0, sums.tail_latest - (latest - leg - order.unload))
            sums.tail_warp, latest, leg = warp, sums.tail_latest, graph.stops[route[position]].way
    driving = trip.driving + trip.back * graph.returns
    estimates.route_costs[index] = trip.latency + vehicle.travel_cost * driving


@routine
def sum_operations(graph: Graph, estimates: Estimates, machine: int) -> None:
    """A step is urgent if it is overdue, or the last of its trip to finish."""
    sequence, length = graph.sequences[machine], graph.queues[machine].length
    steps, operations, sums = graph.steps, graph.operations, estimates.sequence_sums
    family, busy, total = START, 0.0, 0.0
    for position in range(length):
        step = sequence[position]
        busy += setup_time(graph, machine, family, steps[step].family) + graph.processing[step][machine]
        sums[step].idle, family = operations[step].finish - busy, steps[step].family
    for position in range(length - 1, -1, -1):
        step = sequence[position]
        operation, trip = operations[step], graph.trips[graph.stops[steps[step].order].trip]
        urgency = trip.ready_slope * (operation.finish >= trip.ready) + graph.penalties.overdue * (
            operation.overdue > 0
        )
        total += urgency
        sums[step].urgency, sums[step].urgency_sum = urgency, total


@routine
def update_prices(graph: Graph, estimates: Estimates) -> None:
    """Work for a trip holds up the trips that are ready no earlier."""
    ranking, price = estimates.by_ready, 0.0
    for rank in range(len(ranking)):
        index, at = ranking[rank], rank
        while at and graph.trips[ranking[at - 1]].ready > graph.trips[index].ready:
            ranking[at], at = ranking[at - 1], at - 1
        ranking[at] = index
    for rank in range(len(ranking) - 1, -1, -1):
        price += graph.trips[ranking[rank]].ready_slope / len(graph.machines)
        estimates.work_prices[ranking[rank]] = price
    estimates.has_tails = False
    if graph.production == SEQUENCES and not graph.has_steps:
        for machine in range(len(graph.machines)):
            sum_operations(graph, estimates, machine)


@inline
def work_cost(graph: Graph, estimates: Estimates, order: int, index: int) -> float:
    """About what making an order for this trip costs the other orders."""
    work = 0.0
    for step in range(graph.orders[order].first_step, graph.orders[order].end_step):
        machine = graph.operations[step].machine
        work += graph.processing[step][graph.steps[step].quickest if machine == NONE else machine]
    return work * estimates.work_prices[index]
