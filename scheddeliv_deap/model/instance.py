"""What is to be planned: orders, machines, vehicles and the way between customers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, require_type
from scheddeliv_deap.limits import MAX_MACHINES, MAX_ORDERS, MAX_STEPS, MAX_VEHICLES
from scheddeliv_deap.model import travel, validation
from scheddeliv_deap.model.amounts import by_unit
from scheddeliv_deap.model.clock import Clock, clock_from
from scheddeliv_deap.model.downtime import TOLERANCE, Downtime
from scheddeliv_deap.model.fleet_validation import validate_delivery, validate_plants, validate_vehicle
from scheddeliv_deap.model.origin import Origin
from scheddeliv_deap.model.records import (
    DAY_SEQUENCING,
    DELIVERY,
    OBJECTIVE,
    SEQUENCING,
    STEPS,
    Location,
    Order,
    Plant,
    Step,
    Vehicle,
    identical_vehicles,
)
from scheddeliv_deap.model.step_validation import validate_batch_capacity, validate_production
from scheddeliv_deap.model.steps import FullStep, OrderStep, steps_of, with_step_fields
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
        batch_capacity: By machine, the most that the loads of one batch may add up to. A batch starts and
            ends together, and takes its longest time. Its steps have one family, or none has any.
        just_in_time: Whether everything is made as late as its departure allows. It changes no cost.
        plants: In place of `depot`, several plants. An order is made wholly at its vehicle's plant. A matrix
            has the plants first, and then the orders.
        profiles: By name, a further matrix of times for the vehicles of that `profile`.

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
    batch_capacity: Mapping[str, float] = field(default_factory=dict, metadata=STEPS)
    just_in_time: bool = False
    plants: tuple[Plant, ...] = field(default=(), metadata=DELIVERY)
    profiles: Mapping[str, Floats] = field(default_factory=dict)
    _origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        if isinstance(self.vehicles, int):
            object.__setattr__(self, "vehicles", identical_vehicles(self.vehicles))
        for name in ("machines", "vehicles", "orders", "plants"):
            require_type(name, getattr(self, name), Iterable)
            object.__setattr__(self, name, tuple(getattr(self, name)))
        require_type("depot", self.depot, Location)
        for name, kind in (("vehicles", Vehicle), ("orders", Order), ("plants", Plant)):
            for index, record in enumerate(getattr(self, name)):
                require_type(f"{name}[{index}]", record, kind)
        self._validate()
        object.__setattr__(self, "orders", tuple(map(self._with_times_listed, self.orders)))
        in_order = {
            name: tuple(sorted(stops, key=lambda s: s.start)) for name, stops in self.downtime.items()
        }
        object.__setattr__(self, "downtime", {name: stops for name, stops in in_order.items() if stops})
        object.__setattr__(self, "objective", {t: self.objective[t] for t in TERMS if self.objective.get(t)})
        sizes = len(self._plants), len(self.orders)
        if not isinstance(self.travel, str):
            object.__setattr__(self, "travel", validation.square_matrix("travel", self.travel, *sizes))
        matrices = {n: validation.square_matrix(f"profiles.{n}", m, *sizes) for n, m in self.profiles.items()}
        object.__setattr__(self, "profiles", matrices)

    def _validate(self) -> None:
        """Raise an InputError for the first thing that is wrong, a travel matrix aside."""
        validation.require_names("machines", self.machines, MAX_MACHINES)
        validation.require_names("vehicles", [vehicle.id for vehicle in self.vehicles], MAX_VEHICLES)
        validation.require_names("orders", [order.id for order in self.orders], MAX_ORDERS)
        validation.require_label("name", self.name)
        validation.require_number("speed", self.speed, least=1 / validation.LARGEST)
        axes, clock = validation.axes_for(self.travel), clock_from(self.start_time)
        validate_plants(self.plants, self.depot, self.machines, axes)
        require_type("profiles", self.profiles, Mapping)
        validate_batch_capacity(self.batch_capacity, self.machines)
        require_type("just_in_time", self.just_in_time, bool)
        for index, order in enumerate(self.orders):
            place = f"orders[{index}] (id {order.id!r})"
            validation.validate_location(place, order, axes)
            validate_production(place, order, self.machines, self.batch_capacity)
            validate_delivery(place, order)
        if (count := sum(len(order.steps) or 1 for order in self.orders)) > MAX_STEPS:
            raise InputError(f"orders: they have {count:,} steps in all, and the limit is {MAX_STEPS:,}")
        for index, vehicle in enumerate(self.vehicles):
            validate_vehicle(f"vehicles[{index}] (id {vehicle.id!r})", vehicle, self._plant_indices, clock)
        validation.validate_setups(self.setups, self.machines)
        validation.validate_all_downtime(self.downtime, self.machines, clock)
        validation.validate_objective(self.objective)

    def _with_times_listed(self, order: Order) -> Order:
        def listed(_: int, record: Order | Step) -> dict[str, Any]:
            times: Any = record.processing
            return {"processing": tuple(map(times.get, self.machines))} if isinstance(times, Mapping) else {}

        records = order.steps or (order,)
        return with_step_fields(order, listed) if any(listed(0, each) for each in records) else order

    @cached_property
    def travel_times(self) -> Floats:
        """The time from every place to every other: the depot or the plants first, and then the orders."""
        return travel.matrix(self)

    @cached_property
    def _plants(self) -> tuple[Plant, ...]:
        """Without `plants`, the depot is the only one, and has a blank id."""
        return self.plants or (Plant(id="", machines=self.machines, **asdict(self.depot)),)

    @cached_property
    def _plant_indices(self) -> dict[str | None, int]:
        """By a vehicle's `plant`. That index is also the plant's place in a matrix."""
        return {None: 0} | {plant.id: index for index, plant in enumerate(self.plants)}

    def _plant_of(self, vehicle: Vehicle) -> Plant:
        return self._plants[self._plant_indices[vehicle.plant]]

    @cached_property
    def _orders_by_id(self) -> dict[str, Order]:
        return {order.id: order for order in self.orders}

    @cached_property
    def _vehicles_by_id(self) -> dict[str, Vehicle]:
        return {vehicle.id: vehicle for vehicle in self.vehicles}

    @cached_property
    def _places(self) -> dict[str, int]:
        """By order id, its place in a matrix."""
        return {order.id: place for place, order in enumerate(self.orders, len(self._plants))}

    @cached_property
    def _coordinates(self) -> Floats:
        """A row for each axis that its rule of travel reads."""
        places, axes = (*self._plants, *self.orders), validation.axes_for(self.travel)
        return np.array([[getattr(place, axis) for place in places] for axis in axes], float)

    @cached_property
    def _units(self) -> tuple[str, ...]:
        """Those in which some vehicle has a limit."""
        limits = (limit for vehicle in self.vehicles for limit in by_unit(vehicle.capacity).items())
        return tuple(dict.fromkeys(unit for unit, room in limits if room < math.inf))

    @cached_property
    def _steps_of(self) -> dict[str, tuple[FullStep, ...]]:
        """By order id."""
        return {order.id: steps_of(order) for order in self.orders}

    @cached_property
    def _steps(self) -> dict[OrderStep, FullStep]:
        """All steps, order by order. Their places here are their indices."""
        return {step.key: step for steps in self._steps_of.values() for step in steps}

    @cached_property
    def _has_steps(self) -> bool:
        """Whether some order has several steps, or some machine makes batches."""
        return bool(self.batch_capacity) or len(self._steps) > len(self.orders)

    @cached_property
    def _processing(self) -> Floats:
        """By step and machine, and infinite where the machine cannot do the step or has no room for it."""
        steps = self._steps.values()
        times = np.nan_to_num(np.array([step.processing for step in steps], float), nan=np.inf)
        room = np.array([self.batch_capacity.get(machine, math.inf) for machine in self.machines])
        times[np.array([[step.load] for step in steps]) > room + TOLERANCE] = math.inf
        times.flags.writeable = False
        return times

    @property
    def _latest_starts(self) -> Mapping[OrderStep, float]:
        """In a replanning, by when a step must start for the `max_wait` after one that has begun."""
        return {}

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

    def _change_cost(self, subject: str | OrderStep) -> float:
        """Of an order's delivery, or of a step."""
        return 0

    def _surcharge(self, order: str) -> float:
        """What the search adds to a skip cost that is meant to outweigh all else."""
        return 0

    @cached_property
    def _has_reloads(self) -> bool:
        return any(vehicle.max_trips != 1 for vehicle in self.vehicles)

    @cached_property
    def _lacks_roads(self) -> bool:
        matrices = (each for each in (self.travel, *self.profiles.values()) if not isinstance(each, str))
        return any(matrix.max() == math.inf for matrix in matrices)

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
        return self._setup_between(machine, family, order.setup_family)

    def _setup_between(self, machine: str, before: str, after: str) -> float:
        return self.setups.get(machine, {}).get(before, {}).get(after, 0)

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
        return self._unchecked(_origin=origin)

    def _unchecked(self, **changes: Any) -> Instance:
        """As `replace`, for fields that are known to be well formed."""
        other = copy(self)
        vars(other).update(changes)
        return other

    def __getstate__(self) -> dict[str, Any]:
        # The cached matrix is quicker to work out again than to send.
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first two releases pickled none of these.
        vars(self).update({"objective": {}, "batch_capacity": {}, "profiles": {}} | state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        if other is self:
            return True
        mine, theirs = self.__getstate__(), other.__getstate__()
        for state in (mine, theirs):
            del state["_origin"], state["travel"], state["profiles"]
            # An empty row or table says nothing, and a table file has no way to hold one.
            tables = state["setups"].items()
            state["setups"] = {
                (m, family): row for m, table in tables for family, row in table.items() if row
            }
        return mine == theirs and travel.has_same_times(self, other)

    def __hash__(self) -> int:
        # Each annealing looks its instance up, so this must not read every order.
        return hash((self.name, self.machines, len(self.orders), self.orders[:1], self.vehicles[:1]))

    @property
    def _sizes(self) -> str:
        sizes = {"order": len(self.orders), "machine": len(self.machines), "vehicle": len(self.vehicles)}
        texts = [counted(n, noun) for noun, n in sizes.items()]
        if len(self.plants) > 1:
            texts.append(counted(len(self.plants), "plant"))
        if len(self._steps) > len(self.orders):
            texts[0] += f" of {len(self._steps)} steps"
        return ", ".join(texts)

    def __str__(self) -> str:
        return f"{self.name}: {self._sizes}"

    def __repr__(self) -> str:
        return f"<Instance {self}>"
