"""A plan as the search holds it: routes with running sums, and the production behind them."""

from typing import Any, NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search.problem import Problem

# NumPy's types cannot describe an array of records.
Records = Any
NONE = -1

STOP = np.dtype(
    [
        ("trip", "i8"),
        ("place", "i8"),
        ("machine", "i8"),
        ("turn", "i8"),  # Its place in its machine's queue.
        ("weight", "f8"),
        # Running sums along the route, this stop included. "Back" sums the same legs, driven the other way.
        ("time", "f8"),
        ("weight_sum", "f8"),
        ("latency_sum", "f8"),
        ("back_time", "f8"),
        ("back_latency_sum", "f8"),
        ("finish", "f8"),
        ("trial_finish", "f8"),
    ],
    align=True,
)
TRIP = np.dtype(
    [
        ("length", "i8"),
        ("marked", "i8"),
        ("weight", "f8"),
        ("latency", "f8"),  # Σ weight × driving time.
        ("departure", "f8"),
        ("trial_departure", "f8"),
        ("level", "f8"),
    ],
    align=True,
)
MACHINE = np.dtype([("length", "i8"), ("marked", "i4"), ("shift", "f8", (2,))], align=True)


class Guide(NamedTuple):
    """Where moves look first: each order's nearest orders, and its machines from the quickest on."""

    neighbours: Indices
    quickest: Indices
    # By order and machine: where that machine stands in `quickest`.
    rank: Indices
    # The travel matrix, transposed.
    inbound: Floats


class State(NamedTuple):
    """One plan. Its production is in `load` or in `queues`, depending on how it is being searched."""

    stops: Records
    trips: Records
    machines: Records
    routes: Indices
    # By trip and machine: the work for this trip and all before it.
    load: Floats
    queues: Indices
    # Room for the moves to work in.
    marked: Indices
    spare: Indices


def new_state(problem: Problem, trips: int) -> State:
    """Room for a plan of so many trips."""
    orders, machines = problem.processing.shape
    stops = np.zeros(orders, STOP)
    stops["weight"] = problem.weight
    return State(
        stops=stops,
        trips=np.zeros(trips, TRIP),
        machines=np.zeros(machines, MACHINE),
        routes=np.zeros((trips, orders), np.int64),
        load=np.zeros((trips, machines)),
        queues=np.zeros((machines, orders), np.int64),
        marked=np.zeros(max(orders, machines), np.int64),
        spare=np.zeros((2, orders), np.int64),
    )
