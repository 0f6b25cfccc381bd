"""An order's steps, from its routing or its own times. What is larger than any batch is split into loads."""

import math
from dataclasses import replace
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft, Extras, RoutingStep
from scheddeliv_deap.limits import MAX_STEPS_OF_ORDER
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.records import Step
from scheddeliv_deap.model.validation import LARGEST
from scheddeliv_deap.wording import figure


def making_fields(draft: Draft, name: str, extras: Extras, quantity: float) -> dict[str, Any]:
    """The order's `steps`, or its `processing` and `load`."""
    routing = extras.routing or [RoutingStep(extras.times, extras.unit_times)]
    steps: list[Step] = []
    # By step of the routing, the numbers of its loads.
    numbers: list[range] = []
    for step in routing:
        earlier = step.fields.get("after", [len(numbers)] if numbers else [])
        after = tuple(number for each in earlier for number in numbers[each - 1])
        subject = f"step {step.fields['name']!r} of {name!r}" if extras.routing else repr(name)
        first, setup = len(steps) + 1, 0 if steps else extras.setup or 0
        for load in _loads(draft, step, extras, quantity, setup, subject):
            is_usual = after == ((len(steps),) if steps else ())
            steps.append(replace(load, after=None if is_usual else after))
        numbers.append(range(first, len(steps) + 1))
    if len(steps) > 1 or extras.routing:
        return {"steps": tuple(steps)}
    return {"processing": steps[0].processing, "load": 1 if steps[0].load is None else steps[0].load}


def _loads(
    draft: Draft, step: RoutingStep, extras: Extras, quantity: float, setup: float, subject: str
) -> list[Step]:
    """Each but the last fills the largest machine, with whole units."""
    machines = {*step.times, *step.unit_times}
    unit, total = step.unit_batch_load, extras.batch_load
    if unit is not None or total is None:
        unit = next(each for each in (unit, extras.unit_batch_load, 1) if each is not None)
        total = round(unit * quantity, 9)
    room = max((draft.batch_capacity.get(each, math.inf) for each in machines), default=math.inf)
    shares = [1.0]
    if total > room + TOLERANCE:
        full = room if unit is None else unit * math.floor((room + TOLERANCE) / unit)
        if not full:
            raise InputError(
                f"one unit of {subject} has a batch load of {figure(unit or 0)},"
                f" and the largest batch capacity is {figure(room)}"
            )
        if (count := math.ceil((total - TOLERANCE) / full)) > MAX_STEPS_OF_ORDER:
            raise InputError(f"{subject} needs {count:,} loads, and the limit is {MAX_STEPS_OF_ORDER} steps")
        shares = [full / total] * (count - 1) + [1 - (count - 1) * full / total]
    steps = []
    for number, share in enumerate(shares, 1):
        times = _times(draft, step, extras, share * quantity, setup if number == 1 else 0)
        fields: dict[str, Any] = step.fields | {"processing": times}
        if machines & draft.batch_capacity.keys():
            fields["load"] = round(share * total, 9)
        if len(shares) > 1:
            fields["name"] = f"{fields.get('name', 'load')} {number}/{len(shares)}"
        steps.append(Step(**fields))
    return steps


def _times(
    draft: Draft, step: RoutingStep, extras: Extras, quantity: float, setup: float
) -> tuple[float | None, ...]:
    """A batch size counts for the times in a row of orders or products, where the machine has no capacity."""
    batches = 1
    if extras.batch_size and not extras.routing:
        batches = max(1, math.ceil(min(quantity / extras.batch_size, LARGEST) - TOLERANCE))
    times = dict(step.times)
    for machine in {*step.times, *step.unit_times} if setup or batches > 1 else step.unit_times:
        fixed = step.times.get(machine, 0) * (1 if machine in draft.batch_capacity else batches)
        times[machine] = round(setup + fixed + step.unit_times.get(machine, 0) * quantity, 9)
    return tuple(map(times.get, draft.machines))
