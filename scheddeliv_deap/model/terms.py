"""The terms that an instance's `objective` can add to the cost, each with a weight."""

from collections.abc import Mapping

# Each with its title. All but the last are maxima.
TERMS = {
    "makespan": "makespan",
    "last_delivery": "last delivery",
    "last_return": "end of work",
    "max_lateness": "greatest lateness",
    "late_orders": "late orders",
}
MAXIMA = tuple(TERMS)[:-1]


def terms_cost(
    weights: Mapping[str, float], values: Mapping[str, float], reached: Mapping[str, float]
) -> float:
    """A maximum counts only beyond the value that it has `reached` already."""
    return sum(weight * max(0, values[term] - reached.get(term, 0)) for term, weight in weights.items())
