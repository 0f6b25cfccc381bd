"""The words and figures of the page: the headlines, what pointing at an order shows, and the lists."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.instance import Order
from scheddeliv_deap.model.timetable import Entry
from scheddeliv_deap.replanning.record import Changes
from scheddeliv_deap.report.trips import Trip, trips_of
from scheddeliv_deap.solving.result import BASELINE_TITLES, COST, Result
from scheddeliv_deap.wording import counted, figure

# How an order's row names a breach, by its field.
BREACHES = {
    "latest": "after its window",
    "shelf_life": "past its shelf life",
    "skills": "vehicle lacks a skill",
    "capacity": "trip over capacity",
    "shift_end": "after the shift",
    "max_trips": "a trip too many",
    "now": "contradicts the replanning",
}


class Headline(NamedTuple):
    title: str
    figure: str
    note: str = ""


class Listing(NamedTuple):
    """A machine's or a driver's list. Each row is an order's id and its cells. A machine has no `vehicle`."""

    name: str
    vehicle: int | None
    note: str
    titles: list[str]
    rows: list[tuple[str, list[str]]]


class Details:
    def __init__(self, result: Result) -> None:
        self.result, self.instance = result, result.instance
        self.orders = {order.id: order for order in self.instance.orders}
        self.trips = trips_of(result)
        self.vehicles_used = len({trip.number for trip in self.trips})
        self.breaches: dict[str, list[str]] = {}
        for breach in result._breaches:
            for name in breach.orders:
                self.breaches.setdefault(name, []).append(BREACHES[breach.field])
        self.changes = result.changes or Changes({}, {}, {})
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
        if result.violations:
            found.insert(0, Headline("Rules broken", str(len(result.violations)), "marked ⚠ below"))
        if result.now is not None:
            changed = (
                f"{counted(len(self.changes.orders), 'order')} changed"
                if result.changes
                else "and edited since"
            )
            found.append(Headline("Planned again at", self.time(result.now), changed))
        aside = "; this plan's skip costs aside" if result.parts.unserved else ""
        for name, cost in result._baselines_shown.items():
            if result.objective == COST and cost is not None and name != result.method:
                note = f"on {BASELINE_TITLES[name]}, a simple way to plan, which costs {cost:,.2f}"
                found.append(Headline("Saving", f"{result._saving(cost):.1f}%", note + aside))
                break
        if result._left_over and result.objective == COST:
            note = "than the dispatching rule, a simple way to plan, finds a place for"
            found.append(Headline("More orders served", str(result._left_over), note))
        if result.gap is not None:
            plan = "plan" if result.now is None else "plan that keeps the past"
            note = f"no {plan} costs less than {result.lower_bound:,.2f}"
            shown = f"at most {result._gap_shown} above optimal" if result.gap else "proven optimal"
            found.append(
                Headline(
                    "Above optimal", f"≤ {result._gap_shown}" if result.gap else "0%", f"{shown}: {note}"
                )
            )
        if result.unserved:
            found.append(
                Headline("Orders left out", str(len(result.unserved)), f"of {len(self.orders)}; see below")
            )
        if entries:
            departures = f"the first vehicle leaves at {self.time(self.trips[0].stops[0].departure)}"
            found.append(Headline("Last delivery", self.time(max(e.delivery for e in entries)), departures))
        if due := sum(order.due < math.inf for order in self.instance.orders):
            late = [entry.late for entry in entries if entry.late]
            worst = f"; by {self.length(max(late))} at most" if late else ""
            found.append(Headline("Late orders", str(len(late)), f"of {due} with a due time{worst}"))
        trips = f", on {counted(len(self.trips), 'trip')}" if self.instance._has_reloads else ""
        found.append(
            Headline("Vehicles used", str(self.vehicles_used), f"of {len(self.instance.vehicles)}{trips}")
        )
        return found

    def facts(self, entry: Entry) -> dict[str, str]:
        """All about one order. What does not apply to it is left out."""
        order = self.orders[entry.order]
        facts = {
            "Made": f"{entry.machine}, {self.time(entry.start)} to {self.time(entry.finish)}",
            "Set-up": self.length(entry.setup),
            "Leaves": f"{timetable.trip_name(self.instance, entry)}, at {self.time(entry.departure)}",
            "Delivered": f"{self.time(entry.delivery)}, as stop {entry.stop}",
            "Waits there": self.length(entry.delivery - entry.arrival),
            "Window": self._window(order),
            "Due": self._due(order),
            "Late by": self.length(entry.late),
            "Age": self._age(entry),
            "Needs": ", ".join(order.skills),
            "Weight": figure(order.weight),
            "Size": figure(order.size) if self.sized else "",
            "Cost": f"{entry.cost:,.2f}",
            "Changed": self.changes.orders.get(order.id, ""),
            "Breach": self._breach(order.id),
        }
        return {title: fact for title, fact in _with_notes(facts, order).items() if fact}

    def unserved_facts(self, name: str) -> dict[str, str]:
        order = self.orders[name]
        facts = {
            "Left out because": self.result.unserved[name],
            "Window": self._window(order),
            "Due": self._due(order),
        }
        return _with_notes(facts | {"Skip cost": f"{order.skip_cost:,.2f}"}, order)

    def unserved_lists(self) -> list[Listing]:
        rows = [(name, self.unserved_facts(name)) for name in self.result.unserved]
        return (
            [_listing("Not made and not delivered", None, counted(len(rows), "order"), rows)] if rows else []
        )

    def machine_lists(self) -> list[Listing]:
        return [
            _listing(
                machine,
                None,
                counted(len(queue), "order")
                + (f", done at {self.time(queue[-1].finish)}" if queue else "")
                + _changed(self.changes.machines.get(machine)),
                ((entry.order, self._making(entry)) for entry in queue),
            )
            for machine, queue in timetable.queues(self.result._entries, self.instance.machines).items()
        ]

    def driver_lists(self) -> list[Listing]:
        """One for each trip, and each vehicle's together."""
        return [
            _listing(
                trip.name,
                trip.number,
                self._about(trip),
                ((e.order, self._delivering(e)) for e in trip.stops),
            )
            for trip in sorted(self.trips, key=lambda trip: trip.number)
        ]

    def _about(self, trip: Trip) -> str:
        stops = trip.stops
        note = f"loads from {self.time(trip.loading_from)}, " if trip.vehicle.loading else ""
        note += f"leaves at {self.time(stops[0].departure)} with {counted(len(stops), 'order')}"
        if self.sized:
            note += f", of size {figure(math.fsum(self.orders[entry.order].size for entry in stops))}"
        if trip.back is not None:
            note += f", and is back at {self.time(trip.back)}"
        if self._is_past(stops[0].departure):
            note += ". It has left"
        note = "; ".join([note, *(f"{title}: {text}" for title, text in trip.vehicle.notes.items())])
        return (
            note
            if self._is_past(stops[0].departure)
            else note + _changed(self.changes.vehicles.get(trip.vehicle.id))
        )

    def _is_past(self, time: float) -> bool:
        return self.result.now is not None and time < self.result.now

    def _breach(self, name: str) -> str:
        return "⚠ " + ", ".join(dict.fromkeys(self.breaches[name])) if name in self.breaches else ""

    def _making(self, entry: Entry) -> dict[str, str]:
        cells = {
            "Family": self.orders[entry.order].family or "",
            "Set-up": self.length(entry.setup),
            "Start": self.time(entry.start),
            "Finish": self.time(entry.finish),
            "Vehicle": timetable.trip_name(self.instance, entry),
            "State": "made" if self._is_past(entry.finish) else "begun" if self._is_past(entry.start) else "",
        }
        return _with_notes(cells, self.orders[entry.order])

    def _delivering(self, entry: Entry) -> dict[str, str]:
        order = self.orders[entry.order]
        pairs = ((order.lat, order.lon), (order.x, order.y))
        place = next(
            (f"{figure(a, 8)}, {figure(b, 8)}" for a, b in pairs if a is not None and b is not None), ""
        )
        cells = {
            "Deliver": self.time(entry.delivery),
            "Wait": self.length(entry.delivery - entry.arrival),
            "Window": self._window(order),
            "Due": self._due(order),
            "Late": self.length(entry.late),
            "Size": figure(order.size) if self.sized else "",
            "Place": place,
            "From": entry.machine,
            "Needs": ", ".join(order.skills),
            "Breach": self._breach(order.id),
        }
        return _with_notes(cells, order)

    def _age(self, entry: Entry) -> str:
        if (shelf_life := self.orders[entry.order].shelf_life) == math.inf:
            return ""
        age = self.length(entry.delivery - entry.finish) or 0
        return f"{age} on delivery; it keeps {self.length(shelf_life) or 0}"

    def _window(self, order: Order) -> str:
        if order.latest == math.inf:
            return f"from {self.time(order.earliest)}" if order.earliest else ""
        return (f"{self.time(order.earliest)} to " if order.earliest else "by ") + self.time(order.latest)

    def _due(self, order: Order) -> str:
        return self.time(order.due) if order.due < math.inf else ""


def _changed(text: str | None) -> str:
    return f". Changed: {text}" if text else ""


def _short(number: float) -> str:
    return f"{number:.3g}" if number < 10 else f"{number:.1f}".removesuffix(".0")


def _with_notes(cells: dict[str, str], order: Order) -> dict[str, str]:
    return cells | {
        f"{title} (note)" if title in cells else title: text for title, text in order.notes.items()
    }


def _listing(
    name: str, vehicle: int | None, note: str, rows: Iterable[tuple[str, dict[str, str]]]
) -> Listing:
    """Without the columns that are blank throughout."""
    rows = list(rows)
    every = dict.fromkeys(title for _, cells in rows for title in cells)
    titles = [title for title in every if any(cells.get(title) for _, cells in rows)]
    return Listing(
        name,
        vehicle,
        note,
        titles,
        [(order, [cells.get(title, "") for title in titles]) for order, cells in rows],
    )
