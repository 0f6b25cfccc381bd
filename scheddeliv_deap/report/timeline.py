"""What the Gantt chart shows: a lane for each machine and each vehicle in use, with its bars."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.downtime import Downtime, around, latest_work
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trips import Trip, as_pauses
from scheddeliv_deap.replanning.record import Replanning
from scheddeliv_deap.solving.result import Result

KINDS = {
    "make": "making",
    "setup": "set-up",
    "scrap": "making given up",
    "down": "downtime",
    "wait": "waiting",
    "load": "loading",
    "drive": "driving",
    "park": "parking",
    "unload": "unloading",
    "back": "driving back",
    "break": "break",
    "off": "off duty",
    "stop": "delivery",
    "late": "late delivery",
}


class Bar(NamedTuple):
    """`kind` is one of KINDS. A delivery has no length. `order` is None for what a whole trip does."""

    kind: str
    start: float
    end: float
    # As `Trip.number`.
    vehicle: int
    order: str | None = None
    # The steps of a batch share the height of their lane: this is the one of so many, from 0.
    part: int = 0
    parts: int = 1
    step: int = 1


class Lane(NamedTuple):
    """`vehicle` is None for a machine."""

    name: str
    vehicle: int | None
    bars: list[Bar]

    def delivery_names(self, end: float) -> dict[str | None, tuple[bool, float]]:
        """They stand above and below by turns. By order: whether below, and until when there is room."""
        stops = [bar for bar in self.bars if bar.kind in ("stop", "late")]
        limits = [*(bar.start for bar in stops), end, end][2:]
        return {bar.order: (number % 2 == 1, limits[number]) for number, bar in enumerate(stops)}


def lanes(result: Result) -> list[Lane]:
    """The machines, then the vehicles."""
    lists = result._lists
    instance, trips = lists.instance, lists.trips
    numbers = {name: number for number, name in enumerate(lists.vehicles)}
    machines = {name: Lane(name, None, []) for name in instance.machines}
    carriers = {entry.order: numbers[entry.vehicle] for entry in lists.entries}
    for name, queue in timetable.queues(lists.making, instance.machines).items():
        for _, keys in groupby(queue, lambda key: lists.making[key].batch.place):
            batch = list(keys)
            downtime = instance.downtime.get(name, ())
            machines[name].bars.extend(_making(lists.making[batch[0]], downtime, batch, carriers))
    record = result._replanning or Replanning()
    for scrap in record.scrapped:
        if scrap.machine in machines:
            machines[scrap.machine].bars.append(Bar("scrap", scrap.start, scrap.end, 0))
    vehicles = {name: Lane(name, number, []) for name, number in numbers.items()}
    for trip in trips:
        vehicles[trip.vehicle.id].bars.extend(_around_breaks(trip))
        marks = (
            Bar("late" if lists.lateness(e) else "stop", e.delivery, e.delivery, trip.number, e.order)
            for e in trip.stops
        )
        vehicles[trip.vehicle.id].bars.extend(marks)

    # What cannot be used is shown only as far as the plan reaches.
    low, high = span([*machines.values(), *vehicles.values()], result.now)
    for name, stops in instance.downtime.items():
        machines[name].bars.extend(_within(low, high, "down", [(stop.start, stop.end) for stop in stops], 0))
    for vehicle in (vehicle for vehicle in instance.vehicles if vehicle.id in numbers):
        off = [(0, vehicle.shift_start), (vehicle.shift_end, high)]
        off += [(o.start, high if o.end is None else o.end) for o in record.off if o.name == vehicle.id]
        # First, so that a trip which is under way is drawn over it.
        vehicles[vehicle.id].bars[:0] = _within(low, high, "off", off, numbers[vehicle.id])
    return [*machines.values(), *vehicles.values()]


def span(shown: list[Lane], now: float | None) -> tuple[float, float]:
    """The times that the axis runs between. It leaves out a long empty beginning, as before time stamps."""
    bars = [bar for lane in shown for bar in lane.bars if bar.kind not in ("down", "off")]
    first, last = min((bar.start for bar in bars), default=0), max((bar.end for bar in bars), default=0)
    if now is not None:
        first, last = min(first, now), max(last, now)
    low = first if first > last / 2 else 0
    return low, last + ((last - low) or max(1, last * 1e-6)) / 100


def _within(low: float, high: float, kind: str, times: list[tuple[float, float]], vehicle: int) -> list[Bar]:
    bars = (Bar(kind, max(start, low), min(end, high), vehicle) for start, end in times)
    return [bar for bar in bars if bar.end > bar.start]


def _making(
    own: Making, downtime: Sequence[Downtime], batch: list[OrderStep], carriers: dict[str, int]
) -> Iterator[Bar]:
    if own.setup:
        yield Bar(
            "setup", *latest_work(downtime, own.start, own.setup), carriers[batch[0].order], batch[0].order
        )
    for number, (order, step) in enumerate(batch):
        yield Bar("make", own.start, own.finish, carriers[order], order, number, len(batch), step)


def _around_breaks(trip: Trip) -> Iterator[Bar]:
    for bar in _delivering(trip):
        for part in around(Downtime(bar.start, bar.end), trip.breaks):
            yield bar._replace(start=part.start, end=part.end)
    yield from (Bar("break", rest.start, rest.end, trip.number) for rest in trip.own_breaks)


def _delivering(trip: Trip) -> Iterator[Bar]:
    clock, number = trip.stops[0].departure, trip.number
    yield Bar(
        "wait", max(trip.available, min(entry.finish for entry in trip.stops)), trip.loading_from, number
    )
    yield Bar("load", trip.loading_from, clock, number)
    for position, entry in enumerate(trip.stops):
        there, _ = latest_work(as_pauses(trip.breaks), entry.arrival, trip.tour.parking(position))
        yield Bar("drive", clock, there, number, entry.order)
        yield Bar("park", there, entry.arrival, number, entry.order)
        yield Bar("wait", entry.arrival, entry.delivery, number, entry.order)
        clock = trip.leg_start(position + 1)
        yield Bar("unload", entry.delivery, clock, number, entry.order)
    if trip.tour.returns:
        yield Bar("back", clock, trip.back, number)
