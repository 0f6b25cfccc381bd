"""An instance's own scales of time and cost, so that the search is the same in seconds as in days."""

from copy import copy
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model import features
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.neighbourhood import neighbours_of
from scheddeliv_deap.timing.filling import once_per_instance, problem_of
from scheddeliv_deap.timing.problem import NEVER, Problem

# The shares that count in the temperature: of a fixed cost or a machine's, and at least of all late costs.
FIXED_COST_SHARE, LEAST_LATE_SHARE = 0.25, 0.1
# A missing skill or road counts as so many orders' worth, since it can save far more than one place.
FORBIDDEN_WORTH = 50
# No other machine can even out a critical step's time. It counts in the temperature as one of so many.
STEP_SHARES = 16


class Scales:
    def __init__(self, instance: Instance) -> None:
        data: Any = problem_of(instance)
        orders, neighbours, self.machines = data.orders, neighbours_of(instance), len(data.machines)
        self._orders, self._has_steps = len(orders), bool(data.has_steps)
        self.most_trips = features.most_trips(instance)
        self.has_single_trips = features.has_single_trips(instance)
        self.is_extended, self.is_sequenced = features.is_extended(instance), features.is_sequenced(instance)
        self.is_production_bound = features.is_production_bound(instance)
        # Trips overlap on the map, so the next stop is seldom the very nearest order.
        following = orders["place"][neighbours[:, min(neighbours.shape[1] - 1, 3)]]
        legs = data.travel[orders["place"], following] + orders["unload"] * orders["weight"].any()
        self.leg = typical(legs) or typical(data.travel[0])
        self.leg *= data.vehicles["travel_factor"].mean()

        processing = typical(data.processing.min(axis=1)) or typical(data.processing)
        # With this softness, an uneven count of orders per machine costs about what it truly does.
        self.softness = processing * self.machines / 4 if self.machines > 1 else 0.0
        # An order's share of a machine's time. Good plans avoid most set-ups.
        self._setup = typical(data.setups) / 4
        self.work = processing + self._setup
        self._wait = self.work or typical(data.steps["release"]) / len(orders)

        # The unit of each kind of violation ("an order's worth"), such as a typical order's size.
        self.time = time = self.leg + self._wait or 1
        self.violations = np.array([typical(orders["size"]) or 1, time, time, 1 / FORBIDDEN_WORTH])
        self._take_prices(data, 0.0)

    def priced(self, problem: Problem, rest: float) -> "Scales":
        """The same for a guide's prices. `rest` counts as a weight on each order."""
        other = copy(self)
        other._take_prices(problem, rest)
        return other

    def _take_prices(self, problem: Any, rest: float) -> None:
        orders, weights = problem.orders, problem.weights
        self._vehicles, self._weight = problem.vehicles, float(orders["weight"].sum()) + rest * len(orders)
        self._late_cost = float(orders["late_cost"][orders["due"] < NEVER].sum())
        # What the terms charge for a unit of delay to all deliveries, and to production alone.
        self.delay_price = float(weights["last_delivery"] + weights["last_return"] + weights["max_lateness"])
        self.delay_price += float(weights["late_orders"]) / self.time
        self._machine_cost = typical(problem.machine_costs)
        self._makespan_price = float(weights["makespan"])

    def temperature(self, trips: int, late_cost: float) -> float:
        """What one order's place is worth: the delay of a leg and of its work, and the leg's driving.

        `late_cost` is that of the orders which are late now. It counts as weight does.
        """
        urgency = self._weight + max(late_cost, LEAST_LATE_SHARE * self._late_cost)
        trip_size = self._orders / trips
        worth = urgency / trips * (self.leg / 2 + self._wait / min(self.machines, trip_size))
        # A set-up delays all later orders of its machine.
        worth += urgency * self._setup / self.machines
        worth += self._vehicles["travel_cost"].mean() * self.leg
        worth += FIXED_COST_SHARE * self._vehicles["fixed_cost"].mean() / trip_size
        # Under a soft maximum, each trip has its share of a term's weight. Work holds up a few trips.
        worth += self.delay_price * self.leg / trips
        shares = STEP_SHARES if self._has_steps else self.machines * min(trips, 4)
        worth += (self.delay_price + self._makespan_price) * self.work / shares
        worth += FIXED_COST_SHARE * self._machine_cost
        return float(worth) or 1.0


def typical(values: Floats) -> float:
    """A mean that ignores outliers, such as the huge times that stand for "never"."""
    positive = values[(values > 0) & (values < NEVER)]
    return float(np.minimum(values, 10 * np.median(positive)).mean()) if len(positive) else 0.0


scales_of = once_per_instance(Scales)
