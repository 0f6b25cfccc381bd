"""The instance file."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from functools import lru_cache
from typing import Any

from scheddeliv_deap.array_types import Floats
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
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.features import has_delivery_rules, is_day
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Break, Location, Order, Plant, Step, Vehicle, identical_vehicles
from scheddeliv_deap.model.validation import LARGEST

FORMAT = 3
NAMES = ("id", "family", "name", "plant", "profile")


def instance_from(content: bytes, name: str, is_for_roads: bool = False) -> Instance:
    """The instance in a JSON file's `content`. It takes `name` if it has none of its own.

    If roads will give the times, the file's own `travel` is not read, and need not fit its orders.
    """
    document = parse_document(content, FORMAT)
    if is_for_roads:
        document |= {"travel": "great-circle", "profiles": {}}
    if "routes" in document:
        raise InputError("this is a plan, where an instance is needed")
    names = [part.name for part in fields(Instance) if not part.name.startswith("_")]
    known_fields("", document, names, ("machines", "vehicles", "orders"))
    return Instance(
        name=text("name", document["name"]) if "name" in document else name,
        machines=texts("machines", document["machines"]),
        vehicles=_fleet(document["vehicles"]),
        orders=_records("orders", document["orders"], Order),
        depot=_record("depot", document.get("depot", {}), Location),
        travel=typed("travel", document.get("travel", Instance.travel), str | list[list[float | None]]),
        speed=typed("speed", document.get("speed", 1), float),
        return_to_depot=typed("return_to_depot", document.get("return_to_depot", False), bool),
        setups=_setups(document.get("setups", {})),
        start_time=document.get("start_time"),
        downtime=_downtime(document.get("downtime", {})),
        objective=document.get("objective", {}),
        batch_capacity=typed("batch_capacity", document.get("batch_capacity", {}), dict),
        just_in_time=typed("just_in_time", document.get("just_in_time", False), bool),
        plants=_records("plants", document.get("plants", []), Plant),
        profiles={
            text("profiles", name): typed(f"profiles.{name}", matrix, list[list[float | None]])
            for name, matrix in typed("profiles", document.get("profiles", {}), dict).items()
        },
    )


def instance_text(instance: Instance) -> str:
    """The file for `instance`. Fields that hold their default are left out."""
    count = len(instance.vehicles)
    plain_fleet = instance.vehicles == identical_vehicles(count)
    document: Document = {
        "format": format_needed(instance),
        "name": instance.name,
        "machines": instance.machines,
        "vehicles": count if plain_fleet else [_stated(vehicle) for vehicle in instance.vehicles],
    }
    for name in ("start_time", "speed", "return_to_depot", "just_in_time"):
        if getattr(instance, name) != getattr(Instance, name):
            document[name] = getattr(instance, name)
    if instance.objective:
        document["objective"] = {term: _short(float(weight)) for term, weight in instance.objective.items()}
    if depot := _stated(instance.depot):
        document["depot"] = depot
    if instance.plants:
        document["plants"] = [_stated(plant) for plant in instance.plants]
    document["orders"] = [_stated_order(order, instance.machines) for order in instance.orders]
    if instance.batch_capacity:
        document["batch_capacity"] = {
            name: _short(float(load)) for name, load in instance.batch_capacity.items()
        }
    if instance.setups:
        document["setups"] = instance.setups
    if instance.downtime:
        document["downtime"] = {
            name: list(map(_stated_downtime, stops)) for name, stops in instance.downtime.items()
        }
    document["travel"] = instance.travel if isinstance(instance.travel, str) else _rows(instance.travel)
    if instance.profiles:
        document["profiles"] = {name: _rows(matrix) for name, matrix in instance.profiles.items()}
    return layout(document)


def _rows(matrix: Floats) -> list[list[float | None]]:
    rows: list[list[Any]] = matrix.tolist()
    return [[None if t == math.inf else t for t in row] for row in rows] if matrix.max() == math.inf else rows


def format_needed(instance: Instance) -> int:
    """The earliest format that can hold `instance`, so that earlier releases open what they can."""
    has_step_fields = any(order.steps or order.used_at or order.load != 1 for order in instance.orders)
    has_plan_fields = instance.objective or instance.batch_capacity or instance.just_in_time
    if has_step_fields or has_plan_fields or has_delivery_rules(instance):
        return 3
    is_truncated = isinstance(instance.travel, str) and instance.travel == "euclidean-truncated"
    records: list[Order | Vehicle] = [*instance.orders, *instance.vehicles]
    return 2 if is_truncated or is_day(instance) or any(each.notes or each.skills for each in records) else 1


def _fleet(value: Any) -> tuple[Vehicle, ...]:
    fleet = typed("vehicles", value, int | list)
    return identical_vehicles(fleet) if isinstance(fleet, int) else _records("vehicles", fleet, Vehicle)


def _setups(value: Any) -> dict[str, dict[str, dict[str, float]]]:
    return {
        machine: {
            before: typed(f"setups.{machine}.{before}", row, dict[str, float])
            for before, row in typed(f"setups.{machine}", table, dict).items()
        }
        for machine, table in typed("setups", value, dict).items()
    }


def _downtime(value: Any) -> dict[str, list[Downtime]]:
    downtime: dict[str, list[Downtime]] = {}
    for machine, stops in typed("downtime", value, dict).items():
        for index, stop in enumerate(typed(f"downtime.{machine}", stops, list)):
            place = f"downtime.{machine}[{index}]"
            known_fields(place, stop, ("from", "to", "pause"), ("from", "to"))
            start, end = (typed(f"{place}.{key}", stop[key], float) for key in ("from", "to"))
            pause = typed(f"{place}.pause", stop.get("pause", False), bool)
            downtime.setdefault(machine, []).append(Downtime(start, end, pause))
    return downtime


def _stated_downtime(stop: Downtime) -> Document:
    return {"from": _short(stop.start), "to": _short(stop.end)} | ({"pause": True} if stop.pause else {})


def _records(place: str, value: Any, kind: type) -> tuple[Any, ...]:
    return tuple(_record(f"{place}[{i}]", item, kind) for i, item in enumerate(typed(place, value, list)))


def _record(place: str, value: Any, kind: type) -> Any:
    parts = fields(kind)
    required = [part.name for part in parts if part.default is MISSING and part.default_factory is MISSING]
    if kind is Order and not (isinstance(value, dict) and value.get("steps")):
        required.append("processing")
    known_fields(place, value, [part.name for part in parts], required)
    names: Document = {k: text(f"{place}.{k}", value[k]) for k in NAMES if k in value}
    names |= {k: texts(f"{place}.{k}", value[k]) for k in ("skills", "machines") if k in value}
    for name in (name for name in ("size", "pickup", "capacity") if isinstance(value.get(name), dict)):
        texts(f"{place}.{name}", list(value[name]))
    if "notes" in value:
        names["notes"] = _notes(f"{place}.notes", value["notes"])
    # These are read apart, and then put in.
    apart: Document = {}
    if isinstance(value.get("processing"), dict):
        apart["processing"] = typed(f"{place}.processing", value["processing"], dict[str, float | None])
    if "steps" in value:
        steps = enumerate(typed(f"{place}.steps", value["steps"], list), 1)
        owner = f"{place} (id {names['id']!r})"
        apart["steps"] = tuple(_record(f"{owner}, step {number}", step, Step) for number, step in steps)
    if "breaks" in value:
        apart["breaks"] = _records(f"{place}.breaks", value["breaks"], Break)
    record = typed(place, value | names | dict.fromkeys(apart, ()), kind)
    if kind is Order:
        # A large instance has millions of times, and few different ones.
        apart.setdefault("processing", tuple(map(_shared, record.processing)))
        if record.windows and record.windows[-1][-1:] == (LARGEST,):
            apart["windows"] = (*record.windows[:-1], (*record.windows[-1][:-1], math.inf))
    if kind is Step and record.shelf_life == LARGEST:
        apart["shelf_life"] = math.inf
    for name, content in apart.items():
        object.__setattr__(record, name, content)
    return record


@lru_cache(maxsize=4096)
def _shared(time: float | None) -> float | None:
    return time


def _notes(place: str, value: Any) -> dict[str, str]:
    """A note may have several lines."""
    notes = {}
    for title, note in typed(place, value, dict).items():
        lines = note.replace("\t", " ").splitlines() if isinstance(note, str) else [note]
        notes[text(place, title)] = "\n".join(text(f"{place}.{title}", line) for line in lines)
    return notes


def _stated_order(order: Order, machines: tuple[str, ...]) -> Document:
    """A step's times are written by machine, since most machines cannot do it. LARGEST is no limit."""
    document = _stated(order)
    if order.windows:
        document["windows"][-1][1] = min(document["windows"][-1][1], LARGEST)
    if order.steps:
        document["steps"] = [_stated(step) for step in order.steps]
        for step in document["steps"]:
            times = zip(machines, step.pop("processing"), strict=True)
            step["processing"] = {machine: time for machine, time in times if time is not None}
            if step.get("shelf_life") == math.inf:
                step["shelf_life"] = LARGEST
    return document


def _stated(record: Location | Vehicle | Step) -> Document:
    values = {part.name: getattr(record, part.name) for part in fields(record)}
    defaults: Document = {part.name: part.default for part in fields(record)} | {"notes": {}}
    names = sorted(values, key=lambda name: name != "id")
    return {name: _short(values[name]) for name in names if values[name] != defaults[name]}


def _short(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, tuple):
        return list(map(_short, value))
    if isinstance(value, Break | Mapping):
        items = value.items() if isinstance(value, Mapping) else vars(value).items()
        return {name: _short(item) for name, item in items}
    return value
