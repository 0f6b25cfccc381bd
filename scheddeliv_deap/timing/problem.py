"""An instance as the arrays that compiled code reads.

Places, orders, steps, machines and vehicles each count from 0. An order is delivered at a place, and made in
a range of steps. The plants are the first places.
"""

from scheddeliv_deap.compiled.structs import Index, Matrix, Record, Short, State, Vector
from scheddeliv_deap.model.downtime import TOLERANCE

NONE = -1
# It stands for "no limit", and for the time on a machine that cannot do a step. It is finite, since compiled
# code assumes that there is no NaN.
NEVER = 1e100
# The family of an idle machine, and that of all steps which no set-up names.
START, UNNAMED = 0, 1
# Limits get half of the plain pricing's tolerance, so that it accepts whatever compiled code does.
LEEWAY = TOLERANCE / 2


class OrderData(Record):
    place: int
    weight: float
    # In the first unit; see `sizes`.
    size: float
    unload: float
    # Of its first and its last window. Between those lies a range of `gaps`.
    earliest: float
    latest: float
    first_gap: Index
    end_gap: Index
    due: float
    late_cost: float
    # No plan has it made earlier. NEVER or more if it cannot be made.
    soonest: float
    # The longest from when it is made until its delivery that its steps allow.
    shelf_life: float
    used_at: float
    first_step: Index
    end_step: Index
    # Its row of `can_carry`.
    kind: int
    skip_cost: float
    is_optional: bool


class Gap(Record):
    """From one of an order's windows to the next."""

    closes: float
    opens: float


class StepData(Record):
    order: int
    family: int
    release: float
    shelf_life: float
    quickest: int


class StepLinks(Record):
    """What ties a step to others."""

    # In `related`, its predecessors come first, and then its successors.
    first_predecessor: Index
    first_successor: Index
    end_successor: Index
    # Steps can share a batch if they have the same.
    batch_family: Index
    load: float
    min_wait: float
    max_wait: float
    latest_start: float
    # On its quickest machine; and the least from its end until its order is made.
    least_time: float
    least_tail: float


class VehicleData(Record):
    plant: int
    capacity: float
    fixed_cost: float
    travel_cost: float
    loading: float
    shift_start: float
    shift_end: float
    max_trips: int
    # The row of `travel` at which its own times begin, and what they are multiplied by.
    first_row: int
    travel_factor: float
    max_orders: float
    max_duration: float
    # A range of `breaks`, in the order of their latest starts.
    first_break: int
    end_break: int
    # Whether it has breaks or a `max_duration`, so that all of its trips must be timed together.
    is_timed_whole: bool


class BreakData(Record):
    earliest: float
    latest: float
    duration: float
    # Its place among its vehicle's breaks in the instance.
    number: int


class MachineData(Record):
    free_from: float
    makes_batches: bool
    # The end of its last downtime during which work pauses.
    pauses_until: float
    batch_capacity: float
    first_downtime: int
    end_downtime: int


class DowntimeData(Record):
    start: float
    end: float
    pause: bool


class Former(Record):
    """Where an order is in the plan that a replanning sets out from, or NONE; and what a change costs."""

    vehicle: int
    trip: int
    stop: int
    change_cost: float


class FormerStep(Record):
    """The same for a step. Those of one batch have the same position."""

    machine: int
    position: int
    change_cost: float


class Terms(Record):
    """A number for each term of the objective."""

    makespan: float
    last_delivery: float
    last_return: float
    max_lateness: float
    late_orders: float


class Problem(State):
    orders: Vector[OrderData]
    steps: Vector[StepData]
    links: Vector[StepLinks]
    related: Vector[Short]
    vehicles: Vector[VehicleData]
    machines: Vector[MachineData]
    downtime: Vector[DowntimeData]
    # By step and machine.
    processing: Matrix[float]
    # The same for what a step costs there, which only a guide's prices have. Otherwise it has no rows.
    machine_costs: Matrix[float]
    # From place to place. The rows of each further profile follow.
    travel: Matrix[float]
    # By place. It is empty if nobody parks.
    parking: Vector[float]
    gaps: Vector[Gap]
    breaks: Vector[BreakData]
    # By order or by vehicle, and by unit. Units are scaled so that a usual order is alike in all.
    sizes: Matrix[float]
    pickups: Matrix[float]
    capacities: Matrix[float]
    # By plant: whether it has each machine; whether it can make each order; and each step's quickest machine.
    has_machine: Matrix[bool]
    can_make: Matrix[bool]
    quickest: Matrix[Short]
    # By machine, and by the family before × `families` + the family after.
    setups: Matrix[float]
    families: int
    # By kind of order and vehicle: whether that has the skills, and a plant that can make the order.
    can_carry: Matrix[bool]
    # The steps by release, which is the best sequence where making takes no time.
    by_release: Vector[Short]
    # The length of the machine layer; see `layers`.
    split: int
    former: Vector[Former]
    former_steps: Vector[FormerStep]
    # The highest of theirs.
    change_cost: float
    # The terms' weights, and the values from which they count.
    weights: Terms
    reached: Terms
    has_terms: bool
    # The overload, and the time past a window, that each count as a violation of 1.
    size_unit: float
    time_unit: float
    # The time that `travel` gives a leg which has no road.
    no_road: float
    # Whether a vehicle's last drive back counts.
    returns: bool
    # Whether steps wait for steps on other machines, or share batches.
    has_steps: bool
    has_batches: bool
    has_shelf_lives: bool
    has_max_waits: bool
    # Whether either of those two can make a step start later than it could.
    has_delays: bool
    has_reloads: bool
    has_optional_orders: bool
    # Whether some vehicle's plant lacks some machine.
    has_plants: bool
    # Whether vehicles differ in their times for a leg; and in those or in their plants.
    has_own_speeds: bool
    has_own_legs: bool
    # Whether a trip's load takes more than one sum: with several units, or with pickups.
    has_loads: bool
    has_pickups: bool
    # Whether it has none of format 3's rules for delivery. The hottest loops are compiled without those too.
    is_plain: bool
    # Whether any window or shift closes.
    has_deadlines: bool
    # Whether the cost depends on when orders are delivered.
    has_time_costs: bool
    # Whether a trip must be timed stop by stop. Otherwise its cost is linear in its departure.
    is_timed: bool
