"""TSPLIB files, and the VRPLIB files that extend them with demands, capacity and windows."""

import re
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.routing import distances
from scheddeliv_deap.formats.routing.fleet import ALLOWED, VEHICLE_SECTIONS, add_fleet
from scheddeliv_deap.formats.routing.lines import Line, lines_of
from scheddeliv_deap.formats.routing.nodes import draft_of
from scheddeliv_deap.limits import MAX_ORDERS, MAX_VALUES

# In other types, a PICKUP_AND_DELIVERY_SECTION pairs nodes, and backhauls must come last.
PICKUP_TYPES = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW")
TYPES = (
    *("TSP", "ATSP", "TRP", "MLP", "CVRP", "ACVRP", "CCVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "TSPTW"),
    *("HFVRP", "HVRP", "HFVRPTW", "MTVRP", "MTVRPTW", "MTVRPTWR", "PCVRP", "PCVRPTW"),
    *("MDVRP", "MDVRPTW", "SDVRPTW", *PICKUP_TYPES),
)
# In a PICKUP_AND_DELIVERY_SECTION, a window that closes so late stands for none.
NO_WINDOW = 1e9
# The sections with a line for each node, and the fields that follow the node's number.
NODE_SECTIONS = {
    "DISPLAY_DATA": ("x", "y"),
    "NODE_COORD": ("x", "y"),
    "DEMAND": ("size",),
    "TIME_WINDOW": ("earliest", "latest"),
    "SERVICE_TIME": ("unload",),
    "RELEASE_TIME": ("release",),
    "PRIZE": ("skip_cost",),
    "LINEHAUL": ("size",),
    "BACKHAUL": ("pickup",),
    "PICKUP_AND_DELIVERY": ("demand", "earliest", "latest", "unload", "pickup", "size"),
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
    if "TYPE" in keys and _word(keys["TYPE"]) not in TYPES:
        raise keys["TYPE"].error(f"TYPE must be one of {', '.join(TYPES)}, not {keys['TYPE'].text!r}")
    for name in sections.keys() & {"PICKUP_AND_DELIVERY", "BACKHAUL"}:
        if "TYPE" not in keys or _word(keys["TYPE"]) not in PICKUP_TYPES:
            raise sections[name][0].error(f"{name}_SECTION needs a TYPE among {', '.join(PICKUP_TYPES)}")
    for name in (name for name in keys if name not in KEYS_READ):
        warn(keys[name].place, f"{name} is ignored")
    size, rule = keys["DIMENSION"].whole("DIMENSION", 2, MAX_ORDERS + 1), _word(keys["EDGE_WEIGHT_TYPE"])
    nodes, places = _nodes(sections, size, rule, source)
    depots = _depots(sections.get("DEPOT"), list(nodes))
    if "SERVICE_TIME" in keys:
        (unload,) = keys["SERVICE_TIME"].numbers(1)
        for fields in nodes.values():
            fields.setdefault("unload", unload)
    travel = _travel(rule, keys, sections, nodes, [list(nodes).index(name) for name in depots])
    for fields in nodes.values():
        fields.pop("z", None)
        if fields.pop("demand", None) is not None and fields["latest"] >= NO_WINDOW:
            del fields["latest"]
        if rule == "GEO":
            point = np.array([fields.pop("x"), fields.pop("y")])
            fields["lat"], fields["lon"] = distances.degrees(point).tolist()
    draft = draft_of(source, nodes, places, depots)
    draft.name = keys["NAME"].text if "NAME" in keys and keys["NAME"].text.isprintable() else None
    draft.travel = travel
    add_fleet(draft, keys, sections, depots)
    return draft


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
            if name not in (*NODE_SECTIONS, *VEHICLE_SECTIONS, ALLOWED, "EDGE_WEIGHT", "DEPOT"):
                raise line.error(f"{name}_SECTION states something that cannot be planned for")
            if name in sections:
                raise line.error(f"{name}_SECTION stands twice")
            section = sections[name] = [line]
        elif not colon:
            raise line.error(f"expected KEY : VALUE, a section or numbers, and found {line.text[:60]!r}")
        elif name not in keys:
            keys[name] = line._replace(text=value.strip('"'))
        elif name != "COMMENT":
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


def _depots(section: list[Line] | None, nodes: list[str]) -> list[str]:
    if section is None:
        return nodes[:1]
    depots = [f"{number:.15g}" for line in section[1:] for number in line.numbers() if number != -1]
    if not depots or not set(depots) < set(nodes) or len(set(depots)) < len(depots):
        stated = " ".join(depots[:5]) or "none"
        raise section[0].error(f"DEPOT_SECTION must name some of the nodes, each once, and has {stated}")
    return depots


def _travel(
    rule: str,
    keys: dict[str, Line],
    sections: dict[str, list[Line]],
    nodes: dict[str, dict[str, float]],
    depots: list[int],
) -> Any:
    """The name of a rule, or a matrix with the depots first."""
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
    order = list(dict.fromkeys([*depots, *range(len(nodes))]))
    return matrix if order == sorted(order) else matrix[np.ix_(order, order)]


def _explicit(layout_line: Line, section: list[Line], size: int) -> Floats:
    if (layout := _word(layout_line)) not in distances.LAYOUTS:
        raise layout_line.error(f"EDGE_WEIGHT_FORMAT must be one of {', '.join(distances.LAYOUTS)}")
    numbers = np.concatenate([np.zeros(0), *(np.array(line.numbers()) for line in section[1:])])
    if len(numbers) != (needed := distances.numbers_needed(layout, size)):
        raise section[0].error(
            f"{layout} needs {needed} numbers for {size} nodes, and there are {len(numbers)}"
        )
    return distances.unpacked(layout, numbers, size)
