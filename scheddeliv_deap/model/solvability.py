"""Reasons why no plan can exist that show without a search. Each test is a proof, never a guess."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.carrying import loads_of
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.obstacles import obstacles
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.wording import figure, figures, listed

ALLOW_UNSERVED = (
    "To plan the other orders without those that do not fit, give --allow-unserved,"
    " or in Python use the instance from load(…, allow_unserved=True)."
)
MORE_TRIPS = "if vehicles can go out again, give --trips N or --trips any, or in Python load(…, trips=N)"


def require_solvable(instance: Instance) -> None:
    """Refuse an instance that plainly has no plan, with every reason found."""
    required = [order for order in instance.orders if order.skip_cost is None]
    by_cause = defaultdict(list)
    for obstacle in obstacles(instance, required):
        by_cause[obstacle.cause].append(obstacle.subject)
    reasons = [cause.replace("{}", listed("order", subjects)) for cause, subjects in by_cause.items()]
    reasons += (f"the fleet is too small: {why}; {MORE_TRIPS}" for why in _shortages(instance, required))
    if len(required) > (most := sum(vehicle.max_orders for vehicle in instance.vehicles)):
        reasons.append(
            f"the fleet is too small: there are {len(required)} orders, and max_orders allows {most:g}"
        )
    if reasons:
        raise InputError("\n  ".join(["no plan can exist:", *reasons]) + f"\n{ALLOW_UNSERVED}")


def _shortages(instance: Instance, orders: Sequence[Order]) -> Iterator[str]:
    if not orders:
        return
    loads, rows = loads_of(instance), [order.skip_cost is None for order in instance.orders]
    trips = np.array([vehicle.max_trips or len(orders) for vehicle in instance.vehicles])
    in_all, carrier = (" on all their trips", "trip") if instance._has_reloads else ("", "vehicle")
    for kind, amounts in (("size", loads.sizes), ("pickup", loads.pickups)):
        for unit, sizes, capacities in zip(loads.units, amounts[rows].T, loads.capacities.T, strict=True):
            if sizes.max() > capacities.max() + TOLERANCE:
                continue
            total, room, in_unit = math.fsum(sizes), math.fsum(capacities * trips), f" {unit}".rstrip()
            if total > room + TOLERANCE * trips.sum():
                needed, held = figures(total, room)
                sums = f"the {kind}s of all {len(orders)} orders add up to {needed}{in_unit}"
                yield f"{sums}, and the vehicles hold {held}{in_unit}{in_all}"
            elif len(bulky := np.flatnonzero(sizes > capacities.max() / 2 + TOLERANCE)):
                able = trips[capacities + TOLERANCE >= sizes[bulky].min()].sum()
                names = [f"{orders[k].id!r} ({kind} {figure(sizes[k], 10)}{in_unit})" for k in bulky.tolist()]
                if len(bulky) > able:
                    need = f"each need a {carrier} of their own, and only {able} can take one"
                    yield f"{listed('order', names)} {need}"
