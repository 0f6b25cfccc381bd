"""Finding the rows that are lines of one order, and giving each line the order's own cells."""

import re

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PRODUCT, QUANTITY, UNIT
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.header import Column, Header
from scheddeliv_deap.formats.tables.fields import PLACES
from scheddeliv_deap.formats.tables.table import Row

# The lines' loads add up, unless the table gives them for the whole order.
LOADS = ("size", "pickup")
WINDOWS = ("window", "earliest", "latest")
OF_LINE = re.compile(r"(?i)\b(line|item|pos\b|position|artikel)")


def find_lines(header: Header) -> list[list[Row]]:
    """Each order that has several."""
    key, products = header.fields["id"].position, header.notes_of(PRODUCT)
    groups: dict[str, list[Row]] = {}
    name = ""
    for row in header.rows:
        if row.at(key) != "" or not any(row.at(column.position) != "" for column in products):
            name = "" if header.is_depot(row) else note_text(row.at(key))
        if name:
            groups.setdefault(name, []).append(row)
    own = _own_columns(header)
    orders = [rows for rows in groups.values() if len(rows) > 1 and _are_lines(header, rows, own)]
    shared, notes = [header.fields["id"], *own, *_given_once(header, orders)], _notes_of_order(header)
    for rows in orders:
        on_first = [c for c in notes if all(row.at(c.position) == "" for row in rows[1:])]
        for column in (*shared, *on_first):
            cell = next((cell for row in rows if (cell := row.at(column.position)) != ""), "")
            for row in (row for row in rows if row.at(column.position) == ""):
                row.put(column.position, cell)
        header.lines.update(map(id, rows))
    return orders


def question_lines(header: Header, orders: list[list[Row]]) -> None:
    """Once the rules have left some out."""
    kept, own = set(map(id, header.rows)), _own_columns(header)
    orders = [lines for rows in orders if len(lines := [row for row in rows if id(row) in kept]) > 1]
    for rows in orders:
        name = note_text(rows[0].at(header.fields["id"].position))
        if conflict := _conflict(rows, own):
            advice = "If its lines are delivered apart, a plant file can make the id of two columns"
            refuse(header.place(*conflict), f"{name!r} has another value in row {rows[0].number}. {advice}")
        elif len({str(row.cells) for row in rows}) < len(rows):
            warn(header.place(rows[0]), f"{name!r} has the same line twice, and both are made")
    for column in header.of_fields(*LOADS):
        cells = [{row.at(column.position) for row in rows} for rows in orders]
        if cells and all(len(each) == 1 for each in cells) and cells[0] != {""} and not column.is_per_order:
            cause = "is the same on all lines of an order, and they are added up"
            warn(header.title_place(column), f"{cause}. If it is the order's, make it `size per order`")


def _own_columns(header: Header) -> list[Column]:
    """Those in which the lines of one order cannot differ."""
    fields = [
        c for name, c in header.fields.items() if name != "id" and not header.vocabulary[name].is_of_line
    ]
    return [*fields, *header.dates.values(), *header.notes_of(CUSTOMER), *header.notes_of(ADDRESS)]


def _are_lines(header: Header, rows: list[Row], own: list[Column]) -> bool:
    """With an id of several columns, rows that are each complete are orders of their own."""
    first, key = rows[0], header.fields["id"].position
    blank = [c for c in own if any(row.at(c.position) == "" != first.at(c.position) for row in rows[1:])]
    agree, has_products = _conflict(rows, own) is None, bool(header.notes_of(PRODUCT))
    if any(row.at(key) == "" for row in rows):
        return agree
    if not header.id_parts:
        return has_products or (agree and bool(blank))
    if not (agree and has_products and any(column.field in ("", *PLACES, *WINDOWS) for column in blank)):
        return False
    if all(column.field not in ("", *PLACES) for column in blank):
        cause = f"only its first line has {blank[0].label}, so its lines are one order, and travel together"
        warn(header.place(first), f"{note_text(first.at(key))!r}: {cause}")
    return True


def _conflict(rows: list[Row], own: list[Column]) -> tuple[Row, Column] | None:
    for column in own:
        cells = [(row, text.casefold()) for row in rows if (text := note_text(row.at(column.position)))]
        if other := next((row for row, text in cells if text != cells[0][1]), None):
            return other, column
    return None


def _given_once(header: Header, orders: list[list[Row]]) -> list[Column]:
    """The columns that could be a line's, but that no later line has. Such loads are the order's."""
    later = [row for rows in orders for row in rows[1:]]
    once = {
        field
        for field, column in header.fields.items()
        if field in (*LOADS, "release", "shelf_life")
        if column.is_per_order or (later and all(row.at(column.position) == "" for row in later))
    }
    header.fields |= {field: header.fields[field]._replace(is_per_order=True) for field in once}
    return [column for column in (*header.fields.values(), *header.further_units) if column.field in once]


def _notes_of_order(header: Header) -> list[Column]:
    """Those that hold for all of an order's lines if only its first has them."""
    of_line = {column.position for role in (PRODUCT, QUANTITY, UNIT) for column in header.notes_of(role)}
    of_line.update(column.position for column in header.fields.values())
    notes = (column for column in (*header.others, *header.ignored) if column.position not in of_line)
    return [column for column in notes if not OF_LINE.search(note_text(column.title))]
