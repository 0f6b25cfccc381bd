"""The records that an instance is made of: plants, orders with their steps, and vehicles."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from scheddeliv_deap.errors import require_count
from scheddeliv_deap.limits import MAX_VEHICLES
from scheddeliv_deap.model.amounts import Amount, frozen

# Each optional field says which kind of rule it brings in where it differs from its default; `features` reads
# that. NO_RULE is for a field that the base model has, or that matters only together with another.
NO_RULE = {"rule": None}
SEQUENCING, TIMING, FLEET, OBJECTIVE = (
    {"rule": name} for name in ("sequencing", "timing", "fleet", "objective")
)
# The rules of a working day. Those of DAY_SEQUENCING also make the order of making matter.
DAY, DAY_SEQUENCING = ({"rule": name} for name in ("day", "day sequencing"))
# Steps and batches, with which the order of making matters too.
STEPS = {"rule": "steps"}
# Format 3's rules for delivery, which are those of a working day too.
DELIVERY = {"rule": "delivery"}


@dataclass(frozen=True, kw_only=True)
class Location:
    """A place, as `x` and `y` or as `lat` and `lon`. A travel matrix needs neither.

    Attributes:
        x: The first coordinate, for the Euclidean travel rules.
        y: The second coordinate.
        lat: The latitude in degrees, for great-circle travel and for roads.
        lon: The longitude in degrees.
    """

    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, kw_only=True)
class Plant(Location):
    """One of several places where orders are made. As a `Location`, it also takes coordinates.

    Attributes:
        id: A name that no other plant has.
        machines: The machines that make the orders which its vehicles deliver.
    """

    id: str
    machines: tuple[str, ...]

    def __post_init__(self) -> None:
        _keep_as_tuple(self, "machines")


@dataclass(frozen=True)
class Break:
    """A driver's break, whose start the plan chooses. Driving pauses, and loading and unloading avoid it.

    Attributes:
        earliest: It starts no earlier.
        latest: It starts no later.
        duration: How long it takes.
    """

    earliest: float
    latest: float
    duration: float


@dataclass(frozen=True, kw_only=True)
class Step:
    """One step of an order's making: a stage of its routing, one of its lines, or one load of an oven.

    Attributes:
        processing: The time that it takes on each machine, as for an `Order`.
        name: What the lists call it.
        after: The earlier steps that must end first, counted from 1. With None, that is the step before it.
        min_wait: The least time from the end of each of those to its start, as for cooling.
        max_wait: The most time from the end of each of those to its start.
        family: As for an `Order`. With None, it is the order's.
        release: Likewise.
        load: Likewise.
        shelf_life: The most time from its own end to the delivery. With None, a step that no other comes
            after has the order's, and other steps have no limit.
    """

    processing: tuple[float | None, ...]
    name: str = ""
    after: tuple[int, ...] | None = None
    min_wait: float = 0
    max_wait: float = math.inf
    family: str | None = None
    release: float | None = None
    load: float | None = None
    shelf_life: float | None = None

    def __post_init__(self) -> None:
        _keep_times(self)
        _keep_as_tuple(self, "after")


@dataclass(frozen=True, kw_only=True)
class Order(Location):
    """One customer's order. As a `Location`, it also takes `x` and `y`, or `lat` and `lon`.

    Attributes:
        id: A name that no other order has.
        processing: The time to make it on each machine, or None where that machine cannot. It may be given
            as `{machine: time}` instead. It is empty if the order has `steps`.
        weight: The cost of each unit of time from 0 until its delivery.
        size: How much of a vehicle's capacity it takes: a number, or one by unit, like `{"kg": 40}`.
        family: The product family that set-ups are looked up by. By default it is the `id`.
        release: Its making begins no earlier.
        unload: The time that the vehicle stays after the delivery.
        earliest: The start of its delivery window. A vehicle that comes sooner waits.
        latest: The end of its delivery window. A plan that delivers later is infeasible.
        due: A delivery after this time is allowed, and costs `late_cost`.
        late_cost: The cost of each unit of time past `due`.
        skills: Words, such as "fridge", all of which its vehicle must have.
        shelf_life: The most time from the end of its making to its delivery.
        skip_cost: The cost of leaving it out. With None, it must be served.
        notes: Text by title, such as an address. Notes are shown, and change no plan.
        steps: In place of `processing`, the steps of its making. It is made when all of them are.
        load: How much of a batch it takes, on a machine that has a `batch_capacity`.
        used_at: When the customer uses it. A shelf life must last until then, if that is after the delivery.
        pickup: A load, like `size`, that is collected at the stop and carried to the end of the trip.
        windows: In place of `earliest` and `latest`, several such pairs in rising order.
        parking: The time on arrival, before the delivery. It is not spent if the stop before was 0 away.
    """

    id: str
    processing: tuple[float | None, ...] = field(default=(), metadata=NO_RULE)
    weight: float = field(default=1, metadata=NO_RULE)
    size: Amount = field(default=1, metadata=NO_RULE)
    family: str | None = field(default=None, metadata=NO_RULE)
    release: float = field(default=0, metadata=SEQUENCING)
    unload: float = field(default=0, metadata=NO_RULE)
    earliest: float = field(default=0, metadata=TIMING)
    latest: float = field(default=math.inf, metadata=TIMING)
    due: float = field(default=math.inf, metadata=TIMING)
    late_cost: float = field(default=1, metadata=NO_RULE)
    skills: tuple[str, ...] = field(default=(), metadata=DAY)
    shelf_life: float = field(default=math.inf, metadata=DAY_SEQUENCING)
    skip_cost: float | None = field(default=None, metadata=DAY)
    notes: Mapping[str, str] = field(default_factory=dict, hash=False, metadata=NO_RULE)
    steps: tuple[Step, ...] = field(default=(), metadata=STEPS)
    load: float = field(default=1, metadata=NO_RULE)
    used_at: float = field(default=0, metadata=NO_RULE)
    pickup: Amount = field(default=0, metadata=DELIVERY)
    windows: tuple[tuple[float, float], ...] = field(default=(), metadata=DELIVERY)
    parking: float = field(default=0, metadata=DELIVERY)

    def __post_init__(self) -> None:
        _keep_times(self)
        _keep_as_tuple(self, "steps")
        _keep_skills_as_tuple(self)
        for name in ("size", "pickup"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        if isinstance(self.windows, list | tuple) and self.windows != ():
            windows = (tuple(each) if isinstance(each, list) else each for each in self.windows)
            object.__setattr__(self, "windows", tuple(windows))

    @property
    def _windows(self) -> tuple[tuple[float, float], ...]:
        """However they are stated."""
        return self.windows or ((self.earliest, self.latest),)

    @property
    def _opens(self) -> float:
        return self._windows[0][0]

    @property
    def _closes(self) -> float:
        return self._windows[-1][1]

    def _cost_at(self, delivery: float) -> float:
        return self.weight * delivery + self.late_cost * max(0.0, delivery - self.due)

    @property
    def setup_family(self) -> str:
        """The family that set-ups are looked up by. It is the order's `id` unless `family` is given."""
        return self.id if self.family is None else self.family


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A vehicle with its driver.

    Attributes:
        id: A name that no other vehicle has.
        capacity: The most that it may have aboard: a number, or one by unit. Other units are unlimited.
        fixed_cost: Paid once if it is used, however many trips it makes.
        travel_cost: The cost of each unit of driving time.
        max_trips: How many trips it may make, or None for any number.
        loading: The time before each trip, from when it is at the plant and the trip's orders are made.
        shift_start: Its first loading begins no earlier.
        shift_end: Its last unloading ends no later; with `return_to_depot`, its last drive back.
        skills: Words, such as "fridge", that orders may ask for.
        notes: Text by title, such as a phone number. Notes are shown, and change no plan.
        plant: The id of the plant where its trips start and end. With None, it is the first.
        breaks: Its driver's breaks.
        max_duration: The most time from its first loading to the end of its work.
        max_orders: The most orders that it delivers in the day.
        travel_factor: What the times of its legs are multiplied by.
        profile: The name of its own travel times, among the instance's `profiles`.
    """

    id: str
    capacity: Amount = field(default=math.inf, metadata=FLEET)
    fixed_cost: float = field(default=0, metadata=FLEET)
    travel_cost: float = field(default=0, metadata=FLEET)
    max_trips: int | None = field(default=1, metadata=DAY)
    loading: float = field(default=0, metadata=DAY)
    shift_start: float = field(default=0, metadata=DAY)
    shift_end: float = field(default=math.inf, metadata=DAY)
    skills: tuple[str, ...] = field(default=(), metadata=NO_RULE)
    notes: Mapping[str, str] = field(default_factory=dict, hash=False, metadata=NO_RULE)
    plant: str | None = field(default=None, metadata=DELIVERY)
    breaks: tuple[Break, ...] = field(default=(), metadata=DELIVERY)
    max_duration: float = field(default=math.inf, metadata=DELIVERY)
    max_orders: float = field(default=math.inf, metadata=DELIVERY)
    travel_factor: float = field(default=1, metadata=DELIVERY)
    profile: str | None = field(default=None, metadata=DELIVERY)

    def __post_init__(self) -> None:
        _keep_skills_as_tuple(self)
        _keep_as_tuple(self, "breaks")
        if isinstance(self.capacity, Mapping):
            limited = {unit: room for unit, room in self.capacity.items() if room != math.inf}
            object.__setattr__(self, "capacity", frozen(limited or math.inf))

    @property
    def _kind(self) -> Vehicle:
        """The vehicle without its id and notes, which change no plan."""
        return replace(self, id="", notes={})


def _keep_times(record: Order | Step) -> None:
    """Times by name stay so until an instance, which knows the machines, puts them in their order."""
    if isinstance(record.processing, Iterable) and not isinstance(record.processing, Mapping):
        object.__setattr__(record, "processing", tuple(record.processing))


def _keep_as_tuple(record: object, name: str) -> None:
    if isinstance(value := getattr(record, name), list):
        object.__setattr__(record, name, tuple(value))


def _keep_skills_as_tuple(record: Order | Vehicle) -> None:
    if isinstance(record.skills, list | set | frozenset):
        skills = record.skills if isinstance(record.skills, list) else sorted(record.skills, key=str)
        object.__setattr__(record, "skills", tuple(skills))


def identical_vehicles(count: int) -> tuple[Vehicle, ...]:
    """The fleet that a bare count stands for: V1, V2 and so on."""
    require_count("vehicles", count, 1, MAX_VEHICLES)
    return tuple(Vehicle(id=f"V{number + 1}") for number in range(count))
