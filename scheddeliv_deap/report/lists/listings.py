"""The drivers' and the operators' lists, as the report and the timetable's workbook both show them."""

import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, groupby
from typing import NamedTuple
from urllib.parse import quote

from scheddeliv_deap.formats.list_columns import (
    DRIVER_COLUMNS,
    OPERATOR_COLUMNS,
    OWN_COLUMNS,
    STEP_COLUMNS,
    is_same_title,
)
from scheddeliv_deap.formats.note_roles import (
    ADDRESS,
    CUSTOMER,
    PHONE,
    QUANTITY,
    REMARKS,
    ROLES,
    address_of,
    role_of,
)
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.amounts import Amount, amount_text, total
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
from scheddeliv_deap.report.lists.step_texts import StepTexts
from scheddeliv_deap.report.lists.stop_texts import breaks_before, plant_text, same_stops, windows_text
from scheddeliv_deap.wording import counted, short

# More columns of remarks than this share one.
REMARKS_APART = 2
# Without the country's code.
MOST_PHONE_DIGITS, MOST_AREA_DIGITS = 13, 5
# Phones open this in their navigation app. It is followed only when a driver taps it.
NAVIGATION = "https://www.google.com/maps/dir/?api=1&destination="


class Cell(NamedTuple):
    text: str
    link: str | None = None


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

    @property
    def numbers(self) -> list[str]:
        """For each row. A stop has its number once."""
        counter = count(1)
        return ["" if row in self.same_stops else str(next(counter)) for row in range(len(self.rows))]


