"""Cells that hold words: yes or no, skills, notes, and the words that stand for a blank."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.table import Shown, Unreadable, name_in
from scheddeliv_deap.model.clock import Clock
from scheddeliv_deap.wording import figure

ANSWERS = {
    **dict.fromkeys(("yes", "true", "1", "ja", "是", "daily", "every day", "everyday"), True),
    **dict.fromkeys(("no", "false", "0", "nein", "否"), False),
}
# What people and databases put in a cell that has no value.
NOTHING = {
    *("-", "--", "–", "—", "n/a", "n.a.", "none", "null", "nil", "false", "nat", "\\n", "(null)"),
    *("0000-00-00", "0000-00-00 00:00:00", "0001-01-01", "0001-01-01 00:00:00", "0001-01-01t00:00:00"),
}


def is_nothing(cell: Any) -> bool:
    return cell is False or (isinstance(cell, str) and cell.lower() in NOTHING)


def answer_in(cell: Any) -> bool:
    if (text := name_in(cell).casefold()) not in ANSWERS:
        raise InputError(f"must be yes or no, not {text!r}")
    return ANSWERS[text]


def words_in(text: str) -> list[str]:
    """Those between commas or semicolons."""
    return list(filter(None, (" ".join(word.split()) for word in re.split("[,;\uff0c\uff1b\u3001]", text))))


def skills_in(cell: Any) -> tuple[str, ...]:
    """In lower case, so that two sheets agree."""
    return tuple(dict.fromkeys(word for word in words_in(name_in(cell).casefold()) if word not in NOTHING))


def note_text(cell: Any) -> str:
    """A cell as it is shown. A note decides nothing, so one without a value is taken as blank."""
    if isinstance(cell, str):
        return name_in(cell)
    if isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="minutes").replace("T", " ").removesuffix(" 00:00")
    if isinstance(cell, timedelta):
        return Clock(0).text(cell / timedelta(minutes=1))
    if isinstance(cell, float) and not isinstance(cell, Shown):
        return figure(cell, 12)
    return str(cell) if isinstance(cell, date) else name_in(cell)
