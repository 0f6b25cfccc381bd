"""Counting how a plan differs from the one that a replanning sets out from.

A step on another machine, or an order on another vehicle, is a change. So is each break in the former order
of those that stayed, and each cut or join of their trips. New orders, and those gone, are no change.
"""

from scheddeliv_deap.compiled.decorators import routine
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NONE


@routine
def queue_changes(graph: Graph, machine: int) -> int:
    changes, last_position = 0, NONE
    for position in range(graph.queues[machine].length):
        former = graph.former_steps[graph.sequences[machine][position]]
        if former.machine == machine:
            changes, last_position = changes + (last_position > former.position), former.position
        else:
            changes += former.machine != NONE
    return changes


@routine
def duty_changes(graph: Graph, vehicle: int) -> int:
    changes, last_trip, last_stop = 0, NONE, NONE
    for number in range(graph.duties[vehicle].length):
        index, shares_trip = graph.duty_trips[vehicle][number], False
        for position in range(graph.trips[index].length):
            former = graph.former[graph.routes[index][position]]
            if former.vehicle != vehicle:
                changes += former.vehicle != NONE
                continue
            if shares_trip:
                changes += last_trip != former.trip or last_stop > former.stop
            else:
                changes += last_trip >= former.trip
            last_trip, last_stop, shares_trip = former.trip, former.stop, True
    return changes
