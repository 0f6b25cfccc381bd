"""A plan as the search holds it: routes with running sums, and the production behind them."""

from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices, Orders, Records
from scheddeliv_deap.search.data import NONE, ProblemData
from scheddeliv_deap.search.penalties import VIOLATIONS

# An order's place in the plan.
VISIT = np.dtype(
    [
        ("trip", "i8"),
        ("position", "i8"),
        ("machine", "i8"),
        ("slot", "i8"),  # Its position in its machine's sequence.
        ("weight", "f8"),
        ("unload", "f8"),
        # Running sums along the route, without waiting. `time` is the arrival; the rest include this stop.
        ("time", "f8"),
        ("weight_sum", "f8"),
        ("latency_sum", "f8"),
        ("distance", "f8"),
        # The same legs, driven the other way.
        ("back_time", "f8"),
        ("back_latency_sum", "f8"),
        ("load_sum", "f8"),
        ("size", "f8"),
        # The window segments from the depot through this stop, and from this stop on.
        ("head", "f8", (4,)),
        ("tail", "f8", (4,)),
        # Where sequences are kept. `idle` is how long the machine has waited for releases so far.
        ("finish", "f8"),
        ("idle", "f8"),
        # What it costs to finish a unit of time later: this order, and all from it on.
        ("urgency", "f8"),
        ("urgency_sum", "f8"),
        # Equal to `finish` and `trip`, except while a proposal is being priced.
        ("trial_finish", "f8"),
        ("trial_trip", "i8"),
    ],
    align=True,
)
TRIP = np.dtype(
    [
        ("length", "i8"),
        ("weight", "f8"),
        ("departure", "f8"),
        ("trial_departure", "f8"),
        ("level", "f8"),  # Of its soft departure.
        ("work_price", "f8"),  # What a unit of work costs in its row of the load table, if spread evenly.
        ("route_cost", "f8"),  # Σ weight × time on the road, and the vehicle's costs.
        ("load", "f8"),
        ("delay_cost", "f8"),  # Of waiting and lateness.
        ("delay_slope", "f8"),  # How fast that grows with the departure.
        ("least_warp", "f8"),
        ("latest_departure", "f8"),  # After which the time warp grows.
        ("violations", "f8", (VIOLATIONS,)),
        ("draft", "i8"),  # Its draft while a proposal reroutes it, or else NONE.
        ("is_touched", "i8"),
    ],
    align=True,
)
MACHINE = np.dtype(
    [
        ("length", "i8"),
        # While a proposal is being priced.
        ("is_marked", "i8"),
        ("shift", "f8"),
        ("draft_length", "i8"),
        ("first_change", "i8"),
    ],
    align=True,
)


class Solution(NamedTuple):
    """A trip is a row of `routes` and of `load`, and may be empty."""

    visits: Records
    trips: Records
    routes: Orders
    # Each trip's vehicle, then the vehicles that have no trip.
    fleet: Indices
    machines: Records
    sequences: Orders
    # The load table. By trip and machine: when the machine is done with this trip and all before it.
    load: Floats
    # The weight of each kind of violation.
    penalties: Floats


class Assignment(NamedTuple):
    """A plan as it enters and leaves the search."""

    # All orders, so that each machine's come in the order of making; and by order, its machine.
    made: Indices
    machine: Indices
    # The same for vehicles.
    delivered: Indices
    vehicle: Indices


def new_solution(data: ProblemData, trips: int, vehicles: int) -> Solution:
    """Room for a plan of so many trips."""
    orders, machines = data.processing.shape
    visits, records = np.zeros(orders, VISIT), np.zeros(trips, TRIP)
    for name in ("weight", "unload", "size"):
        visits[name] = data.orders[name]
    records["draft"] = NONE
    return Solution(
        visits=visits,
        trips=records,
        routes=np.zeros((trips, orders), np.uint16),
        fleet=np.arange(vehicles, dtype=np.int64),
        machines=np.zeros(machines, MACHINE),
        sequences=np.zeros((machines, orders), np.uint16),
        load=np.zeros((trips, machines)),
        penalties=np.zeros(VIOLATIONS),
    )
