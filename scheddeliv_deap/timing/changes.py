"""The cost of how a plan differs from the one that a replanning sets out from.

A step on another machine, or an order on another vehicle, is a change. So is each break in the former order
of those that stayed, and each cut or join of their trips, at the higher change cost of the two beside it.
New orders, and those gone, are no change.
"""

from scheddeliv_deap.compiled.decorators import routine
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NONE


@routine
def queue_change_cost(graph: Graph, machine: int) -> float:
    cost, last_position, last_cost = 0.0, NONE, 0.0
    for position in range(graph.queues[machine].length):
        former = graph.former_steps[graph.sequences[machine][position]]
        if former.machine == machine:
            cost += (last_position > former.position) * max(last_cost, former.change_cost)
            last_position, last_cost = former.position, former.change_cost
        elif former.machine != NONE:
            cost += former.change_cost
    return cost


@routine
def duty_change_cost(graph: Graph, vehicle: int) -> float:
    cost, last_trip, last_stop, last_cost = 0.0, NONE, NONE, 0.0
    for number in range(graph.duties[vehicle].length):
        index, shares_trip = graph.duty_trips[vehicle][number], False
        for position in range(graph.trips[index].length):
            former = graph.former[graph.routes[index][position]]
            if former.vehicle != vehicle:
                cost += (former.vehicle != NONE) * former.change_cost
                continue
            if shares_trip:
                is_changed = last_trip != former.trip or last_stop > former.stop
            else:
                is_changed = last_trip >= former.trip
            cost += is_changed * max(last_cost, former.change_cost)
            last_trip, last_stop, last_cost, shares_trip = former.trip, former.stop, former.change_cost, True
    return cost
