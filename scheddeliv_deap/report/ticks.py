"""Round places for the marks on an axis. The page needs them without Matplotlib, which is slow to load."""

import math

from scheddeliv_deap.model.clock import DAY, Clock
from scheddeliv_deap.wording import figures

CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)


def number_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    if not high > low:
        return [(low, figures(low)[0])]
    step = _round_step((high - low) / most)
    places = [step * multiple for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]
    texts = (
        [f"{place:.12g}" for place in places] if high < 1 else figures(*(float(f"{p:.14g}") for p in places))
    )
    return list(zip(places, texts, strict=True))


def time_ticks(low: float, high: float, clock: Clock, most: int) -> list[tuple[float, str]]:
    if clock.minutes is None or not clock.shows(high):
        return number_ticks(low, high, most)
    least = max(1, (high - low) / most)
    step = next((step for step in CLOCK_STEPS if step >= least), None) or DAY * math.ceil(
        _round_step(least / DAY)
    )
    multiples = range(math.ceil((low + clock.minutes) / step), math.floor((high + clock.minutes) / step) + 1)
    places = [step * multiple - clock.minutes for multiple in multiples]
    return [(place, clock.text(place, dated=False)) for place in places]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(max(least, 1e-300)))
    return next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)
