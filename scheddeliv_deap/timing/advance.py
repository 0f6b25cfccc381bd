"""The timing rules: how a machine's or a vehicle's clock advances, and the same read backwards.

The time graph and its estimates get their times from here. `model.pricing` and `model.downtime` define them.
"""

from typing import Any

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.structs import Vector
from scheddeliv_deap.model.downtime import LEAST_REMAINDER, TOLERANCE
from scheddeliv_deap.timing.graph import Graph, Stop
from scheddeliv_deap.timing.maxima import soft_cost, soft_slope
from scheddeliv_deap.timing.problem import LEEWAY, NONE, OrderData, Problem, VehicleData


@inline
def setup_time(graph: Graph, machine: int, before: int, after: int) -> float:
    return graph.setups[machine][before * graph.families + after]


@inline
def set_up_by(graph: Graph, machine: int, family: int, free: float, step: int) -> float:
    """When a machine that is `free` then, and last made `family`, is ready for `step`."""
    setup = setup_time(graph, machine, family, graph.steps[step].family)
    return earliest_finish(graph, machine, max(free, graph.machines[machine].free_from), setup)


@inline
def advance_machine(graph: Graph, machine: int, family: int, free: float, step: int) -> float:
    """When it has finished that step, which comes after no other."""
    clock = max(set_up_by(graph, machine, family, free, step), graph.steps[step].release)
    return earliest_finish(graph, machine, clock, graph.processing[step][machine])


@inline
def arrival(graph: Graph, step: int) -> tuple[float, int]:
    """When its release and its predecessors let a step start; and the predecessor that sets this, or NONE."""
    links, time, cause = graph.links[step], graph.steps[step].release, NONE
    for index in range(links.first_predecessor, links.first_successor):
        ready = graph.operations[graph.related[index]].finish + links.min_wait
        if ready >= time:
            time, cause = ready, graph.related[index]
    return time, cause


@inline
def earliest_work(graph: Graph, machine: int, clock: float, duration: float) -> tuple[float, float]:
    """The start and finish of work that may begin at `clock`."""
    data = graph.machines[machine]
    return work_around(graph.downtime, data.first_downtime, data.end_downtime, clock, duration, True)


@inline
def work_around(
    downtime: Vector[Any], first: int, end: int, clock: float, duration: float, may_pause: bool
) -> tuple[float, float]:
    """The same for a range of downtime or of breaks."""
    start, left = clock, duration
    for index in range(first, end):
        stop = downtime[index]
        if stop.end <= clock:
            continue
        if duration == 0 or clock + left <= stop.start + TOLERANCE:
            break
        is_under_way = clock < stop.start or left < duration
        if may_pause and stop.pause and is_under_way:
            left -= max(0.0, stop.start - clock)
        else:
            start, left = stop.end, duration
        clock = stop.end
    return start, clock + left


@inline
def earliest_finish(graph: Graph, machine: int, clock: float, duration: float) -> float:
    if len(graph.downtime) == 0:
        return clock + duration
    return earliest_work(graph, machine, clock, duration)[1]


@inline
def latest_work(graph: Graph, machine: int, clock: float, duration: float) -> tuple[float, float]:
    """The latest start and finish of work that must be done by `clock`."""
    finish, left, data = clock, duration, graph.machines[machine]
    for index in range(data.end_downtime - 1, data.first_downtime - 1, -1):
        stop = graph.downtime[index]
        if stop.start >= clock:
            continue
        if duration == 0 or clock - left >= stop.end - TOLERANCE / 1000:
            break
        is_under_way = clock > stop.end + LEAST_REMAINDER or left < duration
        if stop.pause and is_under_way:
            left -= max(0.0, clock - stop.end)
        else:
            finish, left = stop.start, duration
        clock = stop.start
    return clock - left, finish


@inline
def start_to_finish_from(graph: Graph, machine: int, time: float, duration: float) -> float:
    """The earliest start from which work ends at `time` or later."""
    start, finish = latest_work(graph, machine, time, duration)
    # Where it cannot end just then, a slightly later start carries it past the downtime.
    return start if finish >= time else start + 2 * LEAST_REMAINDER


@inline
def fresh_from(shelf_life: float, delivery: float) -> float:
    """The earliest finish that keeps until the delivery."""
    return delivery - shelf_life


@inline
def fresh_finish(graph: Graph, step: int, delivery: float) -> float:
    """The same for a step, which must also keep until it is used."""
    data = graph.steps[step]
    return fresh_from(data.shelf_life, max(delivery, graph.orders[data.order].used_at))


@inline
def departure_time(vehicle: VehicleData, available: float, ready: float) -> float:
    """For a vehicle that is at the plant when `available`, and orders that are made when `ready`."""
    return max(available, ready) + vehicle.loading


