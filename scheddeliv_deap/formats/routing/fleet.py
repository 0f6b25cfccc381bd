"""The vehicles of a VRPLIB file."""

import re
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.routing.lines import Line
from scheddeliv_deap.limits import MAX_TRIPS, MAX_VEHICLES
from scheddeliv_deap.model.records import Vehicle

# The sections with a line for each vehicle. A key of the same name gives one value for all.
VEHICLE_SECTIONS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "travel_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_DEPOT": "depot",
    # Its value is the node at which the vehicle reloads, and it may then make any number of trips.
    "VEHICLES_RELOAD_DEPOT": "reload_depot",
    "VEHICLES_MAX_RELOADS": "reloads",
}
# Each of its lines lists the nodes that a vehicle may serve.
ALLOWED = "VEHICLES_ALLOWED_CLIENTS"
Fleet = dict[int, dict[str, Any]]


def add_fleet(
    draft: Draft, keys: dict[str, Line], sections: dict[str, list[Line]], depots: Sequence[str]
) -> None:
    shared = {field: keys[name].numbers(1)[0] for name, field in VEHICLE_SECTIONS.items() if name in keys}
    draft.vehicles, draft.is_least_fleet = _vehicle_count(keys), "CAPACITY" in keys and "VEHICLES" not in keys
    draft.vehicle = _vehicle("", shared, depots, draft.source)
    fleet: Fleet = {}
    for name in (name for name in VEHICLE_SECTIONS if name in sections):
        for number, line in _by_vehicle(name, keys, sections[name], fleet):
            fleet.setdefault(number, {})[VEHICLE_SECTIONS[name]] = line.numbers(2)[1]
    if ALLOWED in sections:
        _add_skills(draft, fleet, dict(_by_vehicle(ALLOWED, keys, sections[ALLOWED], fleet)))
    draft.fleet = [
        _vehicle(f"V{number}", shared | values, depots, draft.source, turn)
        for (number, values), turn in zip(fleet.items(), cycle(depots))
    ]


def _by_vehicle(
    name: str, keys: dict[str, Line], section: list[Line], fleet: Fleet
) -> Iterator[tuple[int, Line]]:
    title, *lines = section
    count = keys["VEHICLES"].whole("VEHICLES", 1, MAX_VEHICLES) if "VEHICLES" in keys else len(fleet or lines)
    if len(lines) != count or not lines:
        raise title.error(
            f"{name}_SECTION has {len(lines)} lines, and needs one for each vehicle: {count or 1}"
        )
    for expected, line in enumerate(lines, 1):
        if (number := line.numbers()[0]) != expected:
            raise line.error(f"expected vehicle {expected}, and found {number:.15g}")
        yield expected, line


def _add_skills(draft: Draft, fleet: Fleet, lines: dict[int, Line]) -> None:
    """The orders that the same vehicles may serve need one skill, which only those have."""
    carriers: dict[str, set[int]] = {order["id"]: set() for order in draft.orders}
    for number, line in lines.items():
        for node in (f"{node:.15g}" for node in line.numbers()[1:]):
            if node not in carriers:
                raise line.error(f"node {node} is no customer")
            carriers[node].add(number)
    skills: dict[frozenset[int], str] = {}
    for order in draft.orders:
        if len(own := frozenset(carriers[order["id"]])) < len(lines):
            order["skills"] = (skills.setdefault(own, f"site {len(skills) + 1}"),)
    for number in lines:
        fleet.setdefault(number, {})["skills"] = []
    for own, skill in skills.items():
        for number in own:
            fleet[number]["skills"].append(skill)


def _vehicle(
    name: str, values: dict[str, Any], depots: Sequence[str], source: str, turn: str | None = None
) -> Vehicle:
    """Where neither its depot nor its reloads say where it is, it is at the depot whose `turn` it is."""
    fields, depot = dict(values), turn
    if (node := fields.pop("depot", None)) is not None:
        if (depot := f"{node:.15g}") not in depots:
            raise InputError(f"{source}: VEHICLES_DEPOT names node {depot}, which is no depot")
    elif "reload_depot" in fields:
        reloads_at = f"{fields['reload_depot']:.15g}"
        depot = reloads_at if reloads_at in depots else depots[0]
    fields["plant"] = depot if len(depots) > 1 else None
    if (node := fields.pop("reload_depot", None)) is not None:
        if f"{node:.15g}" != depot:
            raise InputError(
                f"{source}: VEHICLES_RELOAD_DEPOT names node {node:.15g}, and the depot is {depot}"
            )
        fields["max_trips"] = None
    if (reloads := fields.pop("reloads", None)) is not None:
        if not 0 <= reloads < MAX_TRIPS or reloads % 1:
            raise InputError(f"{source}: VEHICLES_MAX_RELOADS must be a whole number, not {reloads:.15g}")
        fields["max_trips"] = int(reloads) + 1
    return Vehicle(id=name, **fields)


def _vehicle_count(keys: dict[str, Line]) -> int | None:
    """From its key, or by custom from a name like A-n32-k5 or from the comment. A tour has one."""
    if "VEHICLES" in keys:
        return keys["VEHICLES"].whole("VEHICLES", 1, MAX_VEHICLES)
    for key, pattern in (
        ("NAME", r"-k([1-9][0-9]{0,3})\b"),
        ("COMMENT", r"(?i)trucks: *([1-9][0-9]{0,3})\b"),
    ):
        if match := key in keys and re.search(pattern, keys[key].text):
            return int(match[1])
    return None if "CAPACITY" in keys else 1
