"""A dispatching rule that heeds every rule, for the instances on which W_SPT's plans break one.

The orders are taken by urgency, and each goes where it costs least and keeps the rules.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.model.best_case import by_order
from scheddeliv_deap.model.day_options import most_cost
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.postponing import postponed
from scheddeliv_deap.search.construction import MOST_TRIES, Construction
from scheddeliv_deap.timing.filling import once_per_instance, problem_of
from scheddeliv_deap.timing.layers import plan_of
from scheddeliv_deap.timing.problem import NEVER

# The number of places that each order tries. Among many steps that wait for each other, each takes long.
TRIES, TRIES_AMONG_MANY, MANY_STEPS = 4, 2, 1500
# While orders are left over, the rule starts again: the most attempts of each kind, and the most steps that
# they place in all.
MOST_ATTEMPTS, STEPS_RETRIED, STEPS_RETRIED_BY_DRIVING = 20, 1000, 10_000
# With more orders left over than this, of those served first, trying again the same way is of no use.
MOST_LEFT_OVER = 20
# With a seed, an order's rank in urgency varies by about this share of all.
NOISE = 0.1
# A plan, and the orders that it leaves over although they can be made.
Attempt = tuple[Construction, list[int]]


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


def _plans(instance: Instance, seed: int, most_attempts: int) -> Dispatched:
    ranks, is_required = _urgency_ranks(instance), ~problem_of(instance).orders["is_optional"]
    is_first = _is_served_first(instance)
    if seed:
        ranks = ranks + np.random.RandomState(seed).normal(0, NOISE * len(ranks), len(ranks))
    tries = TRIES_AMONG_MANY if instance._has_steps and len(instance._steps) > MANY_STEPS else TRIES
    count = min(most_attempts, 1 + STEPS_RETRIED // len(instance._steps))
    tried = list(islice(_by_cost(instance, ranks, seed, tries), count))
    if all(is_first[left].any() for _, left in tried):
        count = min(most_attempts, 1 + STEPS_RETRIED_BY_DRIVING // len(instance._steps))
        tried += islice(_by_driving(instance, ranks, seed, tries), count)
    best, left = min(
        tried, key=lambda each: (is_required[each[1]].sum(), is_first[each[1]].sum(), len(each[1]))
    )
    full = plan_of(instance, best.graph)
    best.drop_unprofitable(range(len(ranks)))
    plan = plan_of(instance, best.graph)
    if required := [order for order in left if is_required[order]]:
        best.add(required, tries, may_break_rules=True)
        complete = plan_of(instance, best.graph)
        return Dispatched(plan, complete, complete)
    return Dispatched(plan, plan, full)


def _by_cost(instance: Instance, ranks: np.ndarray, seed: int, tries: int) -> Iterator[Attempt]:
    """Attempts by the instance's own costs. Orders that are left over count as more urgent in the next."""
    ranks, can_be_made = ranks.copy(), problem_of(instance).orders["soonest"] < NEVER
    is_first = _is_served_first(instance)
    while True:
        construction, sequence = Construction(instance, seed=seed), ranks.argsort(kind="stable").tolist()
        left = construction.add(sequence, tries, gives_up=lambda left: is_first[left].sum() > MOST_LEFT_OVER)
        yield construction, [order for order in left if can_be_made[order]]
        if not can_be_made[left].any():
            return
        ranks[left] -= len(ranks) / 4
        seed += len(ranks)


def _by_driving(instance: Instance, ranks: np.ndarray, seed: int, tries: int) -> Iterator[Attempt]:
    """Attempts by least driving. Orders that are left over get more tries, and then go first in the next."""
    ranks, is_first, orders = ranks.copy(), _is_served_first(instance), problem_of(instance).orders
    is_other = ~is_first & (orders["soonest"] < NEVER)
    while True:
        construction = Construction(instance, seed=seed)
        sequence = np.lexsort((ranks, orders["is_optional"]))
        left = construction.add(sequence[is_first[sequence]].tolist(), tries, by_driving=True)
        if 0 < len(left) <= MOST_LEFT_OVER:
            left = construction.add(left, MOST_TRIES, by_driving=True)
        others = sequence[is_other[sequence]].tolist()
        yield construction, left + construction.add(others, tries, by_driving=True)
        if not 0 < len(left) <= MOST_LEFT_OVER:
            return
        ranks[left] -= len(ranks)
        seed += len(ranks)


@once_per_instance
def _is_served_first(instance: Instance) -> np.ndarray:
    """The orders that can be made, and are left out only as a last resort or not at all."""
    orders = problem_of(instance).orders
    is_first = ~orders["is_optional"]
    if not is_first.all():
        is_first |= orders["skip_cost"] > most_cost(instance, with_skip_costs=False)
    return np.asarray(is_first & (orders["soonest"] < NEVER))


def _urgency_ranks(instance: Instance) -> np.ndarray:
    """By when an order must leave; then by when it can, and by its time per weight."""
    problem = problem_of(instance)
    orders = problem.orders
    drive = problem.travel[: len(instance._plants), problem.orders["place"]].min(axis=0)
    per_weight = (orders["soonest"] + drive) / (orders["weight"] + 1e-9)
    releases = by_order(instance, np.minimum, problem.steps["release"])
    leave_by = np.minimum(orders["latest"], orders["due"]) - drive
    return (
        np.lexsort((per_weight, np.maximum(releases, orders["earliest"]), leave_by)).argsort().astype(float)
    )
