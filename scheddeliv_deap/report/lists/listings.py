"""The drivers' and the operators' lists, as the report and the timetable's workbook both show them."""

from collections.abc import Container, Iterator, Mapping
from functools import cached_property
from itertools import count, groupby, islice
from typing import NamedTuple

from scheddeliv_deap.formats.list_columns import DRIVER_COLUMNS, LOADING_COLUMNS, OPERATOR_COLUMNS
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.report.lists.captions import machine_caption, trip_caption, trip_title
from scheddeliv_deap.report.lists.columns import Item, Row, columns_for, place_titles, table
from scheddeliv_deap.report.lists.notes import Cell
from scheddeliv_deap.report.lists.plan_texts import PlanTexts
from scheddeliv_deap.report.lists.stop_texts import breaks_before


class Listing(NamedTuple):
    """A machine's or a trip's list. `trip` is None for a machine."""

    name: str
    trip: Trip | None
    note: str
    titles: list[str]
    rows: list[Row]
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


class Lists(PlanTexts):
    @cached_property
    def of_machines(self) -> list[Listing]:
        first = ("Step", "Start", "Finish", "Batch") if self.instance._has_steps else ("Start", "Finish")
        columns = columns_for(self, first, OPERATOR_COLUMNS, self.instance._origin.operator_columns)
        entries = {entry.order: entry for entry in self.entries}

        def item(key: OrderStep) -> Item:
            making = {name: getattr(self.making[key], name) for name in timetable.MAKING}
            return Item(entries[key.order]._replace(**making), self.instance._steps[key])

        listings = []
        for machine, queue in timetable.queues(self.making, self.instance.machines).items():
            titles, rows = table(self, list(map(item, queue)), columns | {"State": []})
            listings.append(Listing(machine, None, machine_caption(self, machine, queue), titles, rows))
        return listings

    @cached_property
    def of_drivers(self) -> list[Listing]:
        """One for each trip. Those of a vehicle stand together, and have the same columns."""
        columns = columns_for(self, ("Deliver",), DRIVER_COLUMNS, self.instance._origin.driver_columns)
        said_once, listings = place_titles(self, columns), []
        for _, duty in groupby(sorted(self.trips, key=lambda trip: trip.number), lambda trip: trip.number):
            trips = list(duty)
            items = [Item(entry) for trip in trips for entry in trip.stops]
            titles, rows = table(self, items, columns | {"Breach": []})
            for trip, listing in zip(trips, self._by_trip(trips, titles, rows), strict=True):
                listing = listing._replace(
                    same_stops=self.same_stops(trip),
                    breaks=breaks_before(self.instance._clock, trip, self.word),
                    last="Signature",
                )
                listings.append(_without_repeats(listing, said_once))
        return listings

    @cached_property
    def of_loading(self) -> list[Listing]:
        """One for each trip, in order of departure. What is delivered last is loaded first."""
        items = [item for trip in self.trips for item in reversed(list(self._numbered_as_driven(trip)))]
        titles, rows = table(self, items, columns_for(self, ("Stop",), LOADING_COLUMNS))
        return [listing._replace(first="Load") for listing in self._by_trip(self.trips, titles, rows)]

    def _by_trip(self, trips: list[Trip], titles: list[str], rows: list[Row]) -> Iterator[Listing]:
        remaining = iter(rows)
        for trip in trips:
            own = list(islice(remaining, len(trip.stops)))
            yield Listing(trip_title(self, trip), trip, trip_caption(self, trip), titles, own)

    def _numbered_as_driven(self, trip: Trip) -> Iterator[Item]:
        """Orders that share a stop have one number, as on the driver's list."""
        shared, number = self.same_stops(trip), 0
        for position, entry in enumerate(trip.stops):
            number += position not in shared
            yield Item(entry._replace(stop=number))


def _without_repeats(listing: Listing, said_once: Container[str]) -> Listing:
    """A stop with several orders has the columns `said_once` only in its first row."""
    rows = []
    for position, (order, cells) in enumerate(listing.rows):
        if position in listing.same_stops:
            pairs = zip(listing.titles, cells, listing.rows[position - 1][1], strict=True)
            cells = [Cell("") if title in said_once and own == above else own for title, own, above in pairs]
        rows.append((order, cells))
    return listing._replace(rows=rows)
