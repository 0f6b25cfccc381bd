"""A dispatching rule that heeds every rule, for the instances on which W_SPT's plans break one.

The orders are taken by urgency, and each goes where it costs least and keeps the rules.
"""

from typing import NamedTuple

import numpy as np

from scheddeliv_deap.model.best_case import by_order
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.postponing import postponed
from scheddeliv_deap.search.construction import Construction
from scheddeliv_deap.timing.filling import once_per_instance, problem_of
from scheddeliv_deap.timing.layers import plan_of
from scheddeliv_deap.timing.problem import NEVER

# The number of places that each order tries. Among many steps that wait for each other, each takes long.
TRIES, TRIES_AMONG_MANY, MANY_STEPS = 4, 2, 1500
# While orders are left over, the rule starts again with those counting as more urgent: the most attempts,
# and the most steps that they place in all.
MOST_ATTEMPTS, STEPS_RETRIED = 20, 1000
# With a seed, an order's rank in urgency varies by about this share of all.
NOISE = 0.1


class Dispatched(NamedTuple):
    """Three forms of the rule's plan. The last two serve all that must be served, even against a rule."""

    keeping_rules: Plan
    complete: Plan
    # With the orders that do not pay. A search can close such a trip, but seldom opens a long one that pays.
    full: Plan


def dispatch(instance: Instance) -> Plan:
    """An order that finds no place is unserved, whether or not it may be."""
    return postponed(instance, dispatched(instance).keeping_rules)


@once_per_instance
def dispatched(instance: Instance) -> Dispatched:
    return _plans(instance, 0, MOST_ATTEMPTS)


def dispatched_with_noise(instance: Instance, seed: int) -> Plan:
    return _plans(instance, seed, 2).full


def _plans(instance: Instance, seed: int, attempts: int) -> Dispatched:
    ranks, orders = _urgency_ranks(instance), problem_of(instance).orders
    if seed:
        ranks = ranks + np.random.RandomState(seed).normal(0, NOISE * len(ranks), len(ranks))
    tries = TRIES_AMONG_MANY if instance._has_steps and len(instance._steps) > MANY_STEPS else TRIES
    tried: list[tuple[Construction, list[int]]] = []
    attempts, is_optional = min(attempts, 1 + STEPS_RETRIED // len(instance._steps)), orders["is_optional"]
    for attempt in range(attempts + 1):
        construction = Construction(instance, seed=seed + attempt * len(ranks))
        left = construction.add(ranks.argsort(kind="stable").tolist(), tries)
        tried.append((construction, [order for order in left if orders["soonest"][order] < NEVER]))
        if not tried[-1][1]:
            break
        ranks[left] -= len(ranks) / 4
        if attempt == attempts - 1:
            # If no attempt has served all that must be, a last one lets those go first.
            if not is_optional.any() or any(is_optional[own].all() for _, own in tried):
                break
            ranks[is_optional] += 2 * np.ptp(ranks)
    best, left = min(tried, key=lambda each: ((~is_optional[each[1]]).sum(), len(each[1])))
    full = plan_of(instance, best.graph)
    best.drop_unprofitable(range(len(ranks)))
    plan = plan_of(instance, best.graph)
    if required := [order for order in left if not is_optional[order]]:
        best.add(required, tries, may_break_rules=True)
        complete = plan_of(instance, best.graph)
        return Dispatched(plan, complete, complete)
    return Dispatched(plan, plan, full)


def _urgency_ranks(instance: Instance) -> np.ndarray:
    """By when an order must leave; then by when it can, and by its time per weight."""
    problem = problem_of(instance)
    orders, drive = (
        problem.orders,
        problem.travel[: len(instance._plants), problem.orders["place"]].min(axis=0),
    )
    per_weight = (orders["soonest"] + drive) / (orders["weight"] + 1e-9)
    releases = by_order(instance, np.minimum, problem.steps["release"])
    leave_by = np.minimum(orders["latest"], orders["due"]) - drive
    return (
        np.lexsort((per_weight, np.maximum(releases, orders["earliest"]), leave_by)).argsort().astype(float)
    )
