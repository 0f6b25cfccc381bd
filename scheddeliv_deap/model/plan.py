"""A plan: what each machine makes and each vehicle delivers, in order."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.steps import OrderStep

# An id stands for its order's first step, and a tuple is a batch.
Job = str | OrderStep | tuple[str | OrderStep, ...]
Start = float | tuple[float | None, ...]
# By machine, its batches in the order of making. A step on its own is a batch of one.
Batches = dict[str, list[list[OrderStep]]]


@dataclass(frozen=True)
class Route:
    """One trip of a vehicle. It leaves as early as it can.

    Attributes:
        vehicle: The vehicle's id.
        orders: The ids of its orders, in the order of delivery.
        departure: If given, it leaves no earlier.
    """

    vehicle: str
    orders: tuple[str, ...]
    departure: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "orders", tuple(self.orders))


@dataclass(frozen=True)
class Plan:
    """What each machine makes and each vehicle delivers. `check` gives its times and its cost.

    Attributes:
        machines: By machine, what it makes, in order: the id of an order of one step, an `OrderStep`, or a
            tuple of those that share a batch.
        routes: The trips. A vehicle drives its own in the order listed.
        cost: The cost that the plan states, if any. `check` lists a wrong one as a violation.
        starts: By order id, a time before which its making does not begin; or a tuple with such a time, or
            None, for each of its steps.
        unserved: The ids of the orders that are left out.
        breaks: By vehicle id, when each of its breaks starts. Unless that is stated, it is the latest time.
    """

    machines: Mapping[str, tuple[Job, ...]]
    routes: tuple[Route, ...]
    cost: float | None = None
    starts: Mapping[str, Start] = field(default_factory=dict)
    unserved: tuple[str, ...] = ()
    breaks: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "machines", {m: tuple(map(_job, queue)) for m, queue in self.machines.items()}
        )
        if any(isinstance(start, list) for start in self.starts.values()):
            starts = {name: tuple(s) if isinstance(s, list) else s for name, s in self.starts.items()}
            object.__setattr__(self, "starts", starts)
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "unserved", tuple(self.unserved))
        object.__setattr__(self, "breaks", {name: tuple(starts) for name, starts in self.breaks.items()})

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first two releases pickled no breaks.
        vars(self).update({"breaks": {}} | state)


def _job(value: Any) -> Job:
    """A step may also be written as a file does, or as a plain pair."""
    if isinstance(value, Mapping) and value.keys() == {"order", "step"}:
        return OrderStep(**value)
    if not isinstance(value, list | tuple):
        return value
    if len(value) == 2 and isinstance(value[0], str) and hasattr(value[1], "__index__"):
        return OrderStep(*value)
    return tuple(map(_job, value))  # type: ignore[arg-type]


def members_of(job: Job) -> list[OrderStep]:
    jobs: Any = job if type(job) is tuple else [job]
    return [each if isinstance(each, OrderStep) else OrderStep(each, 1) for each in jobs]


def batches_of(plan: Plan) -> Batches:
    return {machine: list(map(members_of, queue)) for machine, queue in plan.machines.items()}


def steps_in(plan: Plan) -> dict[OrderStep, str]:
    """Each with its machine, machine by machine and in the order of making."""
    return {
        key: machine for machine, queue in plan.machines.items() for job in queue for key in members_of(job)
    }


def steps_on_able_machines(instance: Instance, plan: Plan) -> set[OrderStep]:
    """Those of the instance that the plan has on a machine with a time for them."""
    columns = {machine: column for column, machine in enumerate(instance.machines)}
    known = ((key, m) for key, m in steps_in(plan).items() if key in instance._steps and m in columns)
    return {key for key, machine in known if instance._steps[key].processing[columns[machine]] is not None}


def starts_of(plan: Plan) -> dict[OrderStep, float]:
    """Those that the plan states, of the steps that it makes."""
    if not plan.starts:
        return {}
    starts = {}
    for key in steps_in(plan):
        start = plan.starts.get(key.order)
        if isinstance(start, tuple):
            start = start[key.step - 1] if key.step <= len(start) else None
        if start is not None:
            starts[key] = start
    return starts


def with_batches(instance: Instance, plan: Plan, batches: Batches) -> Plan:
    """Each job is written as briefly as it can be."""

    def job(batch: list[OrderStep]) -> Job:
        members = tuple(key.order if instance._steps[key].is_only else key for key in batch)
        return members if len(members) > 1 else members[0]

    return replace(plan, machines={m: tuple(map(job, filter(None, queue))) for m, queue in batches.items()})


def with_starts(instance: Instance, plan: Plan, starts: Mapping[OrderStep, float]) -> Plan:
    """These take the place of the plan's own."""
    stated: dict[str, Start] = {}
    for name in dict.fromkeys(key.order for key in starts):
        steps = instance._steps_of[name]
        stated[name] = starts[steps[0].key] if len(steps) == 1 else tuple(starts.get(s.key) for s in steps)
    return replace(plan, starts=stated)


def plan_from_indices(
    instance: Instance, queues: Iterable[Sequence[int]], routes: Iterable[Sequence[int]]
) -> Plan:
    """Name a plan that is given as steps by machine and orders by vehicle. Idle vehicles are left out."""
    return plan_from_trips(instance, queues, enumerate(routes))


def plan_from_trips(
    instance: Instance,
    queues: Iterable[Sequence[int]],
    trips: Iterable[tuple[int, Sequence[int]]],
    joining: Container[int] = (),
) -> Plan:
    """The same, from each trip's vehicle and orders. An order on no trip is unserved, and is not made.

    The steps that are `joining` share a batch with the step before them.
    """
    ids, keys = [order.id for order in instance.orders], list(instance._steps)
    routes = [
        Route(instance.vehicles[v].id, tuple(ids[i] for i in route)) for v, route in trips if len(route)
    ]
    served = {name for route in routes for name in route.orders}
    batches: Batches = {machine: [] for machine in instance.machines}
    for own, queue in zip(batches.values(), queues, strict=True):
        for index in queue:
            if index not in joining:
                own.append([])
            if keys[index].order in served:
                own[-1].append(keys[index])
    unserved = tuple(name for name in ids if name not in served)
    return with_batches(instance, Plan({}, tuple(routes), unserved=unserved), batches)


def restricted(plan: Plan, made: Container[str | OrderStep], delivered: Container[str]) -> Plan:
    """What `plan` says of the making of those orders or steps, and of the delivery of those orders."""

    def is_made(key: OrderStep) -> bool:
        return key.order in made or key in made

    def kept(job: Job) -> Job:
        written: Any = job if type(job) is tuple else [job]
        members = tuple(each for each, key in zip(written, members_of(job), strict=True) if is_made(key))
        return members[0] if len(members) == 1 else members

    machines = {m: tuple(job for job in map(kept, queue) if job != ()) for m, queue in plan.machines.items()}
    begun, starts = {key.order for key in steps_in(plan) if is_made(key)}, dict[str, Start]()
    for name, start in plan.starts.items():
        if isinstance(start, tuple):
            start = tuple(time if is_made(OrderStep(name, n)) else None for n, time in enumerate(start, 1))
        if name in made or name in begun:
            starts[name] = start
    routes = (replace(r, orders=tuple(name for name in r.orders if name in delivered)) for r in plan.routes)
    used = tuple(route for route in routes if route.orders)
    return Plan(
        machines,
        used,
        starts=starts,
        unserved=tuple(name for name in plan.unserved if name in delivered),
        breaks={r.vehicle: plan.breaks[r.vehicle] for r in used if r.vehicle in plan.breaks},
    )
