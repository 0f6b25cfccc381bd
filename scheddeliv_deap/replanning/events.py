"""What a planner states for a replanning: the time, what is out, and what ran late."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, warn, within
from scheddeliv_deap.formats.tables.cells.clock_times import moment_in
from scheddeliv_deap.formats.tables.columns.clock_columns import since_start
from scheddeliv_deap.formats.tables.table import Names
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.validation import LARGEST

LIKE_A_CLOCK_TIME = re.compile(r"0[0-9]{3}|([01]?[0-9]|2[0-3])\.[0-5][0-9]|\+.*")


class Events(NamedTuple):
    """The arguments of `replan` by these names. `finished` is by an order, or by one of the `step_names`.

    `absent` and `lock` have no times.
    """

    now: float
    down: Mapping[str, float | None] = {}
    off: Mapping[str, float | None] = {}
    finished: Mapping[str, float] = {}
    left: Mapping[str, float] = {}
    delivered: Mapping[str, float] = {}
    absent: Mapping[str, None] = {}
    broken: Mapping[str, float | None] = {}
    lock: Mapping[str, None] = {}
    lock_until: float = 0


# What is stated besides `now`.
NEWS = Events._fields[1:]


def events_from(old: Instance, updated: Instance, now: Any, lock_until: Any = None, **stated: Any) -> Events:
    """Each of `stated` is a mapping from names to times, or texts like NAME and NAME=TIME."""
    clock = old._clock if updated.start_time is None else updated._clock
    orders, vehicles = list(old._orders_by_id), list(old._vehicles_by_id)
    known = {
        "down": ("a machine", [*updated.machines, *old.machines]),
        "off": ("a vehicle", [*updated._vehicles_by_id, *vehicles]),
        "finished": ("an order of the plan", [*orders, *step_names(old)]),
        "left": ("a vehicle or an order of the plan", [*vehicles, *orders]),
        **dict.fromkeys(("delivered", "absent"), ("an order of the plan", orders)),
        **dict.fromkeys(("broken", "lock"), ("a vehicle of the plan", vehicles)),
    }
    with within("--now"):
        events: dict[str, Any] = {"now": time_in(now, clock)}
    with within("--lock-until"):
        events["lock_until"] = events["now"] if lock_until is None else time_in(lock_until, clock)
        if events["lock_until"] < events["now"]:
            raise InputError("{} is before now, {}".format(*clock.texts(events["lock_until"], events["now"])))
    for flag, value in stated.items():
        with within(f"--{flag}"):
            events[flag] = _times_by_name(() if value is None else value, *known[flag], clock)
            untimed = [name for name, time in events[flag].items() if time is None]
            if untimed and flag in ("finished", "left", "delivered"):
                example = f"{untimed[0]}={clock.text(events['now'])}"
                raise InputError(f"{untimed[0]!r} needs its time; write it like {example}")
            if len(untimed) < len(events[flag]) and flag in ("absent", "lock"):
                raise InputError("takes a name, and no time")
    return Events(**events)


def step_names(instance: Instance) -> dict[str, OrderStep]:
    """Where an order has several steps: ORDER:NUMBER for each, and ORDER:NAME for the last of that name."""
    steps = [step for step in instance._steps.values() if not step.is_only]
    names = {f"{step.key.order}:{step.name}": step.key for step in steps if step.name}
    names |= {f"{step.key.order}:{step.key.step}": step.key for step in steps}
    return {name: key for name, key in names.items() if name not in instance._steps_of}


def time_in(value: Any, clock: Clock) -> float:
    """A clock time, or a number in the instance's own unit."""
    moment = moment_in(value.strip() if isinstance(value, str) else value)
    if moment is not None:
        if clock.minutes is None:
            raise InputError(f"the run has no start time, so give a plain number, not {value}")
        if moment.minutes is None or moment.offset is not None:
            raise InputError(f"{value} needs a time of day, in the plant's local time and without a zone")
        time = since_start(moment, "due", clock, ends_soon=False)
    else:
        try:
            time = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else math.nan
        except ValueError:
            time = math.nan
        if not abs(time) <= LARGEST:
            raise InputError(
                f"{value!r:.40} is not a time, like {'90' if clock.minutes is None else '10:30'}"
            )
        if isinstance(value, str) and clock.minutes is not None and time > 0:
            if LIKE_A_CLOCK_TIME.fullmatch(value.strip()):
                raise InputError(
                    f"{value!r} may be a clock time or minutes; write it with a colon, like 10:30"
                )
            warn(
                repr(value),
                f"has no colon, so it is read as minutes after the start, and means {clock.text(time)}",
            )
    if time < 0:
        raise InputError(f"{value} is before the start, {clock.text(0)}")
    return time


def _times_by_name(stated: Any, kind: str, known: Sequence[str], clock: Clock) -> dict[str, float | None]:
    names = Names(known)
    if isinstance(stated, Mapping):
        pairs = list(stated.items())
    else:
        is_several = isinstance(stated, Iterable) and not isinstance(stated, str)
        pairs = [_split(str(text), names) for text in (stated if is_several else [stated])]
    times: dict[str, float | None] = {}
    for given, time in pairs:
        name = names.require(str(given), kind)
        if name in times:
            raise InputError(f"{name!r} is given twice")
        with within(name):
            times[name] = None if time is None else time_in(time, clock)
    return times


def _split(text: str, names: Names) -> tuple[str, str | None]:
    """A name may itself hold an equals sign."""
    if names.find(text) or "=" not in text:
        return text, None
    name, _, time = text.rpartition("=")
    return name.strip(), time
