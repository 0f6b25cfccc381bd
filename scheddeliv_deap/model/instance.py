"""What is to be planned: orders, machines, vehicles and the way between customers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, require_type
from scheddeliv_deap.model import travel, validation
from scheddeliv_deap.model.clock import Clock, clock_from
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.origin import Origin
from scheddeliv_deap.model.records import (
    DAY_SEQUENCING,
    OBJECTIVE,
    SEQUENCING,
    Location,
    Order,
    Vehicle,
    identical_vehicles,
)
from scheddeliv_deap.model.terms import TERMS
from scheddeliv_deap.wording import counted


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Instance:
    """A planning problem. It is checked when made, so every Instance is well formed.

    Attributes:
        machines: The machines' names, in the order of each order's `processing`.
        vehicles: The fleet. A count may be given instead, for identical vehicles V1, V2 and so on.
        orders: The orders to make and deliver.
        name: A name for reports and messages.
        depot: Where the plant is.
        travel: "euclidean", "euclidean-rounded", "euclidean-truncated" (to one decimal) or "great-circle" (in
            km). Or a matrix of times, in which stop 0 is the depot, orders count from 1, and None or infinity
            means that there is no road.
        speed: The distance driven in a unit of time. It does not apply to a matrix.
        return_to_depot: Whether each vehicle's last drive back counts, in its driving and in its shift.
        setups: Set-up times, as `setups[machine][family before][family after]`. Each machine begins at the
            family "start", and a missing entry is 0.
        start_time: Such as "08:00" or "2026-03-02 08:00". With it, all times are minutes from then.
        downtime: By machine, the times at which it cannot work.
        objective: A weight for any of "makespan", "last_delivery", "last_return", "max_lateness" and
            "late_orders". Each of those terms is added to the cost.

    Raises:
        InputError: A field cannot be used. The message names it.
    """

    machines: tuple[str, ...]
    vehicles: tuple[Vehicle, ...]
    orders: tuple[Order, ...]
    name: str = "instance"
    depot: Location = field(default_factory=Location)
    travel: str | Floats = "euclidean"
    speed: float = 1
    return_to_depot: bool = False
    setups: Mapping[str, Mapping[str, Mapping[str, float]]] = field(default_factory=dict, metadata=SEQUENCING)
    start_time: str | None = None
    downtime: Mapping[str, Sequence[Downtime]] = field(default_factory=dict, metadata=DAY_SEQUENCING)
    objective: Mapping[str, float] = field(default_factory=dict, metadata=OBJECTIVE)
    _origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        if isinstance(self.vehicles, int):
            object.__setattr__(self, "vehicles", identical_vehicles(self.vehicles))
        for name in ("machines", "vehicles", "orders"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        require_type("depot", self.depot, Location)
        for name, kind in (("vehicles", Vehicle), ("orders", Order)):
            for index, record in enumerate(getattr(self, name)):
                require_type(f"{name}[{index}]", record, kind)
        self._validate()
        in_order = {
            name: tuple(sorted(stops, key=lambda s: s.start)) for name, stops in self.downtime.items()
        }
        object.__setattr__(self, "downtime", {name: stops for name, stops in in_order.items() if stops})
        object.__setattr__(self, "objective", {t: self.objective[t] for t in TERMS if self.objective.get(t)})
        if not isinstance(self.travel, str):
            object.__setattr__(self, "travel", validation.square_matrix(self.travel, len(self.orders) + 1))

    def _validate(self) -> None:
        """Raise an InputError for the first thing that is wrong, a travel matrix aside."""
        validation.validate_ids(self.machines, self.vehicles, self.orders)
        validation.validate_speed(self.speed)
        axes, clock = validation.axes_for(self.travel), clock_from(self.start_time)
        validation.validate_location("depot", self.depot, axes)
        for index, order in enumerate(self.orders):
            place = f"orders[{index}] (id {order.id!r})"
            validation.validate_location(place, order, axes)
            validation.validate_order(place, order, self.machines)
        for index, vehicle in enumerate(self.vehicles):
            validation.validate_vehicle(f"vehicles[{index}] (id {vehicle.id!r})", vehicle, clock)
        validation.validate_setups(self.setups, self.machines)
        validation.validate_all_downtime(self.downtime, self.machines, clock)
        validation.validate_objective(self.objective)

    @cached_property
    def travel_times(self) -> Floats:
        """The time from every stop to every other, depot first."""
        return travel.matrix(self)

    @cached_property
    def _processing(self) -> Floats:
        """By order and machine, and infinite where the machine cannot make the order."""
        times = np.nan_to_num(np.array([order.processing for order in self.orders], float), nan=np.inf)
        times.flags.writeable = False
        return times

    @property
    def _free_from(self) -> tuple[float, ...]:
        """When each machine can begin."""
        return (0.0,) * len(self.machines)

    @property
    def _former(self) -> Any:
        """In a replanning, the plan that it sets out from. The search adds `_change_cost` for each change."""
        return None

    @property
    def _reached(self) -> Mapping[str, float]:
        """In a replanning, the values that the past has given the objective's maxima."""
        return {}

    @property
    def _change_cost(self) -> float:
        return 0

    def _surcharge(self, order: str) -> float:
        """What the search adds to a skip cost that is meant to outweigh all else."""
        return 0

    @cached_property
    def _has_reloads(self) -> bool:
        return any(vehicle.max_trips != 1 for vehicle in self.vehicles)

    @cached_property
    def _lacks_roads(self) -> bool:
        return not isinstance(self.travel, str) and bool(self.travel.max() == math.inf)

    @cached_property
    def _clock(self) -> Clock:
        return clock_from(self.start_time)

    def setup_time(self, machine: str, family: str, order: Order) -> float:
        """The time to set a machine up for an order.

        Args:
            machine: The machine's name.
            family: The family that it last made, or "start".
            order: The order that it makes next.

        Returns:
            The time in `setups`, or 0 if there is none.
        """
        return self.setups.get(machine, {}).get(family, {}).get(order.setup_family, 0)

    def with_vehicles(self, count: int) -> Instance:
        """The same instance with more or fewer vehicles of the fleet's one kind.

        Args:
            count: How many vehicles there are to be.

        Returns:
            An instance whose first vehicles keep their ids.

        Raises:
            InputError: The count is out of range, or the vehicles differ from each other.
        """
        plain = [vehicle.id for vehicle in identical_vehicles(count)]
        if count == len(self.vehicles):
            return self
        if len({vehicle._kind for vehicle in self.vehicles}) > 1:
            raise InputError("the vehicles differ, so a count does not say which to use; edit their list")
        own = [vehicle.id for vehicle in self.vehicles]
        names = list(dict.fromkeys([*own, *plain[len(own) :], *plain]))[:count]
        added = (replace(self.vehicles[0]._kind, id=name) for name in names[len(own) :])
        return replace(self, vehicles=(*self.vehicles[:count], *added))

    def _with_origin(self, origin: Origin) -> Instance:
        """As `replace`, without checking all again."""
        other = copy(self)
        object.__setattr__(other, "_origin", origin)
        return other

    def __getstate__(self) -> dict[str, Any]:
        # The cached matrix is quicker to work out again than to send.
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first two releases pickled no objective.
        vars(self).update({"objective": {}} | state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        if other is self:
            return True
        mine, theirs = self.__getstate__(), other.__getstate__()
        for state in (mine, theirs):
            del state["_origin"]
            # An empty row or table says nothing, and a table file has no way to hold one.
            tables = state["setups"].items()
            state["setups"] = {
                (m, family): row for m, table in tables for family, row in table.items() if row
            }
        return np.array_equal(mine.pop("travel"), theirs.pop("travel")) and mine == theirs

    def __hash__(self) -> int:
        # Each annealing looks its instance up, so this must not read every order.
        return hash((self.name, self.machines, len(self.orders), self.orders[:1], self.vehicles[:1]))

    @property
    def _sizes(self) -> str:
        sizes = {"order": len(self.orders), "machine": len(self.machines), "vehicle": len(self.vehicles)}
        return ", ".join(counted(n, noun) for noun, n in sizes.items())

    def __str__(self) -> str:
        return f"{self.name}: {self._sizes}"

    def __repr__(self) -> str:
        return f"<Instance {self}>"
