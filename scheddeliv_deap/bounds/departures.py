"""A lower bound on Σ weight × departure, from pooling the machines and allowing only so many departures.

Take multipliers λ ≥ 0 for the machines that add up to 1, and give each order the pooled time q, the least of
λ × its time over the machines. If some orders are finished by t, no machine has worked on them for longer,
so t ≥ Σ q. Let Q(w) be the least pooled time of orders that weigh w, where one may count in part. If the
first k trips carry the weight w, the k-th leaves no sooner than Q(w). So the bound is the area under the
lowest staircase of one step for each vehicle that lies over Q. On a grid, each cell takes Q at its left end.
Any λ is valid, so Q is the highest of several, and no less than when the orders can be ready.

With many vehicles, another bound can be higher. An order ends at least half its shortest time after the mean
moment at which it is being made. On the one preemptive machine that pooling gives, the weighted sum of those
moments is least if the orders are made by rising q / weight.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices

# The shares of all weight for which multipliers are sought, and the steps that each search takes.
SHARES, STEPS = (1.0, 0.7, 0.4), 40
# The staircase's steps times its grid points: at first, and in the end.
COARSE, FINE = 1_500, 60_000


def departure_bounds(weight: Floats, processing: Floats, ready: Floats, vehicles: int) -> Iterator[float]:
    """Ever better bounds. `processing` may be infinite, and no order leaves before it is `ready`."""
    counted = weight > 0
    if not counted.any():
        yield 0.0
        return
    weight, processing, ready = weight[counted], processing[counted], ready[counted]
    total, steps = weight.sum(), min(vehicles, len(weight))
    even = np.full(processing.shape[1], 1 / processing.shape[1])
    pools = [(processing * even).min(axis=1)]

    def bound(work: int) -> float:
        finishes = max(_completions(weight, pool, processing.min(axis=1)) for pool in pools)
        least = max(float(weight @ ready), finishes)
        if (points := work // steps) < 2 * steps:
            return least
        grid = np.arange(points) * (total / points)
        curve = np.max(
            [_threshold(weight, ready, grid), *(_fluid(weight, pool, grid) for pool in pools)], axis=0
        )
        return max(least, _staircase(curve.tolist(), steps) * float(total) / points)

    yield bound(COARSE)
    for share in SHARES if len(even) > 1 else ():
        best, multipliers = -1.0, even
        pools.append(pools[0])
        for step in range(STEPS):
            time, pool, loads = _pooled(weight, processing, multipliers, share * total)
            if time > best:
                best, pools[-1] = time, pool
            # Raise the multiplier of a machine that gets more than its share of the work.
            multipliers = multipliers * np.exp(
                (loads / (loads.mean() or 1) - 1).clip(-1, 1) * 0.4 * 0.88**step
            )
            multipliers /= multipliers.sum()
            yield 0.0
    yield bound(FINE)


def _pooled(
    weight: Floats, processing: Floats, multipliers: Floats, wanted: float
) -> tuple[float, Floats, Floats]:
    """The least pooled time for so much weight, each order's pooled time, and the machines' loads."""
    rows, machines = np.arange(len(weight)), (processing * multipliers).argmin(axis=1)
    times = processing[rows, machines]
    pool = times * multipliers[machines]
    order = _by_urgency(weight, pool)
    taken = order[: 1 + np.searchsorted(weight[order].cumsum(), wanted)]
    loads = np.bincount(machines[taken], times[taken], len(multipliers)).astype(float)
    return float(_fluid(weight, pool, np.array([wanted]))[0]), pool, loads


def _by_urgency(weight: Floats, pool: Floats) -> Indices:
    with np.errstate(over="ignore"):
        return np.argsort(pool / weight, kind="stable")


def _fluid(weight: Floats, pool: Floats, wanted: Floats) -> Floats:
    """The least pooled time in which each `wanted` weight is made, if orders may be made in part."""
    order = _by_urgency(weight, pool)
    return np.interp(wanted, np.append(0, weight[order].cumsum()), np.append(0, pool[order].cumsum()))


def _threshold(weight: Floats, ready: Floats, wanted: Floats) -> Floats:
    """The first moment at which each `wanted` weight can be ready, if machines were unlimited."""
    order = np.argsort(ready)
    return ready[order][
        np.searchsorted(weight[order].cumsum(), wanted * (1 - 1e-12)).clip(max=len(order) - 1)
    ]


def _completions(weight: Floats, pool: Floats, quickest: Floats) -> float:
    """A bound on Σ weight × finish: each order's mean moment of making, plus half of its time."""
    order = _by_urgency(weight, pool)
    return float(weight[order] @ (pool[order].cumsum() - pool[order] / 2) + weight @ quickest / 2)


def _staircase(curve: list[float], steps: int) -> float:
    """The least area under a staircase of so many `steps` that lies on or above a rising `curve`.

    With a step from cell a to cell b, the area is area[a] + (b + 1 - a) × curve[b]. For each a that is a line
    in curve[b], and `hull` keeps those that can still be the lowest.
    """
    area = [0.0, *((cell + 1) * height for cell, height in enumerate(curve))]
    for _ in range(steps - 1):
        before, area, hull = area, [0.0], deque[int]()
        for cell, height in enumerate(curve):
            while len(hull) > 1:
                a, b = hull[-2], hull[-1]
                if (before[cell] - before[b]) * (b - a) > (before[b] - before[a]) * (cell - b):
                    break
                hull.pop()
            hull.append(cell)
            while len(hull) > 1 and before[hull[1]] - before[hull[0]] <= (hull[1] - hull[0]) * height:
                hull.popleft()
            area.append(before[hull[0]] + (cell + 1 - hull[0]) * height)
    return area[-1]
