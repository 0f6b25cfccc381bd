"""Which optional fields an instance uses, beyond the thesis's base model."""

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.instance import Instance, Order, Vehicle

ORDER_FIELDS = ("release", "unload", "earliest", "latest", "due")
VEHICLE_FIELDS = ("capacity", "fixed_cost", "travel_cost")


def extensions(instance: Instance) -> dict[str, str]:
    """Each optional field that bears on the plan, with the first place that sets it.

    `size`, `family`, `late_cost` and `return_to_depot` change nothing without one of these.
    """
    used: dict[str, str] = {}
    if instance.setups:
        used["setups"] = "the instance"
    for vehicle in instance.vehicles:
        for name in VEHICLE_FIELDS:
            if getattr(vehicle, name) != getattr(Vehicle, name):
                used.setdefault(name, f"vehicle {vehicle.id!r}")
    for order in instance.orders:
        if None in order.processing:
            used.setdefault("null in processing", f"order {order.id!r}")
        for name in ORDER_FIELDS:
            if getattr(order, name) != getattr(Order, name):
                used.setdefault(name, f"order {order.id!r}")
    return used


def require_base_model(instance: Instance) -> None:
    """Refuse, by name, the fields that the solvers would otherwise ignore."""
    if used := extensions(instance):
        listed = ", ".join(f"{name} (in {place})" for name, place in used.items())
        raise InputError(f"the solver does not support {listed}")
