"""When each order is made and delivered."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Order, Vehicle
from scheddeliv_deap.model.steps import OrderStep

if TYPE_CHECKING:
    import pandas as pd

# The columns that are points in time. The rest of the times are lengths.
MOMENTS = ("start", "finish", "departure", "arrival", "delivery")
PLACE = "place in line"
# With steps, these follow the order's id.
STEP_TITLES = ("step", "step name")
# The columns that each step has for itself. An order's others stand in the row of its last step.
MAKING = ("machine", "setup", "start", "finish")


class TimetableEntry(NamedTuple):
    """One order's row of the timetable. For an order of several steps, it spans them all.

    Attributes:
        order: The order's id.
        machine: The machine that finishes it.
        setup: How long its set-up takes. That is over by `start`.
        start: When its making begins.
        finish: When its making ends.
        vehicle: The id of the vehicle that delivers it.
        stop: Its position on the trip, from 1.
        departure: When the trip leaves the plant.
        arrival: When the vehicle reaches the customer.
        delivery: The arrival, or the order's `earliest` if that is later.
        late: How long after `due` it is delivered, or 0.
        cost: Its weighted delivery time, plus the cost of its lateness.
        trip: Which of its vehicle's trips it is on, from 1.
    """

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
    trip: int = 1


def trips(entries: Sequence[TimetableEntry]) -> list[list[TimetableEntry]]:
    """The entries of each trip, in order of departure."""
    by_trip = (list(stops) for _, stops in groupby(entries, lambda entry: (entry.vehicle, entry.trip)))
    return sorted(by_trip, key=lambda stops: stops[0].departure)


def trip_name(instance: Instance, entry: TimetableEntry) -> str:
    """The vehicle, and the number of the trip if vehicles may make several."""
    return f"{entry.vehicle}, trip {entry.trip}" if instance._has_reloads or entry.trip > 1 else entry.vehicle


def queues(making: Mapping[OrderStep, Making], machines: Sequence[str]) -> dict[str, list[OrderStep]]:
    """The steps of each machine, in order of making. Those of a batch go by their names."""
    made: dict[str, list[OrderStep]] = {machine: [] for machine in machines}
    for key, own in sorted(making.items(), key=lambda item: (item[1].batch.place, item[0])):
        made[own.machine].append(key)
    return made


def table(
    entries: Sequence[TimetableEntry],
    instance: Instance,
    making: Mapping[OrderStep, Making],
    form: Any,
    has_places: bool,
) -> tuple[list[str], list[list[Any]]]:
    """The titles, and a row for each step. Each point in time is passed through the function `form`.

    There is a column `trip` if a vehicle may make several, and one for each title of the orders' notes.
    With `has_places` or with batches, there is one for the place in the machine's line, which a batch shares.
    """
    names = [name for name in TimetableEntry._fields if name != "trip"]
    if instance._has_reloads or any(entry.trip > 1 for entry in entries):
        names.insert(names.index("stop"), "trip")
    if len(instance._steps) > len(instance.orders):
        names[1:1] = STEP_TITLES
    if has_places or instance.batch_capacity:
        names.append(PLACE)
    notes, noted = {order.id: order.notes for order in instance.orders}, note_titles(instance.orders)
    rows = []
    for entry in entries:
        steps = instance._steps_of[entry.order]
        for step in steps:
            own = making[step.key]
            cells = entry._asdict() if step is steps[-1] else {"order": entry.order}
            cells |= {name: getattr(own, name) for name in MAKING} | {PLACE: own.batch.place}
            cells |= zip(STEP_TITLES, (step.key.step, step.name), strict=True)
            cells |= {name: form(cells[name]) for name in MOMENTS if name in cells}
            rows.append([*map(cells.get, names), *(notes[entry.order].get(title, "") for title in noted)])
    is_taken = {_word(title) for title in STEP_TITLES if title in names}
    return [*names, *(f"{t} (note)" if _word(t) in is_taken else note_title(t) for t in noted)], rows


def _word(title: str) -> str:
    return re.sub(r"[(\[].*|[\W_]", "", unicodedata.normalize("NFKC", title).casefold())


def note_title(title: str) -> str:
    """It is marked if an edited timetable would be read with it as one of its own columns."""
    return f"{title} (note)" if _word(title) in (*TimetableEntry._fields, _word(PLACE)) else title


def note_titles(records: Sequence[Order] | Sequence[Vehicle]) -> list[str]:
    return list(dict.fromkeys(title for record in records for title in record.notes))


def as_frame(
    entries: Sequence[TimetableEntry], instance: Instance | None, making: Mapping[OrderStep, Making]
) -> "pd.DataFrame":
    """There is no `instance` for a plan that cannot be carried out."""
    import pandas as pd

    if instance is None:
        return pd.DataFrame(columns=[name for name in TimetableEntry._fields if name != "trip"])
    titles, rows = table(entries, instance, making, instance._clock.value, has_places=False)
    return pd.DataFrame(rows, columns=titles)
