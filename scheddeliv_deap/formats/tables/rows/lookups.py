"""The tables that add to the orders: processing times by id, and the plant's products and customers."""

import math
import re
from collections.abc import Collection, Iterator
from typing import Any

from scheddeliv_deap.errors import InputError, suggestion, warn
from scheddeliv_deap.formats.draft import Draft, Extras
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PRODUCT, REMARKS
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import unreadable_as_notes
from scheddeliv_deap.formats.tables.fields import PLACES
from scheddeliv_deap.formats.tables.rows.order_fields import EXTRA_FIELDS, Stated, order_columns, read_rows
from scheddeliv_deap.formats.tables.rows.orders import read_depot, take_depot
from scheddeliv_deap.formats.tables.table import Names, Row, Table, keyword, name_in
from scheddeliv_deap.model.clock import DAY, clock_from
from scheddeliv_deap.model.validation import COORDINATE_LIMITS
from scheddeliv_deap.wording import counted, listed

NAME_A_MACHINE = "no column is a machine's; title each one M1, M2… or `time NAME`, such as `time Oven`"
NAMES_COMPARED = 20
# The machine that the draft of a plant file asks the planner to rename.
PLACEHOLDER = "Machine 1"


def add_processing(draft: Draft, table: Table, conventions: Conventions) -> None:
    """Each order needs a row, and no field may stand in both tables."""
    known = Names(order["id"] for order in draft.orders)
    columns = order_columns(table, conventions, "processing", ids=known)
    take_depot(columns, draft.depot_name)
    if not columns.has_times:
        refuse(columns.place(columns.header), NAME_A_MACHINE)
    elif draft.machines:
        refuse(table.source, f"{draft.source} has processing times already")
    for field, column in columns.fields.items():
        if field != "id" and any(field in order for order in draft.orders):
            refuse(columns.title_place(column), f"{draft.source} gives {field} too")
    named = zip(columns.rows, columns.names("id", unique=True), strict=True)
    found = {match: row for row, name in named if (match := known.find(name))}
    if missing := [repr(name) for name in known.exact if name not in found]:
        refuse(table.source, f"there is no row for {listed('order', missing)} of {draft.source}")
    used = set(map(id, found.values()))
    if spare := [str(row.number) for row in columns.rows if id(row) not in used]:
        warn(table.source, f"ignored {listed('row', spare)}, for which {draft.source} has no order")
    rows = [[found[order["id"]]] if order["id"] in found else [] for order in draft.orders]
    _fill_blanks(draft, columns, rows, f"the times of {counted(len(found), 'order')}")
    for order, extras in zip(draft.orders, draft.extras, strict=True):
        # What is not per unit goes to the first of an order's lines.
        if found.pop(order["id"], None) is None:
            extras.times, extras.setup = {}, None
            extras.refused.add("processing")


def add_products(draft: Draft, table: Table, conventions: Conventions) -> None:
    """A product's size and batch load are those of one unit, unless the title says "per order"."""
    columns = order_columns(table, conventions, "products", PRODUCT)
    _drop_placeholder(columns)
    for field in ("size", "batch_load"):
        column, per_unit = columns.fields.get(field), f"unit_{field}"
        if column is None or per_unit in columns.fields:
            continue
        if not (column.is_per_order or re.search(r"(?i)(per.|/ ?)order", str(column.title))):
            columns.fields[per_unit] = columns.fields.pop(field)._replace(field=per_unit)
            columns.further_units = [
                c._replace(field=per_unit) if c.field == field else c for c in columns.further_units
            ]
    if "quantity" in columns.fields:
        columns.others.append(columns.fields.pop("quantity"))
    count, rows = len(columns.rows), _rows_for(draft, columns, PRODUCT)
    _fill_blanks(draft, columns, rows, counted(count, PRODUCT))


def _drop_placeholder(columns: Columns) -> None:
    for group in (columns.machines, columns.unit_times):
        if PLACEHOLDER in group and not columns.filled(group[PLACEHOLDER]):
            del group[PLACEHOLDER]
    if PLACEHOLDER in columns.unit_times and columns.machines and PLACEHOLDER not in columns.machines:
        place = columns.title_place(columns.unit_times[PLACEHOLDER])
        warn(
            place,
            f"is for a machine of its own, {PLACEHOLDER!r}; if it is not, rename it like the column before",
        )


