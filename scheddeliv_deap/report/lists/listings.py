"""The drivers' and the operators' lists, as the report and the timetable's workbook both show them."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import count, groupby, islice
from typing import NamedTuple
from urllib.parse import quote

from scheddeliv_deap.formats.list_columns import (
    DRIVER_COLUMNS,
    LOADING_COLUMNS,
    OPERATOR_COLUMNS,
    OWN_COLUMNS,
    STEP_COLUMNS,
    is_same_title,
    translator,
)
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PHONE, ROLES
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.amounts import Amount, amount_text
from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.downtime import TOLERANCE, Downtime, working_time
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pins import skills_without_pin
from scheddeliv_deap.model.pricing import Pricing
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.steps import FullStep, OrderStep
from scheddeliv_deap.model.timetable import TimetableEntry
from scheddeliv_deap.model.trips import Trip, by_departure
from scheddeliv_deap.report.lists.captions import Captions
from scheddeliv_deap.report.lists.notes import Cell, Notes
from scheddeliv_deap.report.lists.step_texts import StepTexts
from scheddeliv_deap.report.lists.stop_texts import breaks_before, same_stops, windows_text
from scheddeliv_deap.wording import short

IDLE_SHOWN = 20
# Phones open this in their navigation app. It is followed only when a driver taps it.
NAVIGATION = "https://www.google.com/maps/dir/?api=1&destination="


class Row(NamedTuple):
    """A machine's list has one for each step. A driver's has one for each order, without a `step`."""

    entry: TimetableEntry
    step: FullStep | None = None


class Listing(NamedTuple):
    """A machine's or a trip's list. Each row is an order's id and its cells. `trip` is None for a machine."""

    name: str
    trip: Trip | None
    note: str
    titles: list[str]
    rows: list[tuple[str, list[Cell]]]
    # On a trip: the rows, from 0, that share the stop of the row before; and by row, the breaks before it.
    same_stops: Container[int] = ()
    breaks: Mapping[int, list[str]] = {}
    # The titles of the rows' numbers, and of the blank column that ends a printed list.
    first: str = "No."
    last: str = "Done"

    @property
    def numbers(self) -> list[str]:
        """For each row. A stop has its number once."""
        counter = count(1)
        return ["" if row in self.same_stops else str(next(counter)) for row in range(len(self.rows))]


