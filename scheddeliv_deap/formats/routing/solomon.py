"""Solomon's files for routing with time windows. Distances are Euclidean and not rounded."""

import re

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.routing.lines import lines_of
from scheddeliv_deap.formats.routing.nodes import draft_of
from scheddeliv_deap.limits import MAX_ORDERS, MAX_VEHICLES
from scheddeliv_deap.model.records import Vehicle

FIELDS = ("x", "y", "size", "earliest", "latest", "unload")


def is_solomon(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*NUMBER[ \t]+CAPACITY[ \t]*$", text[:2000]))


def read_solomon(text: str, source: str) -> Draft:
    lines = lines_of(text, source)
    start = next((position for position, line in enumerate(lines) if is_solomon(line.text)), len(lines))
    rows = [line for line in lines[start + 1 :] if not line.text.upper().startswith("CUST")]
    if len(rows) < 3:
        raise InputError(f"{source}: the file ends before it has the fleet, the depot and a customer")
    if len(rows) - 2 > MAX_ORDERS:
        raise InputError(f"{source}: there are {len(rows) - 2} customers, and the limit is {MAX_ORDERS}")
    count, capacity = rows[0].numbers(2)
    nodes, places = {}, {}
    for line in rows[1:]:
        number, *values = line.numbers(1 + len(FIELDS))
        if (name := f"{number:.15g}") in nodes:
            raise line.error(f"customer {name} is listed twice")
        nodes[name], places[name] = dict(zip(FIELDS, values, strict=True)), line.place
    draft = draft_of(source, nodes, places, list(nodes)[:1])
    draft.name = lines[0].text if start > 1 and lines[0].text.isprintable() else None
    draft.travel, draft.vehicle = "euclidean", Vehicle(id="", capacity=capacity)
    draft.vehicles = rows[0]._replace(text=f"{count:g}").whole("the number of vehicles", 1, MAX_VEHICLES)
    return draft
