"""Limits that a departed trip or a begun step has exceeded, by a delay or as an agreed exception.

Each plan of a replanned run must be feasible, so its instance has each such limit relaxed. The record keeps
the true limits, which later trips must keep, and which all that people read is based on.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from scheddeliv_deap.model.amounts import larger
from scheddeliv_deap.model.breach import Breach, limit_parts
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, restricted
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.steps import OrderStep, with_step_fields
from scheddeliv_deap.replanning.contradictions import refuse
from scheddeliv_deap.replanning.record import Limits, Replanning

# A limit of any other name is a vehicle's. Both have skills, but it is the order's that a trip can lack.
ORDER_FIELDS = {part.name for part in fields(Order)}
STEP_LIMITS = ("shelf_life", "max_wait")
# Work that breaks one of these rules cannot be in the past of a replanning.
NEVER_RELAXED = ("batch_capacity", "family", "plant")


def with_overruns(
    known: Iterable[Breach], new: Instance, past: Plan, record: Replanning
) -> tuple[Instance, Replanning]:
    """Relax the limits of `new` that `past` exceeds. Refuse a breach that is not `known` from before."""
    overruns = tuple(dict.fromkeys([*record.overruns, *((breach.field, breach.owner) for breach in known)]))
    breaches = priced(new, past)._breaches
    refuse([f"{b.text}, and it has begun" for b in breaches if b.field in NEVER_RELAXED])
    arising = [breach for breach in breaches if (breach.field, breach.owner) not in overruns]
    refuse(
        [("" if b.field.startswith("max_wait") else "on a trip that has left, ") + b.text for b in arising]
    )
    carriers = {name: new._vehicles_by_id[route.vehicle] for route in past.routes for name in route.orders}
    true: Limits = defaultdict(dict)
    relaxed: dict[str, dict[str, Any]] = defaultdict(dict)
    for breach in breaches:
        field, owner = breach.field, breach.owner
        limit = true[field][owner] = _limit(new, field, owner)
        if field == "skills":
            relaxed[field][owner] = tuple(skill for skill in limit if skill in carriers[owner].skills)
        else:
            relaxed[field][owner] = larger(breach.needed, relaxed[field].get(owner, limit))
    return with_limits(new, relaxed), replace(record, overruns=overruns, true_limits=dict(true))


def with_limits(instance: Instance, limits: Limits) -> Instance:
    if not any(limits.values()):
        return instance

    def changed(record: Any, names: set[str]) -> Any:
        own: dict[str, Any] = {name: limits[name][record.id] for name in names if record.id in limits[name]}
        if "latest" in own:
            record = _open_until(record, own.pop("latest"))
        return replace(record, **own) if own else record

    of_steps = [field for field in limits if limit_parts(field)[0] in STEP_LIMITS]
    others = limits.keys() - of_steps

    def with_step_limits(order: Order) -> Order:
        own = [
            (*limit_parts(field), limits[field][order.id]) for field in of_steps if order.id in limits[field]
        ]
        if not own:
            return order
        return with_step_fields(order, lambda n, _: {name: limit for name, step, limit in own if step == n})

    orders = tuple(with_step_limits(changed(order, others & ORDER_FIELDS)) for order in instance.orders)
    vehicles = tuple(changed(vehicle, others - ORDER_FIELDS) for vehicle in instance.vehicles)
    return replace(instance, orders=orders, vehicles=vehicles)


def _open_until(order: Order, time: float) -> Order:
    """With its last window ending at `time`, which is no earlier than that opens."""
    if not order.windows:
        return replace(order, latest=time)
    return replace(order, windows=(*order.windows[:-1], (order.windows[-1][0], time)))


def with_stated_limits(updated: Instance, old: Instance, earlier: Replanning) -> Instance:
    """Set back what an earlier replanning relaxed in `old`, wherever `updated` has taken that over."""
    limits = {
        field: {
            owner: limit
            for owner, limit in by_owner.items()
            if _limit(updated, field, owner) == _limit(old, field, owner)
        }
        for field, by_owner in earlier.true_limits.items()
    }
    downtime = {
        machine: stops
        for machine, stops in earlier.true_downtime.items()
        if machine in updated.machines and updated.downtime.get(machine) == old.downtime.get(machine)
    }
    updated = with_limits(updated, limits)
    return replace(updated, downtime={**updated.downtime, **downtime}) if downtime else updated


def past_breaches(instance: Instance, plan: Plan, record: Replanning) -> tuple[Breach, ...]:
    """The true limits that the past or a locked trip exceeds."""
    if not any(record.true_limits.values()):
        return ()
    departed = {entry.order for entry in priced(instance, plan).entries if entry.departure < record.now}
    fixed = departed.union(record.locked)
    past = replace(restricted(plan, instance._orders_by_id, fixed), unserved=())
    breaches = priced(with_limits(instance, record.true_limits), past)._breaches
    return tuple(breach for breach in breaches if breach.owner in record.true_limits.get(breach.field, {}))


def _limit(instance: Instance, field: str, owner: str) -> Any:
    """None if the instance has no such step, order or vehicle."""
    name, number = limit_parts(field)
    if name in STEP_LIMITS:
        return getattr(instance._steps.get(OrderStep(owner, number)), name, None)
    records = instance._orders_by_id if field in ORDER_FIELDS else instance._vehicles_by_id
    return getattr(records.get(owner), "_closes" if field == "latest" else field, None)
