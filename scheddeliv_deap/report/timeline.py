"""What the Gantt chart shows: a lane for each machine and each vehicle in use, with its bars."""

from collections.abc import Iterator
from typing import NamedTuple

from scheddeliv_deap.model import timetable, travel
from scheddeliv_deap.model.instance import Order
from scheddeliv_deap.model.timetable import Entry
from scheddeliv_deap.solving.result import Result

KINDS = {
    "make": "making",
    "setup": "set-up",
    "wait": "waiting",
    "drive": "driving",
    "unload": "unloading",
    "back": "driving back",
    "stop": "delivery",
    "late": "late delivery",
}


class Bar(NamedTuple):
    """`kind` is one of KINDS. A delivery has no length. `order` is None for what a whole trip does."""

    kind: str
    start: float
    end: float
    trip: int
    order: str | None = None


class Lane(NamedTuple):
    """`trip` is None for a machine."""

    name: str
    trip: int | None
    bars: list[Bar]


def lanes(result: Result) -> list[Lane]:
    """The machines, then the vehicles in order of departure."""
    instance, trips = result.instance, timetable.trips(result._entries)
    orders = {order.id: order for order in instance.orders}
    trip_of = {stops[0].vehicle: number for number, stops in enumerate(trips)}
    found = [
        Lane(machine, None, [bar for entry in queue for bar in _making(entry, trip_of[entry.vehicle])])
        for machine, queue in timetable.queues(result._entries, instance.machines).items()
    ]
    stop_of = {name: stop for stop, name in enumerate(orders, 1)}
    backs = (
        travel.between(instance, [stop_of[stops[-1].order] for stops in trips], 0) * instance.return_to_depot
    )
    for number, (stops, back) in enumerate(zip(trips, backs.tolist(), strict=True)):
        bars = [bar for bar in _delivering(stops, orders, back, number) if bar.end > bar.start]
        bars += [Bar("late" if e.late else "stop", e.delivery, e.delivery, number, e.order) for e in stops]
        found.append(Lane(stops[0].vehicle, number, bars))
    return found


def span(shown: list[Lane]) -> tuple[float, float]:
    """The times that the axis runs between. It leaves out a long empty beginning, as before time stamps."""
    bars = [bar for lane in shown for bar in lane.bars]
    first, last = min(bar.start for bar in bars), max(bar.end for bar in bars)
    low = first if first > last / 2 else 0
    return low, last + ((last - low) or max(1, last * 1e-6)) / 100


def _making(entry: Entry, trip: int) -> Iterator[Bar]:
    if entry.setup:
        yield Bar("setup", entry.start - entry.setup, entry.start, trip, entry.order)
    yield Bar("make", entry.start, entry.finish, trip, entry.order)


def _delivering(stops: list[Entry], orders: dict[str, Order], back: float, trip: int) -> Iterator[Bar]:
    clock = stops[0].departure
    yield Bar("wait", min(entry.finish for entry in stops), clock, trip)
    for entry in stops:
        yield Bar("drive", clock, entry.arrival, trip, entry.order)
        yield Bar("wait", entry.arrival, entry.delivery, trip, entry.order)
        clock = entry.delivery + orders[entry.order].unload
        yield Bar("unload", entry.delivery, clock, trip, entry.order)
    yield Bar("back", clock, clock + back, trip)
