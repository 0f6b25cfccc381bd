"""The exact solver's search. A label is a way to send off a set of orders, with its cost and loads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.compiled.decorators import helper, hot_kernel

# The columns of `Labels.links`: the set that has left, the vehicles to spare, the label before the last
# trip, the set's next label, and then each order's machine.
DEPARTED, SPARE, PARENT, NEXT, MACHINES = range(5)
# The entries of `Labels.cursor`: the set, label and trip that are being extended; the labels in use; and how
# far the trip is on the machines, as the order being placed (NONE between trips) and the set still to place.
SET, LABEL, TRIP, USED, DEPTH, UNMADE = range(6)
# The labels that come first: the best whole plan, the one being put together, and the one with nothing done.
BEST, CANDIDATE, ROOT = range(3)
NONE = -1


class Subsets(NamedTuple):
    """By set: weight, best route, least makespan, least work, and two bounds on the cost of the rest.

    `rest_bound[spare vehicles, set]` uses least makespans, and `pooled_rest_bound` least work per machine.
    """

    processing: Floats
    # For each machine, the last one before it that takes the same times, if any.
    twins: Indices
    # For each order, its quickest machine. If that takes no time, no other is tried.
    quickest: Indices
    weights: Floats
    routes: Floats
    makespans: Floats
    work: Floats
    rest_bound: Floats
    pooled_rest_bound: Floats


class Labels(NamedTuple):
    """`first` is the first label of each set. The rest is room for putting a trip on the machines."""

    cost: Floats
    loads: Floats
    links: NDArray[np.int32]
    first: Indices
    cursor: Indices
    # Orders, with the longest first.
    longest: Indices
    aboard: Indices
    stack: Floats


@hot_kernel
def advance(sets: Subsets, labels: Labels, effort: int) -> None:
    """Extend labels by one more trip each, set by set, until `effort` is spent or the labels are used up."""
    cursor, everything = labels.cursor, len(sets.weights) - 1
    while effort > 0 and cursor[SET] < everything and cursor[USED] < len(labels.cost):
        if cursor[LABEL] == NONE:
            cursor[SET] += 1
            cursor[LABEL], cursor[TRIP] = labels.first[cursor[SET]], everything ^ cursor[SET]
        elif cursor[TRIP] == 0:
            cursor[LABEL], cursor[TRIP] = labels.links[cursor[LABEL], NEXT], everything ^ cursor[SET]
        else:
            if cursor[DEPTH] != NONE or _begin(sets, labels, cursor[LABEL], cursor[TRIP]):
                effort = _assign(sets, labels, cursor[LABEL], cursor[TRIP], effort)
            if cursor[DEPTH] == NONE:
                last_vehicle = labels.links[cursor[LABEL], SPARE] == 1
                cursor[TRIP] = 0 if last_vehicle else (cursor[TRIP] - 1) & (everything ^ cursor[SET])
        effort -= 1


@helper
def _begin(sets: Subsets, labels: Labels, label: int, trip: int) -> bool:
    """Make `label` plus `trip` the candidate, unless no way to make its orders can beat the best plan."""
    departed, spare = labels.links[label, DEPARTED] | trip, labels.links[label, SPARE] - 1
    least = labels.cost[label] + sets.routes[trip] + sets.weights[trip] * sets.makespans[departed]
    if least + sets.rest_bound[spare, departed] >= _to_beat(labels):
        return False
    count, candidate = 0, labels.links[CANDIDATE]
    for order in labels.longest:
        if trip >> order & 1:
            labels.aboard[count] = order
            count += 1
    for column in range(len(candidate)):
        candidate[column] = labels.links[label, column]
    candidate[DEPARTED] = departed
    candidate[SPARE] = min(spare, _size((len(sets.weights) - 1) ^ departed))
    candidate[PARENT] = label
    for machine in range(labels.loads.shape[1]):
        labels.stack[0, machine] = labels.loads[label, machine]
    candidate[MACHINES + labels.aboard[0]] = NONE
    labels.cursor[DEPTH], labels.cursor[UNMADE] = 0, trip
    return True


@helper
def _assign(sets: Subsets, labels: Labels, label: int, trip: int, effort: int) -> int:
    """Go on through the ways to put the candidate's trip on the machines. Returns the effort that is left."""
    candidate, stack, machines = labels.links[CANDIDATE], labels.stack, labels.loads.shape[1]
    departed, spare, count = candidate[DEPARTED], candidate[SPARE], _size(trip)
    fixed, weight = labels.cost[label] + sets.routes[trip], sets.weights[trip]
    later = sets.weights[(len(sets.weights) - 1) ^ departed]
    depth, unmade = labels.cursor[DEPTH], labels.cursor[UNMADE]
    while depth != NONE and effort > 0 and labels.cursor[USED] < len(labels.cost):
        order = labels.aboard[depth]
        machine = candidate[MACHINES + order] = candidate[MACHINES + order] + 1
        if machine == machines:
            depth, unmade = depth - 1, unmade | 1 << order
            continue
        twin = sets.twins[machine]
        if twin != NONE and stack[depth, twin] == stack[depth, machine]:
            continue
        if sets.work[1 << order] == 0 and machine != sets.quickest[order]:
            continue
        effort, unmade = effort - machines, unmade & ~(1 << order)
        peak, total = 0.0, 0.0
        for each in range(machines):
            load = stack[depth + 1, each] = stack[depth, each] + sets.processing[order, each] * (
                each == machine
            )
            peak, total = max(peak, load), total + load
        mean = (total + sets.work[unmade]) / machines
        departure = max(peak, mean, sets.makespans[departed])
        # Work beyond the least delays every later trip, and none of those leaves before this one.
        waste = max(0.0, mean - sets.work[departed] / machines)
        rest = max(
            sets.rest_bound[spare, departed],
            sets.pooled_rest_bound[spare, departed] + later * waste,
            later * departure,
        )
        if fixed + weight * departure + rest >= _to_beat(labels):
            continue
        if depth + 1 < count:
            depth += 1
            candidate[MACHINES + labels.aboard[depth]] = NONE
        else:
            effort -= _keep(labels, fixed + weight * peak, stack[count])
    labels.cursor[DEPTH], labels.cursor[UNMADE] = depth, unmade
    return effort


