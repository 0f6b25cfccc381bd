"""What a replanned run remembers beside its instance and plan, so that it can be replanned in turn."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import msgspec

from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.record_fields import NUMBER_FIELDS
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.travel import RULES

# By field, and by the id of an order or a vehicle.
Limits = dict[str, dict[str, int | float | tuple[str, ...] | dict[str, float]]]
LATER_FIELDS = ("returned", "broken", "empty_trips", "late_stops", "true_travel", "true_legs", "locked")
# A vehicle's limits that hold anew for each trip, so that a later trip must keep the true one.
TRIP_LIMITS = ("capacity",)
DowntimeByMachine = dict[str, tuple[Downtime, ...]]


class Leg(NamedTuple):
    """Its ends are the ids of orders, or None for the vehicle's plant."""

    vehicle: str
    origin: str | None
    destination: str | None


@dataclass(frozen=True)
class Outage:
    """A machine or a vehicle is out. Without an `end`, that holds until further notice."""

    name: str
    start: float
    end: float | None


@dataclass(frozen=True)
class Scrapped:
    """Making that had begun and is in no plan any more. It leaves its machine set up for `family`."""

    order: str
    machine: str
    family: str
    start: float
    end: float
    cause: str
    step: int = 1


@dataclass(frozen=True)
class Overtime:
    """A late job that ran on through its machine's downtime."""

    order: str
    machine: str
    start: float
    end: float
    step: int = 1

    @property
    def key(self) -> OrderStep:
        return OrderStep(self.order, self.step)


@dataclass(frozen=True)
class Returned:
    """An order that has left and was not delivered. It is `back` with that `trip` of the vehicle, if any."""

    order: str
    vehicle: str
    trip: int
    back: float


@dataclass(frozen=True)
class Kept:
    """What the planner has put in its place or pinned: steps, and the deliveries of orders.

    `rules` are those that trips break on purpose, each as the `field` and the `owner` of its `Breach`.
    """

    steps: tuple[OrderStep, ...] = ()
    orders: tuple[str, ...] = ()
    rules: tuple[tuple[str, str], ...] = ()

    def __or__(self, other: "Kept") -> "Kept":
        return Kept(
            tuple(dict.fromkeys(self.steps + other.steps)),
            tuple(dict.fromkeys(self.orders + other.orders)),
            tuple(dict.fromkeys(self.rules + other.rules)),
        )

    @property
    def names(self) -> list[str]:
        """The orders of which something is kept."""
        return list(dict.fromkeys([*self.orders, *(key.order for key in self.steps)]))

    def without(self, order: str) -> "Kept":
        steps = tuple(key for key in self.steps if key.order != order)
        return Kept(steps, tuple(name for name in self.orders if name != order), self.rules)


@dataclass(frozen=True)
class Changes:
    """What a replanning changed, in words. What did not change has no entry.

    Attributes:
        orders: A line of text by order id.
        machines: A line of text by machine.
        vehicles: A line of text by vehicle id.
    """

    orders: dict[str, str]
    machines: dict[str, str]
    vehicles: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Replanning:
    now: float = 0.0
    down: tuple[Outage, ...] = ()
    off: tuple[Outage, ...] = ()
    # What the instance holds for `down`, which the next replanning takes out again.
    added_downtime: DowntimeByMachine = field(default_factory=dict)
    # The steps that were stated to finish late. They have begun, wherever their start now lies. An order's
    # id stands for its first.
    late: tuple[str | tuple[str, int], ...] = ()
    overtime: tuple[Overtime, ...] = ()
    # All the downtime of each machine with overtime. The instance lacks what the overtime overlaps.
    true_downtime: DowntimeByMachine = field(default_factory=dict)
    scrapped: tuple[Scrapped, ...] = ()
    # The limits that the past has passed, each as the `field` and the `owner` of its `Breach`.
    overruns: tuple[tuple[str, str], ...] = ()
    # The limits as they were stated, where the instance has them relaxed for the past.
    true_limits: Limits = field(default_factory=dict)
    # The machines that are in the instance only for their past.
    gone: tuple[str, ...] = ()
    returned: tuple[Returned, ...] = ()
    # Each trip that ended in a breakdown, as its vehicle and its number.
    broken: tuple[tuple[str, int], ...] = ()
    # Each trip whose only customer was absent, which no plan has: its vehicle, and when its loading began.
    empty_trips: tuple[tuple[str, float], ...] = ()
    # The orders whose time of delivery was stated. No change of speed alters the legs to them.
    late_stops: tuple[str, ...] = ()
    # The rule of travel, where the instance has a matrix in its place for the legs that were driven.
    true_travel: str | None = None
    # Or the legs that it has changed in a matrix, each with its stated time. That is None for no road.
    true_legs: tuple[tuple[Leg, float | None], ...] = ()

    # The rest is for showing, and is dropped if the plan is edited.
    cost_before: float | None = None
    change_cost: float | None = None
    changes: Changes | None = None
    remarks: tuple[str, ...] = ()
    # Why no plan from now on serves an order.
    reasons: dict[str, str] = field(default_factory=dict)
    # The orders of locked trips. Like the past, those may exceed a limit.
    locked: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.true_travel not in (None, *RULES):
            raise ValueError(f"true_travel: {self.true_travel!r} is no rule of travel")
        for name, limits in self.true_limits.items():
            if not all(_may_be_limit(name, limit) for limit in limits.values()):
                raise ValueError(f"true_limits: {name!r} is no limit, or has a value of the wrong kind")

    def as_document(self) -> dict[str, Any]:
        """What came with format 3 goes unsaid where it can: a first step, and the LATER_FIELDS."""
        document: dict[str, Any] = msgspec.to_builtins(self)
        document = {name: value for name, value in document.items() if value or name not in LATER_FIELDS}
        for job in (*document["scrapped"], *document["overtime"]):
            if job.get("step") == 1:
                del job["step"]
        return document

    @property
    def late_steps(self) -> list[OrderStep]:
        return [OrderStep(each, 1) if isinstance(each, str) else OrderStep(*each) for each in self.late]

    def with_late(self, keys: Iterable[OrderStep]) -> "Replanning":
        late = (key.order if key.step == 1 else (key.order, key.step) for key in dict.fromkeys(keys))
        return replace(self, late=tuple(late))

    def limits_of(self, vehicle: str) -> dict[str, Any]:
        """Those of its `true_limits` that hold for each trip, by field."""
        names = (name for name in TRIP_LIMITS if vehicle in self.true_limits.get(name, {}))
        return {name: self.true_limits[name][vehicle] for name in names}


def _may_be_limit(name: str, value: object) -> bool:
    if isinstance(value, tuple):
        return name == "skills"
    if isinstance(value, dict):
        return name == "capacity"
    return name in NUMBER_FIELDS or bool(re.fullmatch("(shelf_life|max_wait) [0-9]{1,9}", name))


def after_edit(record: Replanning | None) -> Replanning | None:
    """What still holds of a replanning once its plan is edited."""
    return record and replace(
        record, cost_before=None, change_cost=None, changes=None, remarks=(), reasons={}, locked=()
    )