def add_customers(draft: Draft, table: Table, conventions: Conventions) -> None:
    columns = order_columns(table, conventions, "customers", CUSTOMER)
    depot = take_depot(columns) if "id" in columns.fields else None
    count, rows = len(columns.rows), _rows_for(draft, columns, CUSTOMER)
    key = _keys(columns, CUSTOMER)[0]
    for extras, own in zip(draft.extras, rows, strict=True):
        extras.customer = note_text(own[0].at(key.position)) if own else extras.customer
    _question_addresses(draft, columns, rows)
    _fill_blanks(draft, columns, rows, counted(count, CUSTOMER))
    if depot and not draft.depot:
        read_depot(draft, columns, depot)


def _question_addresses(draft: Draft, columns: Columns, rows: list[list[Row]]) -> None:
    """An order with an address but no coordinates of its own is driven to its customer's usual place."""
    if not columns.fields.keys() & PLACES:
        return
    usual = dict[int, str]()
    stated = [column for column in columns.notes.values() if column.role == ADDRESS]
    located = columns.of_fields(*PLACES)
    for order, extras, found, place in zip(draft.orders, draft.extras, rows, draft.places[1:], strict=True):
        row = next((row for row in found if any(row.at(column.position) != "" for column in located)), None)
        own = extras.address
        if row is None or not own or order.keys() & COORDINATE_LIMITS:
            continue
        known = ", ".join(filter(None, (note_text(row.at(column.position)) for column in stated)))
        other = usual.setdefault(id(row), known or own)
        if keyword(own) not in keyword(other) and keyword(other) not in keyword(own):
            cause = f"the address is {own!r}, but it is driven to its customer's coordinates, like {other!r}"
            warn(place, f"{cause}; give the order coordinates of its own")


def _keys(columns: Columns, role: str) -> list[Column]:
    own = [columns.fields["id"]] if "id" in columns.fields else []
    keys = own + [column for column in columns.notes.values() if column.role == role]
    if not keys:
        raise InputError(f"{columns.place(columns.header)}: no column names the {role}s; title one {role!r}")
    return keys


def _rows_for(draft: Draft, columns: Columns, role: str) -> list[list[Row]]:
    """Each order's rows, by the name or the number of its product or its customer.

    There is one at most, unless each names another machine.
    """
    rows: dict[str, list[Row]] = {}
    for column in _keys(columns, role):
        for row, name in zip(columns.rows, columns.read(column, name_in), strict=True):
            if name and row is not rows.get(name, [None])[0]:
                rows.setdefault(name, []).append(row)
    found, used, unknown = list[list[Row]](), dict[str, list[Row]](), list[tuple[int, str]]()
    for position, (matches, name) in enumerate(names_for(draft, rows, role)):
        match = min(matches, key=lambda name: len(rows[name]), default=None)
        found.append(rows[match] if match else [])
        if match:
            used[match] = rows[match]
        elif name:
            unknown.append((position, name))
    for name, own in used.items():
        if twice := _repeated(columns, own):
            refuse(columns.place(twice[1]), f"the {role} {name!r} stands in row {twice[0].number} too")
    _name_unknown(draft, columns, role, unknown, Names(rows))
    return found


def _repeated(columns: Columns, rows: list[Row]) -> tuple[Row, Row] | None:
    """Two rows for one machine, or two that disagree on more than their times."""
    machine, first = columns.fields.get("machine"), dict[str, Row]()
    shared = [
        c for name, c in columns.fields.items() if name not in ("machine", "processing", "unit_processing")
    ]
    for row in rows:
        other = first.setdefault(keyword(row.at(machine.position)) if machine else "", row)
        cells = ({keyword(each.at(c.position)) for each in (rows[0], row)} - {""} for c in shared)
        if other is not row or any(len(own) > 1 for own in cells):
            return rows[0] if other is row else other, row
    return None


def names_for(draft: Draft, names: Collection[str], role: str) -> Iterator[tuple[list[str], str]]:
    """For each order: the `names` that its product or customer has, and its own name for that, if any."""
    known, titles = Names(names), [title for title, each in draft.roles.items() if each == role]
    # A spreadsheet drops the zeros in front of a number that is typed in.
    numbered = {name.lstrip("0"): name for name in names if name.isdigit() and name.lstrip("0")}
    for order in draft.orders:
        own = [order["notes"][title] for title in titles if title in order.get("notes", {})]
        spare = [order["id"]] if role == CUSTOMER else [order.get("family", ""), order["id"]]
        matches = [
            match for name in own or spare if (match := known.find(name) or numbered.get(name.lstrip("0")))
        ]
        yield matches, (own or spare)[0] or order["id"] if own or not titles else ""


