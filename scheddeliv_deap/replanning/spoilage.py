"""Steps that have begun and do not keep: those with a shelf life, or with a `max_wait` after them."""

import math

from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.obstacles import obstacles, overdue_steps
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.replanning.remaining_day import RemainingDay
from scheddeliv_deap.replanning.situation import Situation


def latest_starts(situation: Situation) -> dict[OrderStep, float]:
    """Of the steps that are not begun, and may not wait long after one that is."""
    limits = {}
    for key, step in situation.instance._steps.items():
        finishes = [situation.making[other].finish for other in step.predecessors if other in situation.begun]
        if finishes and step.max_wait < math.inf and key not in situation.begun:
            limits[key] = min(finishes) + step.max_wait
    return limits


def made_perishables(situation: Situation) -> set[OrderStep]:
    """The steps that have begun, have not left, and may spoil before their orders' windows close."""
    waiting = (situation.instance._steps[key] for key in latest_starts(situation))
    before_waits = {key for step in waiting for key in step.predecessors if key in situation.begun}
    return before_waits.union(_expiries(situation))


def surely_spoiled(situation: Situation, day: RemainingDay) -> list[OrderStep]:
    """Steps that no plan can use. Once they are scrapped, that may show of more."""
    spoiled: list[OrderStep] = []
    overdue = overdue_steps(day) if day.vehicles else {}
    for key, start in overdue.items():
        step = situation.instance._steps[key]
        begun = (other for other in step.predecessors if other in situation.begun)
        spoiled += (
            other for other in begun if start - situation.making[other].finish > step.max_wait + TOLERANCE
        )
    if spoiled:
        return spoiled
    expiries = _expiries(situation)
    first = {key.order: key for key in sorted(expiries, key=expiries.__getitem__, reverse=True)}
    orders = [order for order in day.orders if order.id in first]
    blocked = {obstacle.order for obstacle in obstacles(day, orders)} if day.vehicles else set()
    return [
        first[order.id]
        for order in orders
        if order.id in blocked
        or order._closes < order._opens
        or expiries[first[order.id]] + TOLERANCE < order.used_at
    ]


def _expiries(situation: Situation) -> dict[OrderStep, float]:
    needed_until = {order.id: max(order._closes, order.used_at) for order in situation.instance.orders}
    fixed = situation.departed.union(situation.locked_trip_of)
    staying = (key for key in situation.begun if key.order not in fixed)
    expiries = {
        key: situation.making[key].finish + situation.instance._steps[key].shelf_life for key in staying
    }
    return {key: time for key, time in expiries.items() if time < needed_until[key.order]}
