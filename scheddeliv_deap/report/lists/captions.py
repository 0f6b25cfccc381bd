"""The line above a trip's or a machine's list. It is a sentence, or with translated headings only figures."""

import math
from collections.abc import Callable, Container, Mapping, Sequence

from scheddeliv_deap.formats.list_columns import translator
from scheddeliv_deap.model.amounts import Amount, total
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.production import Making
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.report.lists.stop_texts import plant_text
from scheddeliv_deap.wording import counted


class Captions:
    """`size` gives a load as text, or a blank. `broken` has trips as their vehicles and numbers."""

    def __init__(
        self,
        instance: Instance,
        making: Mapping[OrderStep, Making],
        size: Callable[[Amount], str],
        broken: Container[tuple[str, int]],
    ) -> None:
        self._instance, self._making, self._size, self._broken = instance, making, size, broken
        self._time, self._word = instance._clock.brief, translator(instance)

    def name(self, trip: Trip) -> str:
        is_translated = self._word("Trip") != "Trip" and trip.name != trip.vehicle.id
        return f"{trip.vehicle.id}, {self._word('Trip')} {trip.stops[0].trip}" if is_translated else trip.name

    def of_machine(self, machine: str, queue: Sequence[OrderStep], change: str | None) -> str:
        instance, last = self._instance, self._making[queue[-1]] if queue else None
        if instance._origin.headings:
            figures = {
                "Orders": str(len({key.order for key in queue})),
                "Finish": last and self._time(last.finish),
            }
            return self._labelled(figures) + self._changed(change)
        text = counted(len(queue), "step" if len(instance._steps) > len(instance.orders) else "order")
        if last and machine in instance.batch_capacity:
            text += f" in {last.batch.place} batch{'es' * (last.batch.place > 1)}"
        if last:
            text += f", done at {self._time(last.finish)}"
        if plants := [plant.id for plant in instance.plants if machine in plant.machines]:
            text += f", at {' and '.join(plants)}"
        return text + self._changed(change)

    def of_trip(self, trip: Trip, shared_stops: int, has_left: bool, change: str | None) -> str:
        size = self._size(total(order.size for order in trip.tour.orders))
        if self._instance._origin.headings:
            figures = {
                "Loading": self._time(trip.loading_from),
                "Leaves": self._time(trip.stops[0].departure),
            }
            back = self._time(trip.back) if trip.back < math.inf else ""
            text = self._labelled(figures | {"Orders": str(len(trip.stops)), "Size": size, "Back": back})
        else:
            text = self._sentence(trip, shared_stops, size) + (". It has left" if has_left else "")
        text = "; ".join([text, *map(": ".join, trip.vehicle.notes.items())])
        if change and self._instance._has_reloads:
            change = f"{trip.vehicle.id}, over all its trips: {change}"
        return text if has_left else text + self._changed(change)

    def _sentence(self, trip: Trip, shared_stops: int, size: str) -> str:
        stops, time = trip.stops, self._time
        text = f"loads from {time(trip.loading_from)}, " if trip.vehicle.loading else "loads and "
        text += f"leaves{plant_text(self._instance, trip.vehicle)} at {time(stops[0].departure)}"
        text += f" with {counted(len(stops), 'order')}"
        if shared_stops:
            text += f" for {counted(len(stops) - shared_stops, 'stop')}"
        if size:
            text += f", of size {size}"
        if (trip.vehicle.id, stops[0].trip) in self._broken:
            text += f", and broke down at {time(trip.back)}"
        elif trip.back < math.inf:
            text += f", and {'is' if trip.tour.returns else 'can be'} back at {time(trip.back)}"
        return text

    def _labelled(self, figures: Mapping[str, str | None]) -> str:
        return "; ".join(f"{self._word(title)} {figure}" for title, figure in figures.items() if figure)

    def _changed(self, change: str | None) -> str:
        return f". {self._word('Changed')}: {change}" if change else ""
