"""A plan: what each machine makes and each vehicle delivers, in order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from scheddeliv_deap.model.instance import Instance


@dataclass(frozen=True)
class Route:
    """One trip: the vehicle's id, and the ids of its orders in the order of delivery."""

    vehicle: str
    orders: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "orders", tuple(self.orders))


@dataclass(frozen=True)
class Plan:
    """Order ids by machine, the routes, and the cost that the plan states, if any."""

    machines: Mapping[str, tuple[str, ...]]
    routes: tuple[Route, ...]
    cost: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "machines", {name: tuple(queue) for name, queue in self.machines.items()})
        object.__setattr__(self, "routes", tuple(self.routes))


def plan_from_indices(
    instance: Instance, queues: Iterable[Sequence[int]], routes: Iterable[Sequence[int]]
) -> Plan:
    """Name a plan that is given as order indices by machine and by vehicle. Idle vehicles are left out."""
    ids = [order.id for order in instance.orders]
    return Plan(
        {name: tuple(ids[i] for i in queue) for name, queue in zip(instance.machines, queues, strict=True)},
        tuple(
            Route(vehicle.id, tuple(ids[i] for i in route))
            for vehicle, route in zip(instance.vehicles, routes, strict=False)
            if route
        ),
    )
