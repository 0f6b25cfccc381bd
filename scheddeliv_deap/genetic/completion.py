"""Turning a plan with missing or extra orders into a start for the search."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from scheddeliv_deap.errors import LOG, InputError, fault_list, require_type
from scheddeliv_deap.genetic.encoding import decode, from_plan, shape_of
from scheddeliv_deap.genetic.individual import Individual, as_rows
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, restricted, steps_on_able_machines
from scheddeliv_deap.model.plan_faults import machine_faults, made_steps, vehicle_faults
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.search.construction import Construction
from scheddeliv_deap.timing.layers import plan_of
from scheddeliv_deap.wording import listed

# All insertions together time about so many steps.
STEPS_TIMED, FEWEST_TRIES = 1_000_000, 4


def encode_start(instance: Instance, plan: Plan) -> Individual:
    """Encode a user's `start` that has passed `require_fitting`, and warn of orders added or dropped."""
    known = {order.id for order in instance.orders}
    unknown = [name for name in dict.fromkeys(chain(*_listed_orders(plan))) if name not in known]
    _tell("the start's %s: not in the instance, and dropped", unknown)
    missing = _missing(instance, placed_part(instance, plan))
    _tell("%s: no place in the start, so put where it costs least", missing)
    return completed(instance, plan)


def require_fitting(instance: Instance, plan: Plan) -> None:
    """Refuse a start with any fault other than orders that were added, removed or pinned."""
    require_type("the plan", plan, Plan, hint="; read one with load_plan()")
    faults = [*machine_faults(instance, plan), *vehicle_faults(instance, plan)]
    made, delivered = _listed_orders(plan)
    for key, n in Counter(made_steps(plan)).items():
        if n > 1:
            faults.append(f"{instance._steps.get(key) or f'order {key.order!r}'} is made {n} times")
    for name, n in Counter(delivered).items():
        if n > 1:
            faults.append(f"order {name!r} is delivered or left out {n} times")
    if {order.id for order in instance.orders}.isdisjoint([*made, *delivered]):
        faults.append("none of its orders is in the instance")
    if faults:
        raise InputError(fault_list("the plan does not fit the instance", tuple(faults)))


def _listed_orders(plan: Plan) -> tuple[list[str], list[str]]:
    made = [key.order for key in made_steps(plan)]
    return made, [*(name for route in plan.routes for name in route.orders), *plan.unserved]


def completed(instance: Instance, plan: Plan) -> Individual:
    """`plan` names only the instance's machines and vehicles, and no order twice."""
    kept = placed_part(instance, plan)
    missing = _missing(instance, kept)
    return from_plan(instance, with_inserted(instance, kept, missing) if missing else kept)


def repaired_start(instance: Instance, start: Individual) -> Individual:
    """Reinsert the orders that break a rule. The result is feasible if all of them may be left out."""
    plan, removed = decode(instance, start), list[str]()
    while broken := {name for breach in priced(instance, plan)._breaches for name in breach.orders}:
        removed += sorted(broken)
        kept = {name for route in plan.routes for name in route.orders} - broken
        plan = restricted(plan, kept, kept)
    return from_plan(instance, with_inserted(instance, plan, removed)) if removed else start


def with_inserted(instance: Instance, plan: Plan, names: Sequence[str]) -> Plan:
    """`plan` holds all orders but `names`. One that must be served may break a rule."""
    shape, wanted = shape_of(instance)._replace(has_pool=True), set(names)
    construction = Construction(instance, as_rows(from_plan(instance, plan, shape)._genes, shape)[0])
    added = [index for index, order in enumerate(instance.orders) if order.id in wanted]
    tries = max(FEWEST_TRIES, STEPS_TIMED // (len(added) * shape.steps))
    for index in sorted(added, key=lambda index: _urgency(instance.orders[index])):
        construction.add([index], tries, may_break_rules=instance.orders[index].skip_cost is None)
    construction.drop_unprofitable(added)
    return replace(plan_of(instance, construction.graph), starts={})


def _urgency(order: Order) -> tuple[float, ...]:
    """Least for the order to insert first."""
    return order.skip_cost is not None, -(order.skip_cost or 0), min(order._closes, order.due), -order.weight


def placed_part(instance: Instance, plan: Plan) -> Plan:
    """The orders that `plan` makes where they can be made and delivers, or leaves out where it may."""
    orders = {order.id: order for order in instance.orders}
    able = steps_on_able_machines(instance, plan)
    made = {name for name, steps in instance._steps_of.items() if all(step.key in able for step in steps)}
    placed = made.intersection(name for route in plan.routes for name in route.orders)
    optional = {name for name, order in orders.items() if order.skip_cost is not None} - placed
    unserved = tuple(name for name in plan.unserved if name in optional)
    return replace(restricted(plan, {key for key in able if key.order in placed}, placed), unserved=unserved)


def _missing(instance: Instance, plan: Plan) -> list[str]:
    present = {*plan.unserved, *(name for route in plan.routes for name in route.orders)}
    return [order.id for order in instance.orders if order.id not in present]


def _tell(message: str, orders: Sequence[str]) -> None:
    if orders:
        LOG.warning("Warning: %s", message % listed("order", [repr(name) for name in orders]))
