"""Timing a vehicle's trips together: where its breaks go, and how late it starts for its `max_duration`.

Once each break has its visit, the earliest times are the cheapest. A break gains from being taken before it
must be only where the vehicle waits. So each such visit is tried, one break at a time.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.timing.advance import departure_time, late_cost, latest_ready, time_warp
from scheddeliv_deap.timing.break_bounds import bound_backwards, bound_forwards
from scheddeliv_deap.timing.breaks import arrival_time, begin_visit, begin_walk, plant_visit, rest_between
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.journal import keep
from scheddeliv_deap.timing.machines import ROUNDING
from scheddeliv_deap.timing.problem import LEEWAY, NEVER, NONE, VehicleData
from scheddeliv_deap.timing.trips import drive, last_used, made_by, time_stops

# A value of `Rest.before`, for a break that is taken only when it must be.
LAST_VISIT = 1 << 30
# A later start has to be repeated where it makes a stop miss one of its windows.
MOST_DELAYS = 50
# How good a timing is: its violation, then its cost, and then the sum of its times.
Rank = tuple[float, float, float]


@routine
def relax_workday(graph: Graph, vehicle: int) -> None:
    """After the relaxed times of its trips, which know no breaks."""
    duty, data, workday = graph.duties[vehicle], graph.vehicles[vehicle], graph.workdays[vehicle]
    keep(graph, workday)
    workday.work = workday.rest = workday.end = workday.least_warp = 0.0
    if data.first_break < data.end_break:
        bound_forwards(graph, vehicle)
        bound_backwards(graph, vehicle)
    workday.latest_start = NEVER
    for position in range(duty.length):
        trip = graph.trips[graph.duty_trips[vehicle][position]]
        keep(graph, trip)
        trip.work_before, back = workday.work, trip.back * trip.returns
        if trip.length:
            workday.work += data.loading + trip.duration + back
            workday.end = (
                max(workday.end, trip.relaxed.end + back)
                if workday.least_warp == 0
                else trip.relaxed.end + back
            )
            workday.latest_start = min(workday.latest_start, trip.deadline - trip.work_before)
    for index in range(data.first_break, data.end_break):
        rest = graph.breaks[index]
        if (
            rest.earliest + rest.duration > workday.latest_start
            and rest.latest + rest.duration <= workday.end
        ):
            workday.rest += rest.duration
    workday.least_excess = excess_duration(
        data, workday.work + workday.rest, workday.latest_start, workday.end
    )


@inline
def excess_duration(vehicle: VehicleData, work: float, latest_start: float, end: float) -> float:
    """Of a day with so much `work`, that can neither start later nor end earlier."""
    return max(0.0, max(work, end - latest_start) - vehicle.max_duration)


@routine
def time_workday(graph: Graph, vehicle: int) -> None:
    """Choose its breaks, and leave the actual times that they give. Its trips must be in the journal."""
    data, visits = graph.vehicles[vehicle], 0
    keep(graph, graph.workdays[vehicle])
    for index in range(data.first_break, data.end_break):
        keep(graph, graph.rests[index])
        graph.rests[index].before = LAST_VISIT
    count = data.end_break - data.first_break
    for position in range(graph.duties[vehicle].length):
        length = graph.trips[graph.duty_trips[vehicle][position]].length
        visits += length + (length > 0)
    if count == 0 or visits == 0:
        time_held(graph, vehicle)
        return
    # With several, each is chosen twice, since its best visit can depend on the later ones.
    for turn in range(count if count == 1 else 2 * count):
        choose_visit(graph, vehicle, data.first_break + turn % count, visits)


@inline
def choose_visit(graph: Graph, vehicle: int, index: int, visits: int) -> None:
    rest, may_rest = graph.rests[index], graph.may_rest
    for visit in range(visits):
        may_rest[visit] = False
    rest.before, graph.walk.watched = LAST_VISIT, index
    time_held(graph, vehicle)
    best, least, graph.walk.watched = LAST_VISIT, rank_of(graph, vehicle), NONE
    # To a search, all timings that keep the rules are alike if time neither costs nor spoils anything.
    if least[0] == 0 and graph.warps and not graph.has_time_costs and not graph.has_shelf_lives:
        return
    # A break before the first loading does not count in the duration.
    may_rest[0] |= graph.vehicles[vehicle].max_duration < NEVER
    for visit in range(visits):
        if may_rest[visit]:
            rest.before = visit
            time_held(graph, vehicle)
            rank = rank_of(graph, vehicle)
            if is_better(rank, least):
                best, least = visit, rank
    if rest.before != best:
        rest.before = best
        time_held(graph, vehicle)


@inline
def is_better(one: Rank, other: Rank) -> bool:
    if abs(one[0] - other[0]) > ROUNDING or (one[0] == 0) != (other[0] == 0):
        return one[0] < other[0]
    return one[1] < other[1] if abs(one[1] - other[1]) > 1e-12 * other[1] else one[2] < other[2] - LEEWAY


@routine
def time_held(graph: Graph, vehicle: int) -> None:
    """Time the duty, and start it later for as long as it is too long and has waits to lose."""
    data, workday, walk = graph.vehicles[vehicle], graph.workdays[vehicle], graph.walk
    workday.not_before = 0.0
    for attempt in range(MOST_DELAYS, -1, -1):
        deadline = walk_duty(graph, vehicle)
        workday.excess = excess_duration(data, 0.0, walk.start, walk.end)
        waits = walk.end - walk.start - walk.work - rest_between(graph, data, walk.start, walk.end)
        wanted = min(walk.start + min(workday.excess + LEEWAY, waits), deadline)
        if workday.excess == 0 or wanted <= walk.start + ROUNDING or attempt == 0:
            return
        workday.not_before = wanted


@routine
def walk_duty(graph: Graph, vehicle: int) -> float:
    """One pass, from the workday's `not_before`. Returns the deadline of the first trip."""
    data, row, walk = graph.vehicles[vehicle], graph.duty_trips[vehicle], graph.walk
    last, has_breaks = last_used(graph, vehicle), data.first_break < data.end_break
    begin_walk(graph, data)
    # A break may be taken before the shift, so the vehicle counts as free from the very start.
    ready, deadline = max(data.shift_start, graph.workdays[vehicle].not_before), NEVER
    walk.start = walk.end = walk.work = 0.0
    for position in range(last + 1):
        trip, times = graph.trips[row[position]], graph.trips[row[position]].actual
        if trip.length == 0:
            continue
        is_first, back = walk.visit == 0, trip.back if graph.returns or position < last else 0.0
        loading = plant_visit(graph, max(ready, made_by(graph, trip)), NEVER, data.loading)
        # A delivery that takes no time at all may be made during a break.
        takes_time = data.loading + graph.stops[graph.routes[row[position]][0]].elapsed > 0
        is_held = takes_time or (is_first and data.max_duration < NEVER)
        times.departure = departure_time(data, begin_visit(graph, loading, walk.end, is_held), 0.0)
        if is_first:
            walk.start, deadline = latest_ready(data, times.departure), trip.deadline
        if has_breaks:
            time_stops(graph, row[position], times, False, True)
            times.end += arrival_time(graph, times.end, back) - (times.end + back)
        else:
            drive(graph, row[position], times)
        walk.end, walk.work = times.end + back, walk.work + data.loading + trip.duration + back
    return deadline


@inline
def rank_of(graph: Graph, vehicle: int) -> Rank:
    """Of the latest pass. The objective's maxima count as if this vehicle set them."""
    weights, end = graph.weights, graph.walk.end
    violation = graph.workdays[vehicle].excess + max(0.0, end - graph.vehicles[vehicle].shift_end)
    cost = times = delivery = lateness = 0.0
    for number in range(graph.duties[vehicle].length):
        index = graph.duty_trips[vehicle][number]
        violation += graph.trips[index].actual.time_warp * (graph.trips[index].length > 0)
        for position in range(graph.trips[index].length):
            order = graph.orders[graph.routes[index][position]]
            delivery = graph.deliveries[graph.routes[index][position]]
            cost += order.weight * delivery + late_cost(order, delivery)
            cost += weights.late_orders * (delivery - order.due > TOLERANCE)
            violation, lateness = violation + time_warp(order, delivery), max(lateness, delivery - order.due)
            times += delivery
    cost += weights.last_delivery * delivery + weights.last_return * end + weights.max_lateness * lateness
    return violation, cost, times + end
