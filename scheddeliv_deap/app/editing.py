"""Moves by hand on one plan at one time: where an order can go, what that does, and the plan that results."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.cost_parts import CostParts
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.plan import Plan, batches_of
from scheddeliv_deap.model.pricing import Pricing
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.replanning import hand_moves
from scheddeliv_deap.replanning.edits import PAST, checked, retimed
from scheddeliv_deap.replanning.events import Events
from scheddeliv_deap.replanning.hand_moves import LEFT_OUT, Place
from scheddeliv_deap.replanning.overruns import NEVER_RELAXED
from scheddeliv_deap.replanning.record import Kept, Replanning, after_edit
from scheddeliv_deap.replanning.situation import situation_at
from scheddeliv_deap.report.lists.overview import overview
from scheddeliv_deap.report.lists.plan_texts import PlanTexts
from scheddeliv_deap.solving.result import Result, edited_result


class Verdict(NamedTuple):
    """What a move would do. `cost` is how much it adds, skip costs aside. `broken` has only new breaches."""

    is_possible: bool
    broken: list[str]
    cost: float = 0
    late: int = 0
    mended: int = 0
    times: str = ""


class Editor:
    """A step of 0 stands for the order's delivery."""

    def __init__(self, result: Result, now: float) -> None:
        self._result, self._now, self._situation = result, now, None
        self._instance, self._plan = result.instance, result.plan
        if now or result._replanning:
            record = result._replanning or Replanning()
            self._situation = situation_at(
                result.instance, result.plan, record, result.instance, Events(now), "the plan"
            )
            self._instance, self._plan = self._situation.instance, self._situation.former
        self._pricing = checked(self._instance, self._plan, self._situation)

    def places(self, order: str, step: int) -> list[Place]:
        instance, pricing, time = self._instance, self._pricing, self._instance._clock.brief
        if order not in instance._steps_of or not 0 <= step <= len(instance._steps_of[order]):
            raise InputError(f"the plan has no order {order!r}, or that has no step {step}")
        if step:
            if (making := pricing._making.get(key := OrderStep(order, step))) is None:
                raise InputError("it is left out, so give it a vehicle first")
            if self._situation and key in self._situation.begun:
                raise InputError(f"it was begun on {making.machine} at {time(making.start)}")
            return list(hand_moves.step_places(instance, self._plan, pricing, key, self._now))
        if self._situation and order in self._situation.departed:
            entry = self._situation.entries[order]
            raise InputError(f"it left with {entry.vehicle} at {time(entry.departure)}")
        places, shown = list[Place](), set(self._result._lists.vehicles)
        for vehicle in (vehicle for vehicle in instance.vehicles if vehicle.id in shown):
            trips = [trip for trip in pricing._trips if trip.vehicle.id == vehicle.id]
            places += hand_moves.stop_places(vehicle, trips, order, self._now)
        return [*places, LEFT_OUT]

    def present(self, order: str, step: int, places: list[Place]) -> int:
        """The index of the place that it has."""
        own = self._step_place(OrderStep(order, step)) if step else self._stop_place(order)
        return next((index for index, place in enumerate(places) if place[:3] == own), 0)

    def verdict(self, order: str, step: int, place: Place) -> Verdict:
        _, after = self._moved(order, step, place)
        before = self._pricing
        if faults := _faults(after):
            return Verdict(False, faults)
        assert before.parts
        assert after.parts
        known = {(breach.field, breach.owner) for breach in before._breaches}
        broken = [b.text for b in after._breaches if b.text not in before.violations]
        mended = known - {(breach.field, breach.owner) for breach in after._breaches}
        cost = shown_cost(after.parts) - shown_cost(before.parts)
        cost = cost if abs(cost) > TOLERANCE else 0
        late = self._late(after) - self._late(before)
        return Verdict(True, broken, cost, late, len(mended), self._times(order, after))

    def result(self, order: str, step: int, place: Place) -> Result:
        plan, pricing = self._moved(order, step, place)
        if faults := _faults(pricing):
            raise InputError(faults[0])
        result, own = edited_result(self._instance, plan, pricing), (OrderStep(order, step),)
        kept = self._result._kept | result._kept | (Kept(steps=own) if step else Kept(orders=(order,)))
        record = after_edit(self._situation.record) if self._situation else None
        return replace(result, _replanning=record, _kept=kept)

    def _step_place(self, key: OrderStep) -> tuple[str, int, int | None]:
        """The first three fields of its `Place`."""
        for machine, queue in batches_of(self._plan).items():
            for number, batch in enumerate(queue):
                if key in batch:
                    return machine, number, 0 if len(batch) > 1 else None
        return LEFT_OUT[:3]

    def _stop_place(self, order: str) -> tuple[str, int, int | None]:
        trips_before = Counter[str]()
        for route in self._plan.routes:
            if order in route.orders:
                position = route.orders.index(order) if len(route.orders) > 1 else None
                return route.vehicle, trips_before[route.vehicle], position
            trips_before[route.vehicle] += 1
        return LEFT_OUT[:3]

    def _moved(self, order: str, step: int, place: Place) -> tuple[Plan, Pricing]:
        if step:
            plan = hand_moves.with_step_moved(self._instance, self._plan, OrderStep(order, step), place)
        else:
            plan = hand_moves.with_stop_moved(self._instance, self._plan, order, place)
        plan = retimed(self._instance, plan, self._situation, is_patient=False)
        return plan, checked(self._instance, plan, self._situation)

    def _late(self, pricing: Pricing) -> int:
        return overview(PlanTexts(pricing._instance or self._instance, pricing)).late

    def _times(self, order: str, pricing: Pricing) -> str:
        if (entry := next((entry for entry in pricing.entries if entry.order == order), None)) is None:
            return "It is neither made nor delivered"
        times = map(self._instance._clock.brief, (entry.finish, entry.departure, entry.delivery))
        return "Made by {}, leaves at {}, delivered at {}".format(*times)


@lru_cache(maxsize=2)
def editor_for(result: Result, now: float) -> Editor:
    return Editor(result, now)


def shown_cost(parts: CostParts) -> float:
    """The screen shows no skip costs, which would outweigh all else."""
    return sum(parts) - parts.unserved


def _faults(pricing: Pricing) -> list[str]:
    """Why the plan cannot be carried out, even as an exception."""
    if pricing.cost is None:
        return list(pricing.violations)
    return [breach.text for breach in pricing._breaches if breach.field in (PAST, *NEVER_RELAXED)]
