"""TSPLIB files, and the VRPLIB files that extend them with demands, capacity and windows."""

import re
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.routing import distances
from scheddeliv_deap.formats.routing.lines import Line, lines_of
from scheddeliv_deap.formats.routing.nodes import draft_of
from scheddeliv_deap.limits import MAX_ORDERS, MAX_TRIPS, MAX_VALUES, MAX_VEHICLES
from scheddeliv_deap.model.records import Vehicle

TYPES = ("TSP", "ATSP", "TRP", "MLP", "CVRP", "ACVRP", "CCVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "TSPTW")
MIXED_FLEET_TYPES = ("HFVRP", "HVRP", "HFVRPTW")
DAY_TYPES = ("MTVRP", "MTVRPTW", "MTVRPTWR", "PCVRP", "PCVRPTW")
# The sections with a line for each node, and the fields that follow the node's number.
NODE_SECTIONS = {
    "DISPLAY_DATA": ("x", "y"),
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("size",),
    "TIME_WINDOW": ("earliest", "latest"),
    "SERVICE_TIME": ("unload",),
    "RELEASE_TIME": ("release",),
    "PRIZE": ("skip_cost",),
}
# The sections with a line for each vehicle. A key of the same name gives one value for all.
VEHICLE_SECTIONS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "travel_cost",
    # Its value is the node at which the vehicle reloads, and it may then make any number of trips.
    "VEHICLES_RELOAD_DEPOT": "reload_depot",
    "VEHICLES_MAX_RELOADS": "reloads",
}
KEYS_READ = {*VEHICLE_SECTIONS, "NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "SERVICE_TIME"}
KEYS_READ |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"}


def is_tsplib(text: str) -> bool:
    return bool(
        re.search(r"(?im)^[ \t]*(DIMENSION[ \t]*:[ \t]*[0-9]|(NODE_COORD|EDGE_WEIGHT)_SECTION)", text[:5000])
    )


def read_tsplib(text: str, source: str) -> Draft:
    keys, sections = _parts(lines_of(text, source))
    for needed in ("DIMENSION", "EDGE_WEIGHT_TYPE"):
        if needed not in keys:
            raise InputError(f"{source}: {needed} is missing")
    if "TYPE" in keys and _word(keys["TYPE"]) not in (types := TYPES + MIXED_FLEET_TYPES + DAY_TYPES):
        raise keys["TYPE"].error(f"TYPE must be one of {', '.join(types)}, not {keys['TYPE'].text!r}")
    for name in (name for name in keys if name not in KEYS_READ):
        warn(keys[name].place, f"{name} is ignored")
    size, rule = keys["DIMENSION"].whole("DIMENSION", 2, MAX_ORDERS + 1), _word(keys["EDGE_WEIGHT_TYPE"])
    nodes, places = _nodes(sections, size, rule, source)
    depot = _depot(sections.get("DEPOT"), list(nodes))
    if "SERVICE_TIME" in keys:
        for fields in nodes.values():
            fields.setdefault("unload", keys["SERVICE_TIME"].numbers(1)[0])
    travel = _travel(rule, keys, sections, nodes, list(nodes).index(depot))
    for fields in nodes.values():
        fields.pop("z", None)
        if rule == "GEO":
            fields["lat"], fields["lon"] = distances.degrees(
                np.array([fields.pop("x"), fields.pop("y")])
            ).tolist()
    draft = draft_of(source, nodes, places, depot)
    draft.name = keys["NAME"].text if "NAME" in keys and keys["NAME"].text.isprintable() else None
    shared = {field: keys[name].numbers(1)[0] for name, field in VEHICLE_SECTIONS.items() if name in keys}
    draft.travel, draft.vehicles = travel, _vehicles(keys)
    draft.vehicle = _vehicle("", shared, depot, source)
    draft.is_least_fleet = "CAPACITY" in keys and "VEHICLES" not in keys
    draft.fleet = [
        _vehicle(f"V{number}", shared | values, depot, source)
        for number, values in _listed_vehicles(keys, sections).items()
    ]
    return draft


def _vehicle(name: str, values: dict[str, Any], depot: str, source: str) -> Vehicle:
    fields = dict(values)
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


def _listed_vehicles(keys: dict[str, Line], sections: dict[str, list[Line]]) -> dict[int, dict[str, Any]]:
    """The values that sections give, by the vehicle's number."""
    fleet: dict[int, dict[str, Any]] = {}
    for name, field in VEHICLE_SECTIONS.items():
        if name not in sections:
            continue
        title, *lines = sections[name]
        count = (
            keys["VEHICLES"].whole("VEHICLES", 1, MAX_VEHICLES) if "VEHICLES" in keys else len(fleet or lines)
        )
        if len(lines) != count or not lines:
            raise title.error(
                f"{name}_SECTION has {len(lines)} lines, and needs one for each vehicle: {count or 1}"
            )
        for expected, line in enumerate(lines, 1):
            number, value = line.numbers(2)
            if number != expected:
                raise line.error(f"expected vehicle {expected}, and found {number:.15g}")
            fleet.setdefault(expected, {})[field] = value
    return fleet


def _word(line: Line) -> str:
    return line.text.upper().partition(" ")[0]


def _parts(lines: list[Line]) -> tuple[dict[str, Line], dict[str, list[Line]]]:
    """The value of each key, and the lines of each section, which begin with its title."""
    keys: dict[str, Line] = {}
    sections: dict[str, list[Line]] = {}
    section: list[Line] | None = None
    for line in lines:
        if not line.text[0].isalpha():
            if section is None:
                raise line.error("these numbers belong to no section")
            section.append(line)
            continue
        name, colon, value = (part.strip() for part in line.text.partition(":"))
        name, section = name.upper(), None
        if name == "EOF":
            break
        if name.endswith("_SECTION") and not value:
            name = name.removesuffix("_SECTION")
            if name not in (*NODE_SECTIONS, *VEHICLE_SECTIONS, "EDGE_WEIGHT", "DEPOT"):
                raise line.error(f"{name}_SECTION states something that cannot be planned for")
            if sections.setdefault(name, section := [line]) is not section:
                raise line.error(f"{name}_SECTION stands twice")
        elif not colon:
            raise line.error(f"expected KEY : VALUE, a section or numbers, and found {line.text[:60]!r}")
        elif (
            keys.setdefault(name, line._replace(text=value.strip('"'))).number != line.number
            and name != "COMMENT"
        ):
            raise line.error(f"{name} stands twice")
    return keys, sections


def _nodes(
    sections: dict[str, list[Line]], size: int, rule: str, source: str
) -> tuple[dict[str, dict[str, float]], dict[str, str]]:
    """The fields of each node and its place in the file, in the order of their numbers."""
    present = [name for name in NODE_SECTIONS if name in sections]
    first = 0 if any(line.numbers()[0] == 0 for name in present for line in sections[name][1:2]) else 1
    nodes: dict[str, dict[str, float]] = {str(number): {} for number in range(first, first + size)}
    places = dict.fromkeys(nodes, source)
    for name in present:
        title, *lines = sections[name]
        has_height = name == "NODE_COORD" and rule.endswith("3D")
        fields = (*NODE_SECTIONS[name], "z") if has_height else NODE_SECTIONS[name]
        missing = dict.fromkeys(nodes)
        for line in lines:
            number, *values = line.numbers(1 + len(fields))
            if (node := f"{number:.15g}") not in missing:
                raise line.error(
                    f"node {node} " + ("is listed twice" if node in nodes else f"is beyond DIMENSION, {size}")
                )
            del missing[node]
            nodes[node] |= dict(zip(fields, values, strict=True))
            if name == "PRIZE" and not values[0]:
                del nodes[node]["skip_cost"]  # As in PyVRP, a customer without a prize must be served.
            places[node] = line.place
        if missing:
            raise title.error(
                f"{name}_SECTION has no line for node {next(iter(missing))}; DIMENSION is {size}"
            )
    return nodes, places


def _depot(section: list[Line] | None, nodes: list[str]) -> str:
    if section is None:
        return nodes[0]
    depots = [f"{number:.15g}" for line in section[1:] for number in line.numbers() if number != -1]
    if len(depots) != 1 or depots[0] not in nodes:
        raise section[0].error(f"DEPOT_SECTION must name one node, and has {' '.join(depots[:5]) or 'none'}")
    return depots[0]


def _travel(
    rule: str,
    keys: dict[str, Line],
    sections: dict[str, list[Line]],
    nodes: dict[str, dict[str, float]],
    depot: int,
) -> Any:
    """The name of a rule, or a matrix with the depot first."""
    known, line = ("EXPLICIT", *distances.NATIVE, *distances.RULES), keys["EDGE_WEIGHT_TYPE"]
    if rule not in known:
        raise line.error(f"EDGE_WEIGHT_TYPE must be one of {', '.join(known)}, not {line.text!r}")
    needed = "EDGE_WEIGHT" if rule == "EXPLICIT" else "NODE_COORD"
    if needed not in sections:
        raise line.error(f"{rule} needs the {needed}_SECTION, and there is none")
    if rule != "EXPLICIT" and "EDGE_WEIGHT" in sections:
        warn(sections["EDGE_WEIGHT"][0].place, f"this section is ignored, since distances are {rule}")
    if rule in distances.NATIVE:
        return distances.NATIVE[rule]
    if len(nodes) ** 2 > MAX_VALUES:
        raise line.error(f"{rule} needs a matrix, and the limit is {MAX_VALUES:,} values")
    if rule == "EXPLICIT":
        matrix = _explicit(
            keys.get("EDGE_WEIGHT_FORMAT", line._replace(text="")), sections[needed], len(nodes)
        )
    else:
        points = [[fields[axis] for axis in "xyz" if axis in fields] for fields in nodes.values()]
        matrix = distances.by_rule(rule, np.array(points))
    np.fill_diagonal(matrix, 0)
    order = [depot, *range(depot), *range(depot + 1, len(nodes))]
    return matrix[np.ix_(order, order)] if depot else matrix


def _explicit(layout_line: Line, section: list[Line], size: int) -> Floats:
    if (layout := _word(layout_line)) not in distances.LAYOUTS:
        raise layout_line.error(f"EDGE_WEIGHT_FORMAT must be one of {', '.join(distances.LAYOUTS)}")
    numbers = np.concatenate([np.zeros(0), *(np.array(line.numbers()) for line in section[1:])])
    if len(numbers) != (needed := distances.numbers_needed(layout, size)):
        raise section[0].error(
            f"{layout} needs {needed} numbers for {size} nodes, and there are {len(numbers)}"
        )
    return distances.unpacked(layout, numbers, size)


def _vehicles(keys: dict[str, Line]) -> int | None:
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
