"""`--objective`, as a change to an instance. A run stores the changed instance."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.model.day_options import horizon_of, most_cost, power_of_ten, prohibitive_cost
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.terms import MAXIMA, TERMS
from scheddeliv_deap.model.validation import LARGEST

DISTANCE, COST = "distance", "cost"
TERM_NAMES = tuple(term.replace("_", "-") for term in TERMS)
# What a planner calls the two.
PLAIN_NAMES = {"little_driving": DISTANCE, "early_deliveries": COST}
CHOICES = (DISTANCE, *TERM_NAMES, COST, "little-driving", "early-deliveries")
# A maximum that is lower by this share of the longest possible day outweighs all of the usual cost.
RESOLUTION = 1e-5
# This leaves room for a skip cost that outweighs the term.
MOST_FOR_A_TERM = LARGEST / 100


def with_objective(instance: Instance, stated: object) -> Instance:
    """It replaces the instance's own `objective`."""
    weights, instance = weights_in(stated), replace(instance, objective={})
    if not weights:
        return _for_distance(instance)
    all_served = replace(instance, orders=tuple(replace(order, skip_cost=None) for order in instance.orders))
    usual, horizon = most_cost(all_served), horizon_of(instance)[0] or 1
    objective = {}
    for term, weight in weights.items():
        least, most = (RESOLUTION * horizon, horizon) if term in MAXIMA else (1, len(instance.orders))
        outweighing = power_of_ten(max(1, min(usual / least, MOST_FOR_A_TERM / most)))
        objective[term] = outweighing if weight is None else weight
    prohibitive = prohibitive_cost(replace(all_served, objective=objective))
    return replace(
        instance, objective=objective, orders=_with_last_resorts(instance.orders, usual, prohibitive)
    )


def _with_last_resorts(orders: Sequence[Order], usual: float, prohibitive: float) -> tuple[Order, ...]:
    """Skip costs that outweigh the `usual` cost, as with --allow-unserved, must outweigh the terms too."""
    costs = {order.id: order.skip_cost for order in orders if order.skip_cost and order.skip_cost > usual}
    factor = max(1, prohibitive / min(costs.values(), default=prohibitive))
    return tuple(
        replace(o, skip_cost=min(factor * costs[o.id], LARGEST)) if o.id in costs else o for o in orders
    )


def weights_in(stated: object) -> dict[str, float | None]:
    """From "distance", which has none; from "cost"; from one term; or from terms with their weights."""
    text = str(stated)
    if isinstance(stated, Mapping):
        text = ",".join(f"{term}={weight}" for term, weight in stated.items()) or COST
    name = PLAIN_NAMES.get(_as_name(text), _as_name(text))
    if name in (DISTANCE, COST):
        return {} if name == DISTANCE else dict.fromkeys(TERMS, 0.0)
    if name in TERMS:
        return {name: None}
    if callable(stated) or re.fullmatch(r"[\w.]+:[^\W\d].*", name):
        raise InputError(
            "names a function, which only the commands solve and grid, and make_toolbox, can take"
        )
    if "=" not in name:
        raise InputError(
            f"must be one of {', '.join(CHOICES)}; terms with weights, like makespan=10,late-orders=500; or"
            f" module:function; not {text!r:.60}{suggestion(name, CHOICES)}"
        )
    weights: dict[str, float | None] = {}
    for part in re.split("[,;]", text):
        title, _, number = part.partition("=")
        term = _as_name(title)
        if term not in TERMS or term in weights:
            cause = "is given twice" if term in weights else f"is no term{suggestion(term, TERM_NAMES)}"
            raise InputError(f"has {title.strip()!r:.40}, which {cause}")
        weights[term] = _weight(title.strip(), number.strip())
    return weights


def _as_name(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())


def _weight(title: str, text: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not 0 <= weight <= LARGEST:
        raise InputError(f"needs a weight from 0 to {LARGEST:g} for {title}, not {text!r:.40}")
    return weight


def _for_distance(instance: Instance) -> Instance:
    """No weights, the drive back counts, and a vehicle without a travel cost has one of 1."""
    return replace(
        instance,
        orders=tuple(replace(order, weight=0) for order in instance.orders),
        vehicles=tuple(replace(each, travel_cost=each.travel_cost or 1) for each in instance.vehicles),
        return_to_depot=True,
    )
