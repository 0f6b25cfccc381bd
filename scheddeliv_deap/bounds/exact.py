"""The proven optimum of a small instance of the base model.

In some optimal plan, every machine works through the trips in their order of departure. A trip then leaves
when every machine has done its work for it and the earlier ones, and its route does not depend on the others.

1. For every set of orders, dynamic programmes give the best route and the least makespan (`subsets`).
2. No trip leaves before the least makespan of its own and the earlier trips' orders. That bounds the cost of
   the orders that remain after any set, and so does the least work per machine.
3. Labels grow trip by trip, over every way to put a trip on the machines (`labels`). One is dropped if its
   cost plus that bound reaches the best known plan's, or if another for the same orders is no worse in cost,
   vehicles and every machine's load. When none is left, the best plan found is optimal.
"""

from collections.abc import Iterator

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.bounds import labels, subsets
from scheddeliv_deap.bounds.base_model import base_model_of
from scheddeliv_deap.bounds.labels import BEST, DEPARTED, MACHINES, NONE, PARENT, ROOT, SET, SPARE, USED
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.limits import MAX_MACHINES
from scheddeliv_deap.model.features import is_extended
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_indices

# Maps a largest number of machines to the most orders that the exact method takes.
SIZES = {8: 16, MAX_MACHINES: 12}
# The work between two reported bounds: about ten milliseconds.
EFFORT = 2_000_000
MOST_LABEL_BYTES = 200_000_000


def is_small(instance: Instance) -> bool:
    orders, machines = len(instance.orders), len(instance.machines)
    return any(machines <= most and orders <= limit for most, limit in SIZES.items())


def require_small(instance: Instance) -> None:
    """Refuse what the exact method cannot take."""
    instead = "use the default method, memetic, which says how far from optimal its plan can be"
    if is_extended(instance):
        refused = "`objective`" if instance.objective else "optional field but `unload`"
        raise InputError(f"the method exact takes no {refused}; {instead}")
    if not is_small(instance):
        (machines, orders), (_, fewer) = SIZES.items()
        raise InputError(
            f"the method exact takes up to {orders} orders, or {fewer} on more than {machines} machines,"
            f" and this has {instance._sizes}; {instead}"
        )


def _twins(processing: Floats) -> Indices:
    last: dict[bytes, int] = {}
    twins = np.empty(processing.shape[1], np.int64)
    for machine, times in enumerate(processing.T):
        twins[machine], last[times.tobytes()] = last.get(times.tobytes(), NONE), machine
    return twins


class Proof:
    """The search for a plan that costs less than `ceiling`, or for the proof that there is none."""

    def __init__(self, instance: Instance, ceiling: float) -> None:
        self._instance, self._problem = instance, base_model_of(instance)
        count, machines = self._problem.processing.shape
        self._vehicles = min(len(instance.vehicles), count)
        self._drives = np.empty((1 << count, count + 1))
        self._labels = labels.Labels(
            cost=np.zeros(ROOT + 2),
            loads=np.zeros((ROOT + 2, machines)),
            links=np.full((ROOT + 2, MACHINES + count), NONE, np.int32),
            first=np.full(1 << count, NONE, np.int64),
            cursor=np.array([0, ROOT, (1 << count) - 1, ROOT + 1, NONE, 0], np.int64),
            longest=np.argsort(-self._problem.processing.min(axis=1), kind="stable").astype(np.int64),
            aboard=np.zeros(count, np.int64),
            stack=np.zeros((count + 1, machines)),
        )
        self.is_complete = False
        self._labels.cost[BEST] = ceiling
        self._labels.links[ROOT, [DEPARTED, SPARE]] = 0, self._vehicles

    def bounds(self) -> Iterator[float]:
        """Lower bounds, between spells of work. The last is the optimum, unless memory runs short."""
        weight, processing, travel = self._problem
        weights, work = subsets.sums(weight), subsets.sums(processing.min(axis=1))
        subsets.fill_drives(travel, weights, self._drives)
        routes, makespans = self._drives[:, 0].copy(), subsets.sums(processing[:, 0])
        for times in processing.T[1:]:
            yield 0.0
            subsets.add_machine(makespans, subsets.sums(times))
        rest_bounds = np.full((2, self._vehicles + 1, len(weights)), np.inf)
        rest_bounds[:, 0, -1] = 0
        for rest_bound, departures in zip(rest_bounds, (makespans, work / processing.shape[1]), strict=True):
            for spare in range(self._vehicles):
                yield 0.0
                subsets.add_vehicle(weights, routes, departures, rest_bound[spare], rest_bound[spare + 1])
        quickest = processing.argmin(axis=1).astype(np.int64)
        sets = labels.Subsets(
            processing, _twins(processing), quickest, weights, routes, makespans, work, *rest_bounds
        )
        while self._labels.cursor[SET] < len(weights) - 1:
            yield float(rest_bounds[0, -1, 0])
            if self._labels.cursor[USED] == len(self._labels.cost):
                if self._labels.loads.nbytes + self._labels.links.nbytes > MOST_LABEL_BYTES / 2:
                    return
                self._grow()
            labels.advance(sets, self._labels, EFFORT)
        self.is_complete = True
        yield self.ceiling

    @property
    def ceiling(self) -> float:
        """The cost of the best plan known."""
        return float(self._labels.cost[BEST])

    def lower_ceiling(self, cost: float) -> None:
        """A plan of this cost was found elsewhere."""
        if cost < self.ceiling:
            self._labels.cost[BEST], self._labels.links[BEST, PARENT] = cost, NONE

    def plan(self) -> Plan | None:
        """The best plan found, or None while there is none under the ceiling."""
        links = self._labels.links
        if links[BEST, PARENT] == NONE:
            return None
        routes, label = list[list[int]](), BEST
        while label != ROOT:
            parent = links[label, PARENT]
            routes.insert(0, self._route(int(links[label, DEPARTED] ^ links[parent, DEPARTED])))
            label = parent
        queues = [
            [order for route in routes for order in route if links[BEST, MACHINES + order] == machine]
            for machine in range(len(self._instance.machines))
        ]
        return plan_from_indices(self._instance, queues, routes)

    def _route(self, aboard: int) -> list[int]:
        weight, _, travel = self._problem
        route: list[int] = []
        while orders := [order for order in range(len(weight)) if aboard >> order & 1]:
            legs: Floats = weight[orders].sum() * travel[route[-1] + 1 if route else 0, 1:]
            costs = [legs[order] + self._drives[aboard ^ 1 << order, order + 1] for order in orders]
            route.append(orders[int(np.argmin(costs))])
            aboard ^= 1 << route[-1]
        return route

    def _grow(self) -> None:
        held = {name: getattr(self._labels, name) for name in ("cost", "loads", "links")}
        size = max(1024, 2 * len(self._labels.cost))
        self._labels = self._labels._replace(
            **{name: np.resize(a, (size, *a.shape[1:])) for name, a in held.items()}
        )
