"""What the extended model adds to a plan's state."""

from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search.problem import Genes
from scheddeliv_deap.search.state import NONE, Records, State

# The two kinds of violation: load over a capacity, and time past a window.
OVERLOAD, OVERDUE = 0, 1
# What a trip costs beyond weight × (departure + driving time), penalties included.
BILL = np.dtype(
    [
        ("load", "f8"),
        ("unloading", "f8"),
        ("upkeep", "f8"),  # The vehicle's fixed and travel costs, and its overload.
        ("timing", "f8"),  # Waiting, lateness and missed windows.
        ("slope", "f8"),  # How fast `timing` grows with the departure.
        ("violation", "f8", (2,)),
    ],
    align=True,
)
# Where a move takes an order. With `refit`, it also looks for a new turn on its machine.
ERRAND = np.dtype([("trip", "i8"), ("machine", "i8"), ("refit", "i8")], align=True)


class Drafts(NamedTuple):
    """Room to try a move out in."""

    # By order; the trip is NONE unless the order is among `moved`.
    errands: Records
    moved: Indices
    # By machine: its queue, the length of that, and its column of the load table.
    queues: Indices
    lengths: Indices
    columns: Floats
    # The trips whose route or departure changes.
    touched: Indices


class Best(NamedTuple):
    """The best feasible plan met. Its routes are by trip, and `fleet` says which vehicle drives each."""

    cost: Floats
    chromosome: Genes
    fleet: Indices


class Ledger(NamedTuple):
    bills: Records
    # Each trip's vehicle, then the vehicles that have no trip.
    fleet: Indices
    # The penalty per unit of each violation.
    rates: Floats
    drafts: Drafts
    best: Best


def new_ledger(state: State, fleet: Indices, rates: Floats, chromosome: Genes) -> Ledger:
    orders, machines, trips = len(state.stops), len(state.machines), len(state.trips)
    errands = np.zeros(orders, ERRAND)
    errands["trip"] = NONE
    drafts = Drafts(
        errands=errands,
        moved=np.zeros(orders, np.int64),
        queues=np.zeros((machines, orders), np.int64),
        lengths=np.zeros(machines, np.int64),
        columns=np.zeros((machines, trips)),
        touched=np.zeros(trips, np.int64),
    )
    best = Best(np.full(1, np.inf), chromosome.copy(), fleet.copy())
    return Ledger(np.zeros(trips, BILL), fleet, rates, drafts, best)
