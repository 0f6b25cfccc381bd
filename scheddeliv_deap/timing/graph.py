"""A plan and its times: stops on trips, trips in each vehicle's duty, and operations in each machine's queue.

There are two sets of times. The *relaxed* ones take each order to be made as soon as it could be on its own,
so they depend on one vehicle alone. They bound the cost, and guide insertions. The *actual* ones are the
earliest that keep every rule.
"""

import mmap

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes
from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.structs import Index, Matrix, Record, Short, State, Vector
from scheddeliv_deap.timing.problem import OrderData, Problem

# Where a trip's ready time comes from: its orders' releases, the load table, or the machines' sequences.
RELEASES, LOAD_TABLE, SEQUENCES = range(3)
# Values of `held_by`, besides a step: the trip before, and a shelf life. NONE is a fixed time.
PREDECESSOR, SHELF_LIFE = -2, -3


class Totals(Record):
    """A cost, and the kinds of violation that a search may pass through. Penalties have the same form."""

    cost: float
    excess_load: float
    # The time that vehicles would have to gain to keep their windows and shifts.
    time_warp: float
    # The time by which orders are made too late for their trips, or too early for their shelf lives.
    overdue: float
    # A count of missing skills and roads.
    forbidden: float
    # How many duties and operations have a violation. Unlike the sums, this has no rounding error.
    faults: int


class Stop(Record):
    """An order's delivery. `trip` is NONE while it is unserved."""

    trip: Index
    position: Index
    # The drive to it with the parking, and the place that this starts from.
    way: float
    origin: Index
    # Copies of the order's, so that a pass along a route reads little else.
    place: Index
    unload: float
    weight: float
    # From the departure to the delivery, without waiting.
    elapsed: float
    # The relaxed delivery, and the latest that adds no time warp.
    soonest: float
    latest: float


class TripTimes(Record):
    departure: float
    # Of the last unloading. A break on the way back counts as if it came before that.
    end: float
    cost: float
    time_warp: float
    # What a later departure costs per unit of time, and whether it adds time warp or delays the end.
    slope: float
    adds_warp: bool
    delays_end: bool
    # The position of the first stop at which the vehicle waits, or the trip's length.
    first_wait: int


class Trip(Record):
    """It may be empty, and then `vehicle` may be NONE."""

    stamp: int
    stops_stamp: int
    vehicle: int
    length: int
    # Sums along the route. `latency` is Σ weight × elapsed, and `duration` ends with the last unloading.
    load: float
    excess_load: float
    weight: float
    latency: float
    driving: float
    duration: float
    forbidden: float
    # The drive back, and whether it counts.
    back: float
    returns: bool
    # With a `max_duration`: the work of the vehicle's trips before it.
    work_before: float
    # When its orders are made: relaxed, and actually; and the step that is made last.
    soonest: float
    ready: float
    last_made: int
    relaxed: TripTimes
    actual: TripTimes
    # By when it must be ready and back, to add no time warp.
    deadline: float
    latest_return: float
    # Leaving earlier spoils an order on the way; and the time by which shelf lives are too short even so.
    least_departure: float
    staleness: float
    # What it costs per unit of time to be ready later, and to be back later.
    ready_slope: float
    return_slope: float
    # The level in its soft ready time; see `load_table`.
    level: float
    # What sets its departure; and whether the trip before has done so since it was last reset.
    held_by: int
    was_held: bool
    # Whether its sums and its actual times are out of date, and whether it has been reset.
    is_edited: bool
    is_dirty: bool
    is_reset: bool


class Duty(Record):
    """A vehicle's trips. `used` counts those that are not empty, and `stops` their stops."""

    stamp: int
    trips_stamp: int
    length: int
    used: int
    stops: int
    relaxed: Totals
    actual: Totals
    is_edited: bool
    is_relaxed: bool
    is_dirty: bool


class Workday(Record):
    """More of a duty, for a vehicle that `is_timed_whole`."""

    stamp: int
    # From the relaxed times: the time that it works, and that of the breaks which must fall within; its
    # earliest end and its latest start; by how much it is too long; and its time warp with its breaks.
    work: float
    rest: float
    end: float
    latest_start: float
    least_excess: float
    least_warp: float
    # Actually: its first loading is held until this time, and it is too long by so much even so.
    not_before: float
    excess: float


class Rest(Record):
    """When a break is taken. It is taken on arrival for the visit `before`, unless that would be too late.

    A vehicle's *visits* are its loadings and its unloadings, counted from 0.
    """

    stamp: int
    before: int
    start: float
    end: float
    pause: bool


class Walk(Record):
    """Where a pass along a duty stands: its range of breaks, the first still to come, and the visit."""

    first_break: int
    end_break: int
    pending: int
    visit: int
    # The break for which `may_rest` is being filled in.
    watched: int
    # The results: when the work begins and ends, and how much work that is.
    start: float
    end: float
    work: float


class Clocks(Record):
    """Two times at a stop: with one break still to come, and with it taken. See `break_bounds`."""

    unrested: float
    rested: float
    # Going forwards, that break; going backwards, the one after it.
    index: int


