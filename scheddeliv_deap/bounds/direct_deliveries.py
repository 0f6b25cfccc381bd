"""When each order could be delivered, and at what cost, if it were the only one."""

import math
from collections.abc import Container

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.best_case import by_order, earliest_times
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance

# A weight below this counts as none, since dividing by it could overflow.
LIGHTEST = 1e-100


class DirectDeliveries:
    """Each array is by order. The `blocked` orders cannot be served."""

    def __init__(self, instance: Instance, blocked: Container[str]) -> None:
        orders, vehicles = instance.orders, instance.vehicles
        weight, self._earliest, self._latest, self.due, self.late_cost = np.array(
            [(order.weight, order.earliest, order.latest, order.due, order.late_cost) for order in orders],
            float,
        ).T
        self.weight = np.where(weight < LIGHTEST, 0.0, weight)
        self.is_required = np.array([order.skip_cost is None for order in orders])
        drive = travel.quickest_drives(instance)[1:]
        self.ready = by_order(instance, np.maximum, earliest_times(instance)[1])
        self.is_servable = (self.ready + drive < math.inf) & [order.id not in blocked for order in orders]
        self.drive = np.where(self.is_servable, drive, 0)
        first_shift = min(vehicle.shift_start for vehicle in vehicles)
        self._loading_from = np.maximum(np.where(self.is_servable, self.ready, 0), first_shift)
        self._loading = min(vehicle.loading for vehicle in vehicles)

    def delivery(self, made: float | Floats) -> Floats:
        """The earliest, if the order is made no sooner than that."""
        return np.maximum(np.maximum(made, self._loading_from) + self._loading + self.drive, self._earliest)

    def lateness(self, delivery: Floats) -> Floats:
        """Its cost."""
        return self.late_cost * (delivery - self.due).clip(0)

    def costs_at(self, times: Floats, with_weights: bool) -> Floats:
        """By order and time: its least cost if it is made no sooner, or 0 if it may be left out."""
        delivery = self.delivery(times[:, None])
        costs = self.lateness(delivery) + with_weights * self.weight * delivery
        costs[1:][delivery[1:] > self._latest + 2 * TOLERANCE] = math.inf
        return np.where(self.is_required, costs, 0).T