def _name_unknown(
    draft: Draft, columns: Columns, role: str, unknown: list[tuple[int, str]], known: Names
) -> None:
    """It is a fault if the order's own row lacks what the table should have given."""
    needed = ["processing"] if role == PRODUCT else sorted(columns.fields.keys() & PLACES)
    names = {}
    for number, (position, name) in enumerate(unknown):
        order, extras = draft.orders[position], draft.extras[position]
        hint = suggestion(name, known.exact) if number < NAMES_COMPARED else ""
        lacks_times = not extras.has_times and columns.has_times
        lacks_place = bool(needed) and not (order.keys() & COORDINATE_LIMITS or extras.address)
        if lacks_times if role == PRODUCT else lacks_place:
            refuse(draft.places[position + 1], f"the {role} {name!r} is not in {columns.table.source}{hint}")
            extras.refused.update(needed)
        else:
            names[name] = f"{name!r}{hint}"
    if names:
        warn(columns.table.source, f"there is no row for the {listed(role, list(names.values()))}")


def _fill_blanks(draft: Draft, columns: Columns, rows: list[list[Row]], content: str) -> None:
    """Only the rows that some order needs are read, so one that is out of date stops no other day."""
    unreadable_as_notes(columns, draft, formats=(2,))
    columns.rows = list({id(row): row for own in rows for row in own}.values())
    read = read_rows(draft, columns, needs_quantity=False)
    stated = dict(zip(map(id, columns.rows), read, strict=True))
    for order, extras, own in zip(draft.orders, draft.extras, rows, strict=True):
        for row in own:
            _fill(draft, order, extras, stated[id(row)])
    explain_table(columns, content)


def _keep_to_hours(draft: Draft, order: dict[str, Any], hours: dict[str, Any]) -> None:
    """An order that names only its day keeps to its customer's hours on that day."""
    start, closes = clock_from(draft.start_time).minutes, order.get("latest", math.inf)
    if start is None or closes == math.inf:
        return
    if (closes + start) % DAY or order.get("earliest") != max(0, closes - DAY):
        return
    shift = closes + start - DAY
    spans = hours.get("windows") or [(hours.get("earliest", -start), hours.get("latest", math.inf))]
    spans = [(max(opens + shift, order["earliest"]), min(end + shift, closes)) for opens, end in spans]
    if len(spans := [span for span in spans if span[0] <= span[1]]) == 1:
        order["earliest"], order["latest"] = spans[0]
    elif spans:
        del order["earliest"], order["latest"]
        order["windows"] = spans


def _fill(draft: Draft, order: dict[str, Any], extras: Extras, stated: Stated) -> None:
    fields, roles = dict(stated.fields), draft.roles
    _keep_to_hours(draft, order, fields)
    extras.order_loads |= stated.extras.order_loads - order.keys()
    extras.pins += [pin for pin in stated.extras.pins if all(pin.field != own.field for own in extras.pins)]
    if order.keys() & COORDINATE_LIMITS:
        fields = {name: value for name, value in fields.items() if name not in COORDINATE_LIMITS}
    window = fields | order
    if "windows" in order or window.get("latest", float("inf")) < window.get("earliest", 0):
        # The order has windows of its own, or an end of one that lies outside the usual window.
        fields = {name: value for name, value in fields.items() if name not in ("earliest", "latest")}
    if order.keys() & {"earliest", "latest"}:
        fields.pop("windows", None)
    notes = order.get("notes", {})
    for title, text in fields.pop("notes", {}).items():
        role = roles[title]
        alike = (each for each in notes if each == title or roles[each] == role != REMARKS)
        if text not in map(notes.get, alike) and not (role == ADDRESS and text == extras.address):
            # A remark on the order must not hide one on its customer or its product.
            notes[title] = (
                f"{notes[title]}; {text}" if title in notes and role == REMARKS else notes.get(title, text)
            )
    order |= fields | order | ({"notes": notes} if notes else {})
    own = {*extras.times, *extras.unit_times}
    extras.times |= {name: time for name, time in stated.extras.times.items() if name not in own}
    extras.unit_times |= {name: time for name, time in stated.extras.unit_times.items() if name not in own}
    for name in EXTRA_FIELDS:
        if getattr(extras, name) is None:
            setattr(extras, name, getattr(stated.extras, name))
    if not re.search("[0-9]", extras.address):
        # A town alone is no address.
        extras.address = stated.extras.address or extras.address
    extras.refused |= stated.extras.refused
