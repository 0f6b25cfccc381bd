"""The words and figures of the page: the headlines, what pointing at an order shows, and the lists."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.instance import Order
from scheddeliv_deap.model.timetable import Entry
from scheddeliv_deap.solving.result import BASELINE_TITLES, COST, Result
from scheddeliv_deap.wording import counted, figure


class Headline(NamedTuple):
    title: str
    figure: str
    note: str = ""


class Listing(NamedTuple):
    """A machine's or a driver's list. Each row is an order's id and its cells. A machine has no `trip`."""

    name: str
    trip: int | None
    note: str
    titles: list[str]
    rows: list[tuple[str, list[str]]]


class Details:
    def __init__(self, result: Result) -> None:
        self.result, self.instance = result, result.instance
        self.orders = {order.id: order for order in self.instance.orders}
        self.trips = timetable.trips(result._entries)
        self.sized = any(vehicle.capacity < math.inf for vehicle in self.instance.vehicles) or any(
            order.size != 1 for order in self.instance.orders
        )

    def time(self, time: float) -> str:
        clock = self.instance._clock
        return clock.text(time, dated=False) if clock.shows(time) else _short(time)

    def length(self, time: float) -> str:
        """Blank for none."""
        return "" if not time else _short(time) + " min" * (self.instance.start_time is not None)

    def headlines(self) -> list[Headline]:
        result, entries = self.result, self.result._entries
        parts = [f"{title} {part:,.2f}" for title, part in result.parts.titled() if part]
        found = [
            Headline(
                "Cost",
                f"{result.cost:,.2f}",
                "; ".join(parts) if any(result.parts[1:]) else "weighted delivery time",
            )
        ]
        if result.objective != COST:
            found = [
                Headline("Objective", result._fitness_shown, f"{result.objective}, {result._directions}"),
                found[0]._replace(title="Cost, not the objective"),
            ]
        for name, cost in result.baselines.items():
            if result.objective == COST and cost is not None and name != result.method:
                note = f"on the simple rule {BASELINE_TITLES[name]}, which costs {cost:,.2f}"
                found.append(Headline("Saving", f"{result.improvement(name):.1f}%", note))
                break
        if result.gap is not None:
            note = f"no plan costs less than {result.lower_bound:,.2f}"
            shown = f"at most {result._gap_shown} above optimal" if result.gap else "proven optimal"
            found.append(
                Headline(
                    "Above optimal", f"≤ {result._gap_shown}" if result.gap else "0%", f"{shown}: {note}"
                )
            )
        departures = f"the first vehicle leaves at {self.time(self.trips[0][0].departure)}"
        found.append(
            Headline("Last delivery", self.time(max(entry.delivery for entry in entries)), departures)
        )
        if due := sum(order.due < math.inf for order in self.instance.orders):
            late = [entry.late for entry in entries if entry.late]
            worst = f"; by {self.length(max(late))} at most" if late else ""
            found.append(Headline("Late orders", str(len(late)), f"of {due} with a due time{worst}"))
        found.append(Headline("Vehicles used", str(len(self.trips)), f"of {len(self.instance.vehicles)}"))
        return found

    def facts(self, entry: Entry) -> dict[str, str]:
        """All about one order. What does not apply to it is left out."""
        order = self.orders[entry.order]
        facts = {
            "Made": f"{entry.machine}, {self.time(entry.start)} to {self.time(entry.finish)}",
            "Set-up": self.length(entry.setup),
            "Leaves": f"{entry.vehicle}, at {self.time(entry.departure)}",
            "Delivered": f"{self.time(entry.delivery)}, as stop {entry.stop}",
            "Waits there": self.length(entry.delivery - entry.arrival),
            "Window": self._window(order),
            "Due": self._due(order),
            "Late by": self.length(entry.late),
            "Weight": figure(order.weight),
            "Size": figure(order.size) if self.sized else "",
            "Cost": f"{entry.cost:,.2f}",
        }
        return {title: fact for title, fact in facts.items() if fact}

    def machine_lists(self) -> list[Listing]:
        return [
            _listing(
                machine,
                None,
                counted(len(queue), "order") + (f", done at {self.time(queue[-1].finish)}" if queue else ""),
                ((entry.order, self._making(entry)) for entry in queue),
            )
            for machine, queue in timetable.queues(self.result._entries, self.instance.machines).items()
        ]

    def driver_lists(self) -> list[Listing]:
        lists = []
        for trip, stops in enumerate(self.trips):
            note = f"leaves at {self.time(stops[0].departure)} with {counted(len(stops), 'order')}"
            if self.sized:
                note += f", of size {figure(math.fsum(self.orders[entry.order].size for entry in stops))}"
            lists.append(
                _listing(stops[0].vehicle, trip, note, ((e.order, self._delivering(e)) for e in stops))
            )
        return lists

    def _making(self, entry: Entry) -> dict[str, str]:
        return {
            "Family": self.orders[entry.order].family or "",
            "Set-up": self.length(entry.setup),
            "Start": self.time(entry.start),
            "Finish": self.time(entry.finish),
            "Vehicle": entry.vehicle,
        }

    def _delivering(self, entry: Entry) -> dict[str, str]:
        order = self.orders[entry.order]
        pairs = ((order.lat, order.lon), (order.x, order.y))
        place = next(
            (f"{figure(a, 8)}, {figure(b, 8)}" for a, b in pairs if a is not None and b is not None), ""
        )
        return {
            "Deliver": self.time(entry.delivery),
            "Wait": self.length(entry.delivery - entry.arrival),
            "Window": self._window(order),
            "Due": self._due(order),
            "Late": self.length(entry.late),
            "Size": figure(order.size) if self.sized else "",
            "Place": place,
            "From": entry.machine,
        }

    def _window(self, order: Order) -> str:
        if order.latest == math.inf:
            return f"from {self.time(order.earliest)}" if order.earliest else ""
        return (f"{self.time(order.earliest)} to " if order.earliest else "by ") + self.time(order.latest)

    def _due(self, order: Order) -> str:
        return self.time(order.due) if order.due < math.inf else ""


def _short(number: float) -> str:
    return f"{number:.3g}" if number < 10 else f"{number:.1f}".removesuffix(".0")


def _listing(name: str, trip: int | None, note: str, rows: Iterable[tuple[str, dict[str, str]]]) -> Listing:
    """Without the columns that are blank throughout."""
    rows = list(rows)
    titles = [title for title in (rows[0][1] if rows else ()) if any(cells[title] for _, cells in rows)]
    return Listing(
        name, trip, note, titles, [(order, [cells[title] for title in titles]) for order, cells in rows]
    )
