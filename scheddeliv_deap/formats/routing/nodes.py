"""A routing file's nodes as depots and orders."""

from collections.abc import Sequence
from typing import Any

from scheddeliv_deap.formats.draft import Draft, Extras
from scheddeliv_deap.model.records import Plant
from scheddeliv_deap.model.validation import COORDINATE_LIMITS


def draft_of(
    source: str, nodes: dict[str, dict[str, Any]], places: dict[str, str], depots: Sequence[str]
) -> Draft:
    """Each order has its node's number as its id, and so has each of several depots."""
    orders = [{"id": name, **fields} for name, fields in nodes.items() if name not in depots]
    points = {name: {k: v for k, v in nodes[name].items() if k in COORDINATE_LIMITS} for name in depots}
    draft = Draft(
        source=source,
        orders=orders,
        depot=points[depots[0]],
        depot_name=depots[0],
        extras=[Extras() for _ in orders],
        places=[places[depots[0]], *(places[order["id"]] for order in orders)],
    )
    # By a vehicle's `plant`, its depot.
    homes: dict[str | None, str] = {None: depots[0]}
    if len(depots) > 1:
        homes |= {name: name for name in depots}
        draft.plants = [Plant(id=name, machines=(), **points[name]) for name in depots]
        draft.plant_places = [places[name] for name in depots]
        draft.opening_times = {key: nodes[name].get("earliest", 0) for key, name in homes.items()}
    elif opens := nodes[depots[0]].get("earliest"):
        for order in orders:
            order["release"] = max(opens, order.get("release", 0))
    draft.closing_times = {
        key: nodes[name]["latest"] for key, name in homes.items() if "latest" in nodes[name]
    }
    return draft
