"""Which kinds of optional field an instance uses, beyond the thesis's base model."""

import math

from scheddeliv_deap.model.instance import Instance


def is_sequenced(instance: Instance) -> bool:
    """Whether the order of making matters within a trip: there are set-ups or releases."""
    return bool(instance.setups) or any(order.release for order in instance.orders)


def is_timed(instance: Instance) -> bool:
    """Whether a trip's cost is not linear in its departure: there are windows or due times."""
    return any(order.earliest or min(order.latest, order.due) < math.inf for order in instance.orders)


def kinds_of_vehicle(instance: Instance) -> set[tuple[float, float, float]]:
    """Each capacity, fixed cost and travel cost that the fleet holds."""
    return {(vehicle.capacity, vehicle.fixed_cost, vehicle.travel_cost) for vehicle in instance.vehicles}


def is_extended(instance: Instance) -> bool:
    """Whether the base model cannot express `instance`. Unloading it can, as part of the next leg."""
    return (
        kinds_of_vehicle(instance) != {(math.inf, 0, 0)}
        or is_sequenced(instance)
        or is_timed(instance)
        or any(None in order.processing for order in instance.orders)
    )
