"""Where a name fits beside its point on the map, without covering another."""

from collections.abc import Sequence
from typing import NamedTuple

from scheddeliv_deap.wording import columns_taken

# In the map's units: a letter's width, a line's height, and the room that a point's mark takes.
LETTER, LINE, CLEARANCE = 6.8, 14, 8
LONGEST = 18
# With more orders than this, charts name none.
ORDERS_NAMED = 60


class Label(NamedTuple):
    """The middle of `text` lies so far from the point of the stop."""

    stop: int
    text: str
    right: float
    down: float


def placed(names: Sequence[str], points: Sequence[Sequence[float]], width: float) -> list[Label]:
    """Those of the orders' `names` that there is room for. `points` begin with the depot's."""
    boxes = [(x, y, CLEARANCE - 2.0, CLEARANCE - 2.0) for x, y in points]
    labels = []
    for stop, name in enumerate(names, 1):
        text = name if len(name) <= LONGEST else name[: LONGEST - 1] + "…"
        (x, y), half = points[stop], LETTER * columns_taken(text) / 2
        inside, tall = min(max(x, half), width - half) - x, CLEARANCE + LINE / 2
        for right, down in ((inside, -tall), (inside, tall), (half + CLEARANCE, 0), (-half - CLEARANCE, 0)):
            u, v = x + right, y + down
            clear = all(abs(u - a) >= half + c or abs(v - b) >= LINE / 2 + d for a, b, c, d in boxes)
            if clear and half - 1 <= u <= width - half + 1:
                boxes.append((u, v, half, LINE / 2))
                labels.append(Label(stop, text, round(right, 1), down))
                break
    return labels
