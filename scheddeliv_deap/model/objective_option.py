"""`--objective`, as a change to an instance. A run stores the changed instance."""

import math
import re
from dataclasses import replace

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.model.day_options import horizon_of, most_cost, power_of_ten
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.terms import MAXIMA, TERMS
from scheddeliv_deap.model.validation import LARGEST

DISTANCE = "distance"
CHOICES = (DISTANCE, *(term.replace("_", "-") for term in TERMS))
# A maximum that is lower by this share of the longest possible day outweighs all of the usual cost.
RESOLUTION = 1e-5


def with_objective(instance: Instance, text: str) -> Instance:
    """It replaces the instance's own `objective`."""
    weights, instance = weights_in(text), replace(instance, objective={})
    if not weights:
        return _for_distance(instance)
    # Skip costs do not count, since those of --allow-unserved must outweigh the terms in turn.
    all_served = replace(instance, orders=tuple(replace(order, skip_cost=None) for order in instance.orders))
    cost, time = most_cost(all_served), RESOLUTION * horizon_of(instance)[0] or 1
    outweighing = {term: power_of_ten(max(1, cost / time if term in MAXIMA else cost)) for term in TERMS}
    return replace(
        instance, objective={term: outweighing[term] if w is None else w for term, w in weights.items()}
    )


def weights_in(text: object) -> dict[str, float | None]:
    """From "distance", which has none; from one term; or from terms like "makespan=10, late-orders=500"."""
    name = re.sub(r"[\s_-]+", "_", str(text).strip().casefold())
    if name == DISTANCE or name in TERMS:
        return {} if name == DISTANCE else {name: None}
    if re.fullmatch(r"[\w.]+:[^\W\d].*", name):
        raise InputError("names a function, which only solve, grid and make_toolbox can take")
    if "=" not in name:
        raise InputError(
            f"must be one of {', '.join(CHOICES)}, or terms with weights like makespan=10,late-orders=500;"
            f" not {text!r:.60}{suggestion(name, CHOICES)}"
        )
    weights: dict[str, float | None] = {}
    for part in re.split("[,;]", str(text)):
        title, _, number = part.partition("=")
        term = re.sub(r"[\s_-]+", "_", title.strip().casefold())
        if term not in TERMS or term in weights:
            cause = "is given twice" if term in weights else f"is no term{suggestion(term, CHOICES[1:])}"
            raise InputError(f"has {title.strip()!r:.40}, which {cause}")
        weights[term] = _weight(title.strip(), number.strip())
    return weights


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
