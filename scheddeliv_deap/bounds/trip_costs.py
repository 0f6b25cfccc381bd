"""A Lagrangian lower bound on the vehicles' fixed and travel costs, over ng-routes within capacity.

As in `driving`, each order has a prize. Each trip that the fleet can make takes the route with the least cost
less prizes, or is not made if no route's is below 0. Those values plus all prizes are a bound. Sizes are
rounded to whole units, and a capacity becomes the most units that any orders within it can have, so no
feasible route is left out.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.bounds import ng_routes
from scheddeliv_deap.bounds.load_units import best_unit, in_units
from scheddeliv_deap.bounds.vehicle_costs import capacities_of, sizes_of
from scheddeliv_deap.bounds.volume import ascent
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance

# Sizes are rounded so that the tables hold at most about so many pairs of a load and an order.
STATES = 500_000
# Coarser sizes are quicker. They will do if a trip then seems to hold at most this share more than it does.
ROUNDED_ROOM = 0.01
# Each travel cost needs a table of its own, so the fleet's are rounded down to at most so many.
MOST_RATES = 10
# With more kinds of trip, one step would take too much of a brief run.
MOST_KINDS = 300
BISECTIONS = 24
# This share of the sum of a bound's terms covers their rounding errors.
ROUNDING = 1e-13


class CostProfile(NamedTuple):
    """What the legs of a trip cost."""

    travel_cost: float
    returns: bool


class TripKind(NamedTuple):
    profile: CostProfile
    capacity: float
    fixed_cost: float


def trip_cost_bounds(
    instance: Instance, start: Floats, skip_costs: Floats, with_fixed_costs: bool
) -> Iterator[float]:
    """A bound for each set of prizes that is tried, from `start` on.

    An order may be left out at its entry in `skip_costs`, which the bound then includes.
    """
    sizes = sizes_of(instance)
    kinds = _trip_kinds(instance, sizes, with_fixed_costs)
    if len(kinds) > MOST_KINDS:
        return
    capacities: dict[CostProfile, float] = {}
    for kind in kinds:
        capacities[kind.profile] = max(kind.capacity, capacities.get(kind.profile, 0))
    units = _units(sizes, list(capacities.values()))
    networks, times = {}, _usable_legs(instance)
    for profile, capacity in capacities.items():
        yield 0.0
        net = ng_routes.network(units, _leg_costs(times, profile), by_load=False)
        networks[profile] = net, ng_routes.tables(net, _most_units(sizes, units, capacity))
    trips = Trips(
        kinds, [_most_units(sizes, units, kind.capacity) for kind in kinds], networks, units, skip_costs
    )
    drives = instance.travel_times[0]
    longest = float(drives.max(initial=0, where=drives < math.inf))
    dearest_trip = max(kind.fixed_cost + kind.profile.travel_cost * longest for kind in kinds)
    yield from ascent(trips.relaxation, start, units.astype(float), dearest_trip)


def _trip_kinds(instance: Instance, sizes: Floats, with_fixed_costs: bool) -> Counter[TripKind]:
    """How many trips of each kind the fleet can make. A fixed cost is spread over its vehicle's trips."""
    count, capacities, kinds = len(sizes), capacities_of(instance), Counter[TripKind]()
    # However sizes are rounded, a table has a load for each order of the longest trip.
    most_stops = max(1, _most_units(sizes, np.ones(count, np.int64), capacities.max()))
    most_rates = min(MOST_RATES, 1 + math.ceil(STATES / (count * most_stops)))
    rates = np.unique([vehicle.travel_cost for vehicle in instance.vehicles])
    rates = rates[:: math.ceil(len(rates) / most_rates)]
    for vehicle, capacity in zip(instance.vehicles, capacities.tolist(), strict=True):
        rate = float(rates[rates <= vehicle.travel_cost][-1])
        trips = min(vehicle.max_trips or count, count)
        fixed_cost = float(vehicle.fixed_cost) / trips if with_fixed_costs else 0
        kinds[TripKind(CostProfile(rate, instance.return_to_depot), capacity, fixed_cost)] += 1
        if trips > 1:
            kinds[TripKind(CostProfile(rate, True), capacity, fixed_cost)] += trips - 1
    return kinds


def _units(sizes: Floats, capacities: list[float]) -> Indices:
    """Each order's load, in tables of these `capacities`. It is at least 1, so routes end."""
    finest = max(sum(capacities), sizes.max()) / (STATES / len(sizes))
    for unit in finest * 1.5 ** np.arange(24)[::-1]:
        units = in_units(sizes, best_unit(sizes, unit)).clip(1)
        room = sum(_most_units(sizes, units, capacity) for capacity in capacities) / units.sum()
        if room * sizes.sum() <= (1 + ROUNDED_ROOM) * sum(capacities):
            break
    return units


