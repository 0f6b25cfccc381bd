"""Adding orders to a plan one by one, each where it costs least, while all else keeps its place.

The candidates are priced as chromosomes that lack the orders which are still to come.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import GENE, Floats, Genes, Indices
from scheddeliv_deap.genetic import pricing
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_trips
from scheddeliv_deap.search.data import NEVER

# All insertions together price about so many orders. Where that is too few, the likeliest places are tried.
ORDERS_PRICED = 5_000_000
MOST_TRIES, FEWEST_STOPS_TRIED, MACHINES_TRIED = 4000, 6, 4
# At least so many of the best stops are then tried with the other slots on the machines.
FEWEST_STOPS_REFINED = 2


def with_inserted(instance: Instance, plan: Plan, names: Sequence[str]) -> Plan:
    """`plan` holds all orders but `names`. One that fits nowhere goes where it breaks the rules least."""
    index = {order.id: number for number, order in enumerate(instance.orders)}
    tries = min(MOST_TRIES, ORDERS_PRICED // (len(names) * len(index)))
    partial = _PartialPlan(instance, plan, index)
    orders = [instance.orders[index[name]] for name in names]
    for order in sorted(
        orders, key=lambda o: (o.skip_cost is not None, -(o.skip_cost or 0), min(o.latest, o.due), -o.weight)
    ):
        partial.insert(index[order.id], tries)
    return partial.plan()


class _Stops(NamedTuple):
    """Places in the vehicle layer: before which gene, whether on a trip of its own, and when it leaves."""

    place: Indices
    is_alone: Indices
    departure: Floats

    def at(self, rows: Indices) -> "_Stops":
        return _Stops(self.place[rows], self.is_alone[rows], self.departure[rows])


class _PartialPlan:
    """Each machine's and each vehicle's genes end in a separator, and each trip's in a reload."""

    def __init__(self, instance: Instance, plan: Plan, index: dict[str, int]) -> None:
        self._instance, self._evaluator, shape = instance, Evaluator(instance), shape_of(instance)
        self._data, self._rules, self._day = self._evaluator._arrays
        self._separator, self._split = shape.orders, shape.lengths[0]
        if self._day is None:
            self._reload: list[int] = []
        else:
            # With a pool, even a single vehicle has a separator.
            self._day = self._day._replace(has_pool=True)
            self._reload = [shape.orders + shape.vehicles]
        self._queues = [[index[name] for name in plan.machines.get(each, ())] for each in instance.machines]
        days: dict[str, list[list[int]]] = {vehicle.id: [] for vehicle in instance.vehicles}
        for route in plan.routes:
            days[route.vehicle].append([index[name] for name in route.orders])
        self._days = list(days.values())

    def plan(self) -> Plan:
        trips = [(vehicle, trip) for vehicle, day in enumerate(self._days) for trip in day]
        return plan_from_trips(self._instance, self._queues, trips)

    def insert(self, order: int, tries: int) -> None:
        """Insert `order` where it costs least, unless it is better left out."""
        work = self._instance._processing[order]
        skip_cost = NEVER if self._day is None else self._day.orders["skip_cost"][order]
        machines = work.argsort(kind="stable")[: min(MACHINES_TRIED, np.isfinite(work).sum())]
        if not len(machines):
            return
        made, driven = self._layers()
        before, times = pricing.measure(*self._arrays, self._chromosome(made, driven))
        stops = self._stops(order, driven, times, max(FEWEST_STOPS_TRIED, tries // (2 * len(machines))))
        ends = np.cumsum([len(queue) + 1 for queue in self._queues]) - 1
        slots = []
        for machine in machines:
            # The slot after the last order on this machine that departs no later than the candidate stop.
            departures = times[pricing.DEPARTURE, self._queues[machine]]
            slots.append(
                ends[machine] - (np.minimum.accumulate(departures[::-1]) > stops.departure[:, None]).sum(1)
            )
        stops, first = stops.at(np.tile(np.arange(len(stops.place)), len(machines))), np.concatenate(slots)
        ranks, _ = self._ranked(order, made, driven, first, stops)

        able = np.flatnonzero(np.isfinite(work[np.searchsorted(ends, np.arange(len(made)))]))
        distinct = np.unique((2 * stops.place + stops.is_alone)[ranks], return_index=True)[1]
        best = ranks[np.sort(distinct)[: max(FEWEST_STOPS_REFINED, tries // (2 * len(able)))]]
        count = min(len(able), max(1, tries // (2 * len(best))))
        second = np.concatenate(
            [able[np.abs(able - first[row]).argsort(kind="stable")[:count]] for row in best]
        )
        stops = stops.at(np.repeat(best, count))
        ranks, totals = self._ranked(order, made, driven, second, stops)
        chosen, after = ranks[0], totals[ranks[0]]
        breaks_more = self._evaluator._violation(after) > self._evaluator._violation(before) + 1e-9
        if skip_cost >= NEVER or not (breaks_more or after[pricing.COST] - before[pricing.COST] >= skip_cost):
            machine = int(np.searchsorted(ends, second[chosen]))
            self._queues[machine].insert(second[chosen] - ends[machine] + len(self._queues[machine]), order)
            self._add_stop(order, int(stops.place[chosen]), bool(stops.is_alone[chosen]))

    @property
    def _arrays(self) -> tuple[object, object, object]:
        return self._data, self._rules, self._day

    def _layers(self) -> tuple[Indices, Indices]:
        made = [gene for queue in self._queues for gene in (*queue, self._separator)]
        driven: list[int] = []
        for day in self._days:
            driven += [*(gene for trip in day for gene in (*trip, *self._reload)), self._separator]
        return np.array(made, np.int64), np.array(driven, np.int64)

    def _chromosome(self, made: Indices, driven: Indices) -> Genes:
        """Join the layers into a chromosome, or one per row. The machine layer is padded with separators."""
        genes = np.full((*made.shape[:-1], self._split + driven.shape[-1]), self._separator, GENE)
        made = made[..., : self._split]
        genes[..., : made.shape[-1]], genes[..., self._split :] = made, driven
        genes.flags.writeable = False
        return genes

    def _stops(self, order: int, driven: Indices, times: Floats, most: int) -> _Stops:
        """The positions for `order` that add the least driving, waiting and lateness."""
        record, travel, fleet = self._data.orders[order], self._data.travel, self._instance.vehicles
        is_order = driven < self._separator
        after = np.where(is_order, driven + 1, 0)
        before = np.concatenate([[0], after[:-1]])
        vehicle = np.cumsum(np.concatenate([[0], driven[:-1] == self._separator]))
        # A place between two trips, or on an idle vehicle, can only open a trip.
        joins = np.flatnonzero(before + after > 0)
        has_room = np.array(
            [len(day) < (v.max_trips or math.inf) for v, day in zip(fleet, self._days, strict=True)]
        )
        opens = np.flatnonzero((before == 0) & has_room[vehicle])
        place, is_alone = np.concatenate([joins, opens]), np.repeat([0, 1], [len(joins), len(opens)])
        before, after, vehicle = before[place], after[place] * (1 - is_alone), vehicle[place]

        soonest = record["release"] + self._data.processing[order].min()
        wanted = max(soonest, record["earliest"] - travel[0, order + 1])
        last = driven.take(place - 2, mode="wrap")
        is_back = (is_alone == 1) & (driven[place - 1] > self._separator)
        available = np.array([each.shift_start for each in fleet])[vehicle]
        available[is_back] = times[pricing.DELIVERED, last[is_back]] + travel[last[is_back] + 1, 0]
        companion = np.where(before > 0, before, after) - 1
        departure = np.where(is_alone, np.maximum(available, wanted), times[pricing.DEPARTURE, companion])
        leg = travel[before, order + 1]
        arrival = np.where(before > 0, times[pricing.DELIVERED, before - 1], departure) + leg
        lost = leg + travel[order + 1, after] - travel[before, after] + (soonest - departure).clip(0)
        lost += (record["earliest"] - arrival).clip(0) + (
            arrival - min(record["latest"], record["due"])
        ).clip(0)
        if self._day is not None:
            lost[~self._day.can_carry[self._day.orders["skills"][order], vehicle]] = math.inf
        return _Stops(place, is_alone, departure).at(lost.argsort(kind="stable")[:most])

    def _ranked(
        self, order: int, made: Indices, driven: Indices, slots: Indices, stops: _Stops
    ) -> tuple[Indices, Floats]:
        """The candidates, the best first; and their totals."""
        routes = _inserted(np.tile(driven, (len(slots), 1)), stops.place, order)
        if self._reload:
            # At the very end, a reload changes nothing.
            routes = _inserted(
                routes, np.where(stops.is_alone, stops.place, len(driven)) + 1, self._reload[0]
            )
        rows = self._chromosome(_inserted(np.tile(made, (len(slots), 1)), slots, order), routes)
        totals = pricing.price_all(*self._arrays, rows)
        return np.lexsort((totals[:, pricing.COST], self._evaluator._violation(totals).round(9))), totals

    def _add_stop(self, order: int, place: int, is_alone: bool) -> None:
        for day in self._days:
            for position, trip in enumerate([*day, []]):
                if is_alone and place == 0:
                    day.insert(position, [order])
                    return
                if trip and not is_alone and place <= len(trip):
                    trip.insert(place, order)
                    return
                place -= len(trip) + len(self._reload) if trip else 1


def _inserted(rows: Indices, places: Indices, gene: int) -> Indices:
    """A copy of `rows` with `gene` inserted into row i at `places[i]`."""
    is_new = np.arange(rows.shape[1] + 1) == places[:, None]
    longer = np.full(is_new.shape, gene)
    longer[~is_new] = rows.ravel()
    return longer