class BreakBounds(Record):
    """The earliest that a vehicle can leave a stop, and the latest that it may arrive."""

    soonest: Clocks
    latest: Clocks


class Operation(Record):
    """A step on its machine. That is NONE while it is not made."""

    stamp: int
    machine: Index
    last_machine: Index
    # It is kept only with `has_steps`.
    start: float
    # A trip does not wait past its deadline, and `overdue` is the time by which the finish is later.
    finish: float
    overdue: float
    # The earliest start and finish that keep its shelf life, and the `max_wait` of the steps after it.
    not_before: float
    least_finish: float
    # By how much those limits are too short, where no times can keep them. That is overdue too.
    staleness: float
    # What sets its finish, and its least finish, if the two are a constant apart.
    held_by: Index
    delayed_by: Index
    # Whether it shares a batch with the step before it.
    joins: bool
    # Since it was last reset: whether actual times have set its least finish; whether its machine, and one of
    # its predecessors, has set its start; and whether it has set its trip's departure.
    is_delayed: bool
    was_held: bool
    has_awaited_step: bool
    has_held_trip: bool
    is_dirty: bool
    is_reset: bool


class Queue(Record):
    """A machine's operations. So many are `dirty`, and none of them before the position `first_dirty`."""

    stamp: int
    sequence_stamp: int
    length: int
    dirty: int
    first_dirty: int
    change_cost: float


class Transfer(Record):
    """An order that an edit has taken from its trip and machine, with those that it gets."""

    order: int
    from_trip: int
    from_machine: int
    trip: int
    machine: int
    # For a move to sort by.
    key: float


class SoftMaximum(Record):
    """Each value costs price × (value − level)₊²; see `maxima`."""

    price: float
    level: float


class Stack(State):
    items: Vector[int]
    count: int


class Graph(Problem):
    production: int
    softness: float
    # Whether a vehicle that misses a window goes on as if it had not.
    warps: bool
    most_rounds: int
    # Whether the edits will be undone if they break a rule, so that timing may stop at the first.
    stops_at_fault: bool
    stops: Vector[Stop]
    trips: Vector[Trip]
    duties: Vector[Duty]
    workdays: Vector[Workday]
    rests: Vector[Rest]
    # With breaks: by order, and after those by trip, for leaving the plant and for coming back.
    break_bounds: Vector[BreakBounds]
    # With `has_loads`: by trip, its sizes in each unit, and then its pickups.
    trip_loads: Matrix[float]
    operations: Vector[Operation]
    queues: Vector[Queue]
    # Each trip's orders, each duty's trips and each queue's steps; and by step, its position there.
    routes: Matrix[Short]
    duty_trips: Matrix[Short]
    sequences: Matrix[Short]
    positions: Vector[Short]
    # With `has_steps`: the order in which steps are timed, and each step's place in that; see `ranking`.
    ranking: Vector[Short]
    ranks: Vector[Short]
    ranking_stamp: int
    # By trip and machine: when the machine is done with this trip and all before it.
    load: Matrix[float]
    penalties: Totals
    # The objective's terms, as `levels` prices them. A late order costs half its weight at `late_softness`.
    makespan: SoftMaximum
    last_delivery: SoftMaximum
    last_return: SoftMaximum
    max_lateness: SoftMaximum
    late_softness: float
    prices_lateness: bool
    # Of the committed plan, and what the edits since then add.
    actual: Totals
    relaxed: Totals
    actual_change: Totals
    relaxed_change: Totals

    # The edits since the last commit. A record with this `stamp` is in the journal.
    stamp: int
    journal: Stack
    transfers: Vector[Transfer]
    transferred: int
    edited_trips: Stack
    edited_machines: Stack
    # The steps that are taken off their machines.
    unplaced: Stack
    # What is left to relax, to reset and to time; and the trips whose shelf lives are left to check.
    edited_vehicles: Stack
    relaxed_vehicles: Stack
    reset_steps: Stack
    dirty_vehicles: Stack
    dirty_machines: Stack
    unchecked_trips: Stack
    # With `has_steps`, these take the place of `dirty_machines`: how many, and none has a lower rank.
    dirty_steps: int
    first_dirty: int

    # Scratch space: by order, its delivery as last timed; by step, the last search for a cycle that met it;
    # steps that change ranks; by machine, how many of its steps are ranked;
    # the values of a soft maximum; and for the load table, by trip and machine, by machine, and by trip.
    deliveries: Vector[float]
    times: TripTimes
    visits: Vector[int]
    visit: int
    moved_steps: Vector[Short]
    ranked: Vector[int]
    level_values: Vector[float]
    load_steps: Matrix[float]
    load_shifts: Vector[float]
    is_loaded: Vector[bool]
    loaded_machines: Stack
    trial_ready: Vector[float]
    first_row: int
    end_row: int
    # More of it, for breaks: a loading or a return, in the form of a stop; and by visit, whether it waits.
    plant_visit: OrderData
    walk: Walk
    clocks: Clocks
    may_rest: Vector[bool]


