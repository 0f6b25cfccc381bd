"""From a chromosome to the search's state, and back."""

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search.compiling import helper, kernel
from scheddeliv_deap.search.problem import Genes, Problem
from scheddeliv_deap.search.routes import resum
from scheddeliv_deap.search.state import Records, State


def read(problem: Problem, state: State, chromosome: Genes, finish: Floats | None = None) -> Indices:
    """Fill `state`, both its queues and its load table, with the trips in order of departure.

    `finish` says when each order is finished, if not as in the base model. Returns each used trip's vehicle.
    """
    orders, machines = problem.processing.shape
    stops, split = state.stops, orders + machines - 1
    made, machine, turn = groups(chromosome[:split], orders)
    stops["machine"][made], stops["turn"][made] = machine, turn
    state.queues[machine, turn] = made
    state.machines["length"] = np.bincount(machine, minlength=machines)
    work = problem.processing[made, machine]
    if finish is None:
        finish, clock = np.empty(orders), np.cumsum(work)
        finish[made] = clock - (clock - work)[np.arange(orders) - turn]
    stops["finish"] = stops["trial_finish"] = finish

    delivered, vehicle, place = groups(chromosome[split:], orders)
    used, vehicle = np.unique(vehicle, return_inverse=True)
    departure = np.zeros(len(used))
    np.maximum.at(departure, vehicle, finish[delivered])
    ranking = np.argsort(departure, kind="stable")
    trip = np.argsort(ranking)[vehicle]
    state.routes[trip, place] = delivered
    state.trips["length"] = np.bincount(trip, minlength=len(state.trips))
    state.trips["departure"] = 0
    state.trips["departure"][: len(ranking)] = departure[ranking]
    resum_all(problem.travel, state)

    state.load[:] = 0
    np.add.at(state.load, (stops["trip"][made], machine), work)
    np.cumsum(state.load, axis=0, out=state.load)
    return used[ranking]


def groups(layer: Genes, orders: int) -> tuple[Indices, Indices, Indices]:
    """A layer's orders, with the group that each is in and its place there."""
    is_order = layer < orders
    group = np.cumsum(~is_order, dtype=np.int64)[is_order]
    return layer[is_order].astype(np.int64), group, np.arange(orders) - np.searchsorted(group, group)


@kernel
def resum_all(travel: Floats, state: State) -> None:
    for trip in range(len(state.trips)):
        resum(travel, state.stops, state.trips, state.routes, trip)


@kernel
def write(state: State, queued: bool, chromosome: Genes) -> None:
    write_plan(state, queued, chromosome)


@helper
def write_plan(state: State, queued: bool, chromosome: Genes) -> None:
    """Write the plan in `state`. Unless it is `queued`, each machine makes its orders trip by trip."""
    orders, machines = len(state.stops), len(state.machines)
    if not queued:
        for machine in range(machines):
            state.machines[machine].length = 0
        for trip in range(len(state.trips)):
            for order in state.routes[trip, : state.trips[trip].length]:
                record = state.machines[state.stops[order].machine]
                state.queues[state.stops[order].machine, record.length] = order
                record.length += 1
    write_layer(state.queues, state.machines, orders, chromosome[: orders + machines - 1])
    write_layer(state.routes, state.trips, orders, chromosome[orders + machines - 1 :])


@helper
def write_layer(rows: Indices, records: Records, orders: int, layer: Genes) -> None:
    place = 0
    for group in range(len(layer) - orders + 1):
        if group:
            layer[place] = orders + group - 1
            place += 1
        for index in range(records[group].length if group < len(records) else 0):
            layer[place] = rows[group, index]
            place += 1
