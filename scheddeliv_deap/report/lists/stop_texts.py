"""What the lists say of a trip's stops, breaks and plant."""

import math
from bisect import bisect_right
from collections.abc import Callable

from scheddeliv_deap.formats.list_columns import BREAK_PLACES
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Order, Vehicle
from scheddeliv_deap.model.trips import Trip


def windows_text(clock: Clock, order: Order, word: Callable[[str], str]) -> str:
    def window(opens: float, closes: float) -> str:
        if closes == math.inf:
            return f"{word('from')} {clock.brief(opens)}" if opens else ""
        end = clock.brief(closes).replace("00:00 +1d", "24:00")
        return f"{clock.brief(opens)} {word('to')} {end}" if opens else f"{word('by')} {end}"

    return f" {word('or')} ".join(window(*each) for each in order._windows)


def plant_text(instance: Instance, vehicle: Vehicle) -> str:
    """The name of its plant after a space, if there are plants."""
    name = instance._plants[instance._plant_indices[vehicle.plant]].id
    return f" plant {name}" if name.isdigit() else f" {name}".rstrip()


def breaks_before(clock: Clock, trip: Trip, word: Callable[[str], str]) -> dict[int, list[str]]:
    """By the position of the next delivery, from 0: when and where each break is taken."""
    stops, texts = trip.stops, dict[int, list[str]]()
    at_plant, on_the_way, at_stop, on_the_way_back = map(word, BREAK_PLACES)
    for rest in trip.own_breaks:
        position = bisect_right([entry.delivery for entry in stops], rest.start + TOLERANCE)
        if rest.start <= stops[0].departure + TOLERANCE:
            place = at_plant
        elif position == len(stops):
            place = on_the_way_back
        elif rest.start >= stops[position].arrival - TOLERANCE:
            place = at_stop
        else:
            place = on_the_way
        texts.setdefault(position, []).append(
            f"{clock.brief(rest.start)} {word('to')} {clock.brief(rest.end)}, {place}"
        )
    return texts
