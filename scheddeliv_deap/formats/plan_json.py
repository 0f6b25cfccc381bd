"""The plan file."""

from typing import Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.documents import known_fields, layout, parse_document, text, texts, typed
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.model.plan import Plan, Route

FORMAT = 1


def load_plan(path: AnyPath) -> Plan:
    """The plan in a JSON file. Whether it suits an instance is for `check` to say."""
    with within(path):
        return plan_from(read_bytes(path))


def plan_from(content: bytes) -> Plan:
    document = parse_document(content, FORMAT)
    if "orders" in document:
        raise InputError("this is an instance, where a plan is needed")
    known_fields("", document, ("cost", "machines", "routes"), ("machines", "routes"))
    queues = typed("machines", document["machines"], dict)
    routes = typed("routes", document["routes"], list)
    return Plan(
        {machine: texts(f"machines.{machine}", queue) for machine, queue in queues.items()},
        tuple(_route(f"routes[{index}]", route) for index, route in enumerate(routes)),
        typed("cost", document.get("cost"), float | None),
    )


def plan_text(plan: Plan) -> str:
    """The file for `plan`."""
    cost = {} if plan.cost is None else {"cost": plan.cost}
    routes = [{"vehicle": route.vehicle, "orders": route.orders} for route in plan.routes]
    return layout({"format": FORMAT, **cost, "machines": plan.machines, "routes": routes})


def _route(place: str, value: Any) -> Route:
    known_fields(place, value, ("vehicle", "orders"), ("vehicle", "orders"))
    return Route(text(f"{place}.vehicle", value["vehicle"]), texts(f"{place}.orders", value["orders"]))
