"""`--objective distance`: an instance whose cost is that of the routing literature."""

from dataclasses import replace

from scheddeliv_deap.model.instance import Instance


def for_distance(instance: Instance) -> Instance:
    """No weights, the drive back counts, and a vehicle without a travel cost has one of 1."""
    return replace(
        instance,
        orders=tuple(replace(order, weight=0) for order in instance.orders),
        vehicles=tuple(replace(each, travel_cost=each.travel_cost or 1) for each in instance.vehicles),
        return_to_depot=True,
    )