def _most_units(sizes: Floats, units: Indices, capacity: float) -> int:
    """How many units fit in so much `capacity`, if the last order may be loaded in part."""
    order = np.argsort(sizes / units, kind="stable")
    loaded, counted = np.append(0, sizes[order].cumsum()), np.append(0, units[order].cumsum())
    return int(np.interp(capacity, loaded, counted) + 1e-6)


def _usable_legs(instance: Instance) -> Floats:
    """The travel times. A leg is infinite if it misses its end's window, however early it starts."""
    opens, closes, unload = np.array([(o.earliest, o.latest, o.unload) for o in instance.orders], float).T
    leaving, times = np.maximum(opens, travel.quickest_drives(instance)[1:]) + unload, instance.travel_times
    is_late = leaving[:, None] + times[1:, 1:] > closes + 2 * TOLERANCE
    return np.where(np.pad(is_late, (1, 0)), math.inf, times)


def _leg_costs(times: Floats, profile: CostProfile) -> Floats:
    costs = np.multiply(times, profile.travel_cost, out=times.copy(), where=times < math.inf)
    if not profile.returns:
        costs[:, 0] = 0
    return costs


class Trips:
    """The fleet's trips, each free to take its cheapest ng-route, or to stay at the plant."""

    def __init__(
        self,
        kinds: Counter[TripKind],
        capacities: list[int],
        networks: dict[CostProfile, tuple[ng_routes.Network, ng_routes.Tables]],
        units: Indices,
        skip_costs: Floats,
    ) -> None:
        self._kinds, self._capacities, self._networks = list(kinds), capacities, networks
        self._counts = np.array(list(kinds.values()), float).clip(max=len(units))
        self._units, self._skip_costs = units, skip_costs
        self._loads = np.arange(max(capacities) + 1)
        # By kind of trip and load: the least cost less prizes.
        self._costs = np.full((len(kinds), len(self._loads)), np.inf)
        self._costs[:, 0] = 0

    def relaxation(self, prizes: Floats) -> tuple[float, Floats]:
        """The bound and a subgradient. Prizes get an extra price per unit of load, so that all is carried."""
        for net, work in self._networks.values():
            ng_routes.price_routes(net, work, prizes)
        for costs, kind, capacity in zip(self._costs, self._kinds, self._capacities, strict=True):
            _, work = self._networks[kind.profile]
            costs[1 : capacity + 1] = work.route[1 : capacity + 1] + kind.fixed_cost
        low, high = self._bracket(prizes)
        left, excess = self._load_left(prizes, low), -self._load_left(prizes, high)
        share = left / (left + excess) if left > 0 and excess >= 0 else 1.0
        subgradient = (1 - share) * self._subgradient(prizes, low) + share * self._subgradient(prizes, high)
        return max(self._bound(prizes, low), self._bound(prizes, high)), subgradient

    def _bracket(self, prizes: Floats) -> tuple[float, float]:
        """Two prices per unit of load, between which the trips go from carrying too little to too much."""
        per_unit = self._costs[:, 1:] / self._loads[1:]
        if not (per_unit < math.inf).any():
            return 0.0, 0.0
        width = 1e-3 * float(np.abs(prizes).sum() / self._units.sum()) or 1.0
        low = high = float(per_unit.min()) - 1e-9 * width
        for _ in range(BISECTIONS):
            low, high, width = high, high + width, 2 * width
            if self._load_left(prizes, high) <= 0:
                break
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if self._load_left(prizes, middle) > 0 else (low, middle)
        return low, high

    def _chosen_loads(self, load_price: float) -> Indices:
        return (self._costs - load_price * self._loads).argmin(axis=1)

    def _is_served(self, prizes: Floats, load_price: float) -> Floats:
        return (prizes + load_price * self._units < self._skip_costs).astype(float)

    def _load_left(self, prizes: Floats, load_price: float) -> float:
        return float(
            self._is_served(prizes, load_price) @ self._units - self._counts @ self._chosen_loads(load_price)
        )

    def _subgradient(self, prizes: Floats, load_price: float) -> Floats:
        visits = np.zeros(len(prizes))
        for kind, count, load in zip(self._kinds, self._counts, self._chosen_loads(load_price), strict=True):
            net, work = self._networks[kind.profile]
            ng_routes.count_visits(net, work.tail, load, count, visits)
        return self._is_served(prizes, load_price) - visits

    def _bound(self, prizes: Floats, load_price: float) -> float:
        earned = np.minimum(prizes + load_price * self._units, self._skip_costs)
        trips = self._counts @ (self._costs - load_price * self._loads).min(axis=1)
        terms = np.abs(prizes).sum() + abs(load_price) * self._units.sum()
        return float(earned.sum() + trips - ROUNDING * terms * self._counts.sum())
