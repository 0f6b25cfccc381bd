"""A routing file's nodes as a depot and orders."""

from scheddeliv_deap.formats.draft import Draft, Extras
from scheddeliv_deap.model.validation import COORDINATE_LIMITS


def draft_of(source: str, nodes: dict[str, dict[str, float]], places: dict[str, str], depot: str) -> Draft:
    """Each order has its node's number as its id."""
    plant = nodes[depot]
    orders = [{"id": name, **fields} for name, fields in nodes.items() if name != depot]
    if opens := plant.get("earliest"):
        for order, fields in zip(orders, (nodes[name] for name in nodes if name != depot), strict=True):
            order["release"] = max(opens, fields.get("release", 0))
    return Draft(
        source=source,
        orders=orders,
        depot={axis: value for axis, value in plant.items() if axis in COORDINATE_LIMITS},
        depot_name=depot,
        closing_time=plant.get("latest"),
        extras=[Extras() for _ in range(len(nodes) - 1)],
        places=[places[depot], *(places[name] for name in nodes if name != depot)],
    )
