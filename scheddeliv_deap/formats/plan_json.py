"""The plan file."""

from collections.abc import Callable
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.documents import (
    Document,
    known_fields,
    layout,
    parse_document,
    text,
    texts,
    typed,
)
from scheddeliv_deap.model.plan import Plan, Route, Start
from scheddeliv_deap.model.steps import OrderStep

FORMAT = 3
# Far beyond the times of any instance, and small enough for costs to stay finite.
LATEST = 1e100


def plan_from(content: bytes) -> Plan:
    document = parse_document(content, FORMAT)
    if "orders" in document:
        raise InputError("this is an instance, where a plan is needed")
    known_fields(
        "", document, ("cost", "machines", "starts", "unserved", "breaks", "routes"), ("machines", "routes")
    )
    routes = typed("routes", document["routes"], list)
    return Plan(
        _by_name(document, "machines", _jobs),
        tuple(_route(f"routes[{index}]", route) for index, route in enumerate(routes)),
        typed("cost", document.get("cost"), float | None),
        _by_name(document, "starts", _start),
        texts("unserved", document.get("unserved", [])),
        _by_name(document, "breaks", _times),
    )


def plan_text(plan: Plan) -> str:
    """The file for `plan`."""
    document: dict[str, Any] = {"format": format_needed(plan), "cost": plan.cost}
    document["machines"] = {machine: list(map(_written, queue)) for machine, queue in plan.machines.items()}
    document |= {"starts": dict(plan.starts) or None, "unserved": plan.unserved or None}
    document["breaks"] = dict(plan.breaks) or None
    document["routes"] = [
        _without_none({"vehicle": route.vehicle, "departure": route.departure, "orders": route.orders})
        for route in plan.routes
    ]
    return layout(_without_none(document))


def format_needed(plan: Plan) -> int:
    """The earliest format that can hold `plan`."""
    jobs = (job for queue in plan.machines.values() for job in queue)
    if plan.breaks or any(isinstance(each, tuple) for each in (*jobs, *plan.starts.values())):
        return 3
    has_reloads = len({route.vehicle for route in plan.routes}) < len(plan.routes)
    has_departures = any(route.departure is not None for route in plan.routes)
    return 2 if plan.starts or plan.unserved or has_reloads or has_departures else 1


def _by_name(document: Document, field: str, read: Callable[[str, Any], Any]) -> dict[str, Any]:
    stated = typed(field, document.get(field, {}), dict)
    return {text(field, name): read(f"{field}.{name}", value) for name, value in stated.items()}


def _jobs(place: str, value: Any, may_batch: bool = True) -> tuple[Any, ...]:
    jobs: list[Any] = []
    for index, job in enumerate(typed(place, value, list)):
        own = f"{place}[{index}]"
        if isinstance(job, dict):
            known_fields(own, job, OrderStep._fields, OrderStep._fields)
            jobs.append(OrderStep(text(f"{own}.order", job["order"]), typed(f"{own}.step", job["step"], int)))
        elif isinstance(job, list) and may_batch:
            jobs.append(_jobs(own, job, may_batch=False))
        else:
            jobs.append(text(own, job))
    return tuple(jobs)


def _written(job: Any) -> Any:
    if isinstance(job, OrderStep):
        return job._asdict()
    return list(map(_written, job)) if isinstance(job, tuple) else job


def _start(place: str, value: Any) -> Start:
    if isinstance(value, list):
        return tuple(None if t is None else _time(f"{place}[{index}]", t) for index, t in enumerate(value))
    return _time(place, value)


def _without_none(document: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in document.items() if value is not None}


def _route(place: str, value: Any) -> Route:
    known_fields(place, value, ("vehicle", "departure", "orders"), ("vehicle", "orders"))
    departure = _time(f"{place}.departure", value["departure"]) if "departure" in value else None
    return Route(
        text(f"{place}.vehicle", value["vehicle"]), texts(f"{place}.orders", value["orders"]), departure
    )


def _times(place: str, value: Any) -> tuple[float, ...]:
    return tuple(_time(f"{place}[{index}]", time) for index, time in enumerate(typed(place, value, list)))


def _time(place: str, value: Any) -> float:
    time: float = typed(place, value, float)
    if not abs(time) <= LATEST:
        raise InputError(f"{place} must be a finite number, of at most {LATEST:g}, not {time}")
    return time