@inline
def latest_ready(vehicle: VehicleData, departure: float) -> float:
    return departure - vehicle.loading


@inline
def leg_time(graph: Graph, vehicle: VehicleData, origin: int, place: int) -> float:
    return graph.travel[vehicle.first_row + origin][place] * vehicle.travel_factor


@inline
def with_parking(graph: Graph, origin: int, place: int, leg: float) -> float:
    """The time from leaving one place until the vehicle is parked at the next."""
    if len(graph.parking) and (leg > 0 or origin < len(graph.has_machine)):
        return leg + graph.parking[place]
    return leg


@inline
def way_time(graph: Graph, vehicle: VehicleData, origin: int, place: int) -> float:
    return with_parking(graph, origin, place, leg_time(graph, vehicle, origin, place))


@inline
def leg_to(graph: Graph, vehicle: VehicleData, stop: Stop) -> float:
    """Its way without the parking."""
    return leg_time(graph, vehicle, stop.origin, stop.place) if len(graph.parking) else stop.way


@inline
def advance_vehicle(order: OrderData, clock: float, span: float) -> float:
    """When `order` is delivered, if its windows are taken as one. The way there from `clock` takes `span`."""
    return max(clock + span, order.earliest)


@inline
def delivery_time(graph: Graph, order: OrderData, clock: float, span: float) -> float:
    """The same, with a wait for its next window."""
    time = advance_vehicle(order, clock, span)
    for index in range(order.first_gap, order.end_gap):
        gap = graph.gaps[index]
        time = max(time, gap.opens) if time > gap.closes + TOLERANCE else time
    return time


@inline
def time_warp(order: OrderData, delivery: float) -> float:
    """By how much a delivery misses its window. A search goes on as if it had been in time."""
    return max(0.0, delivery - order.latest)


@inline
def latest_delivery(order: OrderData, following: float, leg: float) -> float:
    """The latest time that adds no time warp, if the stop after the `leg` must be reached by `following`."""
    return max(min(following - leg - order.unload, order.latest), order.earliest)


@inline
def latest_in_window(graph: Graph, order: OrderData, following: float, leg: float) -> float:
    """The same, and not between two of its windows."""
    time = latest_delivery(order, following, leg)
    for index in range(order.end_gap - 1, order.first_gap - 1, -1):
        gap = graph.gaps[index]
        time = min(time, gap.closes + LEEWAY) if time < gap.opens else time
    return time


@inline
def late_cost(order: OrderData, delivery: float) -> float:
    return order.late_cost * max(0.0, delivery - order.due)


@inline
def delivery_cost(graph: Graph, order: OrderData, delivery: float) -> float:
    cost = order.weight * delivery + late_cost(order, delivery)
    if graph.prices_lateness:
        late = max(0.0, delivery - order.due)
        cost += soft_cost(graph.max_lateness, delivery - order.due)
        cost += graph.weights.late_orders * late / (late + graph.late_softness)
    return cost


@inline
def delay_price(graph: Graph, order: OrderData, delivery: float) -> float:
    """What it costs to deliver a unit of time later."""
    late, price = delivery - order.due, order.weight + order.late_cost * (delivery > order.due)
    if graph.prices_lateness:
        price += soft_slope(graph.max_lateness, late)
        if late > 0:
            price += graph.weights.late_orders * graph.late_softness / (late + graph.late_softness) ** 2
    return price


@inline
def machine_cost(problem: Problem, step: int, machine: int) -> float:
    return problem.machine_costs[step][machine] if len(problem.machine_costs) and machine != NONE else 0.0


@inline
def excess_load(vehicle: VehicleData, load: float) -> float:
    return max(0.0, load - vehicle.capacity)


@inline
def excess_orders(graph: Graph, vehicle: VehicleData, stops: int) -> float:
    """Each order too many counts as an excess load of a usual size."""
    return graph.size_unit * max(0.0, stops - vehicle.max_orders)


@inline
def plant_of(graph: Graph, step: int) -> int:
    """That of its order's vehicle, or the first while the order is on no trip."""
    index = graph.stops[graph.steps[step].order].trip if graph.has_plants else NONE
    return 0 if index == NONE else graph.vehicles[graph.trips[index].vehicle].plant


@inline
def is_at_plant(graph: Graph, step: int, machine: int) -> bool:
    """Whether the machine is at the plant of the step's vehicle. If that cannot make its order, any is."""
    if not graph.has_plants:
        return True
    plant = plant_of(graph, step)
    return graph.has_machine[plant][machine] or not graph.can_make[plant][graph.steps[step].order]


@inline
def quickest_machine(graph: Graph, step: int) -> int:
    return graph.quickest[plant_of(graph, step)][step] if graph.has_plants else graph.steps[step].quickest
