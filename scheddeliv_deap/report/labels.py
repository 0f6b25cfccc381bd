"""Names in the charts: short, yet distinct, and on the map beside their points without covering another."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from scheddeliv_deap.wording import abbreviated, columns_taken

# In the map's units: a letter's width, a line's height, and the room that a point's mark takes.
LETTER, LINE, CLEARANCE = 6.8, 14, 8
LONGEST, LONGEST_LANE = 18, 28
# A beginning that all ids share is left out from this length on.
SHARED_START = 4
# With more orders than this, charts name none.
ORDERS_NAMED = 60


class Label(NamedTuple):
    """The middle of `text` lies so far from the point of the stop."""

    stop: int
    text: str
    right: float
    down: float


def lane_names(names: Sequence[str]) -> list[str]:
    return abbreviated(names, LONGEST_LANE)


def order_names(ids: Sequence[str]) -> list[str]:
    """A bar shows only a name's beginning, so one that many share, like AB-2026-00, is left out."""
    groups: dict[str, list[str]] = {}
    for name in ids:
        groups.setdefault(name[:SHARED_START], []).append(name)
    starts = {}
    for start, names in groups.items():
        shared = os.path.commonprefix(names)[: min(map(len, names)) - 3]
        # A word stays whole, and a number keeps three digits.
        shared = re.sub(r"[^\W\d]+$", "", shared)
        starts[start] = len(shared) if len(names) > 2 and len(shared) >= SHARED_START else 0
    short = ["…" + name[cut:] if (cut := starts[name[:SHARED_START]]) else name for name in ids]
    return abbreviated(short if len(set(short)) == len(ids) else ids, LONGEST)


def placed(names: Sequence[str], points: Sequence[Sequence[float]], width: float) -> list[Label]:
    """Those of the `names` of the first `points` that there is room for."""
    boxes = [(x, y, CLEARANCE - 2.0, CLEARANCE - 2.0) for x, y in points]
    labels = []
    for stop, text in enumerate(order_names(names)):
        if not text:
            continue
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
