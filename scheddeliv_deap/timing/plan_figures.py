"""A plan's figures as a user's objective sees them."""

import math
from collections import namedtuple
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.compiled.decorators import routine
from scheddeliv_deap.compiled.structs import State, Vector
from scheddeliv_deap.model.cost_parts import CostParts, cost_parts
from scheddeliv_deap.timing.advance import latest_work
from scheddeliv_deap.timing.figures import Figures
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NEVER, NONE, Problem

# Programs unpack these eight, so later figures are attributes alone.
_Items = namedtuple("_Items", "cost parts makespan driving finishes departures deliveries violation")


class PlanFigures(_Items):
    """What `toolbox.measure` returns, and what an objective of your own is given: the figures of a plan.

    Times are the earliest that keep the rules. An array has an item for each of `instance.orders`, unless it
    says otherwise. For an unserved order, that is NaN or the index −1. As a tuple, it has the first eight.

    Attributes:
        cost: The plan's cost, without any penalty.
        parts: What the cost is made of.
        makespan: When the last order is made.
        driving: The time that all vehicles drive.
        finishes: When each order is made.
        departures: When each order leaves the plant.
        deliveries: When each order is delivered.
        violation: How far the plan is from keeping every rule, or 0 if it does. An excess of one typical
            order's size or time counts as 1.
        starts: When its making begins, after any set-up.
        machines: The index of the machine that finishes it.
        vehicles: The index of its vehicle.
        trips: The index of its trip among the plan's `routes`.
        ends: For each vehicle, when its work ends, or 0 if it has none.
        step_starts: For each step, order by order, when it begins. An order without `steps` is one.
        step_finishes: For each step, when it ends.
        step_machines: For each step, the index of its machine.
    """

    cost: float
    parts: CostParts
    makespan: float
    driving: float
    finishes: Floats
    departures: Floats
    deliveries: Floats
    violation: float
    starts: Floats
    machines: NDArray[np.int64]
    vehicles: NDArray[np.int64]
    trips: NDArray[np.int64]
    ends: Floats
    step_starts: Floats
    step_finishes: Floats
    step_machines: NDArray[np.int64]

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return self.violation == 0

    def _replace(self, **changes: Any) -> Self:
        other = super()._replace(**{name: changes.pop(name) for name in self._fields if name in changes})
        vars(other).update(vars(self) | changes)
        return other


class PlanArrays(State):
    """The memory behind them."""

    figures: Figures
    finishes: Vector[float]
    departures: Vector[float]
    deliveries: Vector[float]
    starts: Vector[float]
    machines: Vector[int]
    vehicles: Vector[int]
    trips: Vector[int]
    ends: Vector[float]
    step_starts: Vector[float]
    step_finishes: Vector[float]
    step_machines: Vector[int]
    # Compiled code cannot name it.
    nan: float
    # What an objective has made of them.
    values: Vector[float]


ARRAYS = [name for name in PlanArrays.fields if name in PlanFigures.__annotations__]


def new_arrays(problem: Problem, objectives: int = 0) -> PlanArrays:
    arrays = PlanArrays(nan=math.nan, values=np.zeros(objectives))
    for name in ARRAYS:
        if name.startswith("step_"):
            count = len(problem.steps)
        else:
            count = len(problem.vehicles if name == "ends" else problem.orders)
        setattr(arrays, name, np.zeros(count, PlanArrays.fields[name].layout[0]))  # type: ignore[index]
    return arrays


def figures_in(arrays: PlanArrays) -> PlanFigures:
    """A copy."""
    record: Any = arrays.figures
    sums = dict(zip(Figures.fields, record.item(), strict=True))
    copies = {name: getattr(arrays, name).copy() for name in ARRAYS}
    parts = ("delivery", "lateness", "fixed", "driving_cost", "skipped", "terms_cost")
    figures = PlanFigures(
        cost=sums["cost"],
        parts=cost_parts(*map(sums.__getitem__, parts)),
        makespan=float(record["terms"]["makespan"]),
        driving=sums["driving"],
        violation=sums["violation"],
        **{name: copies.pop(name) for name in ("finishes", "departures", "deliveries")},
    )
    vars(figures).update(copies)
    return figures


@routine
def fill_arrays(graph: Graph, arrays: PlanArrays) -> None:
    """From the actual times and `graph.deliveries`. The machines' sequences must be kept."""
    number = 0
    for vehicle in range(len(graph.duties)):
        arrays.ends[vehicle] = 0.0
        for place in range(graph.duties[vehicle].length):
            index = graph.duty_trips[vehicle][place]
            trip = graph.trips[index]
            for position in range(trip.length):
                order = graph.routes[index][position]
                arrays.vehicles[order], arrays.trips[order] = vehicle, number
                arrays.departures[order] = trip.actual.departure
                arrays.deliveries[order] = graph.deliveries[order]
            if trip.length:
                arrays.ends[vehicle], number = trip.actual.end + trip.back * graph.returns, number + 1
    for order in range(len(graph.orders)):
        steps = range(graph.orders[order].first_step, graph.orders[order].end_step)
        if graph.stops[order].trip == NONE:
            arrays.machines[order] = arrays.vehicles[order] = arrays.trips[order] = NONE
            arrays.starts[order] = arrays.finishes[order] = arrays.nan
            arrays.departures[order] = arrays.deliveries[order] = arrays.nan
            for step in steps:
                arrays.step_starts[step] = arrays.step_finishes[step] = arrays.nan
                arrays.step_machines[step] = NONE
            continue
        first, last = NEVER, 0.0
        for step in steps:
            machine, finish = graph.operations[step].machine, graph.operations[step].finish
            start = graph.operations[step].start
            if not graph.has_steps:
                start, _ = latest_work(graph, machine, finish, graph.processing[step][machine])
            arrays.step_starts[step] = start
            arrays.step_finishes[step] = finish
            arrays.step_machines[step] = machine
            if finish >= last:
                arrays.machines[order] = machine
            first, last = min(first, start), max(last, finish)
        arrays.starts[order], arrays.finishes[order] = first, last