@dataclass(frozen=True, eq=False)
class Lists:
    """After a replanning at `now`, the last two say what changed for each machine and vehicle."""

    instance: Instance
    pricing: Pricing
    breaches: Sequence[Breach] = ()
    now: float | None = None
    machine_changes: Mapping[str, str] = field(default_factory=dict)
    vehicle_changes: Mapping[str, str] = field(default_factory=dict)

    @property
    def entries(self) -> Sequence[TimetableEntry]:
        return self.pricing.entries

    @property
    def making(self) -> Mapping[OrderStep, Making]:
        return self.pricing._making

    @cached_property
    def trips(self) -> list[Trip]:
        return by_departure(self.pricing._trips)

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
            note = counted(len(queue), "step" if len(self.making) > len(entries) else "order")
            if queue:
                last = self.making[queue[-1]]
                note += f" in {last.batch.place} batch{'es' * (last.batch.place > 1)}" * (
                    machine in self.instance.batch_capacity
                )
                note += f", done at {self.time(last.finish)}"
            if plants := [plant.id for plant in self.instance.plants if machine in plant.machines]:
                note += f", at {' and '.join(plants)}"
            note += _changed(self.machine_changes.get(machine))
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
                breaks = breaks_before(self.instance._clock, trip)
                listings.append(Listing(trip.name, trip, self._about(trip), titles, own, shared, breaks))
        return listings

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
            *(title for role in (CUSTOMER, ADDRESS, PHONE) for title in self._notes[role]),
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
        return windows_text(self.instance._clock, order)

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

    @cached_property
    def _notes(self) -> dict[str, list[str]]:
        """By role, the titles of the orders' notes."""
        found: dict[str, list[str]] = {role: [] for role in ROLES}
        for title in timetable.note_titles(self.instance.orders):
            found.get(self.instance._origin.roles.get(title) or role_of(title), found[REMARKS]).append(title)
        return found

    def _columns(
        self, times: Sequence[str], chosen: Sequence[str] | None, usual: Sequence[str]
    ) -> dict[str, str | list[str]]:
        """By its title, what each column shows: one of OWN_COLUMNS, or some notes."""
        columns: dict[str, str | list[str]] = {title: title for title in times}
        own = {keyword(title): title for title in self._own_columns}
        for name in usual if chosen is None else chosen:
            titled = [
                t for titles in self._notes.values() for t in titles if chosen and is_same_title(t, name)
            ]
            if titled or keyword(name) in ROLES:
                for title, notes in self._note_columns(titled, keyword(name)):
                    columns[
                        f"{title} (note)" if title in (*self._own_columns, "State", "Breach") else title
                    ] = notes
            elif keyword(name) in own and (chosen or not self._is_said_by_notes(name)):
                columns[own[keyword(name)]] = own[keyword(name)]
        return columns

    def _note_columns(self, titled: list[str], role: str) -> Iterable[tuple[str, list[str]]]:
        notes = titled or self._notes[role]
        if not titled and len(notes) > {ADDRESS: 1, REMARKS: REMARKS_APART}.get(role, math.inf):
            return [(role.capitalize(), notes)]
        return ((title.capitalize() if title in ROLES else title, [title]) for title in notes)

    def _is_said_by_notes(self, column: str) -> bool:
        if column == "Place":
            return all(order.notes.keys() & self._notes[ADDRESS] for order in self.instance.orders)
        if column == "Size" and self._notes[QUANTITY]:
            title = self._notes[QUANTITY][0]
            return all(order.notes.get(title) == amount_text(order.size) for order in self.instance.orders)
        return False

    def _rows(
        self, rows: Sequence[Row], columns: dict[str, str | list[str]]
    ) -> tuple[list[str], list[tuple[str, list[Cell]]]]:
        """The titles and rows, without the columns that are blank throughout."""
        cells = {
            title: [
                self._own_cell(*row, shown) if isinstance(shown, str) else self._note_cell(row.entry, shown)
                for row in rows
            ]
            for title, shown in columns.items()
        }
        cells = {title: column for title, column in cells.items() if any(cell.text for cell in column)}
        return list(cells), [(row.entry.order, own) for row, *own in zip(rows, *cells.values(), strict=True)]

    def _note_cell(self, entry: TimetableEntry, titles: list[str]) -> Cell:
        notes = self.orders[entry.order].notes
        if len(titles) > 1 and titles[0] in self._notes[REMARKS]:
            return Cell("\n".join(f"{title}: {notes[title]}" for title in titles if notes.get(title)))
        text = ", ".join(notes[title] for title in titles if notes.get(title))
        if len(titles) > 1 and titles[0] in self._notes[ADDRESS]:
            return Cell(address_of(map(notes.get, titles)))
        if titles[0] in self._notes[PHONE] and _is_one_phone_number(text):
            return Cell(text, "tel:" + re.sub(r"[^+0-9]", "", text))
        return Cell(text)

    def _own_cell(self, entry: TimetableEntry, step: FullStep | None, column: str) -> Cell:
        order = self.orders[entry.order]
        match column:
            case "Deliver" | "Start" | "Finish" | "Leaves":
                name = {"Deliver": "delivery", "Leaves": "departure"}.get(column, column.lower())
                return Cell(self.time(getattr(entry, name)))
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
                address = ", ".join(order.notes[t] for t in self._notes[ADDRESS] if order.notes.get(t))
                place = _pair(order.lat, order.lon).replace(" ", "") or address[:200]
                return Cell("Navigate", NAVIGATION + quote(place, safe=",")) if place else Cell("")
            case "State":
                return Cell(
                    "made" if self._is_past(entry.finish) else "begun" if self._is_past(entry.start) else ""
                )
        return Cell(self.breached.get(order.id, ""))

    def _about(self, trip: Trip) -> str:
        stops = trip.stops
        note = f"loads from {self.time(trip.loading_from)}, " if trip.vehicle.loading else "loads and "
        note += f"leaves{plant_text(self.instance, trip.vehicle)} at {self.time(stops[0].departure)}"
        note += f" with {counted(len(stops), 'order')}"
        if shared := self._same_stops(trip):
            note += f" for {counted(len(stops) - len(shared), 'stop')}"
        if self._is_sized:
            note += f", of size {self.size(total(order.size for order in trip.tour.orders))}"
        if trip.back < math.inf:
            note += f", and {'is' if trip.tour.returns else 'can be'} back at {self.time(trip.back)}"
        has_left = self._is_past(stops[0].departure)
        note = "; ".join([note + ". It has left" * has_left, *map(": ".join, trip.vehicle.notes.items())])
        return note if has_left else note + _changed(self.vehicle_changes.get(trip.vehicle.id))

    def _is_past(self, time: float) -> bool:
        return self.now is not None and time < self.now


def _is_one_phone_number(text: str) -> bool:
    """A slash or a dash may follow an area code. After more digits, it stands between two numbers."""
    if not re.fullmatch(r"\+?[0-9][0-9 ./-]{4,24}|\([0-9]+\)[0-9 -]{4,20}", text):
        return False
    national = re.sub(r"^(\+|00)[0-9]{2}", "", text)
    digits = [
        len(re.sub("[^0-9]", "", part)) for part in re.split("/| - |(?<=[0-9]{6}) (?=[0-9]{6})", national)
    ]
    return sum(digits) <= MOST_PHONE_DIGITS and sum(digits[:-1]) <= MOST_AREA_DIGITS


def _pair(first: float | None, second: float | None) -> str:
    return "" if first is None or second is None else f"{short(first, 6)}, {short(second, 6)}"


def _changed(text: str | None) -> str:
    return f". Changed: {text}" if text else ""
