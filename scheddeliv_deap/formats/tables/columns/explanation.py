"""The lines that tell how a table was understood."""

import re
from collections.abc import Iterable

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.findings import explain
from scheddeliv_deap.formats.note_roles import UNIT
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.conventions import Rule
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import Row, keyword
from scheddeliv_deap.wording import counted, listed

COLUMNS_LISTED = 30


def explain_table(columns: Columns, content: str) -> None:
    """Once its columns have been read. `content` is what it holds, like "12 orders"."""
    fields: dict[int, list[str]] = {}
    read = (*columns.fields.values(), *columns.id_parts, *columns.dates.values(), *columns.further_units)
    by_position = {column.position: column for column in read}
    for column in read:
        fields.setdefault(column.position, []).append(re.sub("^unit_(.*)", r"\1 per unit", column.field))
    unused = [
        column
        for column in (*columns.others, *columns.ignored)
        if str(column.title) or columns.filled(column)
    ]
    parts = {
        "Fields": [_described(columns, by_position[n], " and ".join(fields[n])) for n in sorted(fields)],
        "Machines": [_described(columns, column, name) for name, column in columns.machines.items()],
        "Time per unit": [_described(columns, column, name) for name, column in columns.unit_times.items()],
        "Notes": [_note(columns, column) for column in columns.notes.values()],
        "Not used": [
            *(
                f"{c.label} (hidden)" if c.position in columns.table.hidden_columns else c.label
                for c in unused
            ),
            *(
                f"{listed('row', [str(r.number) for r in rows])} ({kind})"
                for kind, rows in columns.dropped.items()
            ),
        ],
    }
    under = f", under the titles in row {columns.header.number}" if columns.above else ""
    explain(f"Read {columns.table.source}: {content}{under}")
    explain(*(f"  {title}: {_joined(texts)}" for title, texts in parts.items() if texts))
    explain(*(_left_out(columns, rule, rows) for rule, rows in columns.left_out.items() if rows))
    _name_hidden(columns, [*by_position.values(), *columns.machines.values(), *columns.unit_times.values()])
    hidden = columns.table.hidden_columns
    if ignored := [c.label for c in unused if not c.is_confirmed and c.position not in hidden]:
        warn(
            columns.table.source,
            f"ignored the {listed('column', ignored)}".replace("column column", "column"),
        )


def _described(columns: Columns, column: Column, name: str) -> str:
    unit = columns.units.get(column.position)
    is_own_title = keyword(column.title) in (keyword(name), keyword(f"time {name}"))
    return (name if is_own_title else f"{column.label} as {name}") + (f" ({unit})" if unit else "")


def _note(columns: Columns, column: Column) -> str:
    is_unit = column.role == UNIT and column.position in columns.units
    return f"{column.label} ({columns.units[column.position]})" if is_unit else column.label


def _left_out(columns: Columns, rule: Rule, rows: list[Row]) -> str:
    """Every row is named, by its number and its id."""
    key = columns.fields.get("id")
    names = (f"{row.number}" + (f" ({note_text(row.at(key.position))})" if key else "") for row in rows)
    return f"  Left out {counted(len(rows), 'row')} where {rule}: {', '.join(names)}"


def _joined(texts: list[str]) -> str:
    more = len(texts) - COLUMNS_LISTED
    return ", ".join(texts[:COLUMNS_LISTED]) + (f" and {more} more" if more > 0 else "")


def _name_hidden(columns: Columns, used: Iterable[Column]) -> None:
    if names := [c.label for c in used if c.position in columns.table.hidden_columns and not c.is_confirmed]:
        warn(columns.table.source, f"hidden columns are read like any other: {_joined(names)}")
