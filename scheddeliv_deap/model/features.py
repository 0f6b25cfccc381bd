"""Which kinds of rule an instance uses beyond the thesis's base model, as its fields' definitions say."""

import math
from collections.abc import Sequence
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from scheddeliv_deap.model import travel
from scheddeliv_deap.model.best_case import least_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import DAY, DAY_SEQUENCING, DELIVERY, SEQUENCING, STEPS, TIMING


def rules_in(instance: Instance) -> set[str]:
    rules = _rules_of([instance]) | _rules_of(instance.orders) | _rules_of(instance.vehicles)
    if any(None in step.processing for step in instance._steps.values()):
        rules.add("eligibility")
    if any(step.shelf_life < math.inf for step in instance._steps.values()):
        rules.add(DAY_SEQUENCING["rule"])
    amounts = [*(order.size for order in instance.orders), *(each.capacity for each in instance.vehicles)]
    if instance.profiles or any(isinstance(amount, dict) for amount in amounts):
        rules.add(DELIVERY["rule"])
    if instance._lacks_roads:
        rules.add(DAY["rule"])
    return rules


def _rules_of(records: Sequence[Any]) -> set[str]:
    rules = set()
    for part in (part for part in fields(records[0]) if part.metadata.get("rule")):
        default = part.default if part.default_factory is MISSING else part.default_factory()
        if any(getattr(record, part.name) != default for record in records):
            rules.add(part.metadata["rule"])
    return rules


def is_sequenced(instance: Instance) -> bool:
    """Whether the order of making matters within a trip."""
    return not rules_in(instance).isdisjoint((SEQUENCING["rule"], DAY_SEQUENCING["rule"], STEPS["rule"]))


def is_day(instance: Instance) -> bool:
    """Whether it has a rule of a working day, so that each vehicle's trips must be timed together."""
    return not rules_in(instance).isdisjoint((DAY["rule"], DAY_SEQUENCING["rule"], DELIVERY["rule"]))


def has_delivery_rules(instance: Instance) -> bool:
    """Whether it has one of format 3's."""
    return DELIVERY["rule"] in rules_in(instance)


def has_optional_orders(instance: Instance) -> bool:
    return any(order.skip_cost is not None for order in instance.orders)


def most_trips(instance: Instance) -> int:
    """How many trips a plan can have."""
    orders = len(instance.orders)
    return min(orders, sum(vehicle.max_trips or orders for vehicle in instance.vehicles))


def is_timed(instance: Instance) -> bool:
    """Whether a trip's cost is not linear in its departure."""
    return TIMING["rule"] in rules_in(instance)


def is_extended(instance: Instance) -> bool:
    """Whether the base model cannot express `instance`."""
    return bool(rules_in(instance))


def has_single_trips(instance: Instance) -> bool:
    """Whether each order does best on a trip of its own: nobody drives, and each has a free vehicle."""
    kinds = {vehicle._kind for vehicle in instance.vehicles}
    if len(instance.vehicles) < len(instance.orders) or len(kinds) > 1 or instance.vehicles[0].fixed_cost:
        return False
    return (
        not is_day(instance)
        and not travel.between(instance, 0, range(len(instance.orders) + 1)).any()
        and not instance.travel_times.any()
    )


def has_time_costs(instance: Instance) -> bool:
    """Whether the cost depends on when orders are made or delivered."""
    return bool(instance.objective) or any(
        order.weight or (order.late_cost and order.due < math.inf) for order in instance.orders
    )


def is_production_bound(instance: Instance) -> bool:
    """Whether time costs something and the machines work until most windows are open; or nobody drives.

    A change to one order then delays many others, wherever they are.
    """
    work = least_work(instance).min(axis=1)
    opening = np.quantile([max(order._opens, order.release) for order in instance.orders], 0.75)
    is_busy = bool(work.sum(where=work < math.inf) / len(instance.machines) > opening)
    return (is_busy and has_time_costs(instance)) or has_single_trips(instance)
