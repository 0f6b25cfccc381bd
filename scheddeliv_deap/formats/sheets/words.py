"""The columns of an order or a vehicle that hold words: its skills and its notes."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.table import Unreadable, name_in

NOTE_TITLE = re.compile(r"notes?(?:[\s:_-]+(\S.*))?", re.IGNORECASE | re.DOTALL)


def skills_in(cell: Any) -> tuple[str, ...]:
    """Words between commas or semicolons, in lower case, so that two sheets agree."""
    words = (" ".join(word.split()).casefold() for word in re.split("[,;\uff0c\uff1b\u3001]", name_in(cell)))
    return tuple(dict.fromkeys(filter(None, words)))


def take_note_columns(columns: Columns) -> None:
    """Move those titled `note` or `note NAME` from `others` to `notes`."""
    for column in sorted(columns.others, key=lambda column: column.position):
        match = isinstance(column.title, str) and NOTE_TITLE.fullmatch(column.title)
        if match and columns.notes.setdefault(name_in(match[1] or column.title), column) is column:
            columns.others.remove(column)


def read_notes(columns: Columns) -> list[dict[str, str] | None]:
    """For each row, its notes if it has any."""
    texts = {title: columns.read(column, _text) for title, column in columns.notes.items()}
    return [
        {title: text for title, each in texts.items() if (text := each[position])} or None
        for position in range(len(columns.rows))
    ]


def _text(cell: Any) -> str:
    """A note decides nothing, so a cell without a value is taken as blank."""
    if isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="minutes").replace("T", " ").removesuffix(" 00:00")
    return str(cell) if isinstance(cell, date | timedelta) else name_in(cell)
