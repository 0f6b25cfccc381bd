"""`--objective distance`: an instance whose cost is that of the routing literature."""

from dataclasses import replace

import numpy as np

from scheddeliv_deap.model import travel
from scheddeliv_deap.model.instance import Instance


def for_distance(instance: Instance) -> Instance:
    """No weights, the drive back counts, and a vehicle without a travel cost has one of 1."""
    return replace(
        instance,
        orders=tuple(replace(order, weight=0) for order in instance.orders),
        vehicles=tuple(replace(each, travel_cost=each.travel_cost or 1) for each in instance.vehicles),
        return_to_depot=True,
    )


def back_by(instance: Instance, closing: float) -> Instance:
    """End each window in time to unload and drive straight back before the depot closes.

    That is exact for a trip's last stop, and follows for the others unless a detour beats the direct drive.
    """
    drives = travel.between(instance, np.arange(len(instance.orders)) + 1, 0).tolist()
    orders = (
        replace(order, latest=min(order.latest, round(closing - drive - order.unload, 9)))
        for order, drive in zip(instance.orders, drives, strict=True)
    )
    return replace(instance, orders=tuple(orders))
