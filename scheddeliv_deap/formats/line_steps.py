"""Joining the lines of one order: each line's making becomes steps of it, and their loads add up."""

import math
from dataclasses import replace
from typing import Any

from scheddeliv_deap.formats.draft import Draft, Extras
from scheddeliv_deap.formats.findings import recovering, refuse
from scheddeliv_deap.formats.note_roles import PRODUCT, QUANTITY, UNIT
from scheddeliv_deap.formats.tables.columns.load_columns import with_unit
from scheddeliv_deap.formats.tables.table import Names
from scheddeliv_deap.limits import MAX_STEPS_OF_ORDER
from scheddeliv_deap.model.amounts import total
from scheddeliv_deap.model.pins import pinned_to_machine
from scheddeliv_deap.model.records import Order, Step

# A line's, which its steps get. A shelf life goes to those that no other comes after.
OF_STEPS = ("family", "release", "shelf_life")
MAKING = ("processing", "steps", "load", *OF_STEPS)
# Where the lines' products differ in these, the strictest holds.
LEAST = ("latest", "due")
MOST = ("earliest", "used_at", "weight", "late_cost", "unload", "parking", "skip_cost")
Line = tuple[dict[str, Any], Extras]


def join_lines(draft: Draft) -> None:
    """Until now, the draft has had an order for each line."""
    positions: dict[str, list[int]] = {}
    for position, order in enumerate(draft.orders):
        positions.setdefault(order["id"], []).append(position)
    if len(positions) == len(draft.orders):
        return
    orders = [[(draft.orders[n], draft.extras[n]) for n in own] for own in positions.values()]
    draft.orders = [lines[0][0] if len(lines) == 1 else _joined(draft, lines) for lines in orders]
    draft.extras = [lines[0][1] for lines in orders]
    draft.places[1:] = [draft.places[own[0] + 1] for own in positions.values()]
    for order, place in zip(draft.orders, draft.places[1:], strict=True):
        if (count := len(order.get("steps", ()))) > MAX_STEPS_OF_ORDER:
            refuse(place, f"{order['id']!r} has {count:,} steps, and the limit is {MAX_STEPS_OF_ORDER}")


def _joined(draft: Draft, lines: list[Line]) -> dict[str, Any]:
    rows = [row for row, _ in lines]
    for row, extras in lines:
        _pin_to_machine(draft, row, extras)
    pins = (pin for _, extras in lines for pin in extras.pins if pin.field == "pin_vehicle")
    lines[0][1].pins = list({pin.name: pin for pin in pins}.values())
    order = {name: value for row in reversed(rows) for name, value in row.items()}
    for name in order.keys() & {*LEAST, *MOST}:
        order[name] = (min if name in LEAST else max)(row[name] for row in rows if name in row)
    if not all("skip_cost" in row for row in rows):
        order.pop("skip_cost", None)
    for name in order.keys() & {"size", "pickup"}:
        loads = [with_unit(draft, row[name]) for row in rows if name in row]
        is_whole = name in lines[0][1].order_loads
        order[name] = loads[0] if is_whole else total(loads)
    order["skills"] = tuple(dict.fromkeys(skill for row in rows for skill in row.get("skills", ())))
    labels = [_label(draft, row) for row in rows]
    order["notes"] = _notes(draft, rows, labels)
    made = [(row, label) for (row, extras), label in zip(lines, labels, strict=True) if _is_made(extras)]
    kept = {name: value for name, value in order.items() if name not in MAKING}
    if len(made) == 1:
        return kept | {name: value for name, value in made[0][0].items() if name in MAKING}
    steps: list[Step] = []
    for number, (row, label) in enumerate(made, 1):
        steps += _steps(row, label or f"line {number}", len(steps))
    return kept | {"steps": tuple(steps)}


def _pin_to_machine(draft: Draft, row: dict[str, Any], extras: Extras) -> None:
    """Each line may have a machine of its own."""
    making = {name: row[name] for name in ("processing", "steps") if name in row}
    for pin in (pin for pin in extras.pins if pin.field == "pin_machine" and making and extras.has_times):
        with recovering(pin.place):
            machine = Names(draft.machines).require(pin.name, "a machine")
            line = pinned_to_machine(Order(id=row["id"], **making), machine, draft.machines)
            row |= {name: getattr(line, name) for name in making}


def _is_made(extras: Extras) -> bool:
    """A table of times by order id gives them to the first line only."""
    return extras.has_times or "processing" not in extras.refused


def _steps(row: dict[str, Any], label: str, before: int) -> list[Step]:
    """`before` is the number of steps of the order's earlier lines."""
    load = None if row.get("load", 1) == 1 else row["load"]
    own = row.get("steps") or (Step(processing=row.get("processing", ()), load=load),)
    after = [
        tuple(range(max(1, n), n + 1)) if step.after is None else step.after for n, step in enumerate(own)
    ]
    steps = []
    for number, (step, earlier) in enumerate(zip(own, after, strict=True), 1):
        is_last = not any(number in each for each in after)
        fields = {
            name: row[name]
            for name in OF_STEPS
            if row.get(name, math.inf) != math.inf and getattr(step, name) is None
            if name != "shelf_life" or is_last
        }
        shifted = tuple(before + each for each in earlier) if earlier or before or number > 1 else None
        steps.append(replace(step, name=": ".join(filter(None, (label, step.name))), after=shifted, **fields))
    return steps


def _label(draft: Draft, row: dict[str, Any]) -> str:
    """Such as 4 × Rye loaf. Of a product's code and its name, that is the longer."""
    texts = {
        role: [text for title, text in row.get("notes", {}).items() if draft.roles[title] == role]
        for role in (QUANTITY, UNIT, PRODUCT)
    }
    amount = " ".join([*texts[QUANTITY][:1], *texts[UNIT][:1]]) if texts[QUANTITY] else ""
    if texts[QUANTITY] and not texts[QUANTITY][0][-1].isdigit():
        amount = texts[QUANTITY][0]
    return " × ".join(filter(None, (amount, max(texts[PRODUCT], key=len, default=""))))


def _notes(draft: Draft, rows: list[dict[str, Any]], labels: list[str]) -> dict[str, str]:
    """The first note on the products lists the lines, with their quantities."""
    texts: dict[str, dict[str, None]] = {}
    for row in rows:
        for title, text in row.get("notes", {}).items():
            texts.setdefault(title, {})[text] = None
    goods = [title for title in texts if draft.roles[title] in (PRODUCT, QUANTITY, UNIT)]
    notes = {title: "; ".join(own) for title, own in texts.items() if title not in goods}
    listing = min(goods, key=lambda title: draft.roles[title] != PRODUCT, default=None)
    return notes | ({listing: "; ".join(filter(None, labels))} if listing else {})
