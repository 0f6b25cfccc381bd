"""What the lists say of a step: what it shares a batch with, where it goes next, and when it expires."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.steps import FullStep, OrderStep
from scheddeliv_deap.wording import figure

MATES_NAMED = 8


@dataclass(frozen=True, eq=False)
class StepTexts:
    """Each text is blank where it does not apply."""

    instance: Instance
    making: Mapping[OrderStep, Making]

    def name(self, step: FullStep) -> str:
        count = len(self.instance._steps_of[step.key.order])
        if count == 1:
            return step.name
        return f"{step.name} ({step.key.step} of {count})" if step.name else f"{step.key.step} of {count}"

    def batch(self, step: FullStep) -> str:
        batch = self.making[step.key].batch
        if batch.machine not in self.instance.batch_capacity:
            return ""
        load, capacity = sum(each.load for each in batch.steps), self.instance.batch_capacity[batch.machine]
        mates = sorted({each.key.order for each in batch.steps} - {step.key.order})
        more = f" and {len(mates) - MATES_NAMED} more" if len(mates) > MATES_NAMED else ""
        company = f", with {', '.join(mates[:MATES_NAMED])}{more}" if mates else ""
        return f"No. {batch.place} (load {figure(load)} of {figure(capacity)}){company}"

    def following(self, step: FullStep, trip: str) -> str:
        """The machines that wait for it, or else its trip."""
        if step.is_only:
            return ""
        places = sorted({(self.making[key].start, self.making[key].machine) for key in step.successors})
        time = self.instance._clock.brief
        return "; ".join(f"{machine} at {time(start)}" for start, machine in places) or trip

    def expiry(self, order: Order, step: FullStep | None = None) -> float:
        """Of the step, or else the earliest of the order's. It is infinite without a shelf life."""
        steps = self.instance._steps_of[order.id] if step is None else [step]
        return min(self.making[each.key].finish + each.shelf_life for each in steps)

    def expires_early(self, order: Order, step: FullStep | None = None) -> bool:
        """Whether that is before it is due, and nobody has said when it is used."""
        return not order.used_at and self.expiry(order, step) + TOLERANCE < order.due < math.inf

    def expires(self, order: Order, step: FullStep | None = None) -> str:
        if (expiry := self.expiry(order, step)) == math.inf:
            return ""
        return self.instance._clock.brief(expiry) + ", before it is due" * self.expires_early(order, step)