# A delay passes through each trip once. Work that pauses for downtime can take many small steps more.
ROUNDS_FOR_PAUSES = 200
# So can a trip that is held for a break or for a `max_duration`.
ROUNDS_FOR_WORKDAYS = 12


def new_graph(problem: Problem, trips: int, production: int = SEQUENCES) -> Graph:
    """Room for a plan of so many trips."""
    orders, steps = len(problem.orders), len(problem.steps)
    vehicles, machines = len(problem.vehicles), len(problem.machines)
    rows = trips if production == LOAD_TABLE else 0
    duty_length = min(trips, int(problem.vehicles["max_trips"].max())) + 1
    # A record is in the journal once, and a stop twice at most. Each is allowed six more words: its
    # address and size, and its share of the entry for its route, duty or queue. The ranking comes on top.
    entries: tuple[tuple[type[Record], int], ...] = (
        (Stop, 2 * orders),
        (Trip, trips),
        (Duty, vehicles),
        (Operation, steps),
        (Queue, machines),
    )
    breaks, bounds = len(problem.breaks), (orders + trips) * (len(problem.breaks) > 0)
    entries += (Workday, vehicles), (Rest, breaks), (BreakBounds, 2 * bounds)
    units = 2 * problem.sizes[:].shape[1]
    words = (
        (units + 2) * trips
        + sum((kind.dtype.itemsize // 8 + 6) * count for kind, count in entries)
        + steps
        + 6
    )
    # A delay that takes a delivery to its next window starts another.
    further_rounds = len(problem.gaps) + ROUNDS_FOR_PAUSES * problem.downtime["pause"].any()
    further_rounds += ROUNDS_FOR_WORKDAYS * problem.vehicles["is_timed_whole"].any()
    return Graph(
        **{name: getattr(problem, name) for name in Problem.fields},
        production=production,
        most_rounds=2 + 2 * len(problem.downtime) + further_rounds,
        stops=Stop.zeros(orders),
        trips=Trip.zeros(trips),
        duties=Duty.zeros(vehicles),
        workdays=Workday.zeros(vehicles),
        rests=Rest.zeros(breaks),
        break_bounds=BreakBounds.zeros(bounds),
        trip_loads=np.zeros((trips, units)),
        may_rest=np.zeros(bounds, bool),
        operations=Operation.zeros(steps),
        queues=Queue.zeros(machines),
        routes=_routes(trips, orders),
        duty_trips=np.zeros((vehicles, duty_length), GENE),
        sequences=np.zeros((machines, steps), GENE),
        positions=np.zeros(steps, GENE),
        ranking=np.zeros(steps, GENE),
        ranks=np.zeros(steps, GENE),
        load=np.zeros((rows, machines)),
        journal=new_stack(words),
        transfers=Transfer.zeros(orders + 1),
        edited_trips=new_stack(trips),
        edited_machines=new_stack(machines),
        unplaced=new_stack(2 * steps),
        edited_vehicles=new_stack(vehicles),
        relaxed_vehicles=new_stack(vehicles),
        reset_steps=new_stack(steps),
        dirty_vehicles=new_stack(vehicles),
        dirty_machines=new_stack(machines),
        unchecked_trips=new_stack(trips),
        moved_steps=np.zeros(steps, GENE),
        ranked=np.zeros(machines, np.int64),
        deliveries=np.zeros(orders),
        visits=np.zeros(steps, np.int64),
        level_values=np.zeros(orders + 1),
        load_steps=np.zeros((rows, machines)),
        load_shifts=np.zeros(machines),
        is_loaded=np.zeros(machines, bool),
        loaded_machines=new_stack(machines),
        trial_ready=np.zeros(rows),
    )


def _routes(trips: int, orders: int) -> Genes:
    """Most of each row is never used. NumPy would ask for huge pages, which make all of it take memory."""
    memory = mmap.mmap(-1, trips * orders * np.dtype(GENE).itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(memory, GENE).reshape(trips, orders)


def new_stack(size: int) -> Stack:
    return Stack(items=np.empty(size, np.int64))


@inline
def push(stack: Stack, item: int) -> None:
    stack.items[stack.count] = item
    stack.count += 1


@inline
def pop(stack: Stack) -> int:
    stack.count -= 1
    return stack.items[stack.count]


@inline
def add(totals: Totals, other: Totals, sign: int) -> None:
    totals.cost += sign * other.cost
    totals.excess_load += sign * other.excess_load
    totals.time_warp += sign * other.time_warp
    totals.overdue += sign * other.overdue
    totals.forbidden += sign * other.forbidden
    totals.faults += sign * other.faults


@inline
def clear(totals: Totals) -> None:
    totals.cost = totals.excess_load = totals.time_warp = totals.overdue = totals.forbidden = 0.0
    totals.faults = 0


@inline
def penalised(graph: Graph, totals: Totals) -> float:
    penalties = graph.penalties
    cost = totals.cost + penalties.excess_load * totals.excess_load + penalties.time_warp * totals.time_warp
    return cost + penalties.overdue * totals.overdue + penalties.forbidden * totals.forbidden


@inline
def is_abandoned(graph: Graph) -> bool:
    return graph.stops_at_fault and graph.actual_change.faults > 0