@helper
def _keep(labels: Labels, cost: float, loads: Floats) -> int:
    """Store the candidate, unless a label of its set is as good in every way. Drop those that it beats."""
    links, effort = labels.links, 0
    departed, spare, place = links[CANDIDATE, DEPARTED], links[CANDIDATE, SPARE], BEST
    if departed < len(labels.first) - 1:
        rival, previous = labels.first[departed], NONE
        while rival != NONE:
            effort += 1
            no_better = cost >= labels.cost[rival] and spare <= links[rival, SPARE]
            no_worse = cost <= labels.cost[rival] and spare >= links[rival, SPARE]
            for machine in range(len(loads)):
                no_better &= loads[machine] >= labels.loads[rival, machine]
                no_worse &= loads[machine] <= labels.loads[rival, machine]
            if no_better:
                return effort
            if not no_worse:
                previous = rival
            elif previous == NONE:
                labels.first[departed] = links[rival, NEXT]
            else:
                links[previous, NEXT] = links[rival, NEXT]
            rival = links[rival, NEXT]
        place = labels.cursor[USED]
        links[CANDIDATE, NEXT], labels.first[departed] = labels.first[departed], place
        labels.cursor[USED] += 1
    labels.cost[place] = cost
    for machine in range(len(loads)):
        labels.loads[place, machine] = loads[machine]
    for column in range(links.shape[1]):
        links[place, column] = links[CANDIDATE, column]
    return effort


@helper
def _to_beat(labels: Labels) -> float:
    """The pruning threshold: just below the best cost, so that plans which tie with it are not explored."""
    return labels.cost[BEST] * (1 - 1e-12)


@helper
def _size(orders: int) -> int:
    count = 0
    while orders:
        orders, count = orders & (orders - 1), count + 1
    return count