@dataclass(frozen=True, eq=False)
class Lists:
    """After a replanning at `now`, the two mappings say what changed for each machine and vehicle.

    Titles are in English, and `word` translates them. All other text is translated already.
    """

    instance: Instance
    pricing: Pricing
    breaches: Sequence[Breach] = ()
    now: float | None = None
    machine_changes: Mapping[str, str] = field(default_factory=dict)
    vehicle_changes: Mapping[str, str] = field(default_factory=dict)
    # Whether idle vehicles are shown too, and all in the fleet's order, so that an edit changes no colour.
    shows_fleet: bool = False
    # The trips that ended in a breakdown, each as its vehicle and its number.
    broken: Container[tuple[str, int]] = ()

    @property
    def entries(self) -> Sequence[TimetableEntry]:
        return self.pricing.entries

    @property
    def making(self) -> Mapping[OrderStep, Making]:
        return self.pricing._making

    @cached_property
    def trips(self) -> list[Trip]:
        numbers = {name: number for number, name in enumerate(self.vehicles)}
        return [trip._replace(number=numbers[trip.vehicle.id]) for trip in by_departure(self.pricing._trips)]

    @cached_property
    def vehicles(self) -> list[str]:
        """Those that are shown, by the `number` of their trips."""
        used = dict.fromkeys(trip.vehicle.id for trip in by_departure(self.pricing._trips))
        if not self.shows_fleet:
            return list(used)
        fleet = [vehicle.id for vehicle in self.instance.vehicles]
        idle = [name for name in fleet if name not in used][:IDLE_SHOWN]
        return [name for name in fleet if name in used or name in idle]

    @cached_property
    def notes(self) -> Notes:
        return Notes(self.instance)

    @cached_property
    def word(self) -> Callable[[str], str]:
        return translator(self.instance)

    @cached_property
    def dateline(self) -> str:
        """The plan's date, or today's if it has none; and the time of its replanning."""
        day = self.instance._clock.day
        text = f"{self.word('Date')} {day}" if day else f"{self.word('Printed')} {date.today()}"
        return text if self.now is None else f"{text}. {self.word('Planned again')} {self.time(self.now)}"

    @cached_property
    def orders(self) -> dict[str, Order]:
        return {order.id: order for order in self.instance.orders}

    @cached_property
    def steps(self) -> StepTexts:
        return StepTexts(self.instance, self.making)

    @cached_property
    def timetable(self) -> list[TimetableEntry]:
        """The entries, in which `late` counts a missed window too."""
        return [entry._replace(late=max(entry.late, self.lateness(entry))) for entry in self.entries]

    @cached_property
    def breached(self) -> dict[str, str]:
        """By order, the rules that it breaks."""
        found: dict[str, dict[str, None]] = {}
        for breach in self.breaches:
            for name in breach.orders:
                found.setdefault(name, {})[breach.label] = None
        return {name: "⚠ " + ", ".join(rules) for name, rules in found.items()}

    @cached_property
    def of_machines(self) -> list[Listing]:
        first = ("Step", "Start", "Finish", "Batch") if self.instance._has_steps else ("Start", "Finish")
        columns = self._columns(first, self.instance._origin.operator_columns, OPERATOR_COLUMNS)
        entries, listings = {entry.order: entry for entry in self.entries}, []
        for machine, queue in timetable.queues(self.making, self.instance.machines).items():
            note = self._captions.of_machine(machine, queue, self.machine_changes.get(machine))
            own = [Row(self._of_step(entries[key.order], key), self.instance._steps[key]) for key in queue]
            titles, rows = self._rows(own, columns | {"State": "State"})
            listings.append(Listing(machine, None, note, titles, rows))
        return listings

    @cached_property
    def of_drivers(self) -> list[Listing]:
        """One for each trip. Those of a vehicle stand together, and have the same columns."""
        columns = self._columns(("Deliver",), self.instance._origin.driver_columns, DRIVER_COLUMNS)
        listings = []
        for _, day in groupby(sorted(self.trips, key=lambda trip: trip.number), lambda trip: trip.number):
            trips = list(day)
            titles, rows = self._rows(
                [Row(e) for trip in trips for e in trip.stops], columns | {"Breach": "Breach"}
            )
            for trip in trips:
                own, rows, shared = rows[: len(trip.stops)], rows[len(trip.stops) :], self._same_stops(trip)
                own = self._without_repeats(own, shared, [columns.get(title) for title in titles])
                breaks, name = breaks_before(self.instance._clock, trip, self.word), self._captions.name(trip)
                listings.append(
                    Listing(name, trip, self._about(trip), titles, own, shared, breaks, last="Signature")
                )
        return listings

    @cached_property
    def of_loading(self) -> list[Listing]:
        """One for each trip, in order of departure. What is delivered last is loaded first."""
        entries = [Row(entry) for trip in self.trips for entry in reversed(trip.stops)]
        titles, rows = self._rows(entries, self._columns(("Stop",), None, LOADING_COLUMNS))
        remaining = iter(rows)
        return [
            Listing(
                self._captions.name(trip),
                trip,
                self._about(trip),
                titles,
                list(islice(remaining, len(trip.stops))),
                first="Load",
            )
            for trip in self.trips
        ]

    def _same_stops(self, trip: Trip) -> set[int]:
        """Only where parking makes a stop of them."""
        return same_stops(trip) if self._parks else set()

    @cached_property
    def _parks(self) -> bool:
        return any(order.parking for order in self.instance.orders)

    def _without_repeats(
        self, rows: list[tuple[str, list[Cell]]], shared: set[int], columns: Sequence[str | list[str] | None]
    ) -> list[tuple[str, list[Cell]]]:
        """A stop says once where it is."""
        about_place = {
            "Place",
            "Map",
            *(title for role in (CUSTOMER, ADDRESS, PHONE) for title in self.notes.titles[role]),
        }
        is_place = [(shown[0] if isinstance(shown, list) else shown) in about_place for shown in columns]
        brief = list(rows)
        for row in shared:
            cells = zip(rows[row][1], rows[row - 1][1], is_place, strict=True)
            brief[row] = (
                rows[row][0],
                [Cell("") if is_own and cell == above else cell for cell, above, is_own in cells],
            )
        return brief

    def time(self, time: float) -> str:
        return self.instance._clock.brief(time)

    def length(self, time: float) -> str:
        """Blank for none."""
        return self.instance._clock.length(time) if time else ""

    def lateness(self, entry: TimetableEntry) -> float:
        """How long after its due time or the end of its window it is delivered, whichever is longer."""
        lateness = max(entry.late, entry.delivery - self.orders[entry.order]._closes)
        return lateness if lateness > TOLERANCE else 0.0

    def wait(self, entry: TimetableEntry) -> str:
        """At the customer. Beside clock times, it is in whole minutes."""
        time = working_time(self._breaks[entry.vehicle], entry.arrival, entry.delivery)
        return self.length(round(time) if self.instance._clock.shows(time) else time)

    def window(self, order: Order) -> str:
        return windows_text(self.instance._clock, order, self.word)

    def due(self, order: Order) -> str:
        return self.time(order.due) if order.due < math.inf else ""

    def size(self, size: Amount) -> str:
        """Blank if sizes play no part."""
        return amount_text(size, plain_unit=self.instance._origin.size_unit) if self._is_sized else ""

    def needs(self, order: Order) -> str:
        return ", ".join(skills_without_pin(order))

    def pickup(self, order: Order) -> str:
        return self.size(order.pickup) if order.pickup else ""

    @cached_property
    def _breaks(self) -> dict[str, Sequence[Downtime]]:
        return {trip.vehicle.id: trip.breaks for trip in self.trips}

    def _of_step(self, entry: TimetableEntry, key: OrderStep) -> TimetableEntry:
        return entry._replace(**{name: getattr(self.making[key], name) for name in timetable.MAKING})

    @cached_property
    def _own_columns(self) -> tuple[str, ...]:
        keeps = any(step.shelf_life < math.inf for step in self.instance._steps.values())
        collects = any(order.pickup for order in self.instance.orders)
        later = *STEP_COLUMNS * self.instance._has_steps, *["Expires"] * keeps, *["Collect"] * collects
        return (*OWN_COLUMNS, *later)

    @cached_property
    def _is_sized(self) -> bool:
        return bool(self.instance._units) or any(
            order.size != 1 or order.pickup for order in self.instance.orders
        )

    def _columns(
        self, times: Sequence[str], chosen: Sequence[str] | None, usual: Sequence[str]
    ) -> dict[str, str | list[str]]:
        """By its title, what each column shows: one of OWN_COLUMNS, or some notes."""
        columns: dict[str, str | list[str]] = {title: title for title in times}
        own = {keyword(title): title for title in self._own_columns}
        for name in usual if chosen is None else chosen:
            titled = [
                t
                for titles in self.notes.titles.values()
                for t in titles
                if chosen and is_same_title(t, name)
            ]
            if titled or keyword(name) in ROLES:
                for title, notes in self.notes.columns(titled, keyword(name)):
                    columns[
                        f"{title} (note)" if title in (*self._own_columns, "State", "Breach") else title
                    ] = notes
            elif keyword(name) in own and (chosen or not self.notes.say(name)):
                columns[own[keyword(name)]] = own[keyword(name)]
        return columns

    def _rows(
        self, rows: Sequence[Row], columns: dict[str, str | list[str]]
    ) -> tuple[list[str], list[tuple[str, list[Cell]]]]:
        """The titles and rows, without the columns that are blank throughout."""
        cells = {
            title: [
                self._own_cell(*row, shown)
                if isinstance(shown, str)
                else self.notes.cell(self.orders[row.entry.order], shown)
                for row in rows
            ]
            for title, shown in columns.items()
        }
        cells = {title: column for title, column in cells.items() if any(cell.text for cell in column)}
        return list(cells), [(row.entry.order, own) for row, *own in zip(rows, *cells.values(), strict=True)]

    def _own_cell(self, entry: TimetableEntry, step: FullStep | None, column: str) -> Cell:
        order = self.orders[entry.order]
        match column:
            case "Deliver" | "Start" | "Finish" | "Leaves":
                name = {"Deliver": "delivery", "Leaves": "departure"}.get(column, column.lower())
                return Cell(self.time(getattr(entry, name)))
            case "Stop":
                return Cell(self._stop_numbers[entry.order])
            case "Set-up":
                return Cell(self.length(entry.setup))
            case "Late":
                return Cell(self.length(self.lateness(entry)))
            case "Wait":
                return Cell(self.wait(entry))
            case "Window":
                return Cell(self.window(order))
            case "Due":
                return Cell(self.due(order))
            case "Size":
                return Cell(self.size(order.size))
            case "Collect":
                return Cell(self.pickup(order))
            case "Needs":
                return Cell(self.needs(order))
            case "Family":
                return Cell((step or order).family or "")
            case "Step":
                return Cell(self.steps.name(step) if step else "")
            case "Batch":
                return Cell(self.steps.batch(step) if step else "")
            case "Next":
                return Cell(
                    self.steps.following(step, timetable.trip_name(self.instance, entry)) if step else ""
                )
            case "Expires":
                return Cell(self.steps.expires(order, step))
            case "Machine":
                return Cell(entry.machine)
            case "Vehicle":
                return Cell(timetable.trip_name(self.instance, entry))
            case "Place":
                return Cell(_pair(order.lat, order.lon) or _pair(order.x, order.y))
            case "Map":
                place = _pair(order.lat, order.lon).replace(" ", "") or self.notes.text(order, ADDRESS)[:200]
                return Cell(self.word("Navigate"), NAVIGATION + quote(place, safe=",")) if place else Cell("")
            case "State":
                state = "made" if self._is_past(entry.finish) else "begun"
                return Cell(self.word(state) if self._is_past(entry.start) else "")
        return Cell(self.breached.get(order.id, ""))

    @cached_property
    def _stop_numbers(self) -> dict[str, str]:
        """By order, as its driver's list has them."""
        numbers, number = {}, ""
        for listing in self.of_drivers:
            for own, (name, _) in zip(listing.numbers, listing.rows, strict=True):
                numbers[name] = number = own or number
        return numbers

    @cached_property
    def _captions(self) -> Captions:
        return Captions(self.instance, self.making, self.size, self.broken)

    def _about(self, trip: Trip) -> str:
        has_left, change = self._is_past(trip.stops[0].departure), self.vehicle_changes.get(trip.vehicle.id)
        return self._captions.of_trip(trip, len(self._same_stops(trip)), has_left, change)

    def _is_past(self, time: float) -> bool:
        return self.now is not None and time < self.now


def _pair(first: float | None, second: float | None) -> str:
    return "" if first is None or second is None else f"{short(first, 6)}, {short(second, 6)}"
