"""The rules that make an order's times and steps well formed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from scheddeliv_deap.errors import InputError, require_type, suggestion
from scheddeliv_deap.limits import MAX_STEPS_OF_ORDER
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.records import Order, Step
from scheddeliv_deap.model.steps import step_label
from scheddeliv_deap.model.validation import (
    LARGEST,
    require_label,
    require_machine,
    require_number,
    require_numbers,
)
from scheddeliv_deap.wording import figure, figures


def validate_batch_capacity(capacities: Mapping[str, float], machines: Sequence[str]) -> None:
    require_type("batch_capacity", capacities, Mapping)
    for machine, capacity in capacities.items():
        require_machine("batch_capacity", machine, machines)
        require_number(f"batch_capacity.{machine}", capacity)


def validate_production(
    place: str, order: Order, machines: Sequence[str], capacities: Mapping[str, float]
) -> None:
    """An order that may be left out may have a load that fits no machine."""
    require_type(f"{place}: steps", order.steps, tuple, list)
    if order.steps and order.processing:
        raise InputError(f"{place}: has both processing and steps; give each step its own processing")
    if len(order.steps) > MAX_STEPS_OF_ORDER:
        raise InputError(f"{place}: has {len(order.steps)} steps, and the limit is {MAX_STEPS_OF_ORDER}")
    require_number(f"{place}: load", order.load)
    require_label(f"{place}: family", order.family)
    records: dict[str, Order | Step] = {} if order.steps else {place: order}
    for number, step in enumerate(order.steps, 1):
        require_type(f"{place}, step {number}", step, Step)
        require_type(f"{place}, step {number}: name", step.name, str)
        step_place = f"{place}, {step_label(number, step.name)}"
        _validate_step(step_place, number, step)
        records[step_place] = step
    for own_place, record in records.items():
        able = _validate_times(own_place, record.processing, machines)
        if capacities and order.skip_cost is None:
            _require_room(own_place, order.load if record.load is None else record.load, able, capacities)


def _validate_step(place: str, number: int, step: Step) -> None:
    require_numbers(place, step, ("min_wait", "max_wait"), ("release", "load", "shelf_life"))
    require_label(f"{place}: family", step.family)
    if step.max_wait < step.min_wait:
        most, least = figures(step.max_wait, step.min_wait)
        raise InputError(f"{place}: max_wait ({most}) is below min_wait ({least})")
    if step.after is not None:
        require_type(f"{place}: after", step.after, tuple, list)
    for other in step.after or ():
        if other == number:
            raise InputError(f"{place}: cannot come after itself")
        if isinstance(other, bool) or not hasattr(other, "__index__") or not 1 <= other < number:
            raise InputError(f"{place}: after must name earlier steps, counted from 1, not {other!r}")


def _validate_times(place: str, times: Any, machines: Sequence[str]) -> list[str]:
    """Returns the machines that have a time."""
    if isinstance(times, Mapping):
        for machine in times:
            if machine not in machines:
                hint = suggestion(str(machine), machines)
                raise InputError(f"{place}: processing names {machine!r}, which is not a machine{hint}")
    elif not isinstance(times, tuple):
        raise InputError(
            f"{place}: processing must be a list with a time for each machine, not {times!r:.40}"
        )
    elif len(times) != len(machines):
        raise InputError(
            f"{place}: processing needs one time per machine, {len(machines)} in all, and has {len(times)}"
        )
    able = []
    for machine, time in times.items() if isinstance(times, Mapping) else zip(machines, times, strict=True):
        if time is not None:
            able.append(machine)
            # There can be a million of these, so the usual case skips the call.
            if not (type(time) in (int, float) and 0 <= time <= LARGEST):
                require_number(f"{place}: processing on {machine}", time)
    return able


def _require_room(place: str, load: float, able: Sequence[str], capacities: Mapping[str, float]) -> None:
    if able and all(load > capacities.get(machine, math.inf) + TOLERANCE for machine in able):
        largest = max(able, key=capacities.__getitem__)
        raise InputError(
            f"{place}: its load of {figure(load, 10)} fits no machine that can make it; the largest,"
            f" {largest!r}, takes {figure(capacities[largest], 10)}. Split it into a step for each load"
        )
