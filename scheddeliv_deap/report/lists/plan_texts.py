"""A priced plan, with its times and amounts as every list and chart shows them."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from scheddeliv_deap.formats.list_columns import translator
from scheddeliv_deap.model.amounts import Amount, amount_text
from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.downtime import TOLERANCE, Downtime, working_time
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.pins import skills_without_pin
from scheddeliv_deap.model.pricing import Pricing
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.timetable import TimetableEntry
from scheddeliv_deap.model.trips import Trip, by_departure
from scheddeliv_deap.report.lists.notes import Notes
from scheddeliv_deap.report.lists.step_texts import StepTexts
from scheddeliv_deap.report.lists.stop_texts import windows_text

IDLE_SHOWN = 20


@dataclass(frozen=True, eq=False)
class PlanTexts:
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

    def is_past(self, time: float) -> bool:
        return self.now is not None and time < self.now

    def same_stops(self, trip: Trip) -> set[int]:
        """The positions, from 0, that are no drive away from the one before. Only parking joins them."""
        if not self._has_parking:
            return set()
        return {position for position in range(1, len(trip.stops)) if not trip.tour.legs[position]}

    @cached_property
    def _breaks(self) -> dict[str, Sequence[Downtime]]:
        return {trip.vehicle.id: trip.breaks for trip in self.trips}

    @cached_property
    def _has_parking(self) -> bool:
        return any(order.parking for order in self.instance.orders)

    @cached_property
    def _is_sized(self) -> bool:
        orders = self.instance.orders
        return bool(self.instance._units) or any(order.size != 1 or order.pickup for order in orders)
