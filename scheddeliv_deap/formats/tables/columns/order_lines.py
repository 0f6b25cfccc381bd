"""Finding the rows that are lines of one order, and giving each line the order's own cells."""

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PHONE, PRODUCT, QUANTITY, UNIT
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.header import Column, Header
from scheddeliv_deap.formats.tables.table import Row

# The lines' loads add up, unless the table gives them for the whole order.
LOADS = ("size", "pickup")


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
    shared = [header.fields["id"], *own, *_given_once(header, orders)]
    for rows in orders:
        for column in shared:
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
    for column in (header.fields[field] for field in LOADS if field in header.fields):
        cells = [{row.at(column.position) for row in rows} for rows in orders]
        if cells and all(len(each) == 1 for each in cells) and cells[0] != {""} and not column.is_per_order:
            cause = "is the same on all lines of an order, and they are added up"
            warn(
                header.place(header.header, column),
                f"{cause}. If it is the order's, make it `size per order`",
            )


def _own_columns(header: Header) -> list[Column]:
    """Those in which the lines of one order cannot differ."""
    fields = [
        c for name, c in header.fields.items() if name != "id" and not header.vocabulary[name].is_of_line
    ]
    return [*fields, *header.dates.values(), *header.notes_of(CUSTOMER), *header.notes_of(ADDRESS)]


def _are_lines(header: Header, rows: list[Row], own: list[Column]) -> bool:
    """With an id of several columns, rows that are each complete are orders of their own."""
    first, key = rows[0], header.fields["id"].position
    has_blanks = any(row.at(c.position) == "" != first.at(c.position) for row in rows[1:] for c in own)
    agree = _conflict(rows, own) is None
    if any(row.at(key) == "" for row in rows):
        return agree
    if header.id_parts:
        return agree and has_blanks
    return bool(header.notes_of(PRODUCT)) or (agree and has_blanks)


def _conflict(rows: list[Row], own: list[Column]) -> tuple[Row, Column] | None:
    for column in own:
        cells = [(row, text.casefold()) for row in rows if (text := note_text(row.at(column.position)))]
        for row in (row for row, text in cells if text != cells[0][1]):
            return row, column
    return None


def _given_once(header: Header, orders: list[list[Row]]) -> list[Column]:
    """The notes and loads that no order has on a later line."""

    def is_once(column: Column) -> bool:
        return bool(orders) and all(row.at(column.position) == "" for rows in orders for row in rows[1:])

    for field in (field for field in LOADS if field in header.fields and is_once(header.fields[field])):
        header.fields[field] = header.fields[field]._replace(is_per_order=True)
    whole = {field for field in LOADS if field in header.fields and header.fields[field].is_per_order}
    loads = [column for column in (*header.fields.values(), *header.further_units) if column.field in whole]
    of_line = {column.position for role in (PRODUCT, QUANTITY, UNIT) for column in header.notes_of(role)}
    of_line.update(column.position for column in header.fields.values())
    notes = (column for column in (*header.others, *header.ignored) if column.position not in of_line)
    return [*loads, *header.notes_of(PHONE), *filter(is_once, notes)]
