"""Warnings about an instance that is valid but probably mistaken, as by a mistyped family."""

import math
from collections.abc import Iterator

from scheddeliv_deap.errors import suggestion
from scheddeliv_deap.model.amounts import by_unit
from scheddeliv_deap.model.break_order import apart
from scheddeliv_deap.model.day_options import horizon_of
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.terms import MAXIMA
from scheddeliv_deap.wording import listed

NAMES_COMPARED = 20
# A cost hardly counts beside one that is so many times as large.
OUTWEIGHED = 100


def warnings_about(instance: Instance) -> Iterator[str]:
    """A line for each kind of warning."""
    yield from _unmatched_families(instance)
    idle = [repr(order.id) for order in instance.orders if order.late_cost != 1 and order.due == math.inf]
    if idle:
        yield f"late_cost has no effect without a due time, as on {listed('order', idle)}"
    yield from _idle_terms(instance)
    if lasting := [repr(o.id) for o in instance.orders if o.used_at and _keeps(instance, o) == math.inf]:
        yield f"used_at has no effect without a shelf life, as on {listed('order', lasting)}"
    yield from _unmatched_units(instance)
    yield from _fleet_warnings(instance)


def _unmatched_units(instance: Instance) -> Iterator[str]:
    amounts = (amount for order in instance.orders for amount in (order.size, order.pickup) if amount)
    loaded = {unit for amount in amounts for unit in by_unit(amount)}
    others = ", ".join(sorted(filter(None, loaded)))
    sizes = f"are in {others}" if others else "have none"
    for unit in instance._units:
        if loaded and unit not in loaded:
            limit = f"in {unit!r}" if unit else "without a unit"
            yield f"a capacity {limit} has no effect, since the sizes {sizes}"


def _fleet_warnings(instance: Instance) -> Iterator[str]:
    fleet, placed = instance.vehicles, {name for plant in instance._plants for name in plant.machines}
    if idle := [repr(name) for name in instance.machines if name not in placed]:
        yield f"no plant has {listed('machine', idle)}, so nothing is made there"
    known = {None, *instance.profiles, instance._origin.roads and instance._origin.roads.profile}
    if lost := [repr(vehicle.id) for vehicle in fleet if vehicle.profile not in known]:
        yield f"a profile has no effect without --roads or its own matrix, as on {listed('vehicle', lost)}"
    if close := [repr(vehicle.id) for vehicle in fleet if apart(vehicle.breaks) is None]:
        yield f"two breaks cannot be taken one after the other, and overlap, on {listed('vehicle', close)}"


def _keeps(instance: Instance, order: Order) -> float:
    return min(step.shelf_life for step in instance._steps_of[order.id])


def _idle_terms(instance: Instance) -> Iterator[str]:
    if not instance.objective:
        return
    for term in ("max_lateness", "late_orders"):
        if term in instance.objective and all(order.due == math.inf for order in instance.orders):
            yield f"the objective's {term} has no effect, since no order has a due time"
    time = horizon_of(instance)[0] / len(instance.orders)
    slight = max(w * (time if term in MAXIMA else 1) for term, w in instance.objective.items()) / OUTWEIGHED
    if cheap := [repr(o.id) for o in instance.orders if o.skip_cost is not None and o.skip_cost < slight]:
        yield f"the objective outweighs the skip_cost of {listed('order', cheap)}, so serving may not pay"


def _unmatched_families(instance: Instance) -> Iterator[str]:
    named: set[str] = set()
    for table in instance.setups.values():
        named.update(table, *table.values())
    if not named:
        return
    families = {step.setup_family for step in instance._steps.values()}
    # A plant's table may well cover families that nobody has ordered today, so only a near miss counts.
    for name in sorted(named - families - {"start"})[:NAMES_COMPARED]:
        if hint := suggestion(name, families):
            yield f"setups: no order has the family {name!r}{hint}"
            break
    # With steps or batches, only those on a machine with set-ups are expected to have any.
    columns = [column for column, machine in enumerate(instance.machines) if instance.setups.get(machine)]
    free = [
        step
        for step in instance._steps.values()
        if step.setup_family not in named
        and (
            not instance._has_steps or (step.family and any(step.processing[k] is not None for k in columns))
        )
    ]
    if free:
        names = list(dict.fromkeys(f"{step.key.order!r} (family {step.setup_family!r})" for step in free))
        yield (
            f"setups: none is given, so none is planned, for {listed('order', names)}"
            + (suggestion(free[0].setup_family, named) if len(free) == 1 else "")
        )
