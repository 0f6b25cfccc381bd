"""When a machine or a vehicle that is out, or an order that was not delivered, can be used again."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.replanning.record import Outage, Returned


def with_outages(
    earlier: Sequence[Outage], stated: Mapping[str, float | None], now: float, clock: Clock
) -> tuple[Outage, ...]:
    """Add the `stated` outages. For a machine or vehicle that is already out, only the end changes."""
    outages = list(earlier)
    for name, until in stated.items():
        own = [each for each in outages if each.name == name and (each.end is None or each.end >= now)]
        if not own and until is not None and until <= now:
            ends, shown = clock.texts(until, now)
            raise InputError(
                f"{name!r} is out from now, {shown}, so that cannot end at {ends}. To lengthen an outage"
                " whose end has passed, first replan with that end as --now"
            )
        start = own[0].start if own else now
        outages = [each for each in outages if each not in own]
        outages.append(Outage(name, start, None if until is None else max(start, until)))
    return tuple(outages)


def back_at(outages: Sequence[Outage], name: str) -> float:
    """When the last of its outages ends: 0 without any, and infinity until further notice."""
    return max(
        (math.inf if each.end is None else each.end for each in outages if each.name == name), default=0
    )


def returns_at(returned: Iterable[Returned], orders: Container[str]) -> float:
    """When the last of these orders is at the plant again. That is 0 if none of them comes back."""
    return max((each.back for each in returned if each.order in orders), default=0)


def earliest_departure(
    vehicle: Vehicle, orders: Container[str], returned: Iterable[Returned], off: Sequence[Outage] = ()
) -> float:
    """A trip's loading begins only once its orders are back, and its vehicle is no longer off."""
    return max(returns_at(returned, orders), back_at(off, vehicle.id)) + vehicle.loading
