"""Soft maxima, for the objective's terms and for the load table's ready times.

A maximum is hard to search on, since most moves leave it as it is. With a softness τ it is priced as
level + Σ (value − level)₊² / 2τ instead, where the level is the one that makes this least. That follows the
mean for a large τ, and becomes the maximum as τ falls. While the level stands still, each value has a price
of its own, so a move need not look at the others.
"""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.compiled.structs import Vector
from scheddeliv_deap.timing.graph import Graph, SoftMaximum


@inline
def best_level(values: Vector[float], count: int, softness: float) -> tuple[float, float]:
    """For the first `count` values, which are above it by τ in all. Also returns Σ (value − level)₊²."""
    level = values[0]
    for index in range(count):
        level = max(level, values[index])
    level, squares, previous = level - softness, 0.0, count + 1
    while softness > 0:
        excess, squares, above = 0.0, 0.0, 0
        for index in range(count):
            over = max(values[index] - level, 0.0)
            excess, squares, above = excess + over, squares + over * over, above + (over > 0)
        if above == 0 or above >= previous:
            break
        level, previous = level + (excess - softness) / above, above
    return level, squares


@inline
def soft_cost(maximum: SoftMaximum, value: float) -> float:
    return maximum.price * max(0.0, value - maximum.level) ** 2


@inline
def soft_slope(maximum: SoftMaximum, value: float) -> float:
    return 2 * maximum.price * max(0.0, value - maximum.level)


@inline
def ending_cost(graph: Graph, unloaded: float, back: float) -> float:
    """For a vehicle that ends its last unloading then, and has so far to drive back."""
    return soft_cost(graph.last_delivery, unloaded) + soft_cost(graph.last_return, unloaded + back)


@inline
def ending_slope(graph: Graph, unloaded: float, back: float) -> float:
    return soft_slope(graph.last_delivery, unloaded) + soft_slope(graph.last_return, unloaded + back)
