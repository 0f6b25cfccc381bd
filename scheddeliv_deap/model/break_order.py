"""The order in which a driver takes the breaks, which keeps them apart."""

import math
from collections.abc import Sequence
from dataclasses import replace

from scheddeliv_deap.model.records import Break


def in_turn(breaks: Sequence[Break]) -> dict[int, Break]:
    """By index, in that order. Breaks that cannot be kept apart come as they are, by their latest start."""
    return apart(breaks) or dict(sorted(enumerate(breaks), key=lambda pair: pair[1].latest))


def latest_starts(breaks: Sequence[Break]) -> tuple[float, ...]:
    """In the order in which they are stated."""
    return tuple(rest.latest for _, rest in sorted(in_turn(breaks).items()))


def apart(breaks: Sequence[Break]) -> dict[int, Break] | None:
    """Each may start only where it leaves room for the others. Two orders are tried."""
    by_middle = sorted(enumerate(breaks), key=lambda pair: pair[1].earliest + pair[1].latest)
    by_end = sorted(enumerate(breaks), key=lambda pair: pair[1].latest + pair[1].duration)
    for order in (by_middle, by_end):
        narrowed, free_from, next_start = {}, 0.0, math.inf
        for index, rest in order:
            narrowed[index] = replace(rest, earliest=max(rest.earliest, free_from))
            free_from = narrowed[index].earliest + rest.duration
        for index, rest in reversed(order):
            next_start = min(rest.latest, next_start - rest.duration)
            narrowed[index] = replace(narrowed[index], latest=next_start)
        if all(rest.earliest <= rest.latest for rest in narrowed.values()):
            return narrowed
    return None
