"""Reasons why no plan can exist that show without a search. Each test is a proof, never a guess."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.instance import Instance, Order
from scheddeliv_deap.model.pricing import TOLERANCE
from scheddeliv_deap.wording import figure, figures, listed


def require_solvable(instance: Instance) -> None:
    """Refuse an instance that plainly has no plan, with every reason found."""
    reasons = [*_unmade(instance), *_uncarried(instance), *_unreached(instance)]
    if reasons:
        raise InputError("no plan can exist:" + "".join(f"\n  {reason}" for reason in reasons))


def _unmade(instance: Instance) -> Iterator[str]:
    orders = [order for order in instance.orders if order.processing.count(None) == len(order.processing)]
    if orders:
        yield f"no machine can make {listed('order', [repr(order.id) for order in orders])}"


def _uncarried(instance: Instance) -> Iterator[str]:
    capacities = sorted((vehicle.capacity for vehicle in instance.vehicles), reverse=True)
    largest = capacities[0]

    def larger_than(size: float) -> list[str]:
        orders = [order for order in instance.orders if order.size > size + TOLERANCE]
        return [f"{order.id!r} (size {figure(order.size, 10)})" for order in orders]

    total, room = math.fsum(order.size for order in instance.orders), math.fsum(capacities)
    if oversize := larger_than(largest):
        held = figure(largest, 10)
        yield f"no vehicle can carry {listed('order', oversize)}: the largest capacity is {held}"
    elif total > room + TOLERANCE * len(capacities):
        needed, held = figures(total, room)
        yield (
            f"the fleet is too small: the sizes of all {len(instance.orders)} orders add up to {needed},"
            f" and the vehicles hold {held}"
        )
    elif bulky := sorted(order.size for order in instance.orders if order.size > largest / 2 + TOLERANCE):
        able = sum(capacity + TOLERANCE >= bulky[0] for capacity in capacities)
        if len(bulky) > able:
            yield (
                f"the fleet is too small: {listed('order', larger_than(largest / 2))} each need a vehicle"
                f" of their own, and only {able} can take one"
            )


def _unreached(instance: Instance) -> Iterator[str]:
    windowed = {stop: order for stop, order in enumerate(instance.orders, 1) if order.latest < math.inf}
    if not windowed:
        return
    setups = [_least_setups(instance, machine) for machine in instance.machines]
    ready = {stop: _earliest_finish(order, setups) for stop, order in windowed.items()}

    # A plan adds its legs and unloadings to the clock one by one, and each sum may round down.
    roundings = 2 * len(instance.orders)

    def missed(drive: Floats) -> list[str]:
        return [
            "{!r} (latest {}; made by {} and there by {} at best)".format(
                order.id, *instance._clock.texts(order.latest, ready[stop], ready[stop] + drive[stop])
            )
            for stop, order in windowed.items()
            if order.latest + TOLERANCE + roundings * math.ulp(order.latest) < ready[stop] + drive[stop]
            and ready[stop] < math.inf
        ]

    # A detour can beat the direct drive, but is dear to find.
    direct = travel.between(instance, 0, np.arange(len(instance.orders) + 1))
    if missed(direct) and (orders := missed(travel.quickest_drives(instance))):
        yield f"the window cannot be reached for {listed('order', orders)}"


def _least_setups(instance: Instance, machine: str) -> dict[str, float]:
    """The shortest set-up into each family that always needs one."""
    table = instance.setups.get(machine, {})
    families = {order.setup_family for order in instance.orders}
    # The first order of a family follows the idle machine, or another family.
    return {
        family: min(table.get(before, {}).get(family, 0) for before in families - {family} | {"start"})
        for family in table.get("start", {})
    }


def _earliest_finish(order: Order, setups: Sequence[dict[str, float]]) -> float:
    return min(
        (
            max(order.release, least.get(order.setup_family, 0)) + time
            for time, least in zip(order.processing, setups, strict=True)
            if time is not None
        ),
        default=math.inf,
    )
