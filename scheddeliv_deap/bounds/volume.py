"""The volume algorithm, which seeks the prizes that give a Lagrangian relaxation its highest bound."""

import math
from collections.abc import Callable, Iterator

from scheddeliv_deap.array_types import Floats

# From each order's prize to the bound, and to how many visits each order lacks in the cheapest routes.
Relaxation = Callable[[Floats], tuple[float, Floats]]
# A new subgradient's share in the direction, and how the step's length changes.
AVERAGING, FIRST_STEP, GROWTH, SHRINKAGE, PATIENCE, LAST_STEP = 0.1, 0.01, 1.3, 0.6, 8, 1e-6
# Where no plan exists, the bound may rise for ever.
MOST_STEPS = 3000


def ascent(
    relaxation: Relaxation, centre: Floats, scale: Floats, usual_cost: float = 0, lowest: float = -math.inf
) -> Iterator[float]:
    """A bound for each set of prizes that is tried, from `centre` on. Each prize moves by its `scale`.

    It raises the prizes of orders that the cheapest routes leave out, and lowers those that they visit twice.
    A step aims to gain a share of the first bound, or of `usual_cost` if that is more.
    No prize falls below `lowest`.
    """
    best, direction = relaxation(centre)
    step, failures, cost_scale = FIRST_STEP, 0, max(best, usual_cost)
    yield best
    for _ in range(MOST_STEPS):
        change = scale * direction * ((centre > lowest) | (direction > 0))
        length = direction @ change
        if step <= LAST_STEP or length <= 1e-12:
            return
        prizes = (centre + step * cost_scale / length * change).clip(lowest)
        bound, subgradient = relaxation(prizes)
        yield bound
        is_aligned = subgradient @ change >= 0
        direction += AVERAGING * (subgradient - direction)
        if bound > best:
            best, centre, failures, step = bound, prizes, 0, min(1, step * (GROWTH if is_aligned else 1))
        elif (failures := failures + 1) % PATIENCE == 0:
            step *= SHRINKAGE
