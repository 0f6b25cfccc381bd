"""When each order is made and delivered."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from scheddeliv_deap.model.clock import Clock

if TYPE_CHECKING:
    import pandas as pd

# The columns that are points in time. The rest of the times are lengths.
MOMENTS = ("start", "finish", "departure", "arrival", "delivery")


class Entry(NamedTuple):
    """One order's row of the timetable. Its set-up takes `setup` and is over by `start`."""

    order: str
    machine: str
    setup: float
    start: float
    finish: float
    vehicle: str
    stop: int
    departure: float
    arrival: float
    delivery: float
    late: float
    cost: float


def trips(entries: Sequence[Entry]) -> list[list[Entry]]:
    """The entries of each vehicle that is used, in order of departure."""
    by_vehicle = (list(stops) for _, stops in groupby(entries, lambda entry: entry.vehicle))
    return sorted(by_vehicle, key=lambda stops: stops[0].departure)


def queues(entries: Sequence[Entry], machines: Sequence[str]) -> dict[str, list[Entry]]:
    """The entries of each machine, in order of making."""
    made: dict[str, list[Entry]] = {machine: [] for machine in machines}
    for entry in sorted(entries, key=lambda entry: (entry.start, entry.finish)):
        made[entry.machine].append(entry)
    return made


def rows(entries: Sequence[Entry], form: Any) -> list[list[Any]]:
    """`entries`, with each point in time passed through the function `form`."""
    timed = [name in MOMENTS for name in Entry._fields]
    return [[form(v) if is_time else v for v, is_time in zip(entry, timed, strict=True)] for entry in entries]


def as_frame(entries: Sequence[Entry], clock: Clock) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows(entries, clock.value), columns=Entry._fields)
