"""The columns of an order or a vehicle that hold words: its skills, and its notes."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from scheddeliv_deap.formats.note_roles import role_of
from scheddeliv_deap.formats.sheets import numbers
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.note_warnings import warn_of_note
from scheddeliv_deap.formats.sheets.table import Shown, Unreadable, letters, name_in
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.wording import figure

NO_SKILL = ("", "-", "–", "none", "n/a")
NOTE_TITLE = re.compile(r"notes?(?:[\s:_-]+(\S.*))?", re.IGNORECASE | re.DOTALL)


def skills_in(cell: Any) -> tuple[str, ...]:
    """Words between commas or semicolons, in lower case, so that two sheets agree."""
    words = (" ".join(word.split()).casefold() for word in re.split("[,;\uff0c\uff1b\u3001]", name_in(cell)))
    return tuple(dict.fromkeys(word for word in words if word not in NO_SKILL))


def take_notes(columns: Columns) -> None:
    """Move the columns that are no fields from `others` to `notes`.

    A hidden column is not for drivers' eyes, and numbers without a title tell them nothing.
    """
    for column in sorted(columns.others, key=lambda column: column.position):
        title = note_text(column.title)
        stated = NOTE_TITLE.fullmatch(title)
        if not title or re.fullmatch(r"Unnamed: \d+", title):
            if all(not text or numbers.readings(text) for text in map(note_text, columns.filled(column))):
                continue
            title = f"column {letters(column.position)}"
        elif not stated:
            warn_of_note(columns, column)
        if column.position in columns.table.hidden_columns and not stated and not column.is_confirmed:
            continue
        title = (stated and stated[1]) or title
        if title in columns.notes:
            title = f"{title} ({letters(column.position)})"
        columns.notes[title] = column._replace(role=column.role or role_of(title))
        columns.others.remove(column)


def read_notes(columns: Columns) -> list[dict[str, str] | None]:
    """For each row, its notes if it has any."""
    texts = {title: columns.read(column, note_text) for title, column in columns.notes.items()}
    return [
        {title: text for title, each in texts.items() if (text := each[position])} or None
        for position in range(len(columns.rows))
    ]


def note_text(cell: Any) -> str:
    """A cell as it is shown. A note decides nothing, so one without a value is taken as blank."""
    if isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="minutes").replace("T", " ").removesuffix(" 00:00")
    if isinstance(cell, timedelta):
        return Clock(0).text(cell / timedelta(minutes=1))
    if isinstance(cell, float) and not isinstance(cell, Shown):
        return figure(cell, 12)
    return str(cell) if isinstance(cell, date) else name_in(cell)
